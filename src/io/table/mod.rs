//! The rows of a text table to blocks.

mod axis_rows;
mod damage;
mod decoding;
mod groups;
mod marks;
mod opening;
mod plain_row;
mod row_parser;
mod selection;

pub use groups::{Group, groups};
pub use opening::open;
