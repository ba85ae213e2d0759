//! Columns found by their numbers alone.

use super::names::Sensor;
use super::{Columns, Rows, TimeColumn, Triple};
use crate::io::Log;
use crate::{Place, Result, numeric};

/// Takes the column that runs like a clock as time, the first three others as acceleration, and
/// the next three as a gyroscope if they behave like one.
pub fn columns(rows: &Rows<'_>, wanted: Sensor, place: &Place, log: &mut Log) -> Result<Columns> {
    let is_numeric = |&column: &usize| 2 * rows.numbers(column).len() > rows.cells.len();
    let mut clocks: Vec<usize> =
        (0..rows.width()).filter(|&column| rows.ticks(column).is_some()).collect();
    let mut values: Vec<usize> =
        (0..rows.width()).filter(|column| !clocks.contains(column)).filter(is_numeric).collect();
    // In a few rows, an axis can rise like a clock.
    while values.len() < 3
        && rows.cells.len() < 50
        && let Some(column) = clocks.pop()
    {
        values.extend(Some(column).filter(is_numeric));
        values.sort_unstable();
    }
    let is_label = |column: usize| {
        let numbers = rows.numbers(column);
        numbers.iter().all(|&number| number == numbers[0] && number.fract() == 0.0)
    };
    while values.len() > 3
        && is_label(values[0])
        && (clocks.first() > Some(&values[0]) || !values.len().is_multiple_of(3))
    {
        values.remove(0);
    }
    let (triples, _) = values.as_chunks::<3>();
    let Some(&first) = triples.first() else {
        return Err(place.needs(
            "columns",
            "no motion columns: there is no header, and no three columns of numbers",
        ));
    };
    if triples.len() == 1 && values.len() > 3 && clocks.is_empty() {
        let problem = format!(
            "there is no header, and any three of {} columns could be the axes",
            values.len()
        );
        return Err(place.needs("columns", problem));
    }
    let merit =
        |&column: &usize| if rows.counts(column) { 0.0 } else { rows.ticks(column).unwrap_or(0.0) };
    let time = clocks.get(numeric::argmax(clocks.iter().map(merit))).copied();
    let sensor = if wanted == Sensor::Acceleration { Sensor::Unnamed } else { wanted };
    let mut columns = Columns {
        time: time.map(|column| TimeColumn { column, ..Default::default() }),
        main: Triple::at(first, sensor),
        gyro: None,
        extra: None,
        label: None,
    };
    log.assume("there is no header");
    if let Some(&second) = triples.get(1).filter(|_| wanted == Sensor::Acceleration) {
        let [first_values, second_values] =
            [first, second].map(|triple| triple.map(|column| rows.numbers(column)));
        if are_duty_periods(&first_values, &second_values) {
            columns.extra = Some(Triple::at(second, Sensor::DutyPeriod));
        } else if could_be_turning(&second_values) {
            columns.gyro = Some(Triple::at(second, Sensor::Unnamed));
        } else {
            log.assume(format!(
                "{} are not a gyroscope",
                Triple::at(second, Sensor::Other).describe()
            ));
        }
    }
    Ok(columns)
}

/// Turning takes either sign, or is a small bias at rest. Light, buttons, temperature and battery
/// levels do neither.
fn could_be_turning(axes: &[Vec<f64>; 3]) -> bool {
    let varying = axes.iter().filter(|axis| axis.iter().any(|&value| value != axis[0])).count();
    let (least, most) = numeric::extent(&axes.concat());
    (varying >= 2 && least < 0.0) || (varying == 3 && most < 3.0)
}

/// Whole microseconds, where each period is steady and is longer than its pulse.
fn are_duty_periods(pulses: &[Vec<f64>; 3], periods: &[Vec<f64>; 3]) -> bool {
    pulses.iter().zip(periods).all(|(pulses, periods)| {
        let (mean, deviation) = numeric::mean_and_deviation(periods);
        let fits =
            |(pulse, period): (&f64, &f64)| *pulse > 0.0 && pulse < period && pulse.fract() == 0.0;
        mean > 400.0 && deviation < 0.05 * mean && pulses.iter().zip(periods).all(fits)
    })
}
