//! Numbers and curves that describe a walk or a cycle.

mod cycle;
mod gait;
mod subspace;

pub use cycle::{CycleFeatures, average_cycle, unit_range};
pub use gait::{characteristic_curve, dynamic_range, strongest_frequency_hz, symmetry};
pub use subspace::Subspace;
