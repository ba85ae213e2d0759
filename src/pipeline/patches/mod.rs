//! Our own pipeline, and the one that we recommend. docs/patches.md explains it.
//!
//! Flatten the spectrum → cut short and long patches → each finds its best match among a person's,
//! under any rotation, as worn and mirrored → allow for common gaits and for the pace.
//!
//! No cycle is detected, no gravity is needed, and no orientation of the device changes a score.

mod evidence;
mod kinds;
mod model;
mod panel;
mod settings;
mod shown;
mod weighing;

pub use settings::Settings;
pub(super) use settings::drop_format_1_defaults;

use super::{AnyPipeline, BySensor, Person, Pipeline, Scores, SensorModels, Step, step};
use crate::{Result, Walk};
use evidence::Template;
use kinds::Kind;
use model::Model;

/// The mean strides choose this many times [`Settings::shortlist`].
const SCREENED_IN: usize = 4;
/// The standard deviation of a stranger's scores, as their leads show it on most recordings.
pub(crate) const USUAL_SPREAD: f64 = 0.12;

/// The pipeline `patches`. It needs 2 s of walking.
pub fn pipeline(settings: Settings) -> Result<AnyPipeline> {
    settings.check()?;
    Ok(unchecked(settings))
}

pub(crate) fn with_defaults() -> AnyPipeline {
    unchecked(Settings::default())
}

/// Scores that say how alike two walks are, whoever else is in the gallery.
pub(crate) fn pairwise() -> AnyPipeline {
    unchecked(Settings { commonness: 0.0, stride_trend: 0.0, ..Settings::default() })
}

/// Whether this is `patches`, with settings that leave the scale of its scores as it is.
pub(crate) fn has_usual_spread(pipeline: &AnyPipeline) -> bool {
    let own = pipeline.config().filter(|_| pipeline.name() == "patches");
    own.and_then(|config| config.build("patches", Ok::<Settings, _>).ok()).is_some_and(|own| {
        let Settings { shortlist, mirror_penalty, most_patches, .. } = own;
        own == Settings { shortlist, mirror_penalty, most_patches, ..Settings::default() }
    })
}

fn unchecked(settings: Settings) -> AnyPipeline {
    let patches = Patches { kinds: kinds::kinds(&settings), settings: settings.clone() };
    let kept = settings.shortlist.map_or(usize::MAX, |length| length.saturating_mul(SCREENED_IN));
    AnyPipeline::new("patches", patches).screened(kept).built_in(&settings)
}

struct Patches {
    kinds: Vec<Kind>,
    settings: Settings,
}

impl Pipeline for Patches {
    type Template = BySensor<Template>;
    type Model = SensorModels<Model>;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        BySensor::of(walk, |_, signal| Template::new(signal, &self.kinds, self.settings.flattening))
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<Self::Model> {
        SensorModels::fit(enrolled, cohort, |gallery| {
            Model::new(gallery.people, &self.kinds, &self.settings)
        })
    }

    fn score(&self, model: &Self::Model, probe: &Self::Template) -> Result<Scores> {
        let sensors = model.score(probe, Model::score)?;
        Ok(weighing::SENSORS.of_equals(sensors).first(model.enrolled))
    }

    fn steps(&self, walk: &Walk) -> Result<Vec<Step>> {
        step::of_each_sensor(walk, |walk| {
            shown::steps(walk.signal()?, &self.kinds, self.settings.flattening)
        })
    }
}
