//! Lists of walks: a CSV, a folder per person, or ZJU-GaitAcc's tree.

mod list;
mod marks;
mod opening;
mod people_table;
mod rows;
#[cfg(test)]
mod tests;
mod tree;
mod zju;

pub(crate) use list::{Listed, Source};
pub use list::{Manifest, Role};
