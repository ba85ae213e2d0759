//! Running a pipeline on each bout of a walk, so that nothing it cuts spans two.

use super::{Person, Pipeline, Scores, Step};
use crate::error::require_one;
use crate::{Result, Walk, check};

/// Every bout of an enrolled walk is a template, and a probe's bouts are scored apart and pooled.
/// A walk of one bout passes through unchanged.
pub struct PerBout<P>(pub P);

/// The templates of a walk's usable bouts.
pub struct ByBout<T> {
    /// Each with its seconds, summed over the sensors.
    templates: Vec<(f64, T)>,
    is_partial: bool,
}

const LEFT_OUT: &str = "bouts that the pipeline cannot use were left out";

impl<P: Pipeline> Pipeline for PerBout<P> {
    type Template = ByBout<P::Template>;
    type Model = P::Model;

    fn template(&self, walk: &Walk) -> Result<Self::Template> {
        let each = walk.unbroken().into_iter().map(|bout| {
            Ok((bout.bouts().map(|(_, signal)| signal.seconds()).sum(), self.0.template(&bout)?))
        });
        let (templates, is_partial) = usable(each.collect())?;
        Ok(ByBout { templates, is_partial })
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Self::Template>],
        cohort: &[Person<'_, Self::Template>],
    ) -> Result<P::Model> {
        self.0.fit(&with_all_bouts(enrolled), &with_all_bouts(cohort))
    }

    fn score(&self, model: &P::Model, probe: &Self::Template) -> Result<Scores> {
        let each = probe.templates.iter();
        let each = each.map(|(seconds, bout)| Ok((*seconds, self.0.score(model, bout)?)));
        let (each, is_partial) = usable(each.collect())?;
        Ok(pooled(each)?.with_notes((probe.is_partial || is_partial).then_some(LEFT_OUT)))
    }

    fn parts(&self, template: &Self::Template) -> Vec<Self::Template> {
        let parts = template.templates.iter().flat_map(|(_, bout)| self.0.parts(bout));
        parts.map(|part| ByBout { templates: vec![(1.0, part)], is_partial: false }).collect()
    }

    /// Those of the longest bout.
    fn steps(&self, walk: &Walk) -> Result<Vec<Step>> {
        self.0.steps(&walk.unbroken()[0])
    }
}

/// What succeeded, and whether anything failed; the first error if everything did.
fn usable<T>(results: Vec<Result<T>>) -> Result<(Vec<T>, bool)> {
    require_one(&results)?;
    let is_partial = results.iter().any(Result::is_err);
    Ok((results.into_iter().flatten().collect(), is_partial))
}

fn with_all_bouts<'a, T>(people: &[Person<'a, ByBout<T>>]) -> Vec<Person<'a, T>> {
    let flattened = people.iter().map(|person| {
        let bouts = person.templates.iter().flat_map(|&walk| &walk.templates);
        Person::new(person.name, bouts.map(|(_, template)| template))
    });
    flattened.collect()
}

/// The mean of the bouts' scores, weighted by their seconds. Scores that are sums are added.
///
/// The notes are those of the longest bout, since the shortest lack a sensor by mere count.
fn pooled(mut bouts: Vec<(f64, Scores)>) -> Result<Scores> {
    if bouts.len() == 1 {
        return Ok(bouts.remove(0).1);
    }
    let are_sums = bouts.iter().all(|(_, scores)| scores.terms > 0);
    let terms = if are_sums { bouts.iter().map(|(_, scores)| scores.terms).sum() } else { 0 };
    let mut totals = vec![(0.0, 0.0); bouts[0].1.values.len()];
    for (seconds, scores) in &bouts {
        check::same("the number of scores", totals.len(), scores.values.len())?;
        let (factor, weight) =
            if are_sums { (1.0, scores.terms as f64 / terms as f64) } else { (*seconds, *seconds) };
        for (total, value) in totals.iter_mut().zip(&scores.values) {
            *total = value.map_or(*total, |value| (total.0 + factor * value, total.1 + weight));
        }
    }
    let values = totals.into_iter().map(|(sum, weight)| (weight > 0.0).then(|| sum / weight));
    Ok(Scores { values: values.collect(), terms, ..bouts.swap_remove(0).1 })
}
