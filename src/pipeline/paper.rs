//! What the papers' pipelines share: from a method for one signal to a whole pipeline.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::trace::{Swaps, Trace};
use super::{AnyPipeline, BySensor, Person, Pipeline, Scores, SensorModels, Step};
use crate::{Error, Result, Walk};

/// Marked cycles need no finding, so one stride will do.
const LEAST_MARKED_SECONDS: f64 = 0.5;
/// Two of the shortest strides, less a few samples.
pub const TWO_STRIDES_SECONDS: f64 = 1.3;

/// From everyone's scores under each sensor to their scores under all.
pub type Pool = fn(Vec<Scores>) -> Result<Scores>;

/// A paper's method for one sensor: a [`Pipeline`] whose template goes through a [`Trace`].
pub trait Paper: Send + Sync + 'static {
    type Template: Send + Sync;
    type Model: Send + Sync;

    const LEAST_SECONDS: f64;
    /// Whether it denoises a series and cuts it into cycles.
    const HAS_CYCLES: bool = false;
    /// The paper's own rule for sensors. It is then fitted with the cohort among the enrolled, and
    /// the rule sees their scores too. Without one, it is [`AnyPipeline::per_sensor`].
    const POOL: Option<Pool> = None;

    fn template(&self, trace: &mut Trace<'_>) -> Result<Self::Template>;

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<Self::Model>;

    fn score(&self, model: &Self::Model, probe: &Self::Template) -> Result<Scores>;

    fn parts(&self, _template: &Self::Template) -> Vec<Self::Template> {
        Vec::new()
    }
}

pub fn pipeline(name: &str, paper: impl Paper) -> AnyPipeline {
    assemble(name, Arc::new(paper), Swaps::default())
}

fn assemble<P: Paper>(name: &str, paper: Arc<P>, swaps: Swaps) -> AnyPipeline {
    let traced = Traced { paper: paper.clone(), swaps: swaps.clone() };
    let mut pipeline = match P::POOL {
        Some(pool) => AnyPipeline::new(name, Pooled { inner: traced, pool }),
        None => AnyPipeline::per_sensor(name, traced),
    };
    pipeline.rewire = Some(Arc::new(move |name, swap| {
        let mut swaps = swaps.clone();
        swap(&mut swaps);
        if !P::HAS_CYCLES && (swaps.denoising.is_some() || swaps.cycles.is_some()) {
            let expected = "a pipeline that denoises and finds cycles";
            return Err(Error::invalid(name, expected, "one with only its channel to swap"));
        }
        Ok(assemble(name, paper.clone(), swaps))
    }));
    pipeline
}

struct Traced<P> {
    paper: Arc<P>,
    swaps: Swaps,
}

/// A template or a model, with the notes of the walks that went into it.
struct Noted<T>(T, BTreeSet<String>);

impl<P: Paper> Traced<P> {
    fn trace<'a>(&'a self, walk: &'a Walk, shows: bool) -> Result<(P::Template, Trace<'a>)> {
        let signal = walk.signal()?;
        let is_marked = P::HAS_CYCLES && signal.cycle_marks().is_some();
        signal.require_movement(if is_marked { LEAST_MARKED_SECONDS } else { P::LEAST_SECONDS })?;
        let mut trace = Trace::new(signal, &self.swaps, shows);
        Ok((self.paper.template(&mut trace)?, trace))
    }
}

impl<P: Paper> Pipeline for Traced<P> {
    type Template = Noted<P::Template>;
    type Model = Noted<P::Model>;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        let (template, trace) = self.trace(walk, false)?;
        Ok(Noted(template, trace.notes.into_iter().collect()))
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<Self::Model> {
        let everyone = super::everyone(enrolled, cohort)?;
        let notes = everyone.iter().flat_map(|person| &person.templates).flat_map(|noted| &noted.1);
        let (_, people) = super::having(&everyone, |noted| Some(&noted.0));
        let (enrolled, cohort) = people.split_at(enrolled.len());
        Ok(Noted(self.paper.fit(enrolled, cohort)?, notes.cloned().collect()))
    }

    fn score(&self, model: &Self::Model, probe: &Self::Template) -> Result<Scores> {
        Ok(self.paper.score(&model.0, &probe.0)?.with_notes(model.1.union(&probe.1)))
    }

    fn parts(&self, template: &Self::Template) -> Vec<Self::Template> {
        let parts = self.paper.parts(&template.0).into_iter();
        parts.map(|part| Noted(part, template.1.clone())).collect()
    }

    fn steps(&self, walk: &Walk) -> Result<Vec<Step>> {
        Ok(self.trace(walk, true)?.1.steps.unwrap_or_default())
    }
}

/// See [`Paper::POOL`].
struct Pooled<P> {
    inner: P,
    pool: Pool,
}

impl<P: Pipeline> Pipeline for Pooled<P> {
    type Template = BySensor<P::Template>;
    type Model = SensorModels<P::Model>;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        BySensor::of(walk, |alone, _| self.inner.template(alone))
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<Self::Model> {
        SensorModels::fit(enrolled, cohort, |gallery| self.inner.fit(gallery.people, &[]))
    }

    fn score(&self, model: &Self::Model, probe: &Self::Template) -> Result<Scores> {
        let sensors = model.score(probe, |model, probe| self.inner.score(model, probe))?;
        let terms = sensors.iter().map(|scores| scores.terms).sum();
        Ok(Scores { terms, ..(self.pool)(sensors)? }.first(model.enrolled))
    }

    fn parts(&self, template: &Self::Template) -> Vec<Self::Template> {
        template.parts(|template| self.inner.parts(template))
    }

    fn steps(&self, walk: &Walk) -> Result<Vec<Step>> {
        super::step::of_each_sensor(walk, |walk| self.inner.steps(walk))
    }
}
