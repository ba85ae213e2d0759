//! Evening out the stamps of a sensor whose samples arrive in bursts.

mod spacing;
mod stream;
mod usual_step;

pub(crate) use spacing::{Spacing, fill_blanks};
pub use stream::EvenStamps;
pub(crate) use usual_step::{MIN_EVIDENCE_ROWS, Steps};
