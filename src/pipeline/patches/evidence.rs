//! The four kinds of evidence that one walk gives about one person.

use super::{Filtered, Settings, Template};
use crate::patch::{Agreement, PatchSeries, Query, StrideSignature};
use crate::{Result, numeric};

/// Keeps the score of a perfect match finite, and above the rounding of `f32`.
const LEAST_DISTANCE: f64 = 1e-4;

/// What all the walks in a comparison have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shared {
    pub gravity: bool,
    pub gyroscope: bool,
}

impl Shared {
    pub(super) fn by<'a>(templates: impl IntoIterator<Item = &'a Template>) -> Self {
        templates.into_iter().fold(
            Self { gravity: true, gyroscope: true },
            |shared, Template(walk)| Self {
                gravity: shared.gravity && walk.direction.is_some(),
                gyroscope: shared.gyroscope && walk.magnitudes.sensors() == 3,
            },
        )
    }

    pub(super) fn signature(self, walk: &Filtered) -> &StrideSignature {
        walk.direction
            .as_ref()
            .filter(|_| self.gravity)
            .map_or(&walk.movement, |(_, signature)| signature)
    }
}

/// One kind of evidence about one person, as closeness: −ln(1 − the best agreement in their walks).
#[derive(Clone, Debug)]
pub(super) struct Closeness {
    /// Of each of the probe's patches.
    pub patches: Vec<f64>,
    /// Of its mean stride, times its weight.
    pub stride: f64,
}

impl Closeness {
    pub(super) fn mean(&self) -> f64 {
        numeric::mean(&self.patches) + self.stride
    }
}

/// A walk's patches and mean stride, ready to be sought.
#[derive(Clone, Debug)]
pub(super) struct Sought {
    walk: Template,
    shared: Shared,
    direction: Option<Query>,
    magnitudes: Query,
    stride_weights: [f64; 2],
}

impl Sought {
    /// Cuts from 8 to `most` patches of each kind.
    pub(super) fn cut(
        walk: &Template,
        shared: Shared,
        settings: &Settings,
        most: usize,
    ) -> Result<Self> {
        let count = walk.0.magnitudes.patches() as f64 * settings.magnitude_step_seconds
            / settings.hop_seconds;
        let count = (8 * (count / 8.0).round() as usize).clamp(8, most);
        let gyroscope = usize::from(shared.gyroscope);
        let direction = walk.0.direction.as_ref().filter(|_| shared.gravity);
        Ok(Self {
            direction: direction
                .map(|(series, _)| Query::new(series, 0..1 + gyroscope, count))
                .transpose()?,
            magnitudes: Query::new(
                &walk.0.magnitudes,
                usize::from(!shared.gravity)..2 + gyroscope,
                count,
            )?,
            walk: walk.clone(),
            shared,
            stride_weights: settings.stride_weights,
        })
    }

    /// The evidence about the person with these walks, in the order of [`Settings::weights`].
    pub(super) fn seek(&self, walks: &[Template]) -> Result<[Closeness; 4]> {
        let walks = walks.iter().map(|Template(walk)| &**walk);
        let stride = |signature: &dyn Fn(&Filtered) -> &StrideSignature| {
            let agreements = signature(&self.walk.0).agreements(walks.clone().map(signature));
            agreements.map(|agreements| closeness(numeric::extent(&agreements).1))
        };
        let movement = self.stride_weights[1] * stride(&|walk| &walk.movement)?;
        let [magnitude, magnitudes] =
            best(&self.magnitudes, walks.clone().map(|walk| &walk.magnitudes), movement)?;
        let Some(query) = &self.direction else {
            // Without gravity, the magnitudes take the directions' weights too.
            return Ok([magnitudes.clone(), magnitudes.clone(), magnitude, magnitudes]);
        };
        let whole = self.stride_weights[0] * stride(&|walk| self.shared.signature(walk))?;
        let [acceleration, both] =
            best(query, walks.filter_map(|walk| Some(&walk.direction.as_ref()?.0)), whole)?;
        Ok([acceleration, both, magnitude, magnitudes])
    }
}

fn closeness(agreement: f64) -> f64 {
    -(1.0 - agreement + LEAST_DISTANCE).ln()
}

/// On the query's first sensor, and on all.
fn best<'a>(
    query: &Query,
    walks: impl Iterator<Item = &'a PatchSeries>,
    stride: f64,
) -> Result<[Closeness; 2]> {
    let mut best: Vec<Agreement> = Vec::new();
    for walk in walks {
        let found = query.best_in(walk)?;
        best.resize(found.len(), Agreement::default());
        for (best, found) in best.iter_mut().zip(found) {
            (best.first, best.all) = (best.first.max(found.first), best.all.max(found.all));
        }
    }
    let (first, all) = best.iter().map(|best| (closeness(best.first), closeness(best.all))).unzip();
    Ok([first, all].map(|patches| Closeness { patches, stride }))
}
