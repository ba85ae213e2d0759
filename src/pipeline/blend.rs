//! The one rule by which kinds of evidence, sensors and pipelines are fused.

use super::Scores;
use crate::numeric;

/// A weighted mean of lists of scores that share a scale.
///
/// Only each person's distance from a list's mean is weighed, so someone who is missing from a list
/// neither gains nor loses by its level. The mean level is added back, so that scores stay
/// comparable between probes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blend {
    /// A list's weight is multiplied by its best person's lead over the mean, in standard deviations,
    /// to this power. So a list that singles nobody out does not blur one that does.
    pub decisiveness: f64,
    /// The usual standard deviation, which steadies that of few people.
    pub usual_spread: f64,
}

impl Blend {
    /// The weights stay as they are given.
    pub const FIXED: Self = Self { decisiveness: 0.0, usual_spread: 1.0 };

    pub fn of_equals(self, lists: impl IntoIterator<Item = Scores>) -> Scores {
        self.of(lists.into_iter().map(|scores| (1.0, scores)))
    }

    /// Takes positive weights. The result has all the lists' notes.
    pub fn of(self, lists: impl IntoIterator<Item = (f64, Scores)>) -> Scores {
        let mut lists: Vec<_> = lists.into_iter().collect();
        if let [(_, only)] = lists.as_mut_slice() {
            return std::mem::take(only);
        }
        let all_weight: f64 = lists.iter().map(|(weight, _)| weight).sum();
        let (mut totals, mut level, mut notes) = (Vec::new(), 0.0, Vec::new());
        for (weight, scores) in lists {
            let present: Vec<f64> = scores.values.iter().flatten().copied().collect();
            let mean = numeric::mean(&present);
            level += mean * weight / all_weight;
            let lead = (numeric::extent(&present).1 - mean)
                / numeric::steadied_deviation(&present, self.usual_spread);
            let weight = weight * lead.max(1e-6).powf(self.decisiveness);
            totals.resize(scores.values.len(), (0.0, 0.0));
            for ((sum, weights), value) in totals.iter_mut().zip(scores.values) {
                if let Some(value) = value {
                    (*sum, *weights) = (*sum + weight * (value - mean), *weights + weight);
                }
            }
            notes.extend(scores.notes);
        }
        let each =
            totals.into_iter().map(|(sum, weights)| (weights > 0.0).then(|| level + sum / weights));
        Scores::new(each).with_notes(notes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_apply_to_distances_from_each_list_s_mean() {
        let lists = [
            (3.0, Scores::new([1.0, 2.0, 3.0])),
            (1.0, Scores::new([None, Some(14.0), Some(6.0)])),
        ];
        assert_eq!(Blend::FIXED.of(lists).values, [Some(3.0), Some(5.0), Some(3.75)]);
    }

    #[test]
    fn a_list_that_singles_someone_out_wins() {
        let (sure, unsure) = ([0.0, 0.0, 0.0, 0.0, 0.0, 1.0], [2.0, 2.0, 2.0, 0.0, 0.0, 0.0]);
        let best = |decisiveness| {
            let blended = Blend { decisiveness, usual_spread: 0.3 }
                .of_equals([sure, unsure].map(Scores::new));
            numeric::argmax(blended.values.into_iter().flatten())
        };
        assert_eq!((best(0.0), best(4.0)), (0, 5));
    }
}
