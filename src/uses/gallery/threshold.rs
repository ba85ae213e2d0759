//! The score that strangers exceed at a given rate.

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::{Error, Result, numeric};

/// With this many scores expected above it, the sample's own quantile is sure enough.
const LEAST_ABOVE: f64 = 10.0;

/// The threshold for `rate`, from scores that are worth `independent` independent ones, at least two.
///
/// The few highest of a small sample say little. So within the sample's reach it is the limit below
/// which a new normal score would fall, allowing for the error in the mean and the deviation. Beyond
/// that reach the tail is taken to fall off exponentially, as that of a maximum does.
pub fn for_rate(scores: Vec<f64>, independent: usize, rate: f64) -> Result<f64> {
    let (scores, count) = (numeric::sorted(scores), independent as f64);
    if rate * count >= LEAST_ABOVE {
        return Ok(numeric::quantile(&scores, 1.0 - rate));
    }
    let (mean, deviation) = numeric::mean_and_deviation(&scores);
    if deviation <= 1e-9 * mean.abs().max(1e-9) {
        return Err(Error::other(
            "every stranger scored the same, so no threshold follows: enrol more people, or add a cohort",
        ));
    }
    let spread = deviation * ((count + 1.0) / (count - 1.0)).sqrt();
    let student = StudentsT::new(0.0, 1.0, count - 1.0).map_err(Error::other)?;
    let limit = |rate: f64| mean + spread * student.inverse_cdf(1.0 - rate);
    let reach = (1.0 / (count + 1.0)).max(rate);
    let gumbel_scale = spread * 6f64.sqrt() / std::f64::consts::PI;
    let extrapolated = limit(reach) + gumbel_scale * (reach / rate).ln();
    // Scores of few distinct values, such as votes, are far from normal.
    let seen = numeric::quantile(&scores, (1.0 - 3.0 * rate).max(0.0));
    Ok(limit(rate).max(extrapolated).max(seen))
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_distr::{Gumbel, StandardNormal};
    use statrs::distribution::Normal;

    use super::*;

    #[test]
    fn new_scores_exceed_it_at_about_the_rate() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let maximum = Gumbel::new(0.0, 1.0).unwrap();
        for count in [3, 8, 30, 300, 3000] {
            let mut threshold = |is_normal| {
                let draw =
                    |_| if is_normal { rng.sample(StandardNormal) } else { rng.sample(maximum) };
                for_rate((0..count).map(draw).collect(), count, 0.01).unwrap()
            };
            let normal =
                (0..1000).map(|_| Normal::standard().sf(threshold(true))).sum::<f64>() / 1000.0;
            let skewed =
                (0..1000).map(|_| 1.0 - (-(-threshold(false)).exp()).exp()).sum::<f64>() / 1000.0;
            assert!(
                (0.004..0.013).contains(&normal) && skewed < 0.03,
                "{count} scores: {normal}, {skewed}"
            );
        }
    }
}
