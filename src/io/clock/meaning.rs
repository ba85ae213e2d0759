//! What a time column counts.

use super::date::DAY;
use super::digits::ClockDigits;
use crate::data::{CalendarTime, Zone};
use crate::diagnostic::Code;
use crate::error::{Place, Result};
use crate::io::columns::Columns;
use crate::io::log::Log;
use crate::io::options::{ReadOptions, TimeUnit, word};
use crate::numeric;
use crate::stages::stamps::Steps;

/// A given rate replaces a clock that is further off than this share.
const MAX_DISAGREEMENT: f64 = 0.02;
/// Rates that a logger could have. The range is over 1000-fold, so its ends overlap between units.
const PLAUSIBLE_HZ: std::ops::RangeInclusive<f64> = 0.9..=2100.0;
/// Seconds since 1970, from the 1990s to the 2090s.
const EPOCH_SECONDS: std::ops::RangeInclusive<f64> = 7e8..=4e9;
/// The same years in days, as spreadsheets and MATLAB count them.
const DAYS: [std::ops::Range<f64>; 2] = [33e3..73e3, 727e3..767e3];

/// How to time the rows.
#[derive(Clone, Copy, Debug)]
pub enum Clock {
    /// By their stamps, of which this many make a second.
    Stamps { per_second: f64, is_counter: bool, digits: Option<ClockDigits> },
    /// By their order.
    Rows { rate_hz: f64 },
}

/// What is known of stamps beyond their offsets.
pub struct StampFacts {
    /// Whether they are clock text, and so in seconds.
    pub are_clock_text: bool,
    /// The value of the first.
    pub origin: f64,
    /// Where the first one that could not be read is.
    pub first_unreadable: Place,
}

impl Clock {
    pub fn find(
        (stamps, steps): (&[f64], Option<Steps>),
        (columns, facts): (&Columns, &StampFacts),
        place: &Place,
        options: &ReadOptions,
        log: &mut Log,
    ) -> Result<Self> {
        let stated = options.rate_hz.or(columns.stated_rate_hz);
        let by_rows = |problem: &str, place: &Place, log: &mut Log| {
            let rate_hz = stated.ok_or_else(|| place.needs("rate", problem))?;
            log.assume(format!("{problem}, so rows are taken to be evenly spaced at {rate_hz} Hz"));
            Ok(Self::Rows { rate_hz })
        };
        let Some(time) = &columns.time else {
            return by_rows("there is no time column", place, log);
        };
        if 10 * stamps.iter().filter(|stamp| stamp.is_nan()).count() > stamps.len().max(10) {
            return by_rows(
                "over a tenth of the times cannot be read",
                &facts.first_unreadable,
                log,
            );
        }
        let column = place.cell(time.column);
        if !facts.are_clock_text && are_time_steps(stamps, facts.origin) {
            let problem = "the time column holds the steps between rows, not their times";
            return by_rows(problem, &column, log);
        }
        let Some(steps) = steps else {
            if stamps.windows(2).filter(|pair| pair[1] < pair[0]).count() * 10 > stamps.len() * 9 {
                return Err(column.error("time runs backward: sort the rows by time"));
            }
            return by_rows(
                "the time does not advance, or is too coarse to, as when it has no seconds",
                &column,
                log,
            );
        };
        if steps.is_coarse()
            && (!steps.has_whole_tick || facts.are_clock_text && steps.tick >= 60.0)
        {
            return by_rows(
                "the time is too coarse, and advances too seldom to show the rate",
                &column,
                log,
            );
        }
        let unit = if facts.are_clock_text || columns.are_exact {
            Some(TimeUnit::Seconds)
        } else {
            options.time_unit.or(time.unit)
        };
        let origin = facts.origin;
        let counts = unit.is_none() && steps.count_rows() && origin < *EPOCH_SECONDS.start();
        if time.is_counter || counts {
            let rate_hz = stated
                .ok_or_else(|| column.needs("rate", "the only clock is a count of samples"))?;
            log.assume(format!("the counter runs at {rate_hz} Hz"));
            return Ok(Self::Stamps { per_second: rate_hz, is_counter: true, digits: None });
        }
        let known = unit.map(TimeUnit::per_second).or(time.per_second);
        let per_second = known.map_or_else(|| guess_unit(steps, origin, stated, &column, log), Ok);
        let stamped_hz = |per_second| steps.in_seconds(per_second).mean.recip();
        match (per_second, options.rate_hz) {
            (Ok(per_second), Some(rate_hz))
                if (stamped_hz(per_second) / rate_hz - 1.0).abs() > MAX_DISAGREEMENT =>
            {
                let stamped_hz = stamped_hz(per_second);
                log.warn(
                    Code::ConflictingRates,
                    format!(
                        "the time column gives {stamped_hz:.1} Hz, and was set aside for the rate of \
                         {rate_hz} Hz"
                    ),
                );
                Ok(Self::Rows { rate_hz })
            }
            (Ok(per_second), _) => {
                let digits = Some(origin / per_second)
                    .filter(|origin_s| !facts.are_clock_text && !EPOCH_SECONDS.contains(origin_s))
                    .and_then(ClockDigits::from);
                Ok(Self::Stamps { per_second, is_counter: false, digits })
            }
            (Err(_), Some(_)) => by_rows("the time column has no clear unit", &column, log),
            (Err(doubt), None) => Err(doubt),
        }
    }

