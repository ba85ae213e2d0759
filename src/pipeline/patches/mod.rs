//! Our own pipeline, and the one that we recommend. docs/patches.md explains it.
//!
//! Each short patch of the probe finds its best match among a person's, by direction and by
//! magnitude. The kind of evidence that is decisive for this probe counts for most. No cycle is
//! detected, and no orientation of the device changes a score. Sensors' scores are averaged.

mod evidence;
mod model;
mod panel;
mod weighing;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use model::Model;

use super::{AnyPipeline, BySensor, Person, Pipeline, Scores, SensorModels};
use crate::channel::Channel;
use crate::patch::{PatchSeries, Shape, StrideSignature};
use crate::{Result, Signal, Walk, check, numeric, segment};

/// The stride at which [`Settings::direction_step_seconds`] applies as it is.
const USUAL_STRIDE_SECONDS: f64 = 1.1;

/// The settings of `patches`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The samples in a directional patch. Default 12.
    pub direction_points: usize,
    /// The time between them, at a stride of 1.1 s. Default 0.0275.
    pub direction_step_seconds: f64,
    /// See [`Shape::sharpening`]. Default 0.4.
    pub direction_sharpening: f64,
    /// That step grows with the stride to this power, from 0 to 1. Default 0.5.
    pub stride_exponent: f64,
    /// The samples in a patch of magnitudes. Default 16.
    pub magnitude_points: usize,
    /// The time between them, at any stride. Default 0.0187.
    pub magnitude_step_seconds: f64,
    /// See [`Shape::sharpening`]. Default 0.7.
    pub magnitude_sharpening: f64,
    /// About the time between a probe's patches. A probe has 2,000 at most. Default 0.15.
    pub hop_seconds: f64,
    /// The weights of the four kinds of evidence: the acceleration's direction, that with the
    /// gyroscope's, the acceleration's magnitude, and all magnitudes. Default 6, 2, 3, 9.
    pub weights: [f64; 4],
    /// The weight of the mean stride beside the patches, in the directional kinds and in those of
    /// magnitude. Default 0.3, 0.1.
    pub stride_weights: [f64; 2],
    /// Each of `weights` is multiplied by how many standard deviations its best person stands above
    /// the mean, to this power. Default 4.
    pub decisiveness: f64,
    /// The share of a person's likeness to everyone else that is taken off their score. Default 0.5.
    pub commonness: f64,
    /// Only this many people are searched in full: of four times as many with the most alike mean
    /// stride, those whom a few patches match best. The rest score below them. `None` searches
    /// everyone. Default 100.
    pub shortlist: Option<usize>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            direction_points: 12,
            direction_step_seconds: 0.0275,
            direction_sharpening: 0.4,
            stride_exponent: 0.5,
            magnitude_points: 16,
            magnitude_step_seconds: 0.0187,
            magnitude_sharpening: 0.7,
            hop_seconds: 0.15,
            weights: [6.0, 2.0, 3.0, 9.0],
            stride_weights: [0.3, 0.1],
            decisiveness: 4.0,
            commonness: 0.5,
            shortlist: Some(100),
        }
    }
}

impl Settings {
    fn direction(&self, stride_seconds: f64) -> Shape {
        let stretch = (stride_seconds / USUAL_STRIDE_SECONDS).powf(self.stride_exponent);
        Shape::new(
            self.direction_points,
            self.direction_step_seconds * stretch,
            self.direction_sharpening,
        )
    }

    fn magnitude(&self) -> Shape {
        Shape::new(self.magnitude_points, self.magnitude_step_seconds, self.magnitude_sharpening)
    }
}

/// One sensor's filtered series. Patches are cut from them when needed. Clones share them.
#[derive(Clone, Debug)]
struct Template(Arc<Filtered>);

#[derive(Debug)]
struct Filtered {
    /// `None` without gravity.
    direction: Option<(PatchSeries, StrideSignature)>,
    /// Of the acceleration, of the acceleration less its mean, and of the gyroscope if it works.
    magnitudes: PatchSeries,
    /// Of the second of those, which needs no gravity.
    movement: StrideSignature,
}

/// The pipeline `patches`. It needs 2 s of walking.
pub fn pipeline(settings: Settings) -> Result<AnyPipeline> {
    check::range("direction_points", settings.direction_points, 2..=256)?;
    check::range("direction_step_seconds", settings.direction_step_seconds, 0.002..=0.5)?;
    check::range("direction_sharpening", settings.direction_sharpening, 0.0..=1.0)?;
    check::range("stride_exponent", settings.stride_exponent, 0.0..=1.0)?;
    check::range("magnitude_points", settings.magnitude_points, 2..=256)?;
    check::range("magnitude_step_seconds", settings.magnitude_step_seconds, 0.002..=0.5)?;
    check::range("magnitude_sharpening", settings.magnitude_sharpening, 0.0..=1.0)?;
    check::range("hop_seconds", settings.hop_seconds, 0.002..=10.0)?;
    settings.weights.iter().try_for_each(|&weight| check::range("weights", weight, 0.0..=1e6))?;
    check::range("the sum of weights", settings.weights.iter().sum(), 1e-6..=4e6)?;
    settings
        .stride_weights
        .iter()
        .try_for_each(|&weight| check::range("stride_weights", weight, 0.0..=100.0))?;
    check::range("decisiveness", settings.decisiveness, 0.0..=16.0)?;
    check::range("commonness", settings.commonness, 0.0..=1.0)?;
    check::range("shortlist", settings.shortlist.unwrap_or(1), 1..=1_000_000_000)?;
    Ok(unchecked(settings))
}

pub(crate) fn with_defaults() -> AnyPipeline {
    unchecked(Settings::default())
}

fn unchecked(settings: Settings) -> AnyPipeline {
    AnyPipeline::new("patches", Patches(settings.clone())).built_in(&settings)
}

struct Patches(Settings);

impl Patches {
    fn filter(&self, signal: &Signal) -> Result<Template> {
        let (stride_seconds, rate_hz) = (segment::stride_seconds(signal)?, signal.rate_hz());
        let direction = signal.has_gravity().then(|| {
            let series = PatchSeries::directional(signal, &self.0.direction(stride_seconds))?;
            Ok((series, StrideSignature::directional(signal, stride_seconds)?))
        });
        let spins = signal.gyro().is_some_and(|gyro| numeric::spread(gyro) > 1e-9);
        let channels = [Channel::Magnitude, Channel::Movement]
            .into_iter()
            .chain(spins.then_some(Channel::Spin));
        let magnitudes: Vec<Vec<f64>> =
            channels.map(|channel| channel.of(signal)).collect::<Result<_>>()?;
        Ok(Template(Arc::new(Filtered {
            direction: direction.transpose()?,
            magnitudes: PatchSeries::plain(&magnitudes, rate_hz, &self.0.magnitude())?,
            movement: StrideSignature::plain(&magnitudes[1], rate_hz, stride_seconds)?,
        })))
    }
}

impl Pipeline for Patches {
    type Template = BySensor<Template>;
    type Model = SensorModels<Model>;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        BySensor::of(walk, |_, signal| self.filter(signal))
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<Self::Model> {
        SensorModels::fit(enrolled, cohort, |gallery| Model::new(gallery.people, &self.0))
    }

    fn score(&self, model: &Self::Model, probe: &Self::Template) -> Result<Scores> {
        let sensors = model.score(probe, |model, probe| model.score(probe, &self.0))?;
        Ok(super::fusion::level_mean(sensors).first(model.enrolled))
    }
}
