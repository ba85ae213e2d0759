//! The methods that Zhang et al. 2015 compare themselves with (§VI-C). Their "average cycle" is
//! `derawi-euclidean`.
//!
//! All work on the magnitude, and each score is divided by the sum over the enrolled people and the
//! cohort.
//!
//! Departures:
//! - The paper gave these methods hand-marked cycles. Here they are found as in [`derawi`].
//! - A signature point votes for the nearest enrolled point, whatever its phase in the cycle.
//! - Sensors are fused by [`AnyPipeline::per_sensor`], which standardises before it adds.
//! - `derawi-euclidean` is not divided by the sum, so compare its `eer_cohort`, not its `eer`.
//! - The voting methods get error rates too, where the paper has them only identify.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::derawi::{self, Template};
use super::held::stack;
use super::{AnyPipeline, Held, Person, Pipeline, Scores, zhang};
use crate::classify::{Classifier, NearestNeighbour};
use crate::features::Subspace;
use crate::sparse::{ScaleSpace, Scales};
use crate::{Error, Result, Walk, check, distance};

/// What a method keeps of a gallery and its cohort.
struct Model<T> {
    everyone: T,
    enrolled: usize,
}

impl<T> Model<T> {
    fn fit<U>(
        enrolled: &[Person<'_, U>],
        cohort: &[Person<'_, U>],
        fit: impl Fn(&[Person<'_, U>]) -> Result<T>,
    ) -> Result<Self> {
        let everyone = super::everyone(enrolled, cohort)?;
        check::people("dividing by the gallery's sum", everyone.len(), 2)?;
        Ok(Self { everyone: fit(&everyone)?, enrolled: enrolled.len() })
    }

    /// Minus each distance's share of their sum, from minus the distances.
    fn shares(&self, mut scores: Scores) -> Scores {
        let total: f64 = scores.values.iter().flatten().map(|score| -score).sum();
        scores.values.iter_mut().flatten().for_each(|score| *score /= total.max(f64::MIN_POSITIVE));
        scores.first(self.enrolled)
    }
}

/// The pipeline `cycle-matching`: the least Euclidean distance over all pairs of cycles.
pub fn cycle_matching(settings: derawi::Settings) -> Result<AnyPipeline> {
    settings.check()?;
    Ok(AnyPipeline::per_sensor("cycle-matching", CycleMatching(settings.clone()))
        .built_in(&settings))
}

struct CycleMatching(derawi::Settings);

impl Pipeline for CycleMatching {
    type Template = Template;
    type Model = Model<Held<Template>>;

    fn template(&self, walk: &Walk) -> Result<Template> {
        self.0.template(walk)
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Template>],
        cohort: &[Person<'_, Template>],
    ) -> Result<Self::Model> {
        Model::fit(enrolled, cohort, Held::new)
    }

    fn score(&self, model: &Self::Model, probe: &Template) -> Result<Scores> {
        let nearest =
            |held: &Template| Ok(-distance::cross_euclidean(&probe.cycles, &held.cycles)?);
        Ok(model.shares(model.everyone.best(nearest)?))
    }
}

/// The settings of [`eigenstep`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EigenstepSettings {
    /// How cycles are found.
    pub cycles: derawi::Settings,
    /// The share of the variance that the components keep. Default 0.95, our choice.
    pub variance_share: f64,
}

impl Default for EigenstepSettings {
    fn default() -> Self {
        Self { cycles: derawi::Settings::default(), variance_share: 0.95 }
    }
}

/// The pipeline `eigenstep`: the distance between average cycles, in the principal components of
/// the gallery's.
pub fn eigenstep(settings: EigenstepSettings) -> Result<AnyPipeline> {
    settings.cycles.check()?;
    check::range("variance_share", settings.variance_share, 0.0..=1.0)?;
    Ok(AnyPipeline::per_sensor("eigenstep", Eigenstep(settings.clone())).built_in(&settings))
}

struct Eigenstep(EigenstepSettings);

impl Pipeline for Eigenstep {
    /// The average cycle.
    type Template = Vec<f64>;
    type Model = Model<(Subspace, Held<Vec<f64>>)>;

    fn template(&self, walk: &Walk) -> Result<Vec<f64>> {
        Ok(self.0.cycles.template(walk)?.average)
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Vec<f64>>],
        cohort: &[Person<'_, Vec<f64>>],
    ) -> Result<Self::Model> {
        Model::fit(enrolled, cohort, |everyone| {
            let cycles = Held::new(everyone)?.templates;
            let rows = Array2::from_shape_vec((cycles.len(), cycles[0].len()), cycles.concat())
                .map_err(Error::other)?;
            let subspace = Subspace::fit(rows.view(), self.0.variance_share)?;
            let held = Held::of(everyone, |cycle| subspace.project(cycle))?;
            Ok((subspace, held))
        })
    }

    fn score(&self, model: &Self::Model, probe: &Vec<f64>) -> Result<Scores> {
        let (subspace, held) = &model.everyone;
        let probe = subspace.project(probe)?;
        Ok(model.shares(held.best(|held| Ok(-distance::euclidean(&probe, held)?))?))
    }
}

/// The settings of [`sp_voting`] and [`mssp_voting`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct VotingSettings {
    /// The rate that the magnitude is brought to. Default 100.
    pub rate_hz: f64,
    /// The scale space and the descriptors.
    pub scales: Scales,
    /// The one layer of `sp-voting`. Default 2, which is at the base scale.
    pub layer: usize,
}

impl Default for VotingSettings {
    fn default() -> Self {
        Self { rate_hz: 100.0, scales: Scales::default(), layer: 2 }
    }
}

/// The pipeline `sp-voting`, with the points of one scale. A score is the share of the votes.
pub fn sp_voting(settings: VotingSettings) -> Result<AnyPipeline> {
    PointVoting { settings, is_multiscale: false }.named("sp-voting")
}

/// The pipeline `mssp-voting`, with the points of all scales. A score is the share of the votes.
pub fn mssp_voting(settings: VotingSettings) -> Result<AnyPipeline> {
    PointVoting { settings, is_multiscale: true }.named("mssp-voting")
}

struct PointVoting {
    settings: VotingSettings,
    is_multiscale: bool,
}

impl PointVoting {
    fn named(self, name: &str) -> Result<AnyPipeline> {
        let settings = self.settings.clone();
        check::range("rate_hz", settings.rate_hz, 8.0..=2000.0)?;
        settings.scales.check()?;
        check::range("layer", settings.layer, 0..=settings.scales.layers - 2)?;
        Ok(AnyPipeline::per_sensor(name, self).built_in(&settings))
    }
}

impl Pipeline for PointVoting {
    /// One row per signature point.
    type Template = Array2<f64>;
    type Model = Model<NearestNeighbour>;

    fn template(&self, walk: &Walk) -> Result<Array2<f64>> {
        let VotingSettings { rate_hz, scales, layer } = &self.settings;
        let find = |space: &ScaleSpace| {
            if self.is_multiscale { Ok(space.points()) } else { space.points_at(*layer) }
        };
        zhang::descriptors(walk.signal()?, *rate_hz, scales, find)
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Array2<f64>>],
        cohort: &[Person<'_, Array2<f64>>],
    ) -> Result<Self::Model> {
        Model::fit(enrolled, cohort, |everyone| {
            let (points, owners) = stack(everyone, Array2::view)?;
            NearestNeighbour::fit(points.view(), &owners)
        })
    }

    fn score(&self, model: &Self::Model, probe: &Array2<f64>) -> Result<Scores> {
        Ok(Scores::new(model.everyone.vote(probe.view())?).first(model.enrolled))
    }
}
