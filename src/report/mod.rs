//! Tables, JSON, CSV, SVG plots and HTML pages. Plots and pages need the feature `plots`.

mod scores;
mod study;
mod table;
mod tables;

pub use scores::{read_scores, write_scores};
pub use study::Report;
