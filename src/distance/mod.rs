//! Distances and similarities between series.

mod batch;
mod dtw;
mod lanes;
mod lockstep;

pub use dtw::{Alignment, Dtw};
pub use lockstep::{curve_similarity, euclidean, manhattan};
