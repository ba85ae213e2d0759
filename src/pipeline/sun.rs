//! B. Sun, Y. Wang and J. Banda, "Gait characteristic analysis and identification based on the
//! iPhone's accelerometer and gyrometer", Sensors 14(9), 2014.
//!
//! Attitude → vertical linear acceleration → frequency, symmetry, dynamic range and a
//! characteristic curve → a weighted vote of ranks. A person's score is minus the votes of their
//! best template.
//!
//! Departures:
//! - Eqs. 1–4 are misprinted: the quaternion is (cos ω/2, c · sin ω/2).
//! - A walk with no still start or no gyroscope takes gravity from the mean over whole strides, and
//!   its scores say so. To follow the paper, give a `start` within a second or more of standing:
//!   otherwise only the walking is passed on.
//! - The frequency is that of the autocorrelation peak between 0.7 and 1.6 s. The paper's strongest
//!   spectral line is often the step: see [`Settings::spectral_frequency`].
//! - The curve is the two cycles at the middle of the walk, and symmetry is the best
//!   autocorrelation within a tenth of a period of the half.
//! - Equal values share the mean of their ranks. The cohort's templates take part in the ranking.

use serde::{Deserialize, Serialize};

use super::{AnyPipeline, Held, Person, Pipeline, Scores};
use crate::attitude::{self, Bias};
use crate::{
    Result, Signal, Walk, check, classify, distance, features, numeric, resample, segment,
};

const FALLBACK: &str =
    "gravity was taken from the mean over whole strides, for want of a still start or a gyroscope";

/// The settings of `sun`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The most variance of the magnitude over a still second, in (m/s²)². Default 0.01, our choice.
    pub still_variance: f64,
    /// Whether the attitude is [`attitude::corrected`], which suits walks over 20 s. No bias is
    /// then removed first, and no still end is cut off. Default false.
    pub corrected_attitude: bool,
    /// Whether the frequency is the strongest spectral line, as in the paper. Default false.
    pub spectral_frequency: bool,
    /// The rate at which the features are taken. Default 400, our choice.
    pub rate_hz: f64,
    /// The points in a cycle of the characteristic curve. Default 100, our choice.
    pub cycle_points: usize,
    /// The weights of frequency, symmetry and dynamic range. Default 2, 2, 1.
    pub weights: [f64; 3],
    /// The curve's weight when the best similarity reaches 0.9, 0.8, 0.7, and below. Default 8, 4, 2, 1.
    pub curve_weights: [f64; 4],
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            still_variance: 0.01,
            corrected_attitude: false,
            spectral_frequency: false,
            rate_hz: 400.0,
            cycle_points: 100,
            weights: [2.0, 2.0, 1.0],
            curve_weights: [8.0, 4.0, 2.0, 1.0],
        }
    }
}

/// A walk's four characteristics (§3).
#[derive(Clone, Debug)]
struct Template {
    /// Frequency, symmetry and dynamic range.
    indices: [f64; 3],
    curve: Vec<f64>,
    fell_back: bool,
}

/// The templates of a gallery and its cohort.
struct Model {
    held: Held<Template>,
    enrolled: usize,
}

/// The pipeline `sun`. It needs gravity in the acceleration.
pub fn pipeline(settings: Settings) -> Result<AnyPipeline> {
    check::range("still_variance", settings.still_variance, 0.0..=100.0)?;
    check::range("rate_hz", settings.rate_hz, 8.0..=2000.0)?;
    check::range("cycle_points", settings.cycle_points, 2..=2000)?;
    settings.weights.iter().try_for_each(|&weight| check::range("weights", weight, 0.0..=1e6))?;
    settings
        .curve_weights
        .iter()
        .try_for_each(|&weight| check::range("curve_weights", weight, 0.0..=1e6))?;
    Ok(AnyPipeline::per_sensor("sun", Sun(settings.clone())).built_in(&settings))
}

