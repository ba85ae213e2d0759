//! Charts as SVG, and pages that hold them.

mod axis;
mod chart;
mod html;
mod pen;
mod recording_page;
mod step_plots;
mod study_page;
mod study_plots;

pub use chart::Plot;
