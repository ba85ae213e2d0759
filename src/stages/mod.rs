//! Pure computation. Each stage works alone, and knows nothing of papers, people or files.

pub mod attitude;
pub mod axes;
pub mod channel;
pub mod classify;
pub mod denoise;
pub mod distance;
pub mod features;
pub mod filter;
pub mod patch;
pub mod peaks;
pub mod resample;
pub mod segment;
pub mod sparse;
pub mod spectrum;
pub mod stamps;
