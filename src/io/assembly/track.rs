//! One file, read as far as timed samples in its own units.

use super::format;
use crate::data::{CalendarTime, Zone};
use crate::diagnostic::Code;
use crate::error::{Place, Result};
use crate::io::block::{Batch, is_whole};
use crate::io::clock::{Clock, LocalClock, Timer};
use crate::io::columns::{Columns, Pause};
use crate::io::decoder::{Decoder, Pace};
use crate::io::log::Log;
use crate::io::names::Instrument;
use crate::io::options::ReadOptions;
use crate::io::source::{AnyInput, Volume};
use crate::stages::stamps::Steps;

pub struct Track {
    pub place: Place,
    pub columns: Columns,
    /// The first stamp in seconds; `None` where rows are timed by their order.
    pub origin_s: Option<f64>,
    /// The date and time of its time 0.
    pub start: Option<CalendarTime>,
    /// Of the first rows.
    pub rate_hz: f64,
    /// Whether every row has been given.
    pub has_ended: bool,
    decoder: Box<dyn Decoder>,
    /// Rows that wait for their time.
    waiting: Batch,
    /// Whether the decoder has more, unless `waiting` is still the untouched head.
    head_has_more: Option<bool>,
    timer: Timer,
    gyro_timer: Timer,
    /// The time of the last row before each reset of the clock, until it is taken.
    pub resets: Vec<f64>,
    is_cut_off: bool,
    log: Log,
}

impl Track {
    /// Reads as far as is needed to know the format and the clock.
    pub fn open(
        input: &mut AnyInput<'_>,
        (wanted, volume): (Instrument, &Volume),
        (options, pace): (&ReadOptions, Pace),
    ) -> Result<Self> {
        let (place, mut log) = (input.place.clone(), Log::default());
        let (mut decoder, columns) =
            format::open(input, (wanted, volume), (options, pace), &mut log)?;
        let (mut head, mut has_more) = (Batch::default(), true);
        let (mut rows, most_rows) = pace.clock_rows();
        let steps = loop {
            while has_more && head.rows.len() < rows && head.gyro_rows.len() < 64 * rows {
                has_more = decoder.fill(input, &mut head)?;
            }
            let steps = Steps::of(&head.rows.times[..rows.min(head.rows.len())]);
            if columns.time.is_none()
                || steps.is_some_and(|steps| steps.has_whole_tick)
                || !has_more
                || rows >= most_rows
            {
                break steps;
            }
            rows *= 2;
        };
        let whole = head.rows.main.iter().filter(|sample| is_whole(sample)).take(2).count();
        if whole < 2 && !has_more {
            let mut told = Log::default();
            decoder.report(&mut told);
            let unread = told.warnings.iter().find(|warning| warning.code == Code::UnreadRecords);
            return Err(unread.map_or(too_short(whole, &place), |why| {
                place.error(format!("it holds only {why}"))
            }));
        }

        let [stamps, gyro_stamps] =
            [&head.rows, &head.gyro_rows].map(|block| &block.times[..rows.min(block.len())]);
        let facts = decoder.stamp_facts(&place);
        let clock = Clock::find((stamps, steps), (&columns, &facts), &place, options, &mut log)?;
        let (origin_s, rate_hz) = match clock {
            Clock::Stamps { per_second, .. } => (
                Some(facts.origin / per_second),
                steps.map_or(1.0, |steps| steps.in_seconds(per_second).mean.recip()),
            ),
            Clock::Rows { rate_hz } => (None, rate_hz),
        };
        let since_origin =
            |pause: &Pause| Pause { at_s: pause.at_s - origin_s.unwrap_or(0.0), ..*pause };
        let stated_start = decoder.start().or(columns.start.clone());
        let start = in_given_zone(stated_start.clone(), decoder.clock_set(), options, &mut log)?;
        let shows_local_time = (facts.are_clock_text || clock.counts_days())
            && stated_start.is_some_and(|start| *start.zone() == Zone::Unknown);
        let local = start.as_ref().filter(|_| shows_local_time).map(LocalClock::new);
        let timer = |stamps, steps| {
            let pauses = columns.pauses.iter().map(since_origin).collect();
            Timer::new(clock, (stamps, steps), pauses, local.clone())
        };
        let (timer, gyro_timer) =
            (timer(stamps, steps), timer(gyro_stamps, Steps::of(gyro_stamps)));
        Ok(Self {
            place,
            columns,
            origin_s,
            start,
            rate_hz,
            has_ended: false,
            decoder,
            waiting: head,
            head_has_more: Some(has_more),
            timer,
            gyro_timer,
            resets: Vec::new(),
            is_cut_off: false,
            log,
        })
    }

    /// Adds what rows can be timed after one more step through the file, which may be none.
    pub fn fill(&mut self, input: &mut AnyInput<'_>, out: &mut Batch) -> Result<()> {
        self.has_ended = !match self.head_has_more.take() {
            Some(has_more) => has_more,
            None => self.decoder.fill(input, &mut self.waiting)?,
        };
        self.is_cut_off = input.is_cut_off();
        self.timer.pass(&mut self.waiting.rows, self.has_ended, &mut out.rows, &self.place)?;
        if self.timer.has_lost_the_time() {
            let problem = "the dates or times of many rows cannot be read, so a gap could hide among \
                           them: mend them, or pass over this column and give the `rate`";
            return Err(self
                .decoder
                .stamp_facts(&self.place)
                .first_unreadable
                .needs("columns", problem));
        }
        self.resets.append(&mut self.timer.take_resets());
        self.gyro_timer.take_resets();
        self.gyro_timer.pass(
            &mut self.waiting.gyro_rows,
            self.has_ended,
            &mut out.gyro_rows,
            &self.place,
        )
    }

    pub fn log(&self) -> Log {
        let (mut log, mut gyro_log) = (self.log.clone(), Log::default());
        if self.is_cut_off {
            log.warn(Code::CutOff, "the packed data is cut off, and was read as far as it goes");
        }
        self.decoder.report(&mut log);
        self.timer.report(&mut log);
        self.gyro_timer.report(&mut gyro_log);
        log.add(gyro_log.within("the gyroscope"));
        log
    }
}

fn in_given_zone(
    start: Option<CalendarTime>,
    clock_set: Option<CalendarTime>,
    options: &ReadOptions,
    log: &mut Log,
) -> Result<Option<CalendarTime>> {
    let Some((start, zone)) = start.clone().zip(options.zone()?) else { return Ok(start) };
    let clock_set = clock_set.unwrap_or(start.clone());
    let start = clock_set.clone().in_zone(&zone).after(start.seconds_since(&clock_set));
    if *start.zone() != Zone::Local(zone) {
        let problem = format!(
            "the file says that it starts at {start}, so the given time zone, which differs, is \
             not used"
        );
        log.warn(Code::ConflictingTimeZones, problem);
    }
    Ok(Some(start))
}

pub fn too_short(whole_rows: usize, place: &Place) -> crate::error::Error {
    place.error(format!(
        "too short: {whole_rows} rows have numbers on all three axes, and the rest are empty, \
         zero or NaN"
    ))
}
