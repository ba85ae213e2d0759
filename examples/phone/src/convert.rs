//! Samples and answers, as JavaScript has them.

use gaitprint::{Recording, Sample, Walk, segment};
use wasm_bindgen::prelude::*;

/// An error is thrown as an `Error`, with the library's message.
pub type Result<T> = std::result::Result<T, JsError>;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("types.d.ts");

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = JSON)]
    fn parse(text: &str) -> JsValue;
}

pub fn object(value: &impl serde::Serialize) -> Result<JsValue> {
    Ok(parse(&serde_json::to_string(value)?))
}

pub fn samples(numbers: &[f64]) -> Result<Vec<Sample>> {
    let (rows, []) = numbers.as_chunks() else {
        let count = numbers.len();
        return Err(JsError::new(&format!(
            "expected 7 numbers for each sample, found {count} in all"
        )));
    };
    let sample = |&[time_s, ax, ay, az, gx, gy, gz]: &[f64; 7]| {
        let gyro = Some([gx, gy, gz]).filter(|gyro| !gyro.iter().all(|value| value.is_nan()));
        Sample::new(time_s, [ax, ay, az], gyro)
    };
    Ok(rows.iter().map(sample).collect())
}

pub fn numbers(samples: impl IntoIterator<Item = Sample>) -> Vec<f64> {
    let row = |Sample { time_s, acc, gyro, .. }| {
        [time_s].into_iter().chain(acc).chain(gyro.unwrap_or([f64::NAN; 3]))
    };
    samples.into_iter().flat_map(row).collect()
}

pub fn recording(numbers: &[f64]) -> Result<Recording> {
    Ok(Recording::from_samples(samples(numbers)?.into_iter())?)
}

/// The walking in a recording.
pub fn walk(numbers: &[f64]) -> Result<Walk> {
    let bouts = segment::bouts(&recording(numbers)?)?;
    Ok(Walk::from_bouts(bouts.into_iter().map(|bout| ("", bout.signal)))?)
}
