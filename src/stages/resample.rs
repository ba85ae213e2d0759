//! Changing the rate or the length of a series, and evening out a recording's clock.

use std::f64::consts::PI;

use crate::data::{Recording, Signal};
use crate::error::{Error, Result};
use crate::stages::spectrum::Taper;
use crate::{check, numeric};

pub use super::stamps::EvenStamps;

/// The most samples that one call will make: over eleven days at 100 Hz.
pub const MAX_SAMPLES: usize = 100_000_000;

/// An uneven clock is evened at no less than this, so that interpolation loses little.
const FINE_RATE_HZ: f64 = 100.0;

/// How many samples at `rate_hz` fit in `seconds`, counting both ends.
fn samples_in(seconds: f64, rate_hz: f64) -> Result<usize> {
    let count = (seconds * rate_hz + 1e-6).floor() + 1.0;
    check::at_most("the number of samples after resampling", count, MAX_SAMPLES as f64)?;
    check::memory("resampling", 8.0 * count).map(|()| count as usize)
}

/// Puts a recording without gaps on an even clock that starts at its first sample.
///
/// Samples that are already even (to 1% of a step) are kept as they are. Others are interpolated
/// linearly at their own rate or at 100 Hz, whichever is higher. A mean rate under
/// [`Recording::MIN_RATE_HZ`] is refused, so a wrong timestamp can grow the data 12.5 times at most.
///
/// ```
/// let acc = vec![[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [4.0, 0.0, 0.0]];
/// let recording = gaitprint::Recording::new(vec![0.0, 0.03, 0.04], acc, None)?;
/// let signal = gaitprint::resample::even(&recording)?;
/// assert_eq!((signal.rate_hz(), signal.acc().len()), (100.0, 5));
/// assert!((signal.acc()[2][0] - 2.0).abs() < 1e-12);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn even(recording: &Recording) -> Result<Signal> {
    let (times, span) = (recording.times_s(), recording.span_s());
    check::count("the recording", times.len(), 2, "samples")?;
    if let [first, _, ..] = recording.pieces().as_slice() {
        let found = format!("one after {:.2} s", times[first.end - 1]);
        return Err(Error::invalid("the recording", "no gap", found));
    }
    let step = (span.end - span.start) / (times.len() - 1) as f64;
    if 1.0 / step < Recording::MIN_RATE_HZ {
        let expected = format!("at least {} Hz for gait", Recording::MIN_RATE_HZ);
        return Err(Error::invalid("the sampling rate", expected, format!("{:.1} Hz", 1.0 / step)));
    }
    // Rounded, so that where a stretch was cut does not show in its rate's last digits.
    let rounded = |rate_hz: f64| (rate_hz * 1e6).round() / 1e6;
    if times.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() <= 0.01 * step) {
        let gyro = recording.gyro().map(<[_]>::to_vec);
        return Signal::new(rounded(1.0 / step), recording.acc().to_vec(), gyro);
    }
    let rate_hz = rounded(recording.rate_hz().min(2.0 / step)).max(FINE_RATE_HZ);
    let grid =
        (0..samples_in(span.end - span.start, rate_hz)?).map(|i| span.start + i as f64 / rate_hz);
    let on_grid = |samples| numeric::interpolate_vectors(times, samples, grid.clone()).collect();
    Signal::new(rate_hz, on_grid(recording.acc()), recording.gyro().map(on_grid))
}

/// Changes the rate by linear interpolation. The first sample stays where it is.
///
/// ```
/// assert_eq!(gaitprint::resample::linear(&[0.0, 2.0, 6.0], 1.0, 2.0)?, [0.0, 1.0, 2.0, 4.0, 6.0]);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn linear(series: &[f64], from_hz: f64, to_hz: f64) -> Result<Vec<f64>> {
    check::series(series, 1)?;
    check::rate("from_hz", from_hz)?;
    check::rate("to_hz", to_hz)?;
    let count = samples_in((series.len() - 1) as f64 / from_hz, to_hz)?;
    let step = from_hz / to_hz;
    Ok((0..count).map(|i| numeric::interpolate(series, i as f64 * step)).collect())
}

