//! Lists of walks: a CSV, a folder per person, or ZJU-GaitAcc's tree.

mod cycle_marks;
mod entry_points;
mod list;
mod people_table;
mod rows;
#[cfg(test)]
mod tests;
mod tree;
mod zju_tree;

pub(crate) use list::{Listed, Source};
pub use list::{Manifest, Role};
