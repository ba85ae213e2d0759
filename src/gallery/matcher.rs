//! A fitted model, and the scores that decisions are made on.

use rayon::prelude::*;

use super::Gallery;
use crate::pipeline::{AnyModel, AnyPipeline, AnyTemplate, Person, Pipeline, Scores};
use crate::{Error, Result, numeric};

/// With fewer people than this, the spread of the others' scores is too unsure to divide by.
const LEAST_TO_NORMALISE: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Matcher {
    /// Fitted with the cohort as further people, so that it scores them too.
    model: AnyModel,
    /// The enrolled people, who come first.
    pub names: Vec<String>,
    is_normalised: bool,
}

impl Matcher {
    /// Fits the people who pass `keep`.
    pub fn fit(gallery: &Gallery, keep: impl Fn(&str) -> bool + Sync) -> Result<Self> {
        let members =
            gallery.people.par_iter().filter(|(name, _)| keep(name)).map(|(name, member)| {
                let templates = member.walks.iter().map(|kept| {
                    let template = kept.template.get().unwrap_or_else(|| {
                        let template = gallery.pipeline.template(&kept.walk);
                        kept.template.get_or_init(|| template)
                    });
                    template
                        .as_ref()
                        .map_err(|error| error.clone().within(format!("a walk of {name}")))
                });
                Ok((member.is_cohort, Person::new(name, templates.collect::<Result<Vec<_>>>()?)))
            });
        let mut members =
            members.collect::<Vec<Result<_>>>().into_iter().collect::<Result<Vec<_>>>()?;
        members.sort_by_key(|&(is_cohort, _)| is_cohort);
        let enrolled = members.iter().filter(|(is_cohort, _)| !is_cohort);
        let names: Vec<String> = enrolled.map(|(_, person)| person.name.to_owned()).collect();
        if names.is_empty() {
            return Err(Error::invalid("the gallery", "someone enrolled", "nobody"));
        }
        let everyone: Vec<_> = members.into_iter().map(|(_, person)| person).collect();
        let is_normalised = gallery.people.len() >= LEAST_TO_NORMALISE;
        Ok(Self { model: gallery.pipeline.fit(&everyone, &[])?, names, is_normalised })
    }

    /// One score for each of `names`.
    pub fn score(&self, pipeline: &AnyPipeline, probe: &AnyTemplate) -> Result<Scores> {
        let mut scores = pipeline.score(&self.model, probe)?;
        if self.is_normalised {
            against_the_others(&mut scores.values);
        }
        scores.values.truncate(self.names.len());
        Ok(scores)
    }
}

/// Replaces each score by how many deviations it stands above the mean of all the others. A walk
/// that resembles everyone, or no one, then no longer moves against the threshold.
fn against_the_others(scores: &mut [Option<f64>]) {
    let present: Vec<f64> = scores.iter().flatten().copied().collect();
    let count = present.len() as f64;
    for (score, z) in scores.iter_mut().flatten().zip(numeric::standardised(&present)) {
        // The others' variance, as a share of everyone's. The floor keeps the result finite.
        let variance = (count / (count - 1.0) * (1.0 - z * z / (count - 1.0))).max(1e-4);
        *score = if count < 3.0 { 0.0 } else { z * count / (count - 1.0) / variance.sqrt() };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_score_is_standardised_by_the_others_alone() {
        let mut scores = [Some(9.0), None, Some(1.0), Some(3.0)];
        super::against_the_others(&mut scores);
        let expected = [Some(7.0), None, Some(-5.0 / 3.0), Some(-0.5)];
        for (found, expected) in scores.iter().zip(expected) {
            assert!(
                found
                    .zip(expected)
                    .map_or(*found == expected, |(a, b): (f64, f64)| (a - b).abs() < 1e-12)
            );
        }
    }
}
