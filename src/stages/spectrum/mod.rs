//! Spectra and autocorrelation.

mod correlation;
mod fourier;
mod minima;

pub use correlation::autocorrelation;
pub(crate) use correlation::lagged_products;
pub use fourier::{amplitudes, sorted_amplitudes, window_amplitudes};
pub(crate) use fourier::{comparable_amplitudes, quantile_curve, transform};
pub use minima::minima_area;
