//! Recordings: their stamps, what they hold, and simulated ones.

use gaitprint::segment::{self, Stretch};
use gaitprint::{Error, denoise, resample, synth};
use wasm_bindgen::prelude::*;

use crate::convert::{self, Result};

/// About nine strides. `thang-svm` needs eight.
const MIN_ENROLLED_SECONDS: f64 = 10.0;
/// The standard deviation of the Gaussian that smooths the magnitude before strides are found.
const BLUR_SECONDS: f64 = 0.02;
/// How far a stride's length may differ from the walk's stride period, as a share of it.
const STRIDE_TOLERANCE: f64 = 0.1;

/// Gives strictly increasing times to samples that were stamped as they arrived.
#[wasm_bindgen]
#[derive(Default)]
pub struct EvenStamps(resample::EvenStamps);

#[wasm_bindgen]
impl EvenStamps {
    /// For one stream.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next samples, and gives those whose time is settled.
    pub fn push(&mut self, samples: &[f64]) -> Result<Vec<f64>> {
        Ok(convert::numbers(self.0.push(&convert::samples(samples)?)?))
    }

    /// Gives the samples that still wait, and starts afresh.
    pub fn finish(&mut self) -> Vec<f64> {
        convert::numbers(std::mem::take(&mut self.0).finish())
    }
}

/// The walking and the strides in a recording. There may be none.
#[wasm_bindgen(unchecked_return_type = "Inspection")]
pub fn inspect(samples: &[f64]) -> Result<JsValue> {
    let recording = convert::recording(samples)?;
    let bouts = match segment::bouts(&recording) {
        Err(Error::NoWalking { .. }) => Vec::new(),
        bouts => bouts?,
    };
    convert::object(&serde_json::json!({
        "recordedSeconds": recording.recorded_seconds(),
        "walkingSeconds": bouts.iter().fold(0.0, |sum, bout| sum + bout.signal.seconds()),
        "neededSeconds": MIN_ENROLLED_SECONDS,
        "bouts": Vec::from_iter(bouts.iter().map(|bout| [bout.span_s.start, bout.span_s.end])),
        "strides": Vec::from_iter(bouts.iter().flat_map(strides).flatten()),
    }))
}

fn strides(Stretch { signal, span_s, .. }: &Stretch) -> gaitprint::Result<Vec<[f64; 2]>> {
    let rate_hz = signal.rate_hz();
    let magnitude = denoise::gaussian(&signal.magnitude(), BLUR_SECONDS * rate_hz)?;
    let stride = segment::stride_seconds(signal)? * rate_hz;
    let cycles = segment::cycles_from_minima(&magnitude, stride, STRIDE_TOLERANCE)?;
    let time = |sample: usize| span_s.start + sample as f64 / rate_hz;
    Ok(cycles.iter().map(|cycle| [time(*cycle.start()), time(*cycle.end())]).collect())
}

/// A walk of a simulated person, at 60 Hz. `pace` is a multiple of their own cadence.
#[wasm_bindgen]
pub fn simulate(person: u32, walk: u32, pace: f64, seconds: f64) -> Result<Vec<f64>> {
    let mut settings = synth::Settings::default();
    (settings.rate_hz, settings.pace, settings.seconds) = (60.0, pace, seconds);
    let recording = synth::Walker::new(person.into()).recording(&settings, walk.into())?;
    Ok(convert::numbers(recording.samples()))
}
