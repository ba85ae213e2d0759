//! From everyone's evidence to one score each.

use super::Settings;
use super::evidence::Closeness;
use crate::numeric;

/// How far closeness usually differs between people.
const USUAL_SPREAD: f64 = 0.3;
/// That usual spread counts as this many people, which steadies small galleries.
const PRIOR_PEOPLE: f64 = 2.0;

/// One person's evidence, and what is taken off each kind for how common their gait is.
pub(super) type Candidate = ([Closeness; 4], [f64; 4]);

/// The four kinds' scores of some people.
pub(super) struct Pooled([Vec<f64>; 4]);

impl Pooled {
    pub(super) fn new(people: &[Candidate]) -> Self {
        Self([0, 1, 2, 3].map(|kind| pool(people, kind)))
    }

    /// How many standard deviations each kind's best person stands above the mean.
    pub(super) fn leads(&self) -> [f64; 4] {
        self.0.each_ref().map(|scores| {
            let mean = numeric::mean(scores);
            (numeric::extent(scores).1 - mean).max(1e-9) / spread(scores.iter().copied(), mean)
        })
    }

    /// One score per person. The kinds differ in level, so the probe's own weights apply only to
    /// each person's distance from the mean, and scores stay comparable between probes.
    pub(super) fn weigh(&self, leads: [f64; 4], settings: &Settings) -> Vec<f64> {
        let weights = [0, 1, 2, 3]
            .map(|kind| settings.weights[kind] * leads[kind].powf(settings.decisiveness));
        let blend = |weights: &[f64; 4], values: [f64; 4]| {
            numeric::dot(weights, &values) / weights.iter().sum::<f64>()
        };
        let means = self.0.each_ref().map(|scores| numeric::mean(scores));
        let shift = blend(&settings.weights, means) - blend(&weights, means);
        (0..self.0[0].len())
            .map(|person| blend(&weights, self.0.each_ref().map(|scores| scores[person])) + shift)
            .collect()
    }
}

/// Each person's mean over the patches. Every patch is first given the same spread across people,
/// so that a few extreme ones do not decide.
fn pool(people: &[Candidate], kind: usize) -> Vec<f64> {
    let (count, patches) = (people.len() as f64, people[0].0[kind].patches.len());
    let mut scores: Vec<f64> = people.iter().map(|(evidence, _)| evidence[kind].stride).collect();
    for patch in 0..patches {
        let values = people
            .iter()
            .map(|(evidence, allowance)| evidence[kind].patches[patch] - allowance[kind]);
        let mean = values.clone().sum::<f64>() / count;
        let scale = USUAL_SPREAD / spread(values.clone(), mean);
        scores
            .iter_mut()
            .zip(values)
            .for_each(|(score, value)| *score += (mean + scale * (value - mean)) / patches as f64);
    }
    scores
}

/// The standard deviation across people, drawn towards the usual one if they are few.
fn spread(values: impl ExactSizeIterator<Item = f64>, mean: f64) -> f64 {
    let count = values.len() as f64;
    let squares: f64 = values.map(|value| (value - mean).powi(2)).sum();
    ((squares + PRIOR_PEOPLE * USUAL_SPREAD.powi(2)) / (count + PRIOR_PEOPLE)).sqrt()
}
