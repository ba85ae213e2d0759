//! What is done with a pipeline: measuring it, and deciding with it.

pub mod activity;
pub mod dataset;
pub mod eval;
pub mod gallery;
pub mod live;
pub mod long_recording;
