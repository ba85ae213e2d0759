//! Recognise people by how they walk.
#![forbid(unsafe_code)]

mod cache;
mod check;
mod dataset;
mod error;
mod numeric;
mod recording;

pub mod activity;
pub mod attitude;
pub mod channel;
pub mod classify;
pub mod denoise;
pub mod distance;
pub mod eval;
pub mod features;
pub mod gallery;
pub mod io;
pub mod live;
pub mod patch;
pub mod pipeline;
pub mod report;
pub mod resample;
pub mod segment;
pub mod sparse;
pub mod spectrum;
pub mod synth;

pub use dataset::{Dataset, Entry};
pub use error::{Error, Place, Result};
pub use recording::{GRAVITY, Recording, Sample, Signal, Walk};
pub use {nalgebra, ndarray};
