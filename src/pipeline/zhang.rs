//! Y. Zhang, G. Pan, K. Jia, M. Lu, Y. Wang and Z. Wu, "Accelerometer-based gait recognition by
//! sparse representation of signature points with clusters", IEEE Transactions on Cybernetics
//! 45(9), 2015. The parameters are those of the authors' published code.
//!
//! Magnitude → signature points → sparse codes in a clustered dictionary → the classifier for
//! collections of codes. Sensors are coded apart, and their points pooled.
//!
//! A score is the logarithm of the person's posterior among the enrolled people and the cohort. To
//! verify one claim as the paper does, enrol that person alone, with a cohort.
//!
//! Our choices, where the paper is silent:
//! - k-means runs once, from a seeded k-means++ start.
//! - The rate is changed by linear interpolation alone, even from above 100 Hz.
//! - A person who lacks a sensor gains nothing from it.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::held::stack;
use super::{AnyPipeline, BySensor, Person, Pipeline, Scores, SensorModels};
use crate::sparse::{self, CollectionClassifier, Dictionary, ScaleSpace, Scales, SignaturePoint};
use crate::{GRAVITY, Result, Signal, Walk, check, resample};

/// The settings of `zhang`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The rate that the magnitude is brought to. Default 100.
    pub rate_hz: f64,
    /// The scale space and the descriptors.
    pub scales: Scales,
    /// r. The default, `None`, is 100 · max(log₂(people / 40), 1).
    pub clusters: Option<usize>,
    /// u: the clusters that code a point. Default 1.
    pub nearest_clusters: usize,
    /// v: the most atoms in a code. Default 8.
    pub sparsity: usize,
    /// θ. Ranks do not depend on it. Default 1/50.
    pub theta: f64,
    /// The seed of k-means. Default 0.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rate_hz: 100.0,
            scales: Scales::default(),
            clusters: None,
            nearest_clusters: 1,
            sparsity: 8,
            theta: 0.02,
            seed: 0,
        }
    }
}

/// The pipeline `zhang`.
pub fn pipeline(settings: Settings) -> Result<AnyPipeline> {
    check::range("rate_hz", settings.rate_hz, 8.0..=2000.0)?;
    settings.scales.check()?;
    check::range("clusters", settings.clusters.unwrap_or(1), 1..=100_000)?;
    check::range("nearest_clusters", settings.nearest_clusters, 1..=100_000)?;
    check::range("sparsity", settings.sparsity, 1..=settings.scales.descriptor_length)?;
    check::range("theta", settings.theta, 1e-9..=1e3)?;
    Ok(AnyPipeline::new("zhang", Zhang(settings.clone())).built_in(&settings))
}

struct Zhang(Settings);

/// The descriptors of the points that `find` picks in the magnitude, in g. There is at least one.
pub(super) fn descriptors(
    signal: &Signal,
    rate_hz: f64,
    scales: &Scales,
    find: impl Fn(&ScaleSpace) -> Result<Vec<SignaturePoint>>,
) -> Result<Array2<f64>> {
    signal.require_movement(0.5)?;
    let magnitude: Vec<f64> = signal.magnitude().iter().map(|value| value / GRAVITY).collect();
    let space = ScaleSpace::new(&resample::linear(&magnitude, signal.rate_hz(), rate_hz)?, scales)?;
    let points = find(&space)?;
    check::count("the walk", points.len(), 1, "signature points")?;
    space.descriptors(&points)
}

impl Pipeline for Zhang {
    /// For each sensor, one row per signature point.
    type Template = BySensor<Array2<f64>>;
    type Model = SensorModels<CollectionClassifier>;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        BySensor::of(walk, |_, signal| {
            descriptors(signal, self.0.rate_hz, &self.0.scales, |space| Ok(space.points()))
        })
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<Self::Model> {
        SensorModels::fit(enrolled, cohort, |gallery| {
            check::people("sparse coding", gallery.people.len(), 2)?;
            let clusters = 100.0 * (gallery.people.len() as f64 / 40.0).log2().max(1.0);
            let (atoms, owners) = stack(gallery.people, Array2::view)?;
            let dictionary = Dictionary::new(
                atoms.view(),
                self.0.clusters.unwrap_or(clusters as usize),
                self.0.seed,
            )?;
            CollectionClassifier::new(dictionary, owners)
        })
    }

    fn score(&self, model: &Self::Model, probe: &Self::Template) -> Result<Scores> {
        let sensors = model.score(probe, |classifier, points| {
            let evidence =
                classifier.evidence(points.view(), self.0.nearest_clusters, self.0.sparsity)?;
            Ok(Scores { terms: points.nrows(), ..Scores::new(evidence) })
        })?;
        let terms = sensors.iter().map(|scores| scores.terms).sum();
        let mut pooled = Scores { terms, ..super::fusion::sum(sensors) };
        let likelihoods: Vec<f64> =
            pooled.values.iter().flatten().map(|evidence| self.0.theta * evidence).collect();
        let posteriors = sparse::log_posterior(&likelihoods)?;
        pooled
            .values
            .iter_mut()
            .flatten()
            .zip(posteriors)
            .for_each(|(score, posterior)| *score = posterior);
        Ok(pooled.first(model.enrolled))
    }
}
