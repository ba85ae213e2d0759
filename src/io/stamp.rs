//! The cells of a time column: numbers in any unit, and clock text.

use jiff::civil::Date;

use super::cells::Dialect;
use super::decimal;

pub const DAY: f64 = 86_400.0;

/// Turns a column's cells, in order, into offsets from the first of them.
#[derive(Clone, Debug, Default)]
pub struct Stamps {
    first: Option<Value>,
    /// The last date, its day number if it begins with the year, and the last time of day.
    last_date: Vec<u8>,
    last_day: Option<f64>,
    last_clock: f64,
    /// Seconds added for each day or hour that a clock without day numbers has passed.
    carried: f64,
    compact: Option<(i64, f64)>,
    /// Whether the cells are clock text, so that offsets are in seconds.
    pub is_clock: bool,
    /// Whether what follows the seconds is a count of milliseconds, so that `04.98` is 4.098 s.
    unpadded_millis: bool,
    /// How many digits a fraction after a third colon has, at its longest.
    colon_digits: Option<i32>,
}

/// Integers are kept whole, because a nanosecond epoch does not fit an `f64`.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    Whole(i64),
    Real(f64),
}

impl Value {
    fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }
}

impl Stamps {
    /// Stamps for a column that begins with these cells.
    pub fn like<'a>(cells: impl Iterator<Item = &'a [u8]> + Clone, dialect: Dialect) -> Self {
        let colon_digits = cells.clone().filter_map(digits_after_third_colon).max();
        let fresh = |unpadded_millis| Self { unpadded_millis, colon_digits, ..Self::default() };
        let slips = |unpadded_millis| {
            let mut stamps = fresh(unpadded_millis);
            let times: Vec<f64> = cells.clone().map(|cell| stamps.offset(cell, dialect)).collect();
            times.windows(2).filter(|pair| pair[1] < pair[0]).count()
        };
        fresh(2 * slips(true) < slips(false))
    }

    /// The first cell's value.
    pub fn origin(&self) -> f64 {
        self.first.map_or(0.0, Value::real)
    }

    /// The offset of a trimmed cell from the first; NaN if it holds no time.
    pub fn offset(&mut self, cell: &[u8], dialect: Dialect) -> f64 {
        if let Some(whole) = whole_number(cell) {
            return self.offset_of(Value::Whole(whole));
        }
        if cell.contains(&b':') {
            return self.clock(cell).map_or(f64::NAN, |s| self.since_first(Value::Real(s), true));
        }
        let real = dialect.number(cell).filter(|real| real.abs() < 1e20);
        real.map_or(f64::NAN, |real| self.offset_of(Value::Real(real)))
    }

    /// The offset of a cell that holds a number.
    #[inline]
    pub fn offset_of(&mut self, value: Value) -> f64 {
        if let Value::Whole(whole) = value
            && (self.first.is_none() || self.is_clock)
            && let Some(seconds) = self.compact_clock(whole)
        {
            return self.since_first(Value::Real(seconds), true);
        }
        self.since_first(value, false)
    }

    #[inline]
    fn since_first(&mut self, value: Value, is_clock: bool) -> f64 {
        if self.first.is_none() {
            self.is_clock = is_clock;
        }
        match (value, *self.first.get_or_insert(value)) {
            _ if is_clock != self.is_clock => f64::NAN,
            (Value::Whole(now), Value::Whole(first)) => (now - first) as f64,
            (now, first) => now.real() - first.real(),
        }
    }

    /// The seconds of `yyyymmddhhmmss`, with or without three digits of milliseconds.
    fn compact_clock(&mut self, whole: i64) -> Option<f64> {
        let (stamp, millis) =
            if whole >= 10i64.pow(16) { (whole / 1000, whole % 1000) } else { (whole, 0) };
        if self.compact.is_none_or(|(last, _)| last != stamp) {
            let [second, minute, hour, day, month] =
                [0, 2, 4, 6, 8].map(|digits| stamp / 10i64.pow(digits) % 100);
            let year = stamp / 10i64.pow(10);
            if !(1990..2100).contains(&year) || hour > 23 || minute > 59 || second > 60 {
                return None;
            }
            let seconds =
                epoch_day(year, month, day)? * DAY + (3600 * hour + 60 * minute + second) as f64;
            self.compact = Some((stamp, seconds));
        }
        self.compact.map(|(_, seconds)| seconds + millis as f64 / 1000.0)
    }

    /// The seconds of `[date] h:m:s[.f | :ms] [AM | PM | zone]`, or of `m:s.f`.
    fn clock(&mut self, cell: &[u8]) -> Option<f64> {
        let colon = cell.iter().position(|&byte| byte == b':')?;
        let start =
            cell[..colon].iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1);
        let (date, rest) = cell.split_at(start);
        let end = rest.iter().position(|byte| !matches!(byte, b'0'..=b'9' | b':' | b'.' | b','));
        let (time, suffix) = rest.split_at(end.unwrap_or(rest.len()));

        let mut parts = [0.0; 4];
        let mut count = 0;
        for part in time.split(|&byte| byte == b':') {
            let decimal = if part.contains(&b',') { b',' } else { b'.' };
            *parts.get_mut(count)? =
                Dialect { separator: 0, decimal }.number(part).filter(|&n| n < 1e9)?;
            if self.unpadded_millis
                && let Some(mark) = part.iter().position(|&byte| byte == decimal)
                && let Some(millis @ ..1000) = whole_number(&part[mark + 1..])
            {
                parts[count] = parts[count].trunc() + millis as f64 / 1000.0;
            }
            count += 1;
        }
        let suffix = suffix.trim_ascii();
        let is_minutes =
            count == 2 && date.is_empty() && time.iter().any(|byte| matches!(byte, b'.' | b','));
        let [hour, minute, second, fraction] =
            if is_minutes { [0.0, parts[0], parts[1], 0.0] } else { parts };
        let hour = match suffix {
            [b'a' | b'A', b'm' | b'M', ..] => hour % 12.0,
            [b'p' | b'P', b'm' | b'M', ..] => hour % 12.0 + 12.0,
            _ => hour,
        };
        let fraction = fraction / 10f64.powi(self.colon_digits.unwrap_or(3));
        let clock = 3600.0 * hour + 60.0 * minute + second + fraction - zone_seconds(suffix);

        let is_new_date = date != self.last_date;
        if is_new_date {
            date.clone_into(&mut self.last_date);
            self.last_day = year_first_day(date);
        }
        if let Some(day) = self.last_day {
            return Some(day * DAY + clock);
        }
        // Whether 01/02 is in January does not matter: only that the day has changed.
        let period = if is_minutes { 3600.0 } else { DAY };
        if self.first.is_some()
            && (is_new_date || (date.is_empty() && self.last_clock - clock > period / 2.0))
        {
            self.carried += period;
        }
        self.last_clock = clock;
        Some(self.carried + clock)
    }
}

