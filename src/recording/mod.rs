//! Samples as read, even samples, and walks.

mod signal;
mod timed;
mod walk;

pub use signal::Signal;
pub use timed::{Recording, Sample};
pub use walk::Walk;

use crate::{Result, check, numeric};

/// Standard gravity in m/s².
pub const GRAVITY: f64 = 9.80665;

/// The size of the mean vector over each window of about 1.5 s. Over a window the walking
/// cancels and gravity stays, even if the sensor turns during the recording.
pub(crate) fn window_means(acc: &[[f64; 3]], rate_hz: f64) -> Vec<f64> {
    windows(acc, rate_hz).map(|window| numeric::norm(numeric::mean_vector(window))).collect()
}

pub(crate) fn windows(acc: &[[f64; 3]], rate_hz: f64) -> impl Iterator<Item = &[[f64; 3]]> {
    acc.chunks_exact(((1.5 * rate_hz) as usize).clamp(1, acc.len().max(1)))
}

fn holds_gravity(acc: &[[f64; 3]], rate_hz: f64) -> bool {
    numeric::median(window_means(acc, rate_hz)) > GRAVITY / 2.0
}

fn check_sensors(acc: &[[f64; 3]], gyro: Option<&[[f64; 3]]>) -> Result<()> {
    check::vectors("the acceleration", acc)?;
    if let Some(gyro) = gyro {
        check::same("the number of gyroscope samples", acc.len(), gyro.len())?;
        check::vectors("the gyroscope", gyro)?;
    }
    Ok(())
}
