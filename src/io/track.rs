//! One file, read as far as timed samples in its own units.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::cells::Dialect;
use super::clock::Clock;
use super::layout::names::Sensor;
use super::layout::{Columns, Layout, Triple};
use super::table::{RowParser, Table, is_whole};
use super::text::{self, HeadLine, Lines};
use super::{Log, MOST_BYTES, ReadOptions, clock_repair};
use crate::{Error, Place, Recording, Result, numeric};

/// Enough lines to get past the longest known preamble, and see a clock of whole seconds tick.
const HEAD_LINES: usize = 400;

/// One sensor's samples.
#[derive(Default)]
pub struct Track {
    /// Seconds from the file's first stamp.
    pub times: Vec<f64>,
    pub samples: Vec<[f64; 3]>,
}

pub struct TimedTable {
    pub place: Place,
    pub columns: Columns,
    /// The first stamp in seconds; `None` where rows are timed by their order.
    pub origin_s: Option<f64>,
    /// Its `stamps` are seconds.
    pub table: Table,
}

pub fn open(path: &Path) -> Result<File> {
    let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > MOST_BYTES) {
        return Err(text::too_big(&Place::file(path)));
    }
    Ok(file)
}

impl TimedTable {
    pub fn read(
        source: impl Read,
        place: &Place,
        wanted: Sensor,
        options: &ReadOptions,
        log: &mut Log,
    ) -> Result<Self> {
        let mut lines =
            Lines::new(text::decoded(source, place, options.text_encoding()?)?, place, MOST_BYTES);
        let head = lines.head(options.skip_lines.unwrap_or(0), HEAD_LINES)?;
        if let Some(main) = axes_as_rows(&head, options) {
            return Self::from_rows(main, place, options, log);
        }
        let mut parser = RowParser::new(Layout::find(&head, wanted, place, options, log)?, place);
        let mut table = Table::default();
        for line in &head[parser.layout.first_row..] {
            table.add(line.as_line(), &mut parser)?;
        }
        table.add_all(&mut lines, &mut parser)?;
        parser.check_damage()?;
        parser.report_damage(log);
        let whole = table.main.iter().filter(|sample| is_whole(sample)).take(2).count();
        if whole < 2 {
            let problem = format!(
                "too short: {whole} rows have numbers on all three axes, and the rest are empty or NaN"
            );
            return Err(place.error(problem));
        }
        let clock = Clock::find(&table.stamps, &parser, place, options, log)?;
        if matches!(clock, Clock::Stamps { .. })
            && table.stamps.last().is_some_and(|stamp| stamp.is_nan())
            && let Some(last) = table.main.last_mut().filter(|last| is_whole(last))
        {
            // It may be a spreadsheet's row of totals.
            *last = [f64::NAN; 3];
            log.warn("the last row has no time, and is not taken for a sample");
        }
        clock_repair::to_seconds(&mut table.stamps, clock, log);
        let origin_s = match clock {
            Clock::Stamps { per_second, .. } => Some(parser.stamps.origin() / per_second),
            Clock::Rows { .. } => None,
        };
        Ok(Self { place: place.clone(), columns: parser.layout.columns, origin_s, table })
    }

    fn from_rows(
        main: Vec<[f64; 3]>,
        place: &Place,
        options: &ReadOptions,
        log: &mut Log,
    ) -> Result<Self> {
        let beside_zju_marks = place.path.with_file_name("useful.txt").is_file();
        let rate_hz = options.rate_hz.or(beside_zju_marks.then_some(super::manifest::ZJU_RATE_HZ));
        let rate_hz =
            rate_hz.ok_or_else(|| place.needs("rate", "the three rows x, y and z have no time"))?;
        log.assume(format!("the three rows are x, y and z at {rate_hz} Hz"));
        let stamps = (0..main.len()).map(|index| index as f64 / rate_hz).collect();
        let axes =
            Triple { columns: [0, 1, 2], sensor: Sensor::Unnamed, unit: None, stem: String::new() };
        let columns = Columns { time: None, main: axes, gyro: None, extra: None, label: None };
        Ok(Self {
            place: place.clone(),
            columns,
            origin_s: None,
            table: Table { stamps, main, ..Table::default() },
        })
    }
}

/// The samples of a file that is three long rows of numbers.
fn axes_as_rows(head: &[HeadLine], options: &ReadOptions) -> Option<Vec<[f64; 3]>> {
    let rows: &[HeadLine; 3] = head.try_into().ok()?;
    let dialect = Dialect::sniff(head, options);
    let [x, y, z] = rows.each_ref().map(|row| {
        let mut cells = dialect.cells(&row.bytes);
        cells.pop_if(|cell| cell.is_empty());
        cells.iter().map(|cell| dialect.number(cell)).collect::<Option<Vec<f64>>>()
    });
    let (x, y, z) = (x?, y?, z?);
    (x.len() >= 30 && x.len() == y.len() && x.len() == z.len())
        .then(|| (0..x.len()).map(|i| [x[i], y[i], z[i]]).collect())
}

impl Track {
    /// The rows in which this sensor has all three axes.
    pub fn whole_rows(mut times: Vec<f64>, mut samples: Vec<[f64; 3]>) -> Self {
        if !samples.iter().all(is_whole) {
            let mut rows = samples.iter();
            times.retain(|_| rows.next().is_some_and(is_whole));
            samples.retain(is_whole);
        }
        Self { times, samples }
    }

    /// This sensor at another's `times`, linearly interpolated, and zero across its own gaps.
    pub fn at(
        &self,
        times: &[f64],
        what: &str,
        place: &Place,
        log: &mut Log,
    ) -> Result<Vec<[f64; 3]>> {
        let mut samples: Vec<[f64; 3]> =
            numeric::interpolate_vectors(&self.times, &self.samples, times.iter().copied())
                .collect();
        let (mut next, mut uncovered) = (0, 0);
        for (sample, &time) in samples.iter_mut().zip(times) {
            next += self.times[next..].iter().take_while(|&&own| own < time).count();
            let neighbours = [next.checked_sub(1), Some(next)]
                .map(|row| row.and_then(|row| self.times.get(row)));
            let nearest = neighbours
                .into_iter()
                .flatten()
                .min_by(|a, b| (*a - time).abs().total_cmp(&(*b - time).abs()));
            let in_gap = matches!(neighbours, [Some(before), Some(after)] if after - before >= Recording::GAP_SECONDS);
            let reach = if in_gap { 0.1 } else { Recording::GAP_SECONDS / 2.0 };
            if nearest.is_none_or(|nearest| (nearest - time).abs() > reach) {
                *sample = [0.0; 3];
                uncovered += 1;
            }
        }
        if 2 * uncovered > times.len() {
            let share = 100 - 100 * uncovered / times.len();
            return Err(place.error(format!(
                "{what} covers {share}% of the acceleration's time: their clocks do not agree"
            )));
        }
        log.tally(
            uncovered,
            format_args!("samples for which {what} has no reading, taken as zero"),
        );
        Ok(samples)
    }
}
