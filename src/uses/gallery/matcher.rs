//! A fitted model, and the scores that decisions are made on.

use rayon::prelude::*;

use super::{Gallery, Kept};
use crate::cache::cached;
use crate::pipeline::{AnyModel, AnyPipeline, AnyTemplate, Person, Pipeline, Scores};
use crate::{Result, numeric};

/// A score is judged against the mean of this many of the best other people's.
const RIVALS: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Matcher {
    /// Fitted with the cohort as further people, so that it scores them too.
    model: AnyModel,
    /// The enrolled people, who come first.
    pub names: Vec<String>,
    rivals: usize,
}

impl Matcher {
    /// Fits the people who pass `keep`.
    pub fn fit(gallery: &Gallery, keep: impl Fn(&str) -> bool + Sync) -> Result<Self> {
        let enrolled = gallery.people.values().filter(|member| !member.is_cohort);
        let usual_seconds = numeric::median(
            enrolled
                .map(|member| member.walks.iter().map(|kept| kept.walk.seconds()).sum())
                .collect(),
        );
        let members =
            gallery.people.par_iter().filter(|(name, _)| keep(name)).map(|(name, member)| {
                let walks = if member.is_cohort {
                    about(&member.walks, usual_seconds)
                } else {
                    &member.walks
                };
                let templates = walks.iter().map(|kept| {
                    let template = cached(&kept.template, || gallery.pipeline.template(&kept.walk));
                    template.map_err(|error| error.within(format!("a walk of {name}")))
                });
                Ok((member.is_cohort, Person::new(name, templates.collect::<Result<Vec<_>>>()?)))
            });
        let mut members =
            members.collect::<Vec<Result<_>>>().into_iter().collect::<Result<Vec<_>>>()?;
        members.sort_by_key(|&(is_cohort, _)| is_cohort);
        let enrolled = members.iter().filter(|(is_cohort, _)| !is_cohort);
        let names: Vec<String> = enrolled.map(|(_, person)| person.name.to_owned()).collect();
        let everyone: Vec<_> = members.into_iter().map(|(_, person)| person).collect();
        // As many as remain when one person is held out, so that calibration sees the same scale.
        let rivals = RIVALS.min(gallery.people.len().saturating_sub(2));
        Ok(Self { model: gallery.pipeline.fit(&everyone, &[])?, names, rivals })
    }

    /// One score for each of `names`, and then for each of the cohort.
    pub fn score(&self, pipeline: &AnyPipeline, probe: &AnyTemplate) -> Result<Scores> {
        let mut scores = pipeline.score(&self.model, probe)?;
        // A threshold from tries of 10 s must hold for a walk of any length.
        let terms = scores.terms.max(1) as f64;
        scores.values.iter_mut().flatten().for_each(|score| *score /= terms);
        lead_over_rivals(&mut scores.values, self.rivals);
        Ok(scores)
    }
}

/// The first walks, to about `seconds` in all. More walks match anyone better, so a cohort with more
/// than the enrolled people would outscore them. The rest still try as strangers.
fn about(walks: &[Kept], seconds: f64) -> &[Kept] {
    let mut total = 0.0;
    let fitting = walks.iter().take_while(|kept| {
        total += kept.walk.seconds();
        total - kept.walk.seconds() / 2.0 < seconds
    });
    &walks[..fitting.count().max(1)]
}

/// Takes from each score the mean of the best `rivals` of the others. A stranger resembles several
/// people a little, so has no lead, however high the scores are.
fn lead_over_rivals(scores: &mut [Option<f64>], rivals: usize) {
    let ascending = numeric::sorted(scores.iter().flatten().copied().collect());
    if rivals == 0 || ascending.is_empty() {
        return;
    }
    let leaders = &ascending[ascending.len().saturating_sub(rivals + 1)..];
    let (total, others) = (leaders.iter().sum::<f64>(), (leaders.len() - 1) as f64);
    for score in scores.iter_mut().flatten() {
        *score =
            if others == 0.0 { 0.0 } else { *score - (total - score.max(leaders[0])) / others };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_score_becomes_its_lead_over_the_best_of_the_others() {
        let mut scores = [Some(9.0), None, Some(1.0), Some(3.0), Some(5.0)];
        super::lead_over_rivals(&mut scores, 2);
        assert_eq!(scores, [Some(5.0), None, Some(-6.0), Some(-4.0), Some(-1.0)]);
    }
}
