//! Intervals from resampling people, since one person's probes are not independent.

use std::collections::BTreeMap;

use ndarray::Array2;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use super::trials::crossing;
use super::{FAILED, Probe, Run, Trials};
use crate::{Error, Result, numeric};

const RESAMPLES: usize = 1000;
/// Each resample's curve is taken at about this many scores of either kind.
const THRESHOLDS: usize = 200;

/// A 95% interval: the 2.5th and 97.5th percentiles of 1,000 seeded resamples of the probes' people.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    pub(super) fn of(values: impl Iterator<Item = Option<f64>>) -> Option<Self> {
        let values = numeric::sorted(values.flatten().collect());
        (!values.is_empty()).then(|| Self {
            low: numeric::quantile(&values, 0.025),
            high: numeric::quantile(&values, 0.975),
        })
    }
}

/// One run's measures less another's. Both are resampled alike, so the intervals are paired.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The run.
    pub name: String,
    /// The run that is subtracted.
    pub minus: String,
    /// In rank-1.
    pub rank1: Option<f64>,
    /// Its interval.
    pub rank1_interval: Option<Interval>,
    /// In the equal error rate.
    pub eer: Option<f64>,
    /// Its interval.
    pub eer_interval: Option<Interval>,
}

/// The measures of each resample. Runs with the same people get the same resamples.
pub(super) struct Resamples<'a> {
    run: &'a Run,
    people: BTreeMap<&'a str, Vec<&'a Probe>>,
}

impl<'a> Resamples<'a> {
    pub fn new(run: &'a Run) -> Self {
        let mut people: BTreeMap<&str, Vec<&Probe>> = BTreeMap::new();
        run.probes.iter().for_each(|probe| people.entry(&probe.subject).or_default().push(probe));
        Self { run, people }
    }

    /// Gives `measure` how often each person was drawn. One person alone cannot be resampled.
    fn each(&self, measure: impl Fn(&[f64]) -> Option<f64>) -> Vec<Option<f64>> {
        let (count, mut rng) = (self.people.len(), ChaCha8Rng::seed_from_u64(0));
        let resamples = (0..if count > 1 { RESAMPLES } else { 0 }).map(|_| {
            let mut draws = vec![0.0; count];
            (0..count).for_each(|_| draws[rng.gen_range(0..count as u32) as usize] += 1.0);
            measure(&draws)
        });
        resamples.collect()
    }

    pub fn rank1(&self) -> Vec<Option<f64>> {
        let totals = self.people.values().map(|probes| {
            let credits: Vec<f64> =
                probes.iter().filter_map(|probe| self.run.credit(probe, 1)).collect();
            (credits.iter().sum::<f64>(), credits.len() as f64)
        });
        let (hits, counts): (Vec<f64>, Vec<f64>) = totals.unzip();
        self.each(|draws| share(draws, &hits, &counts))
    }

    /// `trials` are those of the whole run, standardised or not.
    pub fn eer(&self, trials: Option<&Trials>, standardise: bool) -> Vec<Option<f64>> {
        let Some(thresholds) = trials.map(thresholds) else { return Vec::new() };
        // For each threshold and person, the scores below it. The last row counts them all.
        let mut below = [(); 2].map(|()| Array2::zeros((thresholds.len() + 1, self.people.len())));
        for (person, probes) in self.people.values().enumerate() {
            let (genuine, impostor) = self.run.split(probes.iter().copied(), standardise);
            for (table, scores) in below.iter_mut().zip([genuine, impostor]) {
                scores.iter().for_each(|&score| {
                    table[(thresholds.partition_point(|&t| t <= score), person)] += 1.0
                });
            }
        }
        below.iter_mut().for_each(|table| {
            table.accumulate_axis_inplace(ndarray::Axis(0), |before, sum| *sum += before)
        });
        let [genuine, impostor] = below.each_ref().map(numeric::rows);
        let indices: Vec<usize> = (0..thresholds.len()).collect();
        self.each(|draws| {
            let rates = |at: usize| {
                let accepted = 1.0 - share(draws, impostor[at], impostor[thresholds.len()])?;
                Some((accepted, share(draws, genuine[at], genuine[thresholds.len()])?))
            };
            let strict = indices.partition_point(|&at| {
                rates(at).is_some_and(|(accepts, rejects)| accepts >= rejects)
            });
            Some(crossing(rates(strict)?, rates(strict.saturating_sub(1))?))
        })
    }
}

fn share(draws: &[f64], parts: &[f64], wholes: &[f64]) -> Option<f64> {
    let whole = numeric::dot(draws, wholes);
    (whole > 0.0).then(|| numeric::dot(draws, parts) / whole)
}

/// Ascending, and ending with infinity. They crowd into the tails where the rates cross.
fn thresholds(trials: &Trials) -> Vec<f64> {
    let mut thresholds = vec![f64::INFINITY];
    for step in 0..=THRESHOLDS {
        let depth = |scores: &[f64]| {
            ((step as f64 / THRESHOLDS as f64).powi(2) * (scores.len() - 1) as f64) as usize
        };
        let genuine = trials.genuine[depth(&trials.genuine)];
        let impostor = trials.impostor[trials.impostor.len() - 1 - depth(&trials.impostor)];
        thresholds.extend([genuine, genuine.next_up(), impostor]);
    }
    thresholds.retain(|&threshold| threshold > FAILED);
    let mut thresholds = numeric::sorted(thresholds);
    thresholds.dedup();
    thresholds
}

/// The measures of a run that a [`Difference`] needs, whole and in each resample.
pub(crate) struct Measured<'a> {
    resamples: Resamples<'a>,
    rank1: (Option<f64>, Vec<Option<f64>>),
    eer: (Option<f64>, Vec<Option<f64>>),
}

impl<'a> Measured<'a> {
    pub fn new(run: &'a Run) -> Self {
        let (resamples, trials) = (Resamples::new(run), run.trials());
        Self {
            rank1: (run.rank(1), resamples.rank1()),
            eer: (trials.as_ref().map(Trials::eer), resamples.eer(trials.as_ref(), false)),
            resamples,
        }
    }

    pub fn less(&self, other: &Self) -> Result<Difference> {
        let (name, minus) = (self.resamples.run.name.clone(), other.resamples.run.name.clone());
        if !self.resamples.people.keys().eq(other.resamples.people.keys()) {
            return Err(Error::invalid(
                minus,
                format!("probes of the same people as {name}"),
                "others",
            ));
        }
        let [(rank1, rank1_interval), (eer, eer_interval)] =
            [(&self.rank1, &other.rank1), (&self.eer, &other.eer)].map(|(ours, theirs)| {
                let less = |(&a, &b): (&Option<f64>, &Option<f64>)| Some(a? - b?);
                (less((&ours.0, &theirs.0)), Interval::of(ours.1.iter().zip(&theirs.1).map(less)))
            });
        Ok(Difference { name, minus, rank1, rank1_interval, eer, eer_interval })
    }
}

impl Run {
    /// This run less another, whose probes must be of the same people.
    pub fn difference(&self, other: &Run) -> Result<Difference> {
        Measured::new(self).less(&Measured::new(other))
    }
}
