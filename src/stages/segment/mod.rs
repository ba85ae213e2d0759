//! Finding the walking in a recording, its stride period, and its cycles.
//!
//! A stride, or cycle, is two steps.

mod cycles;
mod finder;
mod gatherer;
mod machine;
mod marked;
mod selection;
mod stretch;
mod stride;
mod template;
mod trailing;
mod walking;
mod walking_window;

pub use cycles::{cycles_from_minima, cycles_from_peaks};
pub use finder::walking_in_recording;
pub(crate) use finder::{Finder, add_span, continues};
pub(crate) use gatherer::Gatherer;
pub use gatherer::bouts;
pub(crate) use marked::{from_first_mark, seconds_of_strides};
pub use selection::MAX_WALKING_SECONDS;
pub(crate) use selection::{Selection, equal_parts};
pub use stretch::Stretch;
pub use stride::{STRIDE_SECONDS, series_stride_seconds, stride_seconds};
pub use template::StrideTemplate;
pub(crate) use trailing::TrailingWindow;
pub use walking::walking;
pub(crate) use walking::{has_rhythm, movement};
