//! Score fusion, across sensors and across pipelines.

use super::{AnyModel, AnyPipeline, AnyTemplate, BySensor, Person, Pipeline, Scores, SensorModels};
use crate::{Result, Walk, check, numeric};

/// Runs a pipeline for one sensor on each sensor of a walk, and fuses the scores.
///
/// Each sensor's scores are standardised across the enrolled people and the cohort, and averaged.
/// A probe that lacks a sensor is scored on the rest. If the gallery has one sensor, the scores pass
/// unchanged. The built-in pipelines are wrapped in this when they are chosen by name.
///
/// ```
/// use gaitprint::pipeline::{PerSensor, Person, Pipeline, sun::Sun};
/// use gaitprint::{Walk, synth};
/// let pipeline = PerSensor::new(Sun::default());
/// let template = |person, walk| {
///     let signal = synth::Walker::new(person).signal(&Default::default(), walk)?;
///     pipeline.template(&Walk::from_sensors([("left", signal.clone()), ("right", signal)])?)
/// };
/// let (ann, bo) = (template(1, 0)?, template(2, 0)?);
/// let model = pipeline.fit(&[Person::new("ann", [&ann]), Person::new("bo", [&bo])], &[])?;
/// assert_eq!(pipeline.score(&model, &ann)?.values, [Some(1.0), Some(-1.0)]);
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct PerSensor<P>(P);

impl<P: Pipeline> PerSensor<P> {
    /// Wraps a pipeline that takes walks with one sensor.
    pub fn new(pipeline: P) -> Self {
        Self(pipeline)
    }
}

impl<P: Pipeline> Pipeline for PerSensor<P> {
    type Template = BySensor<P::Template>;
    type Model = SensorModels<P::Model>;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        BySensor::of(walk, |name, _| {
            self.0.template(&walk.select(|own| own == name).unwrap_or_else(|| walk.clone()))
        })
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<Self::Model> {
        SensorModels::fit(enrolled, cohort, |gallery| {
            if gallery.is_fused {
                check::people("fusing scores", gallery.people.len(), 2)?;
                return self.0.fit(gallery.people, &[]);
            }
            let (enrolled, cohort) = gallery.people.split_at(gallery.enrolled);
            self.0.fit(enrolled, cohort)
        })
    }

    fn score(&self, model: &Self::Model, probe: &Self::Template) -> Result<Scores> {
        let each = model.score(probe, |model, probe| self.0.score(model, probe))?.into_iter();
        Ok(mean(each.map(|scores| if model.is_fused { standardised(scores) } else { scores }))
            .first(model.enrolled))
    }

    fn parts(&self, template: &Self::Template) -> Vec<Self::Template> {
        template.parts(|template| self.0.parts(template))
    }
}

/// Fuses pipelines by the mean of their scores, each standardised across the enrolled people and
/// the cohort. A walk fails only if it fails in all of them. By name, it is `first+second`.
#[derive(Clone, Debug)]
pub struct Fusion {
    members: Vec<AnyPipeline>,
}

/// The model of a [`Fusion`].
#[derive(Clone, Debug)]
pub struct FusionModel {
    /// For each pipeline, the people who have a template in it, and its model.
    members: Vec<(Vec<usize>, Result<AnyModel>)>,
    everyone: usize,
    enrolled: usize,
}

impl Fusion {
    /// Takes at least one pipeline.
    pub fn new(members: impl IntoIterator<Item = AnyPipeline>) -> Result<Self> {
        let members: Vec<AnyPipeline> = members.into_iter().collect();
        check::count("the fusion", members.len(), 1, "pipelines")?;
        Ok(Self { members })
    }
}

/// Fails with the first error if there is nothing else.
fn require_one<'a, T: 'a>(mut results: impl Iterator<Item = &'a Result<T>> + Clone) -> Result<()> {
    match results.clone().next() {
        Some(Err(error)) if results.all(Result::is_err) => Err(error.clone()),
        _ => Ok(()),
    }
}

impl Pipeline for Fusion {
    type Template = Vec<Result<AnyTemplate>>;
    type Model = FusionModel;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        let templates: Vec<_> = self.members.iter().map(|member| member.template(walk)).collect();
        require_one(templates.iter())?;
        Ok(templates)
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<FusionModel> {
        let everyone = super::everyone(enrolled, cohort)?;
        check::people("fusing scores", everyone.len(), 2)?;
        let fits = self.members.iter().enumerate().map(|(place, member)| {
            let having = everyone.iter().enumerate().filter_map(|(index, person)| {
                Some((index, person.inner(|templates| templates.get(place)?.as_ref().ok())?))
            });
            let (indices, people): (Vec<usize>, Vec<_>) = having.unzip();
            (indices, member.fit(&people, &[]))
        });
        let members: Vec<_> = fits.collect();
        require_one(members.iter().map(|(_, model)| model))?;
        Ok(FusionModel { members, everyone: everyone.len(), enrolled: enrolled.len() })
    }

    fn score(&self, model: &FusionModel, probe: &Self::Template) -> Result<Scores> {
        check::same("the number of fused templates", self.members.len(), probe.len())?;
        let each = self.members.iter().zip(&model.members).zip(probe).map(
            |((member, (people, fitted)), probe)| {
                let scores = member.score(&fitted.clone()?, &probe.clone()?)?;
                Ok(super::sensors::spread(standardised(scores), people, model.everyone))
            },
        );
        let each: Vec<Result<Scores>> = each.collect();
        require_one(each.iter())?;
        let failures = self.members.iter().zip(&each);
        let notes = failures.filter_map(|(member, scores)| {
            Some(format!("scored without {}: {}", member.name(), scores.as_ref().err()?))
        });
        Ok(mean(each.iter().flatten().cloned()).with_notes(notes).first(model.enrolled))
    }
}

fn standardised(mut scores: Scores) -> Scores {
    let present: Vec<f64> = scores.values.iter().flatten().copied().collect();
    scores
        .values
        .iter_mut()
        .flatten()
        .zip(numeric::standardised(&present))
        .for_each(|(value, z)| *value = z);
    scores
}

/// Each person's mean over the lists that score them, with all the notes.
pub(super) fn mean(lists: impl IntoIterator<Item = Scores>) -> Scores {
    combine(lists, |sum, count| sum / count)
}

pub(super) fn sum(lists: impl IntoIterator<Item = Scores>) -> Scores {
    combine(lists, |sum, _| sum)
}

fn combine(lists: impl IntoIterator<Item = Scores>, finish: fn(f64, f64) -> f64) -> Scores {
    let (mut totals, mut notes) = (Vec::new(), Vec::new());
    for scores in lists {
        totals.resize(scores.values.len(), (0.0, 0.0));
        for (total, value) in totals.iter_mut().zip(scores.values) {
            *total = value.map_or(*total, |value| (total.0 + value, total.1 + 1.0));
        }
        notes.extend(scores.notes);
    }
    Scores::new(totals.into_iter().map(|(sum, count)| (count > 0.0).then(|| finish(sum, count))))
        .with_notes(notes)
}
