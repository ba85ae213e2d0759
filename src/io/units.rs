//! The units of acceleration and rotation, where a file does not state them.

use super::layout::Triple;
use super::layout::names::{Sensor, Unit};
use super::options::word;
use super::{AccUnit, GyroUnit, Log, ReadOptions};
use crate::recording::{window_means, windows};
use crate::{GRAVITY, Place, Result, numeric};

/// No gyroscope worn by a walker measures more: 2000°/s on each axis.
pub const MOST_RADIANS_PER_SECOND: f64 = 60.0;

/// What the windows of a sensor show, in the file's units.
struct Evidence {
    /// The median size of the mean vector. Gravity shows here.
    mean: f64,
    /// How much that size changes between windows, as a share of it.
    unsteadiness: f64,
    /// The median spread within a window.
    spread: f64,
}

impl Evidence {
    fn of(samples: &[[f64; 3]], rate_hz: f64) -> Self {
        let means = numeric::sorted(window_means(samples, rate_hz));
        let [low, mean, high] = [0.25, 0.5, 0.75].map(|share| numeric::quantile(&means, share));
        let spread = numeric::median(windows(samples, rate_hz).map(numeric::spread).collect());
        Self { mean, unsteadiness: (high - low) / mean.max(1e-12), spread }
    }

    fn is_gravity_in(&self, unit: AccUnit) -> bool {
        (0.7..1.45).contains(&(self.mean * unit.in_si() / GRAVITY))
    }

    fn is_steady_gravity(&self) -> bool {
        AccUnit::NAMES.iter().any(|&(_, unit)| self.is_gravity_in(unit)) && self.unsteadiness < 0.15
    }
}

/// Whether the samples hold gravity in some unit.
pub fn show_gravity(samples: &[[f64; 3]], rate_hz: f64) -> bool {
    Evidence::of(samples, rate_hz).is_steady_gravity()
}

/// `lacks_gravity` says that a name, or a neighbouring file, marks this as linear acceleration.
pub fn acc_unit(
    acc: &[[f64; 3]],
    rate_hz: f64,
    (triple, lacks_gravity): (&Triple, bool),
    (place, options): (&Place, &ReadOptions),
    log: &mut Log,
) -> Result<AccUnit> {
    const SI: AccUnit = AccUnit::MetresPerSecondSquared;
    let seen = Evidence::of(acc, rate_hz);
    let name = |unit| word(unit, &AccUnit::NAMES);
    let stated = if let Some(Unit::Acc(unit)) = triple.unit { Some(unit) } else { None };
    if let Some(unit) = options.acc_unit.or(stated) {
        let in_g = seen.mean * unit.in_si() / GRAVITY;
        let problem = format!("in {}, the acceleration averages {in_g:.1} g", name(unit));
        if in_g > 4.0 && options.acc_unit.is_none() {
            return Err(
                place.needs("acc_unit", format!("{problem}, so the header's unit seems wrong"))
            );
        } else if in_g > 4.0
            || (unit == SI
                && seen.is_gravity_in(AccUnit::G)
                && seen.unsteadiness < 0.05
                && seen.spread < 1.0)
        {
            log.warn(format!("{problem}: check its unit"));
        }
        return Ok(unit);
    }
    let unit = if seen.is_gravity_in(AccUnit::MilliG)
        && seen.spread < 2.0 * seen.mean
        && (seen.mean - 1000.0).abs() < 150.0
    {
        AccUnit::MilliG
    } else if seen.mean > 2.0 * GRAVITY || seen.spread > 10.0 * GRAVITY {
        let problem = format!(
            "the acceleration averages {:.0}, which looks like raw counts; scale them to g or m/s2",
            seen.mean
        );
        return Err(place.needs("acc_unit", problem));
    } else if lacks_gravity || !seen.is_gravity_in(AccUnit::G) {
        SI
    } else {
        // About 1: gravity in g, or what is left of m/s² without gravity.
        match (seen.spread, seen.unsteadiness) {
            (..1.6, ..0.3) => AccUnit::G,
            (2.5.., _) | (1.6.., 0.3..) | (_, 0.6..) => SI,
            _ => {
                let problem = format!(
                    "the acceleration averages {:.2}: gravity in g, or m/s2 without gravity",
                    seen.mean
                );
                return Err(place.needs("acc_unit", problem));
            }
        }
    };
    if seen.is_gravity_in(unit) {
        log.assume(format!("acceleration is in {}, from the size of gravity", name(unit)));
    } else {
        log.warn("the acceleration states no unit and shows no gravity: taken as m/s2 (--acc-unit changes that)");
    }
    Ok(unit)
}

/// `acc` is the same recording's acceleration in m/s².
pub fn gyro_unit(
    gyro: &[[f64; 3]],
    acc: &[[f64; 3]],
    triple: &Triple,
    (place, options): (&Place, &ReadOptions),
    log: &mut Log,
) -> Result<GyroUnit> {
    if let (Some(unit), _) | (None, Some(Unit::Gyro(unit))) = (options.gyro_unit, triple.unit) {
        return Ok(unit);
    }
    let step = gyro.len() / 1000 + 1;
    let sizes = numeric::sorted(gyro.iter().step_by(step).copied().map(numeric::norm).collect());
    let [low, usual, peak] = [0.05, 0.5, 0.99].map(|share| numeric::quantile(&sizes, share));
    // Gravity and the Earth's magnetic field keep their size; a walker's turning never does.
    if triple.sensor != Sensor::Gyroscope || triple.stem == "g" {
        if usual > 0.9 && peak - low < 0.25 * usual {
            return Err(place.needs(
                "columns",
                "the columns after the acceleration do not behave like a gyroscope",
            ));
        }
    }
    if peak > MOST_RADIANS_PER_SECOND.to_degrees() {
        return Err(place.needs(
            "gyro_unit",
            format!("the gyroscope reaches {peak:.0}, which looks like raw counts"),
        ));
    }
    // A limb that turns at 1 rad/s shakes by some tenths of g, and sensors at rest are about as noisy
    // in rad/s as in g. In deg/s, the ratio is 57 times as large.
    let per_g = numeric::spread(gyro) / (numeric::spread(acc) / GRAVITY).max(1e-9);
    let unit = match (peak, per_g) {
        (30.0.., _) | (_, 25.0..) => GyroUnit::DegreesPerSecond,
        (_, ..15.0) => GyroUnit::RadiansPerSecond,
        _ => {
            return Err(place.needs(
                "gyro_unit",
                format!("the gyroscope reaches {peak:.1}, in rad/s or in deg/s"),
            ));
        }
    };
    log.assume(format!("rotation is in {}, from its size", word(unit, &GyroUnit::NAMES)));
    Ok(unit)
}

/// The acceleration in g of an ADXL202's pulse and period, on its nominal scale.
pub fn duty_cycle_in_g(pulse: [f64; 3], period: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| (pulse[axis] / period[axis] - 0.5) / 0.125)
}
