use serde::{Deserialize, Serialize};

use crate::{Result, check, denoise, numeric, resample};

/// Slower signals are brought up to this rate first, so that the blurs span several samples.
const LEAST_RATE_HZ: f64 = 100.0;
/// Zeros after each channel, so that the widest SIMD load stays inside it.
pub(super) const PAD: usize = 16;

/// The size of a patch, and the band that it sees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shape {
    /// The samples in a patch. Default 12.
    pub points: usize,
    /// The step between them, as a share of a stride. Default 0.025.
    pub step: f64,
    /// How much of a blur two steps wide is taken from one half a step wide. Default 0.7.
    pub sharpening: f64,
    pub narrow: f64,
    pub wide: f64,
    pub gap: usize,
    pub power: f64,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            points: 12,
            step: 0.025,
            sharpening: 0.7,
            narrow: 0.5,
            wide: 2.0,
            gap: 1,
            power: 1.0,
        }
    }
}

impl Shape {
    pub(crate) fn check(&self) -> Result<()> {
        check::range("points", self.points, 2..=256)?;
        check::range("step", self.step, 0.002..=0.25)?;
        check::range("sharpening", self.sharpening, 0.0..=1.0)
    }
}

/// A walk, filtered and sampled once a step, so that every run of samples is a patch.
#[derive(Clone, Debug, PartialEq)]
pub struct PatchSeries {
    pub(super) points: usize,
    pub(super) gap: usize,
    /// The channels of each sensor: 3 for vertical and horizontal parts, or 1.
    pub(super) axes: usize,
    /// The number of patches.
    pub(super) count: usize,
    pub(super) channels: Vec<Vec<f32>>,
}

impl PatchSeries {
    /// From three-axis sensors whose z axis is up.
    pub fn directional(
        sensors: &[&[[f64; 3]]],
        stride: f64,
        rate_hz: f64,
        shape: &Shape,
    ) -> Result<Self> {
        let channels: Vec<Vec<f64>> =
            sensors.iter().flat_map(|sensor| numeric::axes(sensor)).collect();
        Ok(Self { axes: 3, ..Self::plain(&channels, stride, rate_hz, shape)? })
    }

    /// From one series per sensor, such as its magnitude.
    pub fn plain(
        sensors: &[impl AsRef<[f64]>],
        stride_seconds: f64,
        rate_hz: f64,
        shape: &Shape,
    ) -> Result<Self> {
        shape.check()?;
        check::range("stride_seconds", stride_seconds, 0.1..=10.0)?;
        let sensors = check::set(sensors)?;
        let (fine_hz, step_seconds) = (rate_hz.max(LEAST_RATE_HZ), shape.step * stride_seconds);
        let mut channels: Vec<Vec<f32>> = Vec::new();
        for series in &sensors {
            check::same("a sensor's length", sensors[0].len(), series.len())?;
            let fine = resample::linear(&numeric::centred(series), rate_hz, fine_hz)?;
            let mut band = denoise::gaussian(&fine, shape.narrow * step_seconds * fine_hz)?;
            numeric::add_scaled(
                &mut band,
                -shape.sharpening,
                &denoise::gaussian(&fine, shape.wide * step_seconds * fine_hz)?,
            );
            let stepped = resample::linear(&band, fine_hz, shape.gap as f64 / step_seconds)?;
            check::count("the series", stepped.len(), shape.points * shape.gap, "steps")?;
            channels.push(stepped.iter().map(|&value| value as f32).chain([0.0; PAD]).collect());
        }
        let count = channels[0].len() - PAD - (shape.points - 1) * shape.gap;
        Ok(Self { points: shape.points, gap: shape.gap, axes: 1, count, channels })
    }

    pub fn compress(mut self, power: f64) -> Self {
        if power == 1.0 {
            return self;
        }
        for group in self.channels.chunks_mut(self.axes) {
            for i in 0..group[0].len() {
                let n: f32 = group.iter().map(|c| c[i] * c[i]).sum::<f32>().sqrt();
                let f = if n > 0.0 { n.powf(power as f32 - 1.0) } else { 0.0 };
                group.iter_mut().for_each(|c| c[i] *= f);
            }
        }
        self
    }

    pub(super) fn sensors(&self) -> usize {
        self.channels.len() / self.axes
    }

    /// One sensor's part of a patch at unit length, sample after sample.
    pub(super) fn part(&self, patch: usize, sensor: usize) -> Vec<f64> {
        let channels = &self.channels[sensor * self.axes..][..self.axes];
        let samples = (0..self.points).map(|k| patch + k * self.gap);
        let mut part: Vec<f64> =
            samples.flat_map(|at| channels.iter().map(move |channel| channel[at].into())).collect();
        numeric::normalise(&mut part);
        part
    }
}