/// As [`linear`], but when going down in rate it first removes what the new rate cannot hold.
///
/// The filter is a Hamming-windowed sinc without delay. It passes up to 0.33 of the new rate, and
/// is at least 45 dB down from half of it. The rate may fall 10,000 times at most.
///
/// ```
/// let hum: Vec<f64> = (0..400).map(|i| (f64::from(i) * 2.5).sin()).collect(); // 40 Hz at 100 Hz
/// let slow = gaitprint::resample::anti_aliased(&hum, 100.0, 25.0)?;
/// assert!(slow[20..80].iter().all(|value| value.abs() < 0.01));
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn anti_aliased(series: &[f64], from_hz: f64, to_hz: f64) -> Result<Vec<f64>> {
    check::series(series, 1)?;
    check::rate("from_hz", from_hz)?;
    check::rate("to_hz", to_hz)?;
    if to_hz >= from_hz {
        return linear(series, from_hz, to_hz);
    }
    let ratio = from_hz / to_hz;
    check::at_most("the ratio of the rates", ratio, 1e4)?;
    let radius = (10.0 * ratio).ceil() as usize;
    let mut taps = Taper::Hamming.symmetric(2 * radius + 1)?;
    for (index, tap) in taps.iter_mut().enumerate().filter(|&(index, _)| index != radius) {
        let phase = 2.0 * PI * 0.415 / ratio * (index as f64 - radius as f64);
        *tap *= phase.sin() / phase;
    }
    let gain: f64 = taps.iter().sum();
    taps.iter_mut().for_each(|tap| *tap /= gain);
    linear(&numeric::correlate(&numeric::mirrored(series, radius, radius), &taps), from_hz, to_hz)
}

/// The signal at another rate, by [`anti_aliased`] on every axis. Its cycle marks stay.
///
/// ```
/// let signal = gaitprint::Signal::new(100.0, vec![[0.0, 0.0, 9.8]; 201], None)?;
/// let slow = gaitprint::resample::signal(&signal, 50.0)?;
/// assert_eq!((slow.rate_hz(), slow.acc().len()), (50.0, 101));
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn signal(signal: &Signal, to_hz: f64) -> Result<Signal> {
    signal.map_axes_to(to_hz, |axis| anti_aliased(axis, signal.rate_hz(), to_hz))
}

/// Stretches or squeezes a series to `length` samples by linear interpolation, keeping both ends.
///
/// ```
/// assert_eq!(gaitprint::resample::to_length(&[0.0, 4.0], 5)?, [0.0, 1.0, 2.0, 3.0, 4.0]);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn to_length(series: &[f64], length: usize) -> Result<Vec<f64>> {
    check::series(series, 1)?;
    check::range("length", length, 2..=MAX_SAMPLES)?;
    check::memory("resampling", 8.0 * length as f64)?;
    let last = (series.len() - 1) as f64;
    let at = |i: usize| numeric::interpolate(series, i as f64 * last / (length - 1) as f64);
    Ok((0..length).map(at).collect())
}

/// Brings a series to `length` samples by changing it only where it is flattest
/// (Thang et al. 2012, eqs. 6–8).
///
/// The mean of the two closest neighbours is put between them, or replaces them, until the length
/// is right. The time taken is the length times the change in length; neither may pass 100,000.
///
/// ```
/// use gaitprint::resample::insert_or_merge;
/// assert_eq!(insert_or_merge(&[0.0, 5.0, 6.0], 4)?, [0.0, 5.0, 5.5, 6.0]);
/// assert_eq!(insert_or_merge(&[0.0, 5.0, 6.0], 2)?, [0.0, 5.5]);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn insert_or_merge(series: &[f64], length: usize) -> Result<Vec<f64>> {
    check::series(series, 2)?;
    check::range("length", length, 2..=100_000)?;
    check::at_most("the length of the series", series.len() as f64, 1e5)?;
    let mut series = series.to_vec();
    while series.len() != length {
        let at = numeric::argmin(series.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
        let middle = (series[at] + series[at + 1]) / 2.0;
        if series.len() < length {
            series.insert(at + 1, middle);
        } else {
            series[at] = middle;
            series.remove(at + 1);
        }
    }
    Ok(series)
}
