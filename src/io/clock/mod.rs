//! Stamps to seconds that never run backward.

mod date;
mod digits;
mod meaning;
mod ordering;
mod repeats;
mod stamps;
mod summer_time;
mod timer;

pub use date::{epoch_seconds, is_date, utc_offset_s};
pub use meaning::{Clock, StampFacts, date_of_number};
pub use stamps::Stamps;
pub use summer_time::LocalClock;
pub use timer::Timer;
