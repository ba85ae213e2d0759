//! The score that strangers exceed at a given rate.

use crate::numeric;

/// The tail that is modelled: this share of the scores, and at least [`LEAST_IN_TAIL`] of them.
const TAIL: f64 = 0.25;
const LEAST_IN_TAIL: usize = 8;

/// The threshold for `rate`, from at least two strangers' scores.
///
/// The few highest of a small sample say little, so the tail is taken to fall off exponentially, and
/// the threshold is where a *new* score would exceed it at that rate, allowing for the error in the
/// fitted slope. It is never below what the sample itself shows.
pub fn for_rate(scores: Vec<f64>, rate: f64) -> f64 {
    let scores = numeric::sorted(scores);
    let count = scores.len();
    let seen =
        scores[count - 1 - ((rate * (count + 1) as f64) as usize).saturating_sub(1).min(count - 1)];
    // With enough scores above it, the sample's own quantile is sure.
    if rate * count as f64 >= 2.0 * LEAST_IN_TAIL as f64 {
        return seen;
    }
    let in_tail =
        ((TAIL * count as f64) as usize).clamp(LEAST_IN_TAIL, 8 * LEAST_IN_TAIL).min(count - 1);
    let (base, tail) = (scores[count - 1 - in_tail], &scores[count - in_tail..]);
    let excess: f64 = tail.iter().map(|score| score - base).sum();
    let beyond_base = (in_tail + 1) as f64 / (count + 1) as f64;
    seen.max(base + excess * ((beyond_base / rate).powf(1.0 / in_tail as f64) - 1.0))
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    #[test]
    fn new_scores_exceed_it_at_no_more_than_the_rate() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        for count in [2, 5, 30, 300, 3000] {
            let mut threshold = || {
                super::for_rate((0..count).map(|_| rng.sample(rand_distr::Exp1)).collect(), 0.01)
            };
            let rate = (0..2000).map(|_| (-threshold()).exp()).sum::<f64>() / 2000.0;
            assert!((0.005..0.012).contains(&rate), "{count} scores: {rate}");
        }
    }
}
