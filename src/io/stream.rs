//! Samples as they arrive.

use std::collections::VecDeque;
use std::io::Read;

use super::clock::{Clock, Steps};
use super::folders::Export;
use super::layout::Layout;
use super::layout::names::Sensor;
use super::scaling::Scaling;
use super::table::{Row, RowParser, Table, is_whole};
use super::text::{self, Lines};
use super::{Log, ReadOptions, clock_repair, reader, units};
use crate::{Error, Place, Recording, Result, Sample};

/// The lines that are read, to find the layout and the units, before the first sample is given.
const HEAD_LINES: usize = 150;

/// Reads samples one by one, in constant memory, from a source that may never end.
///
/// The layout and the units are found as by [`read`](super::read), from the first 150 lines. Rows
/// that are damaged, or whose time repeats or steps back by under 2 s, are left out. Stamps of whole
/// seconds need the rate. An error ends the stream.
///
/// ```
/// let rows: String = (0..200).map(|row| format!("{},0,0,9.8\n", 20 * row)).collect();
/// let csv = format!("time_ms,ax,ay,az\n{rows}");
/// let stream = gaitprint::io::Stream::new(csv.as_bytes(), "input", &Default::default())?;
/// let samples: Vec<gaitprint::Sample> = stream.collect::<Result<_, _>>()?;
/// assert_eq!((samples.len(), samples[50].time_s), (200, 1.0));
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub struct Stream<'a> {
    lines: Lines<'a>,
    parser: RowParser,
    place: Place,
    waiting: VecDeque<Row>,
    scaling: Scaling,
    gyro_factor: Option<f64>,
    timer: Timer,
    last_gyro: [f64; 3],
    left_out: usize,
    warnings: Vec<String>,
    failed: bool,
}

impl<'a> Stream<'a> {
    /// Waits for the first lines of `source`. `name` stands for it in messages.
    pub fn new(source: impl Read + 'a, name: &str, options: &ReadOptions) -> Result<Self> {
        options.check()?;
        if options.gyro_path.is_some() {
            return Err(Error::invalid(
                "gyro_path",
                "the gyroscope in the stream's own rows",
                "a file",
            ));
        }
        let (place, mut log) = (Place::file(name), Log::default());
        let mut lines =
            Lines::new(text::decoded(source, &place, options.text_encoding()?)?, &place, u64::MAX);
        let head = lines.head(options.skip_lines.unwrap_or(0), HEAD_LINES)?;
        let mut parser = RowParser::new(
            Layout::find(&head, Sensor::Acceleration, &place, options, &mut log)?,
            &place,
        );
        let waiting: VecDeque<Row> = head[parser.layout.first_row..]
            .iter()
            .filter_map(|line| parser.parse(line.as_line()))
            .collect();
        parser.check_damage()?;
        let mut table = Table::default();
        waiting.iter().for_each(|row| table.push(row, &parser.layout.columns));

        let mut clock = Clock::find(&table.stamps, &parser, &place, options, &mut log)?;
        let steps = Steps::of(&table.stamps);
        if matches!(clock, Clock::Stamps { .. }) && steps.is_some_and(Steps::is_coarse) {
            let rate_hz = options.rate_hz.or(parser.layout.rate_hz);
            clock = Clock::Rows {
                rate_hz: rate_hz
                    .ok_or_else(|| place.needs("rate", "several rows share each time"))?,
            };
        }
        let rate_hz = match clock {
            Clock::Rows { rate_hz } => rate_hz,
            Clock::Stamps { per_second, .. } => per_second / steps.map_or(1.0, |steps| steps.mean),
        };
        reader::check_rate(rate_hz, &place)?;

        let columns = &parser.layout.columns;
        let export = Export { acc: name.into(), ..Export::default() };
        let scaling = Scaling::find(&table, columns, rate_hz, &export, options, &mut log)?;
        let acc: Vec<_> = waiting
            .iter()
            .map(|row| scaling.apply(row.main, Some(row.extra)))
            .filter(is_whole)
            .collect();
        table.gyro.retain(is_whole);
        let triple = columns.gyro.as_ref().unwrap_or(&columns.main);
        let gyro_unit = (!table.gyro.is_empty()).then(|| {
            units::gyro_unit(&table.gyro, (&acc, rate_hz), triple, (&place, options), &mut log)
        });
        let gyro_factor = gyro_unit.transpose()?.map(|unit| unit.in_si());
        let timer = Timer { clock, rows: 0, shift: 0.0, last: None };
        Ok(Self {
            lines,
            parser,
            place,
            waiting,
            scaling,
            gyro_factor,
            timer,
            last_gyro: [0.0; 3],
            left_out: 0,
            warnings: log.warnings,
            failed: false,
        })
    }