    /// Whether the stamps are days, as a spreadsheet keeps local time.
    pub fn counts_days(self) -> bool {
        matches!(self, Self::Stamps { per_second, .. } if per_second == 1.0 / DAY)
    }
}

/// Whether stamps, given as offsets from `origin`, stay about one small value and never get further.
fn are_time_steps(offsets: &[f64], origin: f64) -> bool {
    /// A second in nanoseconds.
    const LONGEST: f64 = 1e9;
    // The first row has no row before it, and may hold anything.
    let offsets = offsets.get(1..).unwrap_or_default();
    let count = |is_counted: fn(&&[f64]) -> bool| offsets.windows(2).filter(is_counted).count();
    let (up, down) = (count(|pair| pair[1] > pair[0]), count(|pair| pair[1] < pair[0]));
    let usual = || origin + numeric::median(offsets.to_vec());
    offsets.len() > 20 && up <= 3 * down && down <= 3 * up && usual() > 0.0 && usual() < LONGEST
}

/// The date that a stamp stands for, if it and the `step` to the next are like those of a clock that
/// counts from 1970, or of one that counts days. A device's time since it was switched on is not.
pub fn date_of_number(stamp: f64, step: f64) -> Option<CalendarTime> {
    /// Before 2001, a count is more likely from Apple's epoch, which is that year.
    const MIN_EPOCH_SECONDS: f64 = 1e9;
    /// 1970 as spreadsheets and MATLAB count it.
    const EPOCH_DAYS: [f64; 2] = [25_569.0, 719_529.0];
    let is_step = |seconds: f64| (2.0..=2e4).contains(&seconds.recip());
    let seconds = TimeUnit::NAMES.iter().find_map(|(_, unit)| {
        let (seconds, step) = (stamp / unit.per_second(), step / unit.per_second());
        (is_step(step) && (MIN_EPOCH_SECONDS..*EPOCH_SECONDS.end()).contains(&seconds))
            .then_some(seconds)
    });
    let days =
        DAYS.iter().zip(EPOCH_DAYS).find(|(days, _)| days.contains(&stamp) && is_step(DAY * step));
    let by_days =
        days.map(|(_, epoch)| CalendarTime::of_clock(DAY * (stamp - epoch), Zone::Unknown));
    seconds.map(|seconds| CalendarTime::of_clock(seconds, Zone::Utc)).or(by_days)
}

/// The one unit that makes the rate plausible; of two, the one that the epoch or a stated rate fits.
fn guess_unit(
    steps: Steps,
    origin: f64,
    stated_hz: Option<f64>,
    place: &Place,
    log: &mut Log,
) -> Result<f64> {
    let rate_hz = |unit: TimeUnit| steps.in_seconds(unit.per_second()).mean.recip();
    let mut units = TimeUnit::NAMES.map(|(_, unit)| unit).to_vec();
    units.retain(|&unit| PLAUSIBLE_HZ.contains(&rate_hz(unit)));
    let fits = |unit: &TimeUnit| match stated_hz {
        Some(stated) => (0.5..2.0).contains(&(rate_hz(*unit) / stated)),
        None => EPOCH_SECONDS.contains(&(origin / unit.per_second())),
    };
    if units.len() > 1 && units.iter().any(fits) {
        units.retain(fits);
    }
    let name = |unit| word(unit, &TimeUnit::NAMES);
    match units[..] {
        [unit] => {
            log.assume(format!("time is in {}", name(unit)));
            Ok(unit.per_second())
        }
        [] if DAYS.iter().any(|days| days.contains(&origin))
            && PLAUSIBLE_HZ.contains(&(1.0 / (DAY * steps.mean))) =>
        {
            log.assume("time is in days");
            Ok(1.0 / DAY)
        }
        [slow, fast] => Err(place.needs(
            "time_unit",
            format!(
                "the rate is {:.1} Hz if time is in {}, which is too low for gait, or {:.0} Hz if \
                 it is in {}",
                rate_hz(slow),
                name(slow),
                rate_hz(fast),
                name(fast),
            ),
        )),
        _ => Err(place.needs(
            "time_unit",
            format!("time steps by {:.3e}, which fits no usual unit and rate", steps.mean),
        )),
    }
}
