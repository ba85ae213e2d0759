//! The four kinds of evidence, and how they are weighed.

use super::{Filtered, Settings, Template};
use crate::patch::{Agreement, PatchSeries, Query, StrideSignature};
use crate::{Result, numeric};

/// Keeps the score of a perfect match finite, and above the rounding of `f32`.
const LEAST_DISTANCE: f64 = 1e-4;

/// One score for each of [`Settings::weights`].
pub type Evidence = [f64; 4];

/// What all the walks in a comparison have.
#[derive(Clone, Copy, Debug)]
pub struct Shared {
    pub gravity: bool,
    pub gyroscope: bool,
}

impl Shared {
    pub fn by<'a>(templates: impl IntoIterator<Item = &'a Template>) -> Self {
        templates.into_iter().fold(
            Self { gravity: true, gyroscope: true },
            |shared, Template(walk)| Self {
                gravity: shared.gravity && walk.direction.is_some(),
                gyroscope: shared.gyroscope && walk.magnitudes.sensors() == 3,
            },
        )
    }

    pub fn signature(self, walk: &Filtered) -> &StrideSignature {
        walk.direction
            .as_ref()
            .filter(|_| self.gravity)
            .map_or(&walk.movement, |(_, signature)| signature)
    }
}

/// A walk's patches, ready to be sought.
#[derive(Clone, Debug)]
pub struct Sought {
    direction: Option<Query>,
    magnitudes: Query,
}

impl Sought {
    /// Cuts at most `most` patches of each kind.
    pub fn cut(
        Template(walk): &Template,
        shared: Shared,
        settings: &Settings,
        most: usize,
    ) -> Result<Self> {
        let query = |series: &PatchSeries, sensors, step_seconds: f64| {
            let hop = (settings.hop_seconds / step_seconds).round() as usize;
            Query::new(series, sensors, hop.max(series.patches().div_ceil(most)))
        };
        let gyroscope = usize::from(shared.gyroscope);
        let direction = walk.direction.as_ref().filter(|_| shared.gravity);
        Ok(Self {
            direction: direction
                .map(|(series, _)| query(series, 0..1 + gyroscope, settings.direction_step_seconds))
                .transpose()?,
            magnitudes: query(
                &walk.magnitudes,
                usize::from(!shared.gravity)..2 + gyroscope,
                settings.magnitude_step_seconds,
            )?,
        })
    }

    /// For each kind, the mean over the patches of −ln(1 − their best agreement in any of the walks).
    pub fn seek(&self, walks: &[Template]) -> Result<Evidence> {
        let directions =
            walks.iter().filter_map(|Template(walk)| Some(&walk.direction.as_ref()?.0));
        let direction =
            self.direction.as_ref().map(|query| mean_closeness(query, directions)).transpose()?;
        let magnitude =
            mean_closeness(&self.magnitudes, walks.iter().map(|Template(walk)| &walk.magnitudes))?;
        // Without gravity, the magnitudes take the directions' weights too.
        let [first, all] = direction.unwrap_or([magnitude[1]; 2]);
        Ok([first, all, magnitude[0], magnitude[1]])
    }
}

fn mean_closeness<'a>(
    query: &Query,
    walks: impl Iterator<Item = &'a PatchSeries>,
) -> Result<[f64; 2]> {
    let mut best: Vec<Agreement> = Vec::new();
    for walk in walks {
        let found = query.best_in(walk)?;
        best.resize(found.len(), Agreement::default());
        for (best, found) in best.iter_mut().zip(found) {
            (best.first, best.all) = (best.first.max(found.first), best.all.max(found.all));
        }
    }
    let mean = |kind: fn(&Agreement) -> f64| {
        // One logarithm serves many patches, and 32 factors cannot underflow.
        let products = best
            .chunks(32)
            .map(|some| some.iter().map(|c| 1.0 - kind(c) + LEAST_DISTANCE).product::<f64>());
        -products.map(f64::ln).sum::<f64>() / best.len() as f64
    };
    Ok([mean(|agreement| agreement.first), mean(|agreement| agreement.all)])
}

/// One score per person. The kinds differ in level, so the probe's own weights apply only to each
/// person's distance from the mean, and scores stay comparable between probes.
pub fn weigh(people: &[Evidence], settings: &Settings) -> Vec<f64> {
    let kinds =
        [0, 1, 2, 3].map(|kind| people.iter().map(|evidence| evidence[kind]).collect::<Vec<f64>>());
    let means = kinds.each_ref().map(|scores| numeric::mean(scores));
    let lead = |kind: usize| (numeric::extent(&kinds[kind]).1 - means[kind]).max(1e-9);
    let weights =
        [0, 1, 2, 3].map(|kind| settings.weights[kind] * lead(kind).powf(settings.decisiveness));
    let blend = |weights: &[f64; 4], values: &Evidence| {
        numeric::dot(weights, values) / weights.iter().sum::<f64>()
    };
    let shift = blend(&settings.weights, &means) - blend(&weights, &means);
    people.iter().map(|evidence| blend(&weights, evidence) + shift).collect()
}
