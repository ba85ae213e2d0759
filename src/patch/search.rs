use fearless_simd::{Level, dispatch};

use super::{PatchSeries, kernel};
use crate::{Result, check};

/// How well a patch agrees with its best match, from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Agreement {
    /// With the other walk as it is.
    pub direct: f64,
    /// With its mirror image, as from the other side of the body. A plain series is its own.
    pub mirrored: f64,
}

/// Patches cut from one walk, to be sought in others.
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) points: usize,
    pub(super) axes: usize,
    pub(super) sensors: usize,
    pub(super) count: usize,
    /// Groups of [`kernel::GROUP`] patches. Within a group, each value of a patch is followed by the
    /// same value of the other patches.
    pub(super) values: Vec<[f32; kernel::GROUP]>,
}

impl Query {
    /// Cuts one patch every `hop` steps.
    pub fn new(series: &PatchSeries, hop: usize) -> Result<Self> {
        check::range("hop", hop, 1..=usize::MAX)?;
        let count = series.count.div_ceil(hop);
        let width = series.points * series.channels.len();
        let mut values = vec![[0.0; kernel::GROUP]; count.div_ceil(kernel::GROUP) * width];
        for index in 0..count {
            let patch = (0..series.sensors()).flat_map(|sensor| series.part(index * hop, sensor));
            for (slot, value) in values[index / kernel::GROUP * width..].iter_mut().zip(patch) {
                slot[index % kernel::GROUP] = value as f32;
            }
        }
        Ok(Self {
            points: series.points,
            axes: series.axes,
            sensors: series.sensors(),
            count,
            values,
        })
    }

    /// Each patch's best agreement with any patch of `other`, on the sensors that both have.
    pub fn best_in(&self, other: &PatchSeries) -> Result<Vec<Agreement>> {
        self.check(other)?;
        Ok(dispatch!(Level::new(), simd => kernel::search(simd, self, other)))
    }

    fn check(&self, other: &PatchSeries) -> Result<()> {
        check::same("the points in the other series' patches", self.points, other.points)?;
        check::same("the axes of the other series", self.axes, other.axes)
    }
}
