//! Rows to raw columns of numbers.

use std::ops::Range;

use super::cells::{is_missing, trim};
use super::layout::names::Sensor;
use super::layout::{Columns, Layout, Triple};
use super::plain_row::PlainRow;
use super::stamp::Stamps;
use super::text::{Line, Lines, is_blank, to_text};
use super::{Log, MOST_ROWS};
use crate::{Error, Place, Result};

/// No sensor reads more, in any unit. A larger number is damage, and counts as missing.
pub const LARGEST: f64 = 1e9;
const MISSING: [f64; 3] = [f64::NAN; 3];

/// One row, in the file's units. NaN marks what it lacks.
#[derive(Clone, Copy)]
pub struct Row {
    pub stamp: f64,
    pub main: [f64; 3],
    pub gyro: [f64; 3],
    pub extra: [f64; 3],
}

/// Reads lines as rows of one layout, and keeps count of those that do not fit it.
pub struct RowParser {
    pub layout: Layout,
    pub stamps: Stamps,
    place: Place,
    cells: Vec<Range<usize>>,
    labels: Vec<(Vec<u8>, Sensor)>,
    rows: usize,
    faults: usize,
    first_fault: Option<(Place, String)>,
    cut_off: bool,
    last_width: usize,
    plain: Option<PlainRow>,
    text_lines: usize,
    first_without_time: Option<usize>,
}

impl RowParser {
    pub fn new(layout: Layout, place: &Place) -> Self {
        Self {
            stamps: layout.stamps.clone(),
            layout,
            place: place.clone(),
            cells: Vec::new(),
            labels: Vec::new(),
            rows: 0,
            faults: 0,
            first_fault: None,
            cut_off: false,
            last_width: 0,
            plain: None,
            text_lines: 0,
            first_without_time: None,
        }
    }

    /// The line as a row, or `None` if it is not one. A damaged row keeps its place in time.
    pub fn parse(&mut self, line: Line<'_>) -> Option<Row> {
        if is_blank(line.bytes) {
            return None;
        }
        let dialect = self.layout.dialect;
        dialect.split(line.bytes, &mut self.cells);
        let cell = |column: usize| {
            self.cells.get(column).map_or(&[][..], |at| trim(&line.bytes[at.clone()]))
        };
        let mut unreadable = None;
        let mut vector = |triple: Option<&Triple>| {
            let Some(triple) = triple else { return MISSING };
            triple.columns.map(|column| match dialect.number(cell(column)) {
                Some(number) if number.abs() <= LARGEST => number,
                Some(_) => f64::NAN,
                None => {
                    unreadable = unreadable.or(Some(column).filter(|_| !is_missing(cell(column))));
                    f64::NAN
                }
            })
        };
        let columns = &self.layout.columns;
        let (main, gyro, extra) = (
            vector(Some(&columns.main)),
            vector(columns.gyro.as_ref()),
            vector(columns.extra.as_ref()),
        );
        let mut row = Row { stamp: f64::NAN, main, gyro, extra };

        let (least, most) = (*self.layout.cells.start(), *self.layout.cells.end());
        let misshapen = self.cells.len() < least
            || (most..self.cells.len()).any(|column| !cell(column).is_empty());
        // Its last cell may have lost digits, even if the cells that it lacks are not needed.
        let is_cut = !line.ended && self.cells.len() < self.last_width && columns.label.is_none();
        self.last_width = self.cells.len();
        if misshapen || is_cut || unreadable.is_some() {
            let numbers = (0..self.cells.len())
                .filter(|&column| dialect.number(cell(column)).is_some())
                .count();
            if !line.ended {
                self.cut_off = true;
                return None;
            }
            // A header that is written again, or a note.
            if numbers == 0 {
                self.text_lines += 1;
                return None;
            }
            self.faults += 1;
            self.first_fault.get_or_insert_with(|| match unreadable.filter(|_| !misshapen) {
                Some(column) => {
                    (self.place.line(line.number).cell(column), "expected a number".to_owned())
                }
                None => (
                    self.place.line(line.number),
                    format!("expected {most} cells, found {}", self.cells.len()),
                ),
            });
            (row.main, row.gyro) = (MISSING, MISSING);
        }
        if let Some(time) = columns.time.as_ref().filter(|_| !misshapen) {
            row.stamp = self.stamps.offset(cell(time.column), dialect);
        }
        match columns.label.map(|column| sensor_of(&mut self.labels, cell(column))) {
            None | Some(Sensor::Acceleration) => {}
            Some(Sensor::Gyroscope) => (row.main, row.gyro) = (MISSING, row.main),
            Some(_) => return None,
        }
        // The first sound row shows how many cells, empty ones included, the others will have.
        if self.plain.is_none() && self.rows < 100 && !misshapen {
            self.plain = PlainRow::new(&self.layout, self.cells.len());
        }
        self.rows += 1;
        if row.stamp.is_nan() {
            self.first_without_time.get_or_insert(line.number);
        }
        Some(row)
    }

