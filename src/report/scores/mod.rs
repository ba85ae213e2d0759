//! Scores as CSV: one row per probe and enrolled person.

mod columns;
mod completeness;
mod read_csv;
mod share;
mod write_csv;

pub use read_csv::read_scores;
pub use write_csv::write_scores;
