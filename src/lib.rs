//! Recognise people by how they walk.
#![forbid(unsafe_code)]

mod check;
mod error;
mod numeric;
mod recording;

pub mod attitude;
pub mod channel;
pub mod denoise;
pub mod distance;
pub mod features;
pub mod io;
pub mod report;
pub mod resample;
pub mod segment;
pub mod spectrum;
pub mod synth;

pub use error::{Error, Place, Result};
pub use recording::{GRAVITY, Recording, Sample, Signal, Walk};
pub use {nalgebra, ndarray};
