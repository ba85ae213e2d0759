use std::ops::RangeInclusive;

use crate::{Result, Signal, check, denoise, numeric, resample, spectrum};

/// The stride periods that are searched, in seconds. Nearly all steps are shorter.
pub const STRIDE_SECONDS: RangeInclusive<f64> = 0.7..=1.6;

/// A very slow walk. Two ordinary strides take as long, so such a period must clearly fit better.
const SLOW_STRIDE_SECONDS: RangeInclusive<f64> = 1.6..=3.0;
const SLOW_MARGIN: f64 = 0.15;
/// Half a stride on comes the other foot. A period whose half fits worse than this may be one step.
const LEAST_STEP_FIT: f64 = -0.2;

/// Heel strikes are sharp and never quite evenly spaced; a slight blur lets them overlap.
const BLUR_SECONDS: f64 = 0.02;
const WORKING_RATE_HZ: f64 = 50.0;

/// The stride period in seconds, from the autocorrelation of every axis of both instruments.
///
/// Sideways sway and turning repeat only once a stride, so this is surer than
/// [`series_stride_seconds`] on the magnitude. No orientation changes it. It needs 2 s of signal.
/// The period is one of [`STRIDE_SECONDS`], unless one of up to 3 s fits better: clearly, if the
/// shorter one seems to hold two steps.
///
/// ```
/// use gaitprint::{segment, synth};
/// let walker = synth::Walker::new(1);
/// let found = segment::stride_seconds(&walker.signal(&synth::Settings::default(), 0)?)?;
/// assert!((found / walker.stride_seconds() - 1.0).abs() < 0.05);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn stride_seconds(signal: &Signal) -> Result<f64> {
    signal.require_movement(2.0)?;
    let most_lag = most_lag(SLOW_STRIDE_SECONDS, WORKING_RATE_HZ);
    let mut total = vec![0.0; most_lag + 1];
    for instrument in [Some(signal.acc()), signal.gyro()].into_iter().flatten() {
        let mut products = vec![0.0; most_lag + 1];
        for axis in numeric::axes(instrument) {
            let blurred = denoise::gaussian(&axis, BLUR_SECONDS * signal.rate_hz())?;
            let slow = resample::linear(&blurred, signal.rate_hz(), WORKING_RATE_HZ)?;
            numeric::add_scaled(&mut products, 1.0, &spectrum::lagged_products(&slow, most_lag));
        }
        // Each instrument has one vote, whatever its unit. A dead gyroscope has none.
        if products[0] > 1e-18 {
            numeric::add_scaled(&mut total, 1.0 / products[0], &products);
        }
    }
    let [usual, slow] =
        [STRIDE_SECONDS, SLOW_STRIDE_SECONDS].map(|range| peak_lag(&total, range, WORKING_RATE_HZ));
    let fit = |lag: f64| numeric::interpolate(&total, lag) / total[0];
    let margin = if fit(usual / 2.0) < LEAST_STEP_FIT { 0.0 } else { SLOW_MARGIN };
    let is_slow = fit(slow) > fit(usual).max(0.0) + margin;
    Ok(if is_slow { slow } else { usual } / WORKING_RATE_HZ)
}

/// The stride period in seconds, from the autocorrelation peak of one series of at least 1.2 s.
///
/// ```
/// let wave: Vec<f64> = (0..1000).map(|i| (f64::from(i) * std::f64::consts::TAU / 110.0).sin()).collect();
/// assert!((gaitprint::segment::series_stride_seconds(&wave, 100.0)? - 1.1).abs() < 0.01);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn series_stride_seconds(series: &[f64], rate_hz: f64) -> Result<f64> {
    check::range("rate_hz", rate_hz, 4.0..=1e5)?;
    check::at_least("the series", series.len() as f64 / rate_hz, 1.2, "s")?;
    let correlation = spectrum::autocorrelation(series, most_lag(STRIDE_SECONDS, rate_hz))?;
    Ok(peak_lag(&correlation, STRIDE_SECONDS, rate_hz) / rate_hz)
}

fn most_lag(seconds: RangeInclusive<f64>, rate_hz: f64) -> usize {
    (seconds.end() * rate_hz) as usize + 1
}

/// The fractional lag of the highest peak within `seconds`; failing a peak, the highest point.
fn peak_lag(correlation: &[f64], seconds: RangeInclusive<f64>, rate_hz: f64) -> f64 {
    let first = (seconds.start() * rate_hz).ceil() as usize;
    let last = most_lag(seconds, rate_hz).min(correlation.len() - 1);
    let around = correlation[first - 1..=last].windows(3);
    let is_peak = |three: &[f64]| three[1] > three[0] && three[1] >= three[2];
    let any_peak = around.clone().any(is_peak);
    let height = |three: &[f64]| if is_peak(three) || !any_peak { three[1] } else { f64::MIN };
    let lag = first + numeric::argmax(around.map(height));
    if !any_peak {
        return lag as f64;
    }
    let [before, at, after] = [lag - 1, lag, lag + 1].map(|lag| correlation[lag]);
    lag as f64 + 0.5 * (before - after) / (before - 2.0 * at + after)
}
