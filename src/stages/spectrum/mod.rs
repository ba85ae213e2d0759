//! Spectra and autocorrelation.

mod correlation;
mod fourier;
mod minima;

pub use correlation::autocorrelation;
pub(crate) use correlation::lagged_products;
pub(crate) use fourier::transform;
pub use fourier::{amplitudes, sorted_amplitudes, window_amplitudes};
pub use minima::minima_area;
