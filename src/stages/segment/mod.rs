//! Finding the walking in a recording, its stride period, and its cycles.
//!
//! A stride, or cycle, is two steps.

mod cycles;
mod marked;
mod stretch;
mod stride;
mod walking;

pub use cycles::{cycles_from_minima, cycles_from_peaks};
pub(crate) use marked::{from_first_mark, seconds_of_strides};
pub use stretch::Stretch;
pub use stride::{STRIDE_SECONDS, series_stride_seconds, stride_seconds};
pub(crate) use walking::has_rhythm;
pub use walking::{walking, walking_in_recording};
