use std::ops::Range;

use crate::{Error, Result, check, numeric};

/// Evenly spaced samples from one device, in SI units. It is never empty and holds no NaN.
///
/// ```
/// let signal = gaitprint::Signal::new(50.0, vec![[0.0, 3.0, 4.0]; 100], None)?;
/// assert_eq!(signal.seconds(), 2.0);
/// assert_eq!(signal.magnitude()[0], 5.0);
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    rate_hz: f64,
    acc: Vec<[f64; 3]>,
    gyro: Option<Vec<[f64; 3]>>,
}

impl Signal {
    /// Takes acceleration in m/s² and rotation in rad/s, at a rate from 1 Hz to 100 kHz.
    pub fn new(rate_hz: f64, acc: Vec<[f64; 3]>, gyro: Option<Vec<[f64; 3]>>) -> Result<Self> {
        check::range("rate_hz", rate_hz, 1.0..=1e5)?;
        super::check_sensors(&acc, gyro.as_deref())?;
        Ok(Self { rate_hz, acc, gyro })
    }

    /// Samples per second.
    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// Acceleration in m/s².
    pub fn acc(&self) -> &[[f64; 3]] {
        &self.acc
    }

    /// Rotation rate in rad/s.
    pub fn gyro(&self) -> Option<&[[f64; 3]]> {
        self.gyro.as_deref()
    }

    /// The number of samples over the rate.
    pub fn seconds(&self) -> f64 {
        self.acc.len() as f64 / self.rate_hz
    }

    /// The size of the acceleration in m/s², which no orientation changes.
    pub fn magnitude(&self) -> Vec<f64> {
        numeric::norms(&self.acc)
    }

    /// Whether the acceleration includes gravity.
    pub fn has_gravity(&self) -> bool {
        super::holds_gravity(&self.acc, self.rate_hz)
    }

    /// The samples in a range of indices.
    pub fn slice(&self, samples: Range<usize>) -> Result<Self> {
        check_slice(&samples, self.acc.len())?;
        Ok(Self {
            rate_hz: self.rate_hz,
            acc: self.acc[samples.clone()].to_vec(),
            gyro: self.gyro().map(|gyro| gyro[samples].to_vec()),
        })
    }

    /// The first `seconds` of the signal, or all of it if it is shorter.
    pub fn first(&self, seconds: f64) -> Result<Self> {
        self.slice(0..self.acc.len().min((seconds * self.rate_hz).round() as usize))
    }

    /// Fails unless the signal lasts `seconds` and moves.
    pub(crate) fn require_movement(&self, seconds: f64) -> Result<()> {
        check::at_least("the signal", self.seconds(), seconds, "s")?;
        if numeric::spread(&self.acc) < 1e-9 {
            return Err(Error::Constant { what: "the acceleration" });
        }
        Ok(())
    }
}

pub(super) fn check_slice(samples: &Range<usize>, count: usize) -> Result<()> {
    if samples.is_empty() || samples.end > count {
        let expected = format!("at least one sample within 0..{count}");
        return Err(Error::invalid("the slice", expected, format!("{samples:?}")));
    }
    Ok(())
}
