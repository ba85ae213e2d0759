//! Bytes to lines, cells and numbers.

mod cells;
pub mod decimal;
pub mod encoding;
mod lines;
pub mod number;
pub mod sheet;

pub use cells::{Dialect, is_missing, trim};
pub use encoding::to_text;
pub use lines::{HeadLine, Line, Lines, is_blank};
