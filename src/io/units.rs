//! The units of acceleration and rotation, where a file does not state them.

use super::layout::Triple;
use super::layout::names::{Sensor, Unit};
use super::options::word;
use super::{AccUnit, GyroUnit, Log, ReadOptions};
use crate::recording::{window_means, windows};
use crate::{GRAVITY, Place, Result, numeric};

/// No gyroscope worn by a walker measures more: 2000°/s on each axis.
pub const MOST_RADIANS_PER_SECOND: f64 = 60.0;

/// What gravity in g can average to. A swinging foot adds its own pull.
const ABOUT_ONE: std::ops::Range<f64> = 0.7..1.8;

/// What the windows of a sensor show, in the file's units.
struct Evidence {
    /// The median size of the mean vector. Gravity shows here.
    mean: f64,
    /// How much that size changes between windows, as a share of it.
    unsteadiness: f64,
    /// The median spread within a window.
    spread: f64,
    /// The share of samples whose size is about 1. In g, a foot's is so whenever it is on the ground.
    at_one: f64,
}

impl Evidence {
    fn of(samples: &[[f64; 3]], rate_hz: f64) -> Self {
        // Loggers write zeros while they sleep, and before a sensor's first reading.
        let awake: Vec<[f64; 3]> = samples.iter().copied().filter(|&s| s != [0.0; 3]).collect();
        let means = numeric::sorted(window_means(&awake, rate_hz));
        let [low, mean, high] = [0.25, 0.5, 0.75].map(|share| numeric::quantile(&means, share));
        let spread = numeric::median(windows(&awake, rate_hz).map(numeric::spread).collect());
        let at_one = awake.iter().filter(|&&s| (numeric::norm(s) - 1.0).abs() < 0.1).count();
        let at_one = at_one as f64 / awake.len().max(1) as f64;
        Self { mean, unsteadiness: (high - low) / mean.max(1e-12), spread, at_one }
    }

    /// Tells gravity in g from what is left of m/s² without gravity, which can also average about 1
    /// but is less steady and swings more widely. `None` if it could be either.
    fn is_in_g(&self) -> Option<bool> {
        let Self { mean, unsteadiness, spread, at_one } = *self;
        let is_steady = unsteadiness < 0.15 || (unsteadiness < 0.3 && spread < 0.9);
        if !ABOUT_ONE.contains(&mean) || spread >= 2.5 {
            Some(false)
        } else if mean >= 0.84 && ((is_steady && mean < 1.45) || at_one >= 0.2) {
            Some(true)
        } else if spread >= 1.6 || unsteadiness >= 0.3 {
            (at_one < 0.2).then_some(false)
        } else {
            None
        }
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

/// Whether the samples keep one size while they turn, as a gravity sensor's do.
pub fn keep_their_size(samples: &[[f64; 3]]) -> bool {
    let (size, deviation) = numeric::mean_and_deviation(&numeric::norms(samples));
    deviation < 0.02 * numeric::spread(samples).min(size)
}

/// `has_gravity` is what a name, or a neighbouring file, says.
pub fn acc_unit(
    acc: &[[f64; 3]],
    rate_hz: f64,
    (triple, has_gravity): (&Triple, Option<bool>),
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
    } else {
        let by_name = has_gravity.map(|has| has && ABOUT_ONE.contains(&seen.mean));
        let in_g = by_name.or(seen.is_in_g()).ok_or_else(|| {
            let readings = "gravity in g, or m/s2 without gravity";
            place.needs(
                "acc_unit",
                format!("the acceleration averages {:.2}: {readings}", seen.mean),
            )
        })?;
        if in_g { AccUnit::G } else { SI }
    };
    if unit != SI || seen.is_gravity_in(unit) {
        log.assume(format!("acceleration is in {}, from the size of gravity", name(unit)));
    } else {
        log.warn("the acceleration states no unit and shows no gravity: taken as m/s2; to change that, set the option `acc_unit`");
    }
    Ok(unit)
}

/// `acc` is the same recording's acceleration in m/s².
pub fn gyro_unit(
    gyro: &[[f64; 3]],
    (acc, rate_hz): (&[[f64; 3]], f64),
    triple: &Triple,
    (place, options): (&Place, &ReadOptions),
    log: &mut Log,
) -> Result<GyroUnit> {
    if let (Some(unit), _) | (None, Some(Unit::Gyro(unit))) = (options.gyro_unit, triple.unit) {
        return Ok(unit);
    }
    // Of a long recording, some hundreds of windows from all over it say as much as the whole.
    let window = ((1.5 * rate_hz) as usize).max(2);
    let thinned = |samples: &[[f64; 3]]| -> Vec<[f64; 3]> {
        samples
            .chunks(window)
            .step_by(samples.len() / window / 300 + 1)
            .collect::<Vec<_>>()
            .concat()
    };
    let (gyro, acc) = (&thinned(gyro), &thinned(acc));
    let sizes = numeric::sorted(numeric::norms(gyro));
    let [low, usual, high, peak] =
        [0.05, 0.5, 0.99, 0.998].map(|share| numeric::quantile(&sizes, share));
    let has_gravity = numeric::median(window_means(acc, rate_hz)) > GRAVITY / 2.0;
    // Gravity and the Earth's magnetic field keep their size; a walker's turning never does.
    if (triple.sensor != Sensor::Gyroscope || triple.stem == "g")
        && ((usual > 0.9 && high - low < 0.25 * usual)
            || (!has_gravity && show_gravity(gyro, rate_hz)))
    {
        let problem = format!("{} do not behave like a gyroscope", triple.describe());
        return Err(place.needs("columns", problem));
    }
    if peak > MOST_RADIANS_PER_SECOND.to_degrees() {
        return Err(place.needs(
            "gyro_unit",
            format!("the gyroscope reaches {peak:.0}, which looks like raw counts"),
        ));
    }
    // A limb that turns at 1 rad/s shakes by some tenths of g, and sensors at rest are about as noisy
    // in rad/s as in g. In deg/s, the ratio is 57 times as large.
    let shake = |window: &[[f64; 3]]| window.len() as f64 * numeric::spread(window).powi(2);
    let shakes: f64 = acc.chunks(window).map(shake).sum();
    let per_g = numeric::spread(gyro) / ((shakes / acc.len() as f64).sqrt() / GRAVITY).max(1e-9);
    // Without gravity, turning need not show in the acceleration. Phones write such files, and
    // these names, in rad/s.
    let is_phone = !has_gravity || ["w", "rotationrate"].contains(&triple.stem.as_str());
    let unit = match (peak, per_g) {
        (30.0.., _) => GyroUnit::DegreesPerSecond,
        _ if is_phone || per_g < 15.0 => GyroUnit::RadiansPerSecond,
        (_, 25.0..) => GyroUnit::DegreesPerSecond,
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
