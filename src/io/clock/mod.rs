//! Stamps to seconds that never run backward.

pub mod date;
mod digits;
mod meaning;
mod ordering;
mod spreading;
mod stamps;
mod timer;
mod usual_step;

pub use meaning::{Clock, StampFacts};
pub use stamps::{DAY, Stamps, Value};
pub use timer::Timer;
pub use usual_step::Steps;
