//! Short patches of a walk, and the search for each one's best match in another walk.
//!
//! No cycle is detected, and no turn of the device about the vertical changes a match.

mod kernel;
mod search;
mod series;
mod signature;

pub use search::{Agreement, Query};
pub use series::{PatchSeries, Shape};
pub use signature::StrideSignature;