    /// The place of the first row whose time could not be read.
    pub fn first_without_time(&self) -> Place {
        let place =
            self.first_without_time.map_or(self.place.clone(), |line| self.place.line(line));
        self.layout.columns.time.as_ref().map_or(place.clone(), |time| place.cell(time.column))
    }

    /// Fails if damaged rows are too many to pass over: more than one, and over one in fifty.
    pub fn check_damage(&self) -> Result<()> {
        if self.text_lines > 20.max(self.rows) {
            let problem =
                format!("{} lines hold no numbers, and only {} do", self.text_lines, self.rows);
            return Err(self.place.error(problem));
        }
        match &self.first_fault {
            Some((place, problem)) if self.faults > 1.max(self.rows / 50) => Err(place
                .error(format!("{problem}; {} of {} rows are damaged", self.faults, self.rows))),
            _ => Ok(()),
        }
    }

    pub fn report_damage(&self, log: &mut Log) {
        if let Some((Place { line: Some(line), .. }, problem)) = &self.first_fault {
            log.tally(
                self.faults,
                format!("damaged rows left out (first at line {line}: {problem})"),
            );
        }
        log.tally(self.text_lines, "lines of text among the samples, passed over");
        if self.cut_off {
            log.warn("the last line is cut off, and was left out");
        }
    }
}

fn sensor_of(known: &mut Vec<(Vec<u8>, Sensor)>, label: &[u8]) -> Sensor {
    if let Some((_, sensor)) = known.iter().find(|(seen, _)| seen == label) {
        return *sensor;
    }
    let text = to_text(label).to_lowercase();
    let sensor = if text.contains("uncal") { Sensor::Other } else { Sensor::of_label(&text) };
    if known.len() < 32 {
        known.push((label.to_vec(), sensor));
    }
    sensor
}

/// The rows of a file, column by column. A column that the layout lacks stays empty.
#[derive(Default)]
pub struct Table {
    pub stamps: Vec<f64>,
    pub main: Vec<[f64; 3]>,
    pub gyro: Vec<[f64; 3]>,
    pub extra: Vec<[f64; 3]>,
}

impl Table {
    /// Adds the rest of the file: runs of plain rows straight from the buffer, the others line by line.
    pub fn add_all(&mut self, lines: &mut Lines<'_>, parser: &mut RowParser) -> Result<()> {
        loop {
            if let Some(plain) = &parser.plain {
                let (text, before) = lines.buffered();
                let (mut bytes, mut rows) = (0, 0);
                while self.main.len() < MOST_ROWS
                    && let Some((row, length)) = plain.parse(&text[bytes..], &mut parser.stamps)
                {
                    (bytes, rows) = (bytes + length, rows + 1);
                    if row.stamp.is_nan() {
                        parser.first_without_time.get_or_insert(before + rows);
                    }
                    self.append(&row, &parser.layout.columns);
                    parser.last_width = plain.width();
                }
                parser.rows += rows;
                lines.consume(bytes, rows);
            }
            let Some(line) = lines.next()? else { return Ok(()) };
            self.add(line, parser)?;
        }
    }

    pub fn add(&mut self, line: Line<'_>, parser: &mut RowParser) -> Result<()> {
        let Some(row) = parser.parse(line) else { return Ok(()) };
        if self.main.len() == MOST_ROWS {
            return Err(too_many_rows(&parser.place));
        }
        self.push(&row, &parser.layout.columns);
        Ok(())
    }

    pub fn push(&mut self, row: &Row, columns: &Columns) {
        // Sensors that take turns under one stamp were read together.
        if columns.label.is_some()
            && columns.extra.is_none()
            && self.stamps.last() == Some(&row.stamp)
            && let (Some(main), Some(gyro)) = (self.main.last_mut(), self.gyro.last_mut())
        {
            let (slot, sample) =
                if is_whole(&row.main) { (main, row.main) } else { (gyro, row.gyro) };
            if !is_whole(slot) {
                *slot = sample;
                return;
            }
        }
        self.append(row, columns);
    }

    #[inline(always)]
    fn append(&mut self, row: &Row, columns: &Columns) {
        self.stamps.push(row.stamp);
        self.main.push(row.main);
        if columns.gyro.is_some() || columns.label.is_some() {
            self.gyro.push(row.gyro);
        }
        if columns.extra.is_some() {
            self.extra.push(row.extra);
        }
    }
}

fn too_many_rows(place: &Place) -> Error {
    place.error(format!("the file is over the limit of {MOST_ROWS} rows"))
}

#[inline]
pub fn is_whole([x, y, z]: &[f64; 3]) -> bool {
    x.is_finite() & y.is_finite() & z.is_finite()
}
