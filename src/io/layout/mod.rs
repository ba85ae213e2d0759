//! Which column holds what, found from the first lines of a file.

mod header;
mod headerless;
pub mod names;
mod positions;
mod preamble;

pub use positions::Positions;

use names::{Sensor, Unit};

use super::cells::{Dialect, is_missing};
use super::stamp::Stamps;
use super::text::{HeadLine, to_text};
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

    fn describe(&self) -> String {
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
}

/// The cells of the first rows of samples.
struct Rows<'a> {
    cells: Vec<Vec<&'a [u8]>>,
    dialect: Dialect,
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
        // Where the columns are given, a few rows are enough to show the width.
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
            if options.columns.is_some() && first_row.is_some_and(|first| lines.len() > first + 16)
            {
                break;
            }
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
        log.assume(dialect.describe());
        log.assume(columns.describe());
        let cells = if columns.label.is_some() {
            0..=MOST_COLUMNS
        } else {
            rows.width().min(columns.last() + 1)..=widest
        };
        let cells = if dialect.separator == b' ' && columns.label.is_none() {
            rows.width()..=widest
        } else {
            cells
        };
        Ok(Self { dialect, columns, first_row, cells, rate_hz })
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

impl Rows<'_> {
    /// The usual number of cells.
    fn width(&self) -> usize {
        let mut widths: Vec<usize> = self.cells.iter().map(Vec::len).collect();
        widths.sort_unstable();
        widths[widths.len() * 3 / 4]
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.cells.iter().map(move |cells| cells.get(column).copied().unwrap_or_default())
    }

    /// A column's finite numbers.
    fn numbers(&self, column: usize) -> Vec<f64> {
        self.column(column)
            .filter_map(|cell| self.dialect.number(cell))
            .filter(|n| n.is_finite())
            .collect()
    }

    /// The steps from each readable time of a column to the next; none if most are unreadable.
    fn steps(&self, column: usize) -> Vec<f64> {
        let mut stamps = Stamps::default();
        let times = self.column(column).map(|cell| stamps.offset(cell, self.dialect));
        let times: Vec<f64> = times.filter(|time| time.is_finite()).collect();
        if 2 * times.len() < self.cells.len() {
            return Vec::new();
        }
        times.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    /// The share of steps that go forward, if the column runs like a clock.
    fn ticks(&self, column: usize) -> Option<f64> {
        let steps = self.steps(column);
        let forward = steps.iter().filter(|&&step| step > 0.0).count();
        let backward = steps.iter().filter(|&&step| step < 0.0).count();
        (forward > 0 && forward >= 8 * backward).then(|| forward as f64 / steps.len() as f64)
    }

    fn counts(&self, column: usize) -> bool {
        let steps = self.steps(column);
        2 * steps.iter().filter(|&&step| step == 1.0).count() > steps.len()
    }

    /// A column of text that names an accelerometer in some rows and another sensor in others.
    fn sensor_label(&self) -> Option<usize> {
        (0..self.width()).find(|&column| {
            let is_word = |cell: &&[u8]| cell.first().is_some_and(u8::is_ascii_alphabetic);
            let mut labels: Vec<&[u8]> = self.column(column).filter(is_word).collect();
            labels.sort_unstable();
            labels.dedup();
            labels.len() > 1
                && labels
                    .iter()
                    .any(|label| Sensor::of_label(&to_text(label)) == Sensor::Acceleration)
        })
    }
}
