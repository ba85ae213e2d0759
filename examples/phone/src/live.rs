//! Decisions on a stream.

use gaitprint::{Recording, Sample, live};
use wasm_bindgen::prelude::*;

use crate::convert::{self, Result};
use crate::gallery::Gallery;

/// Tells each second who is walking. It reads no clock: time comes with the samples.
#[wasm_bindgen]
pub struct Live(live::Live<'static>);

#[wasm_bindgen]
impl Live {
    /// Takes a copy of the gallery. With an owner, each update also has `trust` and `state`.
    #[wasm_bindgen(constructor)]
    pub fn new(gallery: &Gallery, owner: Option<String>) -> Result<Self> {
        let mut settings = live::Settings::default();
        settings.owner = owner;
        Ok(Self(live::Live::owning(gallery.0.clone(), settings)?))
    }

    /// Takes the next samples, whose times increase strictly, and gives the decisions that fell due.
    #[wasm_bindgen(unchecked_return_type = "Update[]")]
    pub fn push(&mut self, samples: &[f64]) -> Result<JsValue> {
        convert::object(&self.0.push(&convert::samples(samples)?)?)
    }

    /// Says that it is now this many seconds on the samples' clock, though none has come. Trust fades.
    #[wasm_bindgen(unchecked_return_type = "Update | null")]
    pub fn advance(&mut self, time: f64) -> Result<JsValue> {
        convert::object(&self.0.advance(time)?)
    }

    /// Says that any time may have passed unseen, as behind a dark screen. Trust is lost, a lock
    /// stays, and the next sample may have any time.
    pub fn restart(&mut self) {
        self.0.restart();
    }

    /// For when another factor has proved that the latest walking was the owner's. It trusts them, and
    /// enrols up to a minute of it in this stream's gallery. It returns that walking, for you to keep.
    pub fn confirm(&mut self) -> Result<Vec<f64>> {
        let (walk, mut samples, mut start_s) = (self.0.confirm()?, Vec::new(), 0.0);
        for (_, bout) in walk.bouts() {
            samples.extend(bout.acc().iter().enumerate().map(|(row, &acc)| {
                let gyro = bout.gyro().map(|gyro| gyro[row]);
                Sample::new(start_s + row as f64 / bout.rate_hz(), acc, gyro)
            }));
            start_s += bout.seconds() + Recording::GAP_SECONDS;
        }
        Ok(convert::numbers(samples))
    }
}
