//! Which of a header's columns is the clock.

use super::first_rows::Rows;
use super::frame::Frame;
use crate::data::CalendarTime;
use crate::io::clock::{date_of_number, is_date};
use crate::io::columns::{TimeColumn, Triple};
use crate::io::names::{Name, Unit};
use crate::numeric;
use crate::stages::stamps::Steps;

/// A clock advances in at least this share of the rows if it times each of them.
const EVERY_ROW: f64 = 0.9;

/// How good a clock is, from worst to best. A number is the fifths of the rows in which it advances.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Merit {
    /// Named as time, so that a message can point to it.
    Unreadable,
    CounterWithoutRate,
    /// It is still the clock: it is repaired or refused later.
    Stumbling,
    Unnamed,
    Coarse(u8),
    /// It is exact, and beats a clock that repeats itself.
    CounterWithRate,
    Fine(u8),
    /// It shares its name with the instrument.
    Namesake(u8),
    /// It stands before the instrument, as other channels' clocks stand before theirs.
    Leading,
}

pub fn find(
    (names, triples): (&[Name], &[Triple]),
    rows: &Rows<'_>,
    (main, gyro): (&Triple, Option<&Triple>),
    has_rate: bool,
) -> Option<TimeColumn> {
    let is_axis = |column: usize| triples.iter().any(|triple| triple.columns.contains(&column));
    let unit = |column: usize| {
        if let Some(Unit::Time(unit)) = names[column].unit { Some(unit) } else { None }
    };
    let times_each_row = |column| rows.ticks(column).is_some_and(|share| share > EVERY_ROW);
    // In any language, a column in seconds that keeps rising is a clock.
    let is_time = |column: usize| {
        names[column].is_time()
            || (unit(column).is_some() && !is_axis(column) && rows.ticks(column).is_some())
    };
    let has_named_clock = (0..names.len()).any(is_time);
    let is_clock = |column: usize| {
        let runs_like_one = || {
            !names[column].is_counter()
                && times_each_row(column)
                && !rows.counts(column)
                && is_even(rows.steps(column))
        };
        if has_named_clock { is_time(column) } else { runs_like_one() }
    };
    let leading = |triple: &Triple| {
        let column = triple.columns.iter().min()?.checked_sub(1)?;
        let has_rival = || {
            (1..column).any(|channel| {
                is_clock(channel - 1) && !is_clock(channel) && !names[channel].is_counter()
            }) || is_clock(triple.columns[1].saturating_sub(1))
        };
        Some(column).filter(|&column| is_clock(column) && times_each_row(column) && has_rival())
    };
    let leading_main = leading(main);
    let merit = |column: usize| {
        let name = &names[column];
        if Some(column) == leading_main {
            return Some(Merit::Leading);
        } else if name.is_counter() && !is_time(column) {
            let merit = if has_rate { Merit::CounterWithRate } else { Merit::CounterWithoutRate };
            return rows.counts(column).then_some(merit);
        } else if !is_time(column) {
            let could_be = !is_axis(column) && (column == 0 || !has_rate) && times_each_row(column);
            return (could_be && (column == 0 || is_even(rows.steps(column))))
                .then_some(Merit::Unnamed);
        }
        let shared = name.stem.chars().zip(main.stem.chars()).take_while(|(a, b)| a == b).count();
        match rows.ticks(column).map(|share| (5.0 * share).round() as u8) {
            Some(fifths) if shared >= 3 => Some(Merit::Namesake(fifths)),
            Some(fifths @ ..=2) => Some(Merit::Coarse(fifths)),
            Some(fifths) => Some(Merit::Fine(fifths)),
            None => match rows.steps(column) {
                [] => rows
                    .column(column)
                    .any(|cell| cell.iter().any(u8::is_ascii_digit))
                    .then_some(Merit::Unreadable),
                steps if name.is_time_step() || steps.iter().any(|&step| step != 0.0) => {
                    Some(Merit::Stumbling)
                }
                _ => rows
                    .column(column)
                    .all(|cell| cell.contains(&b':'))
                    .then_some(Merit::Unreadable),
            },
        }
    };
    // Of equals, the first.
    let (_, column) = (0..names.len())
        .rev()
        .filter_map(|column| Some((merit(column)?, column)))
        .max_by_key(|&(merit, _)| merit)?;
    let step = |column| numeric::median(rows.steps(column).to_vec());
    let runs_apart = |&other: &usize| {
        unit(other) == unit(column)
            && (0.1..100.0).contains(&(step(other) / step(column) - 1.0).abs())
    };
    Some(TimeColumn {
        column,
        unit: unit(column),
        is_counter: names[column].is_counter() && !is_time(column),
        per_second: names[column].long_time_unit_s().map(f64::recip),
        gyro_column: gyro.and_then(leading).filter(runs_apart),
        ..TimeColumn::default()
    })
}

/// Whether a column holds bare times of day, and the one before it their dates.
pub fn follows_its_date(frame: &Frame<'_>, column: usize) -> bool {
    let is_time_of_day = |cell: &[u8]| cell.iter().take(3).any(|&byte| byte == b':');
    match frame.first_row.get(column.wrapping_sub(1)..column + 1) {
        Some(&[date, time]) => is_time_of_day(time) && !date.contains(&b':') && is_date(date),
        _ => false,
    }
}

/// The date and time of the first row: by the `clock`, or else by another column that may be one.
pub fn start(frame: &Frame<'_>, clock: Option<usize>) -> Option<CalendarTime> {
    let Frame { rows, first_row, .. } = frame;
    let may_be_time = |&column: &usize| frame.names().get(column).is_none_or(Name::is_time);
    let mut columns = clock.into_iter().chain((0..first_row.len().min(100)).filter(may_be_time));
    columns.find_map(|column| {
        let cell = *first_row.get(column)?;
        // No date is so small a number, and most columns hold one.
        if rows.dialect.number(cell).is_some_and(|number| number < 3e4) {
            return None;
        }
        let of_text = |text: &[u8]| {
            let mut stamps = rows.stamps(column);
            stamps.offset(text, rows.dialect);
            stamps.start
        };
        let of_number =
            || date_of_number(rows.dialect.number(cell)?, Steps::of(rows.offsets(column))?.mean);
        // The date may have a column of its own.
        let with_date = || of_text(&[first_row[column.checked_sub(1)?], cell].join(&b' '));
        of_text(cell).or_else(of_number).or_else(|| cell.contains(&b':').then(with_date)?)
    })
}

/// A distance or a count of steps rises too, but not as evenly.
fn is_even(steps: &[f64]) -> bool {
    let usual = numeric::median(steps.to_vec());
    let even = steps.iter().filter(|&&step| (step - usual).abs() <= 0.15 * usual).count();
    even as f64 > EVERY_ROW * steps.len() as f64
}
