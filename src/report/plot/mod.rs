//! Charts as SVG, and pages that hold them.

mod axis;
mod chart;
mod html;
mod recording_page;
mod study_page;
mod study_plots;

/// One figure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plot {
    /// A name that no other plot of the report has, and that is safe as a file's.
    pub name: String,
    /// The whole SVG document.
    pub svg: String,
}
