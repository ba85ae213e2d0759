//! Tables, JSON, CSV, SVG plots and HTML pages. Plots and pages need the feature `plots`.

mod activity;
mod inspection;
#[cfg(feature = "plots")]
mod plot;
mod scores;
mod study;
mod table;
mod tables;

pub use activity::ActivityReport;
pub use inspection::Inspection;
#[cfg(feature = "plots")]
pub use plot::Plot;
pub use scores::{read_scores, write_scores};
pub use study::Report;
