//! A probe's patches, and how well they match one person's walks.

use super::template::Template;
use crate::error::Result;
use crate::stages::patch::{InvariantQuery, InvariantSeries, Search};
use crate::{check, numeric};

/// Keeps a near-perfect patch from outweighing all the others.
const MIN_DISTANCE: f64 = 0.004;
/// The best rotation is computed at a share of the positions in a person's enrolled walking. Beyond
/// this many seconds of it, the share shrinks, so that their number stays the same.
const FULL_SHARE_SECONDS: f64 = 60.0;
/// The walks on which it is measured how much a gyroscope changes the log-similarity.
const GYROSCOPE_SAMPLE_WALKS: usize = 8;

/// [`log_similarity`] as worn, and mirrored.
pub type LogSimilarity = [f64; 2];

/// What a patch's best similarity counts for: about −ln(1 − similarity).
pub fn log_similarity(similarity: f64) -> f64 {
    -(1.0 - similarity + MIN_DISTANCE).ln()
}

/// How many patches a probe gives. The kernels take four at a time.
pub fn patches_in(seconds: f64, hop_seconds: f64) -> usize {
    4 * ((seconds / hop_seconds / 4.0).round() as usize).max(2)
}

/// A walk's patches of each length, ready to be sought.
pub struct Query {
    lengths: Vec<Patches>,
    search: Search,
}

struct Patches {
    patches: InvariantQuery,
    /// For walks that lack the gyroscope that `patches` has: the same patches without it, and how
    /// much more alike that alone makes a walk. Taking it off leaves such a walk level with the rest.
    without_gyroscope: Option<(InvariantQuery, LogSimilarity)>,
}

impl Query {
    /// Cuts `count` patches of each length, for seeking among these people's walks. They hold the
    /// gyroscope only if one of those has it.
    pub fn new(
        probe: &Template,
        count: usize,
        people: &[Vec<Template>],
        search: Search,
    ) -> Result<Self> {
        for walk in people.iter().flatten() {
            check::same(
                "the lengths of patch in a template",
                probe.series.len(),
                walk.series.len(),
            )?;
        }
        let lengths = probe.series.iter().enumerate().map(|(length, series)| {
            let enrolled = people.iter().flatten().map(|walk| &walk.series[length]);
            Patches::new(series, count, enrolled.collect(), &search)
        });
        Ok(Self { lengths: lengths.collect::<Result<_>>()?, search })
    }

    /// For each length, the mean over the patches of their best match in any of a person's walks.
    pub fn seek(&self, walks: &[Template]) -> Result<Vec<LogSimilarity>> {
        let seconds: f64 = walks.iter().map(|walk| walk.seconds).sum();
        let share = self.search.share * (FULL_SHARE_SECONDS / seconds).min(1.0);
        let search = Search { share, ..self.search };
        let lengths = self.lengths.iter().enumerate().map(|(length, query)| {
            let mut best: Vec<LogSimilarity> = Vec::new();
            for series in walks.iter().map(|walk| &walk.series[length]) {
                let (patches, excess) = match &query.without_gyroscope {
                    Some((patches, excess)) if !series.has_gyroscope() => (patches, *excess),
                    _ => (&query.patches, [0.0; 2]),
                };
                let matches = best_matches(patches, series, &search)?;
                best.resize(matches.len(), [f64::MIN; 2]);
                for (best, found) in best.iter_mut().zip(matches) {
                    *best = [0, 1].map(|side| best[side].max(found[side] - excess[side]));
                }
            }
            Ok(mean(&best))
        });
        lengths.collect()
    }
}

impl Patches {
    fn new(
        probe: &InvariantSeries,
        count: usize,
        enrolled: Vec<&InvariantSeries>,
        search: &Search,
    ) -> Result<Self> {
        let (with, without): (Vec<_>, Vec<_>) =
            enrolled.into_iter().partition(|series| series.has_gyroscope());
        let uses_gyroscope = probe.has_gyroscope() && !with.is_empty();
        let patches = InvariantQuery::new(probe, count, uses_gyroscope)?;
        if !uses_gyroscope || without.is_empty() {
            return Ok(Self { patches, without_gyroscope: None });
        }
        let of_acceleration = InvariantQuery::new(probe, count, false)?;
        let sample = numeric::evenly(with.len(), GYROSCOPE_SAMPLE_WALKS);
        let (share, mut excess) = (1.0 / sample.len() as f64, [0.0; 2]);
        for series in sample.map(|index| with[index]) {
            for (patches, weight) in [(&of_acceleration, share), (&patches, -share)] {
                let matches = best_matches(patches, series, search)?;
                numeric::add_scaled(&mut excess, weight, &mean(&matches));
            }
        }
        Ok(Self { patches, without_gyroscope: Some((of_acceleration, excess)) })
    }
}

fn best_matches(
    patches: &InvariantQuery,
    series: &InvariantSeries,
    search: &Search,
) -> Result<Vec<LogSimilarity>> {
    let found = patches.best_in(series, search)?;
    Ok(found.into_iter().map(|best| [best.as_worn, best.mirrored].map(log_similarity)).collect())
}

pub fn mean(values: &[LogSimilarity]) -> LogSimilarity {
    let count = values.len().max(1) as f64;
    [0, 1].map(|side| values.iter().map(|sides| sides[side]).sum::<f64>() / count)
}
