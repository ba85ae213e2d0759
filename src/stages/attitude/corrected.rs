//! Attitude that gravity keeps from drifting.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use vqf_rs::VQF;

use crate::{Error, Recording, Result, Signal, check, resample};

/// The attitude at each sample, by the VQF filter (Laidig and Seel 2023) without a compass.
///
/// Its tilt does not drift, and it learns the gyroscope's bias. It needs a gyroscope and gravity.
///
/// ```
/// use gaitprint::{Signal, nalgebra::Vector3};
/// let biased = Signal::new(50.0, vec![[0.0, 0.0, 9.8]; 3000], Some(vec![[0.01, 0.0, 0.0]; 3000]))?;
/// let last = gaitprint::attitude::corrected(&biased)?[2999];
/// assert!((last * Vector3::z()).angle(&Vector3::z()).to_degrees() < 0.1);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn corrected(signal: &Signal) -> Result<Vec<UnitQuaternion<f64>>> {
    require_instruments(signal.gyro().is_some(), signal.has_gravity())?;
    filter(signal)
}

/// [`corrected`] at each of a recording's own samples. The filter starts afresh after each gap,
/// and a piece too short or too sparse for it takes its tilt from the acceleration alone.
pub fn corrected_in_recording(recording: &Recording) -> Result<Vec<UnitQuaternion<f64>>> {
    require_instruments(recording.gyro().is_some(), recording.has_gravity())?;
    let mut attitudes = Vec::with_capacity(recording.acc().len());
    for piece in recording.pieces() {
        let piece = recording.slice(piece)?;
        let Ok(signal) = resample::even(&piece) else {
            attitudes
                .extend(piece.acc().iter().map(|&acc| super::initial(acc).unwrap_or_default()));
            continue;
        };
        let even = filter(&signal)?;
        attitudes.extend(piece.times_s().iter().enumerate().map(|(index, time)| {
            if signal.acc().len() == piece.acc().len() && signal.acc()[index] == piece.acc()[index]
            {
                return even[index];
            }
            let at = (time - piece.span_s().start) * signal.rate_hz();
            let [before, after] =
                [at as usize, at as usize + 1].map(|i| even[i.min(even.len() - 1)]);
            before.try_slerp(&after, at.fract(), 1e-12).unwrap_or(before)
        }));
    }
    Ok(attitudes)
}

fn require_instruments(has_gyro: bool, has_gravity: bool) -> Result<()> {
    let lack = match (has_gyro, has_gravity) {
        (true, true) => return Ok(()),
        (false, _) => "no gyroscope",
        (_, false) => "no gravity",
    };
    Err(Error::invalid("the corrected attitude", "a gyroscope and gravity", lack))
}

fn filter(signal: &Signal) -> Result<Vec<UnitQuaternion<f64>>> {
    check::range("rate_hz", signal.rate_hz(), Recording::LEAST_RATE_HZ..=1e5)?;
    let mut filter = VQF::new(1.0 / signal.rate_hz(), None, None, None);
    // vqf-rs 0.3 mishandles a start that is exactly upside down, so it is given a level one.
    let start = super::initial(signal.acc()[0]).unwrap_or_default();
    let level = |sample: [f64; 3]| (start * Vector3::from(sample)).into();
    let samples = signal.acc().iter().zip(signal.gyro().unwrap_or_default());
    let attitudes = samples.map(|(&acc, &gyro)| {
        filter.update(level(gyro), level(acc), None);
        let vqf_rs::Quaternion(w, x, y, z) = filter.quat_6d();
        check::finite("the attitude", &[w, x, y, z])?;
        Ok(UnitQuaternion::new_normalize(Quaternion::new(w, x, y, z)) * start)
    });
    attitudes.collect()
}
