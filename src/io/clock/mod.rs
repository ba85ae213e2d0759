//! Stamps to seconds that never run backward.

pub mod date;
mod digits;
mod meaning;
mod ordering;
mod spreading;
mod stamps;
mod steps;
mod timer;

pub use meaning::{Clock, StampFacts};
pub use stamps::{DAY, Stamps, Value};
pub use steps::Steps;
pub use timer::Timer;
