//! Raw numbers to acceleration in m/s².

use super::folders::Export;
use super::layout::Columns;
use super::layout::names::{Sensor, Unit, mentions};
use super::table::{Table, is_whole};
use super::{AccUnit, Log, ReadOptions, Sign, units};
use crate::recording::window_means;
use crate::{Place, Result, numeric};

/// How a row's numbers become acceleration in m/s², in the crate's sign.
#[derive(Clone, Copy)]
pub struct Scaling {
    pub factor: f64,
    pub sign: Sign,
    /// What the layout's extra columns are, if they are used.
    extra: Option<Sensor>,
    /// From the gravity columns' unit to the acceleration's.
    gravity_factor: f64,
}

impl Scaling {
    pub fn find(
        table: &Table,
        columns: &Columns,
        rate_hz: f64,
        export: &Export,
        options: &ReadOptions,
        log: &mut Log,
    ) -> Result<Self> {
        let place = Place::file(&export.acc);
        // The unit shows in the first part of a long recording as well as in the whole.
        let rows = 0..table.main.len().min((3600.0 * rate_hz).clamp(1e3, 1e5) as usize);
        let samples = |scaling: Self| -> Vec<[f64; 3]> {
            rows.clone()
                .map(|row| scaling.apply(table.main[row], table.extra.get(row).copied()))
                .filter(is_whole)
                .collect()
        };
        let gravity_factor = match (columns.main.unit, columns.extra.as_ref().and_then(|e| e.unit))
        {
            (Some(Unit::Acc(main)), Some(Unit::Acc(gravity))) => gravity.in_si() / main.in_si(),
            _ => 1.0,
        };
        let mut scaling = Self { factor: 1.0, sign: Sign::Android, extra: None, gravity_factor };
        let raw = samples(scaling);
        if options.columns.is_none() && holds_another_sensor(columns, export, &raw) {
            return Err(place.needs(
                "columns",
                "no motion columns: by its name this file holds another sensor, not acceleration",
            ));
        }
        scaling.extra = columns.extra.as_ref().map(|extra| extra.sensor).filter(|&extra| {
            let gravity: Vec<_> =
                table.extra[rows.clone()].iter().copied().filter(is_whole).collect();
            let size = |samples| numeric::median(window_means(samples, rate_hz));
            let is_lacking = || {
                columns.main.sensor == Sensor::Linear
                    || (size(&raw) < 0.5 * gravity_factor * size(&gravity)
                        && !units::show_gravity(&raw, rate_hz))
            };
            !gravity.is_empty() && (extra == Sensor::DutyPeriod || is_lacking())
        });
        drop(raw);
        let unit = if scaling.extra == Some(Sensor::DutyPeriod) {
            log.assume("the columns are duty cycles, on the ADXL202's nominal scale");
            AccUnit::G
        } else if columns.main.unit.is_none() && (export.lacks_gravity || export.gravity.is_some())
        {
            log.assume("the app writes this file without gravity, in m/s2");
            options.acc_unit.unwrap_or(AccUnit::MetresPerSecondSquared)
        } else {
            let has_gravity = scaling.extra.map(|_| true).or(gravity_by_name(columns, export));
            units::acc_unit(
                &samples(scaling),
                rate_hz,
                (&columns.main, has_gravity),
                (&place, options),
                log,
            )?
        };
        if scaling.extra == Some(Sensor::Gravity) {
            log.assume("the gravity columns are added to the acceleration");
        }
        let is_apple = columns.main.is_core_motion() || export.is_apple;
        scaling.sign = options.sign.unwrap_or(if is_apple { Sign::Apple } else { Sign::Android });
        scaling.factor = if scaling.sign == Sign::Apple { -unit.in_si() } else { unit.in_si() };
        if scaling.sign == Sign::Apple {
            log.assume("the acceleration has Apple's sign, and was negated");
        }
        Ok(scaling)
    }

    pub fn changes_samples(self) -> bool {
        self.factor != 1.0 || self.extra.is_some()
    }

    #[inline]
    pub fn apply(self, main: [f64; 3], extra: Option<[f64; 3]>) -> [f64; 3] {
        let sample = match (self.extra, extra) {
            (Some(Sensor::DutyPeriod), Some(period)) => units::duty_cycle_in_g(main, period),
            (Some(_), Some(gravity)) => {
                [0, 1, 2].map(|axis| main[axis] + self.gravity_factor * gravity[axis])
            }
            _ => main,
        };
        sample.map(|value| self.factor * value)
    }
}

/// Whether the file's name overrules columns that could be acceleration.
fn holds_another_sensor(columns: &Columns, export: &Export, samples: &[[f64; 3]]) -> bool {
    if columns.gyro.is_some() || columns.label.is_some() {
        return false;
    }
    // A gravity sensor's columns are named, and scaled, just like an accelerometer's.
    (export.named_sensor() == Sensor::Gravity && units::keep_their_size(samples))
        || (columns.main.sensor == Sensor::Unnamed && export.is_named_for_another_sensor())
}

/// Whether the acceleration includes gravity, if the name of its columns or its file says.
fn gravity_by_name(columns: &Columns, export: &Export) -> Option<bool> {
    let file = export.acc.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let stem = &columns.main.stem;
    let says_whole = |name| mentions(name, &["totalacc", "uncalibrated", "includinggravity"]);
    if columns.main.sensor == Sensor::Linear {
        // Robots call the whole of it linear, as against angular. They write m/s² either way.
        Some(false)
    } else if stem == "gf" || says_whole(stem) || says_whole(&file) {
        Some(true)
    } else {
        (export.named_sensor() == Sensor::Linear).then_some(false)
    }
}
