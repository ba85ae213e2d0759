//! Large galleries: the mean strides choose who is worth a pipeline's time.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::{Person, Pipeline, Scores, Step};
use crate::cache::cached;
use crate::patch::MeanStride;
use crate::{Result, Walk, numeric, segment};

/// The people whose mean strides one thread compares at a time.
const BATCH: usize = 256;

/// What screening needs of a walk: the mean stride of each sensor that has one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sketch(pub Vec<MeanStride>);

impl Sketch {
    pub fn of(walk: &Walk) -> Self {
        let strides = walk.sensors().filter_map(|(_, signal)| {
            MeanStride::new(signal, segment::stride_seconds(signal).ok()?).ok()
        });
        Self(strides.collect())
    }

    /// With each person: the mean over this walk's sensors of the best agreement in theirs.
    fn agreements(&self, people: &[Vec<&Self>]) -> Vec<f64> {
        let mut totals = vec![0.0; people.len()];
        for ours in &self.0 {
            let found = ours.agreements(people.iter().flatten().flat_map(|sketch| &sketch.0));
            let mut found = found.into_iter().map(|best| best.as_worn.max(best.mirrored));
            for (total, walks) in totals.iter_mut().zip(people) {
                let own = found.by_ref().take(walks.iter().map(|sketch| sketch.0.len()).sum());
                *total += own.fold(0.0, f64::max) / self.0.len() as f64;
            }
        }
        totals
    }
}

/// A walk whose sketch and template are each made when first needed.
pub(super) struct Deferred<T> {
    walk: Box<dyn Fn() -> Result<Walk> + Send + Sync>,
    sketch: OnceLock<Result<Arc<Sketch>>>,
    template: OnceLock<Result<T>>,
}

impl<T> Deferred<T> {
    pub fn new(
        sketch: Option<Arc<Sketch>>,
        walk: impl Fn() -> Result<Walk> + Send + Sync + 'static,
    ) -> Arc<Self> {
        let sketch = sketch.map_or_else(OnceLock::new, |known| Ok(known).into());
        Arc::new(Self { walk: Box::new(walk), sketch, template: OnceLock::new() })
    }

    fn sketch(&self) -> Result<&Sketch> {
        cached(&self.sketch, || Ok(Sketch::of(&(self.walk)()?).into())).map(|sketch| &**sketch)
    }
}

/// Above `kept` people, the pipeline is fitted for each probe to the `kept` most alike. The rest
/// score below those, and their walks are never read. The pipeline must treat a cohort as more people.
pub(super) struct Screened<P> {
    pub pipeline: P,
    pub kept: usize,
}

type Template<P> = Arc<Deferred<<P as Pipeline>::Template>>;

pub(super) enum Model<P: Pipeline> {
    Whole(P::Model),
    Large { people: Vec<(String, Vec<Template<P>>)>, enrolled: usize },
}

impl<P: Pipeline> Screened<P> {
    fn made<'a>(&self, walk: &'a Template<P>) -> Result<&'a P::Template> {
        cached(&walk.template, || self.pipeline.template(&(walk.walk)()?))
    }

    fn people<'a>(
        &self,
        people: &[Person<'a, Template<P>>],
    ) -> Result<Vec<Person<'a, P::Template>>> {
        let each = people.par_iter().map(|person| {
            let made: Result<Vec<_>> =
                person.templates.iter().map(|walk| self.made(walk)).collect();
            let made = made.map_err(|error| error.within(format!("a walk of {}", person.name)))?;
            Ok(Person::new(person.name, made))
        });
        each.collect::<Vec<_>>().into_iter().collect()
    }

    fn score_large(
        &self,
        people: &[(String, Vec<Template<P>>)],
        probe: &Template<P>,
    ) -> Result<Scores> {
        let sketch = probe.sketch()?;
        let batches = people.par_chunks(BATCH).map(|batch| {
            let each =
                batch.iter().map(|(_, walks)| walks.iter().map(|walk| walk.sketch()).collect());
            Ok(sketch.agreements(&each.collect::<Result<Vec<_>>>()?))
        });
        let agreements =
            batches.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?.concat();
        let mut chosen = numeric::descending(&agreements);
        chosen.truncate(self.kept);
        let few: Vec<_> =
            chosen.iter().map(|&at| Person::new(&people[at].0, &people[at].1)).collect();
        let model = self.pipeline.fit(&self.people(&few)?, &[])?;
        let found = self.pipeline.score(&model, self.made(probe)?)?;

        let worst = found.values.iter().flatten().copied().reduce(f64::min).unwrap_or_default();
        let shift = worst - agreements[chosen[self.kept - 1]] - 1e-6;
        let mut values: Vec<_> =
            agreements.iter().map(|agreement| Some(agreement + shift)).collect();
        chosen.iter().zip(&found.values).for_each(|(&person, &score)| values[person] = score);
        Ok(Scores { values, ..found })
    }
}

impl<P: Pipeline> Pipeline for Screened<P> {
    type Template = Template<P>;
    type Model = Model<P>;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        let walk = walk.clone();
        let deferred = Deferred::new(None, move || Ok(walk.clone()));
        self.made(&deferred)?;
        Ok(deferred)
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<Model<P>> {
        if enrolled.len() + cohort.len() <= self.kept {
            return self
                .pipeline
                .fit(&self.people(enrolled)?, &self.people(cohort)?)
                .map(Model::Whole);
        }
        let people = enrolled.iter().chain(cohort).map(|person| {
            (person.name.to_owned(), person.templates.iter().copied().cloned().collect())
        });
        Ok(Model::Large { people: people.collect(), enrolled: enrolled.len() })
    }

    fn score(&self, model: &Model<P>, probe: &Self::Template) -> Result<Scores> {
        match model {
            Model::Whole(model) => self.pipeline.score(model, self.made(probe)?),
            Model::Large { people, enrolled } => {
                Ok(self.score_large(people, probe)?.first(*enrolled))
            }
        }
    }

    fn steps(&self, walk: &Walk) -> Result<Vec<Step>> {
        self.pipeline.steps(walk)
    }
}