fn digits_after_third_colon(cell: &[u8]) -> Option<i32> {
    let mut parts = cell.split(|&byte| byte == b':').skip(2);
    // Otherwise the third colon is a time zone's.
    whole_number(parts.next()?)?;
    Some(parts.next()?.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count() as i32)
}

fn whole_number(cell: &[u8]) -> Option<i64> {
    decimal::scan_whole(cell, 0).filter(|&(_, end)| end == cell.len()).map(|(whole, _)| whole)
}

fn epoch_day(year: i64, month: i64, day: i64) -> Option<f64> {
    let date =
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(date.duration_since(Date::constant(1970, 1, 1)).as_secs_f64() / DAY)
}

fn year_first_day(date: &[u8]) -> Option<f64> {
    let mut parts = date.split(|byte| !byte.is_ascii_digit()).filter_map(whole_number);
    epoch_day(parts.next().filter(|&year| year > 999)?, parts.next()?, parts.next()?)
}

/// The offset of `+01:00`, `-0500` or `+01`; 0 for anything else.
fn zone_seconds(suffix: &[u8]) -> f64 {
    let (sign, digits) = match suffix {
        [b'+', rest @ ..] => (1.0, rest),
        [b'-', rest @ ..] => (-1.0, rest),
        _ => return 0.0,
    };
    let hours = digits.get(..2).and_then(whole_number).unwrap_or(0);
    let minutes =
        digits.get(2..).and_then(|rest| whole_number(rest.last_chunk::<2>()?)).unwrap_or(0);
    sign * (3600 * hours + 60 * minutes) as f64
}
