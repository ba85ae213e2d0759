//! Distances and similarities between series.

mod batch;
mod dtw;
mod lanes;
mod lockstep;

pub use dtw::{Alignment, Dtw};
pub use lockstep::{cross_euclidean, curve_similarity, euclidean, manhattan};
