//! Results as text, JSON and CSV.

mod inspection;

pub use inspection::Inspection;
