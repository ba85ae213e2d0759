use std::ops::Range;

use crate::{Recording, Result, Signal, denoise, numeric, resample, spectrum};

/// Walking is judged on acceleration blurred to about 4 Hz and taken at this rate.
const RATE_HZ: f64 = 25.0;
const BLUR_SECONDS: f64 = 0.035;
/// Slower changes are posture, not steps.
const DRIFT_SECONDS: f64 = 0.5;
const WINDOW: usize = 100;
const HOP: usize = 10;
/// Lags of 0.6 to 2 s: a little beyond the strides of steady walking, either way.
const LAGS: Range<usize> = 15..51;
/// In m/s², root mean square.
const LEAST_MOVEMENT: f64 = 0.4;
const LEAST_REPETITION: f64 = 0.45;
/// A turn or a stumble this long does not end a stretch, if the movement goes on.
const LONGEST_STUMBLE: usize = 75;
/// Stillness this long ends a stretch.
const SHORTEST_PAUSE: usize = 25;
const SHORTEST_STRETCH: usize = 70;

/// The stretches of walking in a signal, as ranges of samples.
///
/// Walking is acceleration that is strong (0.4 m/s² RMS) and that repeats (correlation 0.45 at a
/// lag of 0.6 to 2 s) over windows of 4 s. A stretch is at least 2.8 s long, and ends at a pause of
/// 1 s. Jogging, stairs and other steady rhythms pass too. Gravity and orientation do not matter.
///
/// ```
/// use gaitprint::{segment, synth};
/// let mut settings = synth::Settings::default();
/// (settings.seconds, settings.standing_seconds) = (10.0, 5.0);
/// let signal = synth::Walker::new(1).signal(&settings, 0)?;
/// let found = segment::walking(&signal)?;
/// assert_eq!(found.len(), 1);
/// assert!((found[0].start as f64 / signal.rate_hz() - 5.0).abs() < 1.0);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn walking(signal: &Signal) -> Result<Vec<Range<usize>>> {
    let mut axes = Vec::new();
    for axis in 0..3 {
        let raw = numeric::axis(signal.acc(), axis);
        let blurred = denoise::gaussian(&raw, BLUR_SECONDS * signal.rate_hz())?;
        let mut slow = resample::linear(&blurred, signal.rate_hz(), RATE_HZ)?;
        let drift = denoise::gaussian(&slow, DRIFT_SECONDS * RATE_HZ)?;
        numeric::add_scaled(&mut slow, -1.0, &drift);
        axes.push(slow);
    }
    let length = axes[0].len();
    if length < SHORTEST_STRETCH {
        return Ok(Vec::new());
    }
    let power: Vec<f64> =
        (0..length).map(|i| axes.iter().map(|axis| axis[i].powi(2)).sum()).collect();
    let power = denoise::weighted_moving_average(&power, &[1.0; 11])?;

    let mut rhythmic = vec![false; length];
    let window = WINDOW.min(length);
    for start in (0..length - window).step_by(HOP).chain([length - window]) {
        if repeats(&axes, start..start + window) {
            rhythmic[start..start + window].fill(true);
        }
    }

    let scale = signal.rate_hz() / RATE_HZ;
    let mut stretches = Vec::new();
    for run in runs(0..length, |i| rhythmic[i], LONGEST_STUMBLE) {
        // Windows overhang the walking, so its ends are found from the movement itself.
        let floor =
            (0.1 * numeric::median(power[run.clone()].to_vec())).max(0.5 * LEAST_MOVEMENT.powi(2));
        for moving in runs(run, |i| power[i] > floor, SHORTEST_PAUSE) {
            if moving.len() >= SHORTEST_STRETCH {
                let sample =
                    |i| if i == length { signal.acc().len() } else { (i as f64 * scale) as usize };
                stretches.push(sample(moving.start)..sample(moving.end));
            }
        }
    }
    Ok(stretches)
}

/// Whether a signal that is said to be walking could be: it has strong movement that repeats.
pub(crate) fn has_rhythm(signal: &Signal) -> Result<bool> {
    Ok(!walking(signal)?.is_empty())
}

/// The stretches of walking in a recording, in seconds on its clock. None crosses a gap.
///
/// ```
/// use gaitprint::{segment, synth};
/// let recording = synth::Walker::new(1).recording(&synth::Settings::default(), 0)?;
/// assert_eq!(segment::walking_in_recording(&recording)?.len(), 1);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn walking_in_recording(recording: &Recording) -> Result<Vec<Range<f64>>> {
    let mut stretches = Vec::new();
    for piece in recording.pieces() {
        let (start, end) = (recording.times_s()[piece.start], recording.times_s()[piece.end - 1]);
        let too_sparse = ((piece.len() - 1) as f64) < (end - start) * Recording::LEAST_RATE_HZ;
        if end - start < 2.0 || too_sparse {
            continue;
        }
        let signal = resample::even(&recording.slice(piece)?)?;
        let time = |sample: usize| end.min(start + sample as f64 / signal.rate_hz());
        stretches
            .extend(walking(&signal)?.into_iter().map(|found| time(found.start)..time(found.end)));
    }
    Ok(stretches)
}

fn repeats(axes: &[Vec<f64>], window: Range<usize>) -> bool {
    let length = window.len();
    let last_lag = LAGS.end.min(length * 3 / 5);
    let mut products = vec![0.0; last_lag + 1];
    for axis in axes {
        let lagged = spectrum::lagged_products(&axis[window.clone()], last_lag);
        numeric::add_scaled(&mut products, 1.0, &lagged);
    }
    let mean_product = |lag: usize| products[lag] / (length - lag) as f64;
    let is_peak =
        |lag: usize| products[lag] > products[lag - 1] && products[lag] >= products[lag + 1];
    mean_product(0) >= LEAST_MOVEMENT.powi(2)
        && (LAGS.start..last_lag)
            .any(|lag| is_peak(lag) && mean_product(lag) >= LEAST_REPETITION * mean_product(0))
}

/// The runs in which `holds` is true, joined across breaks shorter than `shortest_break`.
fn runs(
    within: Range<usize>,
    holds: impl Fn(usize) -> bool,
    shortest_break: usize,
) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in within.filter(|&index| holds(index)) {
        match runs.last_mut() {
            Some(run) if index - run.end < shortest_break => run.end = index + 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}