impl Settings {
    /// The votes of each enrolled template (eqs. 16 and 17); the fewest win.
    ///
    /// `probe` and each of `enrolled` are a frequency, a symmetry and a dynamic range. `similarities`
    /// are those of the probe's curve to each enrolled one.
    ///
    /// ```
    /// let enrolled = [[1.0, 0.5, 20.0], [0.9, 0.9, 25.0]];
    /// let votes = gaitprint::pipeline::sun::Settings::default().votes([1.0, 0.5, 24.0], &enrolled, &[0.95, 0.6])?;
    /// assert_eq!(votes, [14.0, 25.0]);
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn votes(
        &self,
        probe: [f64; 3],
        enrolled: &[[f64; 3]],
        similarities: &[f64],
    ) -> Result<Vec<f64>> {
        let errors =
            |index: usize| enrolled.iter().map(|held| (held[index] - probe[index]).abs()).collect();
        let mut criteria: Vec<(f64, Vec<f64>)> =
            (0..3).map(|index| (self.weights[index], errors(index))).collect();
        let best = numeric::extent(similarities).1;
        let grade = [0.9, 0.8, 0.7].iter().filter(|&&bound| best < bound).count();
        criteria.push((
            self.curve_weights[grade],
            similarities.iter().map(|similarity| -similarity).collect(),
        ));
        classify::rank_votes(&criteria)
    }
}

struct Sun(Settings);

impl Sun {
    /// The vertical linear acceleration of §2; `None` if the signal lacks what that needs.
    fn strapdown(&self, signal: &Signal) -> Result<Option<Vec<f64>>> {
        if signal.gyro().is_none() {
            return Ok(None);
        } else if self.0.corrected_attitude {
            let linear =
                attitude::linear_acceleration(signal.acc(), &attitude::corrected(signal)?)?;
            return Ok(Some(numeric::axis(&linear, 2)));
        }
        let stills = attitude::still(signal, self.0.still_variance)?;
        let Some(start) = stills.first().filter(|still| still.start == 0) else { return Ok(None) };
        let end = stills.last().filter(|still| {
            still.start > 0 && signal.acc().len() - still.end < signal.rate_hz() as usize
        });
        let signal = Bias::estimate(&signal.slice(start.clone())?)?.remove(signal)?;
        let first = attitude::initial(numeric::mean_vector(&signal.acc()[start.clone()]))?;
        let attitudes =
            attitude::integrate(first, signal.gyro().unwrap_or_default(), signal.rate_hz())?;
        let linear = attitude::linear_acceleration(signal.acc(), &attitudes)?;
        Ok(Some(numeric::axis(
            &linear[start.end..end.map_or(linear.len(), |still| still.start)],
            2,
        )))
    }
}

impl Pipeline for Sun {
    type Template = Template;
    type Model = Model;

    fn template(&self, walk: &Walk) -> Result<Template> {
        let (signal, rate_hz) = (walk.signal()?, self.0.rate_hz);
        signal.require_movement(2.0)?;
        let vertical = self.strapdown(signal)?;
        let fell_back = vertical.is_none();
        let vertical = vertical.map_or_else(|| attitude::vertical(signal), Ok)?;
        let vertical = resample::linear(&vertical, signal.rate_hz(), rate_hz)?;
        let frequency_hz = match self.0.spectral_frequency {
            true => features::strongest_frequency_hz(&vertical, rate_hz)?,
            false => 1.0 / segment::series_stride_seconds(&vertical, rate_hz)?,
        };
        let period = rate_hz / frequency_hz;
        Ok(Template {
            indices: [
                frequency_hz,
                features::symmetry(&vertical, period)?,
                features::dynamic_range(&vertical)?,
            ],
            curve: features::characteristic_curve(&vertical, period, self.0.cycle_points)?,
            fell_back,
        })
    }

    fn fit(
        &self,
        enrolled: &[Person<'_, Template>],
        cohort: &[Person<'_, Template>],
    ) -> Result<Model> {
        let everyone = super::everyone(enrolled, cohort)?;
        check::people("the rank vote", everyone.len(), 2)?;
        Ok(Model { held: Held::new(&everyone)?, enrolled: enrolled.len() })
    }

    fn score(&self, model: &Model, probe: &Template) -> Result<Scores> {
        let held = &model.held.templates;
        let similarity = |held: &Template| {
            distance::curve_similarity(&probe.curve, &held.curve[..held.curve.len() / 2])
        };
        let similarities: Vec<f64> = held.iter().map(similarity).collect::<Result<_>>()?;
        let indices: Vec<[f64; 3]> = held.iter().map(|held| held.indices).collect();
        let votes = self.0.votes(probe.indices, &indices, &similarities)?;
        let scores = Scores::new(model.held.greatest(votes.iter().map(|votes| -votes)))
            .first(model.enrolled);
        Ok(scores
            .with_notes(held.iter().chain([probe]).any(|walk| walk.fell_back).then_some(FALLBACK)))
    }
}
