//! Which column holds what, found from the first lines of a file.

mod header;
mod headerless;
pub mod names;
mod positions;
mod preamble;
mod rows;

pub use positions::Positions;

use names::{Sensor, Unit};
use rows::Rows;

use super::cells::{Dialect, is_missing};
use super::stamp::Stamps;
use super::text::HeadLine;
use super::{Log, MOST_COLUMNS, ReadOptions, TimeUnit};
use crate::{Place, Result};

/// Three columns of one sensor, in the order x, y, z.
#[derive(Clone, Debug)]
pub struct Triple {
    pub columns: [usize; 3],
    pub sensor: Sensor,
    pub unit: Option<Unit>,
    /// The name that the columns share.
    pub stem: String,
}

impl Triple {
    fn at(columns: [usize; 3], sensor: Sensor) -> Self {
        Self { columns, sensor, unit: None, stem: String::new() }
    }

    /// Whether the name is one that only Apple's Core Motion uses.
    pub fn is_core_motion(&self) -> bool {
        names::mentions(&self.stem, &["useracceleration", "accelerometeracceleration"])
    }

    pub fn describe(&self) -> String {
        let [x, y, z] = self.columns.map(|column| column + 1);
        format!("columns {x}, {y}, {z}")
    }
}

#[derive(Clone, Debug, Default)]
pub struct TimeColumn {
    pub column: usize,
    pub unit: Option<TimeUnit>,
    pub is_counter: bool,
    /// Xsens's `SampleTimeFine`, which some models count in tenths of a millisecond.
    pub is_fine_ticks: bool,
}

#[derive(Clone, Debug)]
pub struct Columns {
    pub time: Option<TimeColumn>,
    /// The sensor that the file is being read for.
    pub main: Triple,
    pub gyro: Option<Triple>,
    /// Gravity to add to `main`, or the periods of its duty cycles.
    pub extra: Option<Triple>,
    /// The column that names each row's sensor, where sensors take turns in the same columns.
    pub label: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub dialect: Dialect,
    pub columns: Columns,
    /// The index in the head of the first row of samples.
    pub first_row: usize,
    /// How many cells a whole row has, not counting empty ones at its end.
    pub cells: std::ops::RangeInclusive<usize>,
    /// The rate that the preamble states.
    pub rate_hz: Option<f64>,
    /// How to read the time column, before its first cell.
    pub stamps: Stamps,
}

impl Layout {
    /// Finds the columns of the `wanted` sensor.
    pub fn find(
        head: &[HeadLine],
        wanted: Sensor,
        place: &Place,
        options: &ReadOptions,
        log: &mut Log,
    ) -> Result<Self> {
        if head.is_empty() {
            return Err(place.error("the file is empty"));
        }
        let dialect = Dialect::sniff(head, options);
        let mut lines = Vec::new();
        let mut first_row = None;
        for line in head {
            let mut cells = dialect.cells(&line.bytes);
            cells.truncate(
                cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
            );
            if cells.len() > MOST_COLUMNS {
                let problem = format!("{} columns, over the limit of {MOST_COLUMNS}", cells.len());
                return Err(place.line(line.number).error(problem));
            }
            lines.push(cells);
            first_row = first_row.or_else(|| opens_data(&lines, dialect));
        }
        let first_row =
            first_row.or_else(|| lines.iter().position(|cells| is_data(cells, dialect)));
        let rate_hz = preamble::stated_rate(&head[..first_row.unwrap_or(head.len())], place)?;
        let Some(first_row) = first_row else {
            return Err(place
                .error("no motion columns: found no rows of samples, with three numbers or more"));
        };
        let rows = Rows { cells: lines.split_off(first_row), dialect };
        let first_line = place.line(head[first_row].number);
        let header = header::find(&lines, head, &rows, place);
        let turns = header.as_ref().and_then(|header| header.turns(&rows));
        let widest = header.as_ref().map_or(0, |header| header.width()).max(rows.width());
        let mut columns = match (&options.columns, header) {
            (Some(names), _) => Positions::parse(names)?.columns(wanted, widest, &first_line)?,
            (None, Some(header)) => {
                header.columns(&rows, wanted, rate_hz.or(options.rate_hz), log)?
            }
            (None, None) => headerless::columns(&rows, wanted, &first_line, log)?,
        };
        if wanted == Sensor::Acceleration
            && matches!(columns.main.sensor, Sensor::Unnamed | Sensor::Acceleration)
        {
            columns.label = rows.sensor_label();
        }
        if let Some(column) = turns.filter(|_| columns.label.is_none() && options.columns.is_none())
        {
            let problem =
                "the rows of several sensors take turns: save one sensor's rows by themselves";
            return Err(first_line.cell(column).error(problem));
        }
        log.assume(dialect.describe());
        log.assume(columns.describe());
        let cells = match (columns.label, dialect.separator) {
            (Some(_), _) => 0..=MOST_COLUMNS,
            // Between blanks, an empty cell would shift the rest.
            (None, b' ') => rows.width()..=widest,
            (None, _) => rows.width().min(columns.last() + 1)..=widest,
        };
        let stamps = columns.time.as_ref().map(|time| rows.stamps(time.column)).unwrap_or_default();
        Ok(Self { dialect, columns, first_row, cells, rate_hz, stamps })
    }
}

impl Columns {
    fn last(&self) -> usize {
        let triples = [Some(&self.main), self.gyro.as_ref(), self.extra.as_ref()];
        triples.into_iter().flatten().flat_map(|triple| triple.columns).max().unwrap_or(0)
    }

    fn describe(&self) -> String {
        let main = match self.main.sensor {
            Sensor::Gyroscope => "gyroscope",
            Sensor::Gravity => "gravity",
            _ => "acceleration",
        };
        let time = self.time.as_ref().map(|time| {
            format!(
                "{} in column {}",
                if time.is_counter { "counter" } else { "time" },
                time.column + 1
            )
        });
        let parts = [
            time,
            Some(format!("{main} in {}", self.main.describe())),
            self.gyro.as_ref().map(|gyro| format!("gyroscope in {}", gyro.describe())),
            self.label.map(|column| format!("each row's sensor in column {}", column + 1)),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }
}

fn is_data(cells: &[&[u8]], dialect: Dialect) -> bool {
    let is_comment = matches!(cells.first(), Some([b'#' | b'%', ..] | [b'/', b'/', ..]));
    !is_comment && cells.iter().filter(|cell| dialect.number(cell).is_some()).count() >= 3
}

/// Where the samples start, once the last three lines are all samples. A title can hold three
/// numbers too, so earlier lines count only while they are as wide.
fn opens_data(lines: &[Vec<&[u8]>], dialect: Dialect) -> Option<usize> {
    let last =
        lines.last_chunk::<3>().filter(|last| last.iter().all(|cells| is_data(cells, dialect)))?;
    let is_blank_sample = |cells: &[&[u8]]| {
        let is_value = |cell: &&[u8]| is_missing(cell) || dialect.number(cell).is_some();
        cells.iter().all(is_value)
    };
    let alike = |cells: &&Vec<&[u8]>| {
        (is_data(cells, dialect) && last[1..].iter().any(|other| other.len() == cells.len()))
            || is_blank_sample(cells)
    };
    let earlier = lines[..lines.len() - 2].iter().rev().take_while(alike).count();
    Some(lines.len() - 2 - earlier)
}
