//! Verification: one threshold over all scores.

use super::{FAILED, Probe, Run};
use crate::{Error, Result, check, numeric};

/// The error rates when scores at or above a threshold are accepted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OperatingPoint {
    /// Infinite where nothing is accepted.
    pub threshold: f64,
    /// The share of impostor comparisons that are accepted.
    pub false_accepts: f64,
    /// The share of genuine comparisons that are rejected.
    pub false_rejects: f64,
}

/// Genuine and impostor scores, at least one of each. A failed comparison is always rejected.
///
/// ```
/// let trials = gaitprint::eval::Trials::new([0.9, 0.8, 0.7, 0.3], [0.6, 0.2, 0.1, 0.0])?;
/// assert_eq!((trials.eer(), trials.auc()), (0.25, 15.0 / 16.0));
/// assert_eq!(trials.false_rejects_at(0.0)?, 0.25);
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Trials {
    /// Ascending, with failures first.
    pub(super) genuine: Vec<f64>,
    pub(super) impostor: Vec<f64>,
}

impl Trials {
    /// Takes scores, or options of them with `None` for a failure. Higher is more alike.
    pub fn new(
        genuine: impl IntoIterator<Item = impl Into<Option<f64>>>,
        impostor: impl IntoIterator<Item = impl Into<Option<f64>>>,
    ) -> Result<Self> {
        fn cells(
            what: &'static str,
            scores: impl Iterator<Item = Option<f64>>,
        ) -> Result<Vec<f64>> {
            let scores: Vec<Option<f64>> = scores.collect();
            check::finite(
                what,
                &scores.iter().map(|score| score.unwrap_or_default()).collect::<Vec<_>>(),
            )?;
            Ok(scores.into_iter().map(|score| score.unwrap_or(FAILED)).collect())
        }
        let genuine = cells("the list of genuine scores", genuine.into_iter().map(Into::into))?;
        let impostor = cells("the list of impostor scores", impostor.into_iter().map(Into::into))?;
        Self::of(genuine, impostor).ok_or_else(|| {
            Error::invalid("the trials", "genuine and impostor scores", "one kind at most")
        })
    }

    pub(super) fn of(genuine: Vec<f64>, impostor: Vec<f64>) -> Option<Self> {
        let has_both = !genuine.is_empty() && !impostor.is_empty();
        has_both.then(|| Self {
            genuine: numeric::sorted(genuine),
            impostor: numeric::sorted(impostor),
        })
    }

    /// The rates at every distinct score, from the strictest threshold down: the ROC and DET curves.
    pub fn curve(&self) -> impl Iterator<Item = OperatingPoint> + '_ {
        let (mut genuine, mut impostor) = (self.genuine.as_slice(), self.impostor.as_slice());
        let mut next = Some(f64::INFINITY);
        std::iter::from_fn(move || {
            let threshold = next?;
            for rejected in [&mut genuine, &mut impostor] {
                *rejected = &rejected[..rejected
                    .iter()
                    .rposition(|&score| score < threshold)
                    .map_or(0, |last| last + 1)];
            }
            next = genuine
                .last()
                .into_iter()
                .chain(impostor.last())
                .copied()
                .reduce(f64::max)
                .filter(|&score| score > FAILED);
            Some(self.point(threshold, genuine.len(), impostor.len()))
        })
    }

    fn point(
        &self,
        threshold: f64,
        genuine_below: usize,
        impostors_below: usize,
    ) -> OperatingPoint {
        OperatingPoint {
            threshold,
            false_accepts: (self.impostor.len() - impostors_below) as f64
                / self.impostor.len() as f64,
            false_rejects: genuine_below as f64 / self.genuine.len() as f64,
        }
    }

    /// The equal error rate: where the curve, with its points joined by lines, has equal rates.
    ///
    /// If so many comparisons failed that the rates never meet, it is their mean where they are
    /// closest.
    pub fn eer(&self) -> f64 {
        let mut before = (0.0, 1.0);
        for point in self.curve() {
            let rates = (point.false_accepts, point.false_rejects);
            if rates.0 >= rates.1 {
                return crossing(before, rates);
            }
            before = rates;
        }
        crossing(before, before)
    }

    /// The area under the ROC curve: the chance that a genuine score beats an impostor's, with
    /// half for a tie. Failures rank last.
    pub fn auc(&self) -> f64 {
        wins(&self.genuine, &self.impostor)
            / (self.genuine.len() as f64 * self.impostor.len() as f64)
    }

    /// The genuine and the impostor scores that did not fail, ascending.
    pub(crate) fn scored(&self) -> [&[f64]; 2] {
        [&self.genuine, &self.impostor]
            .map(|scores| &scores[scores.partition_point(|&score| score == FAILED)..])
    }

    /// The fewest false rejects of any threshold that keeps false accepts within the given share.
    pub fn false_rejects_at(&self, false_accepts: f64) -> Result<f64> {
        check::range("false_accepts", false_accepts, 0.0..=1.0)?;
        let allowed = self.curve().take_while(|point| point.false_accepts <= false_accepts);
        Ok(allowed.last().map_or(1.0, |point| point.false_rejects))
    }
}

/// The Mann-Whitney U of the genuine scores. The impostors' ascend.
pub(super) fn wins(genuine: &[f64], impostor: &[f64]) -> f64 {
    let beaten = |&score: &f64| {
        impostor.partition_point(|&other| other < score)
            + impostor.partition_point(|&other| other <= score)
    };
    genuine.iter().map(beaten).sum::<usize>() as f64 / 2.0
}

/// The equal error rate between two pairs of false accepts and false rejects; their mean if the
/// second has still not crossed.
pub(super) fn crossing(before: (f64, f64), after: (f64, f64)) -> f64 {
    let (short, past) = (before.1 - before.0, after.0 - after.1);
    if past <= 0.0 {
        after.0.midpoint(after.1)
    } else {
        before.0 + (after.0 - before.0) * short / (short + past)
    }
}

impl Run {
    /// The raw scores; `None` without both genuine and impostor comparisons.
    pub fn trials(&self) -> Option<Trials> {
        self.trials_of(self.probes.iter(), false)
    }

    /// The scores after each probe's are standardised across the enrolled people; `None` if there
    /// is only one of those.
    pub fn cohort_trials(&self) -> Option<Trials> {
        self.trials_of(self.probes.iter(), true)
    }

    pub(super) fn trials_of<'a>(
        &self,
        probes: impl Iterator<Item = &'a Probe>,
        standardise: bool,
    ) -> Option<Trials> {
        let (genuine, impostor) = self.split(probes, standardise);
        Trials::of(genuine, impostor).filter(|_| !standardise || self.people.len() > 1)
    }

    /// The genuine and the impostor cells.
    pub(super) fn split<'a>(
        &self,
        probes: impl Iterator<Item = &'a Probe>,
        standardise: bool,
    ) -> (Vec<f64>, Vec<f64>) {
        let (mut genuine, mut impostor) = (Vec::new(), Vec::new());
        for probe in probes {
            let mut cells = if standardise { probe.standardised() } else { probe.cells.clone() };
            genuine.extend(self.own(probe).map(|own| cells.swap_remove(own)));
            impostor.extend(cells.into_iter().filter(|cell| !cell.is_nan()));
        }
        (genuine, impostor)
    }
}