    /// What has been doubted or left out so far.
    pub fn warnings(&self) -> Vec<String> {
        let mut log = Log { warnings: self.warnings.clone(), ..Log::default() };
        self.parser.report_damage(&mut log);
        log.tally(self.left_out, "rows without acceleration or without a later time, left out");
        log.warnings
    }

    fn sample(&mut self) -> Result<Option<Sample>> {
        while let Some(row) = self.row()? {
            if let Some(factor) = self.gyro_factor.filter(|_| is_whole(&row.gyro)) {
                self.last_gyro = row.gyro.map(|value| factor * value);
                if crate::numeric::norm(self.last_gyro) > units::MOST_RADIANS_PER_SECOND {
                    return Err(self.place.needs(
                        "gyro_unit",
                        "the gyroscope turns too fast for the unit that its first rows suggested",
                    ));
                }
            }
            let acc = self.scaling.apply(row.main, Some(row.extra));
            match self.timer.time(row.stamp, is_whole(&acc)) {
                Some(time_s) => {
                    return Ok(Some(Sample::new(
                        time_s,
                        acc,
                        self.gyro_factor.map(|_| self.last_gyro),
                    )));
                }
                // Where sensors take turns, the gyroscope's rows are no loss.
                None if self.parser.layout.columns.label.is_some() && is_whole(&row.gyro) => {}
                None => self.left_out += 1,
            }
        }
        Ok(None)
    }

    fn row(&mut self) -> Result<Option<Row>> {
        if let Some(row) = self.waiting.pop_front() {
            return Ok(Some(row));
        }
        while let Some(line) = self.lines.next()? {
            let row = self.parser.parse(line);
            self.parser.check_damage()?;
            if row.is_some() {
                return Ok(row);
            }
        }
        Ok(None)
    }
}

impl Iterator for Stream<'_> {
    type Item = Result<Sample>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = if self.failed { None } else { self.sample().transpose() };
        self.failed |= matches!(next, Some(Err(_)));
        next
    }
}

/// Times rows without seeing the ones that follow.
struct Timer {
    clock: Clock,
    rows: usize,
    /// Added to stamps, for each rollover and restart so far.
    shift: f64,
    last: Option<f64>,
}

impl Timer {
    fn time(&mut self, stamp: f64, is_usable: bool) -> Option<f64> {
        self.rows += 1;
        let (per_second, is_counter) = match self.clock {
            Clock::Rows { rate_hz } => return is_usable.then(|| (self.rows - 1) as f64 / rate_hz),
            Clock::Stamps { per_second, is_counter } => (per_second, is_counter),
        };
        if !is_usable || stamp.is_nan() {
            return None;
        }
        if let Some(last) = self.last {
            self.shift += clock_repair::rollover(last - stamp - self.shift, is_counter);
            let (back, gap) = (last - stamp - self.shift, Recording::GAP_SECONDS * per_second);
            if back >= gap {
                self.shift += back + 1.01 * gap;
            } else if back >= 0.0 {
                return None;
            }
        }
        // A clock that has leapt far enough has no digits left for a step.
        let time = (stamp + self.shift) / per_second;
        if self.last.is_some_and(|last| last / per_second >= time) {
            return None;
        }
        self.last = Some(stamp + self.shift);
        Some(time)
    }
}
