//! Raw numbers to acceleration in m/s².

use super::folders::Export;
use super::layout::Columns;
use super::layout::names::Sensor;
use super::table::{Table, is_whole};
use super::{AccUnit, Log, ReadOptions, Sign, units};
use crate::{Place, Result};

/// How a row's numbers become acceleration in m/s², in the crate's sign.
#[derive(Clone, Copy)]
pub struct Scaling {
    pub factor: f64,
    pub sign: Sign,
    /// What the layout's extra columns are, if they are used.
    extra: Option<Sensor>,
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
        let named = Sensor::of_label(&export.acc.file_stem().unwrap_or_default().to_string_lossy());
        let only_axes = columns.main.sensor == Sensor::Unnamed
            && columns.gyro.is_none()
            && columns.label.is_none();
        if only_axes && export.is_named_for_another_sensor() {
            return Err(place.needs(
                "columns",
                "no motion columns: by its name this file holds another sensor, not acceleration",
            ));
        }
        // The unit shows in the first hour as well as in the whole.
        let rows = 0..table.main.len().min((3600.0 * rate_hz).clamp(1e3, 2e5) as usize);
        let samples = |scaling: Self| -> Vec<[f64; 3]> {
            rows.clone()
                .map(|row| scaling.apply(table.main[row], table.extra.get(row).copied()))
                .filter(is_whole)
                .collect()
        };
        let mut scaling = Self { factor: 1.0, sign: Sign::Android, extra: None };
        let extra = columns
            .extra
            .as_ref()
            .filter(|_| table.extra.iter().any(is_whole))
            .map(|extra| extra.sensor);
        let is_linear = columns.main.sensor == Sensor::Linear;
        scaling.extra = extra.filter(|&extra| {
            extra == Sensor::DutyPeriod
                || is_linear
                || !units::show_gravity(&samples(scaling), rate_hz)
        });
        let unit = if scaling.extra == Some(Sensor::DutyPeriod) {
            log.assume("the columns are duty cycles, on the ADXL202's nominal scale");
            AccUnit::G
        } else if export.gravity.is_some() && columns.main.unit.is_none() {
            options.acc_unit.unwrap_or(AccUnit::MetresPerSecondSquared)
        } else {
            let lacks_gravity = scaling.extra.is_none()
                && (is_linear || named == Sensor::Linear || export.lacks_gravity);
            units::acc_unit(
                &samples(scaling),
                rate_hz,
                (&columns.main, lacks_gravity),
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

    pub fn apply(self, main: [f64; 3], extra: Option<[f64; 3]>) -> [f64; 3] {
        let sample = match (self.extra, extra) {
            (Some(Sensor::DutyPeriod), Some(period)) => units::duty_cycle_in_g(main, period),
            (Some(_), Some(gravity)) => [0, 1, 2].map(|axis| main[axis] + gravity[axis]),
            _ => main,
        };
        sample.map(|value| self.factor * value)
    }
}
