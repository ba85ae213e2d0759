//! Score fusion, across sensors and across pipelines.

use super::blend::Blend;
use super::step::{self, Step};
use super::{
    AnyModel, AnyPipeline, AnyTemplate, BySensor, Config, Person, Pipeline, Scores, SensorModels,
};
use crate::error::require_one;
use crate::{Result, Walk, check, numeric};

impl AnyPipeline {
    /// As [`AnyPipeline::new`], for a pipeline that takes one sensor. It runs on each sensor of a walk.
    ///
    /// Each sensor's scores are standardised across the enrolled people and the cohort, and averaged.
    /// A probe that lacks a sensor is scored on the rest. If the gallery has one sensor, the scores
    /// pass unchanged. The built-in pipelines, except `patches`, `zhang` and its comparisons, work this way.
    pub fn per_sensor(name: impl Into<String>, pipeline: impl Pipeline + 'static) -> Self {
        Self::new(name, PerSensor(pipeline))
    }

    /// Fuses pipelines by the mean of their scores, each standardised across the enrolled people and
    /// the cohort. A walk fails only if it fails in all of them. The name is theirs, joined by `+`.
    ///
    /// ```
    /// use gaitprint::pipeline::{AnyPipeline, sun, zhang};
    /// let fused = AnyPipeline::fuse([sun::pipeline(Default::default())?, zhang::pipeline(Default::default())?])?;
    /// assert_eq!(fused.config(), AnyPipeline::by_name("sun+zhang")?.config());
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn fuse(members: impl IntoIterator<Item = Self>) -> Result<Self> {
        let members: Vec<Self> = members.into_iter().collect();
        check::count("the fusion", members.len(), 1, "pipelines")?;
        let name = members.iter().map(Self::name).collect::<Vec<_>>().join("+");
        let mut whole = Config::default();
        members.iter().flat_map(Self::config).for_each(|own| whole.merge(own));
        // The name and the settings must rebuild it: each member is built in, flat, and of one kind.
        let rebuilds = |member: &Self| {
            !member.name().contains('+')
                && member.config.as_ref().is_some_and(|own| whole.contains(own))
        };
        let config = members.iter().all(rebuilds).then_some(whole);
        let mut fused = Self::new(name, Fusion { members });
        fused.config = config;
        Ok(fused)
    }
}

/// See [`AnyPipeline::per_sensor`].
pub struct PerSensor<P>(pub P);

impl<P: Pipeline> Pipeline for PerSensor<P> {
    type Template = BySensor<P::Template>;
    type Model = SensorModels<P::Model>;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        BySensor::of(walk, |alone, _| self.0.template(alone))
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
        Ok(level_mean(
            each.map(|scores| if model.is_fused { standardised(scores) } else { scores }),
        )
        .first(model.enrolled))
    }

    fn parts(&self, template: &Self::Template) -> Vec<Self::Template> {
        template.parts(|template| self.0.parts(template))
    }

    fn steps(&self, walk: &Walk) -> Result<Vec<Step>> {
        step::of_each_sensor(walk, |walk| self.0.steps(walk))
    }
}

/// See [`AnyPipeline::fuse`].
pub struct Fusion {
    pub members: Vec<AnyPipeline>,
}

pub struct FusionModel {
    /// For each pipeline, the people who have a template in it, and its model.
    members: Vec<(Vec<usize>, Result<AnyModel>)>,
    everyone: usize,
    enrolled: usize,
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
            let (indices, people) =
                super::having(&everyone, |templates| templates.get(place)?.as_ref().ok());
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
        Ok(level_mean(each.iter().flatten().cloned()).with_notes(notes).first(model.enrolled))
    }

    fn steps(&self, walk: &Walk) -> Result<Vec<Step>> {
        let each: Vec<_> = self.members.iter().map(|member| member.steps(walk)).collect();
        require_one(&each)?;
        let named = self.members.iter().zip(each).flat_map(|(member, steps)| {
            let named =
                |step: Step| Step { name: format!("{}: {}", member.name(), step.name), ..step };
            steps.into_iter().flatten().map(named)
        });
        Ok(named.collect())
    }
}

fn standardised(mut scores: Scores) -> Scores {
    numeric::standardise(scores.values.iter_mut().flatten());
    scores
}

/// The lists count equally.
pub(super) fn level_mean(lists: impl IntoIterator<Item = Scores>) -> Scores {
    Blend::FIXED.of_equals(lists)
}

/// Each person's total over the lists that score them, for evidence that adds up.
pub(super) fn sum(lists: impl IntoIterator<Item = Scores>) -> Scores {
    let (mut totals, mut notes) = (Vec::new(), Vec::new());
    for scores in lists {
        totals.resize(scores.values.len(), None);
        for (total, value) in totals.iter_mut().zip(scores.values) {
            *total = value.map(|value| total.unwrap_or(0.0) + value).or(*total);
        }
        notes.extend(scores.notes);
    }
    Scores::new(totals).with_notes(notes)
}
