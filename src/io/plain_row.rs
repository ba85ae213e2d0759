//! The quick way through rows that have nothing unusual in them.

use super::cells::{Dialect, trim};
use super::layout::Layout;
use super::stamp::{Stamps, Value};
use super::table::{LARGEST, Row};
use super::{MOST_LINE_BYTES, decimal};

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Unused,
    Time,
    /// The index among the axes of the main sensor, the gyroscope and the extra columns.
    Axis(usize),
}

/// What each cell of a row is for.
pub struct PlainRow {
    cells: Vec<Cell>,
    dialect: Dialect,
    /// How many cells may hold something.
    most: usize,
    /// The bytes at which a cell ends, or needs more care.
    stops: [bool; 256],
}

impl PlainRow {
    /// For rows of `width` cells. `None` for a layout that always needs the general parser.
    pub fn new(layout: &Layout, width: usize) -> Option<Self> {
        let columns = &layout.columns;
        let triples = [Some(&columns.main), columns.gyro.as_ref(), columns.extra.as_ref()];
        let axes = triples.into_iter().enumerate().flat_map(|(sensor, triple)| {
            let columns = triple.into_iter().flat_map(|triple| triple.columns);
            columns.zip((3 * sensor..).map(Cell::Axis))
        });
        let mut cells = vec![Cell::Unused; width];
        for (column, cell) in
            axes.chain(columns.time.as_ref().map(|time| (time.column, Cell::Time)))
        {
            *cells.get_mut(column).filter(|own| **own == Cell::Unused)? = cell;
        }
        let Dialect { separator, decimal } = layout.dialect;
        let is_plain =
            columns.label.is_none() && separator != decimal && b",;\t| ".contains(&separator);
        let stops = std::array::from_fn(|byte| {
            [separator, b'\n', b'\r', b'\t', b'"'].contains(&(byte as u8))
        });
        is_plain.then_some(Self {
            cells,
            dialect: layout.dialect,
            most: *layout.cells.end(),
            stops,
        })
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The row that `text` begins with, and its length with its line ending. `None`, with `stamps`
    /// untouched, if the general parser must see it.
    #[inline(always)]
    pub fn parse(&self, text: &[u8], stamps: &mut Stamps) -> Option<(Row, usize)> {
        let Dialect { separator, decimal } = self.dialect;
        let (mut axes, mut time, mut clock_text) = ([f64::NAN; 9], None, None);
        let (mut start, mut end) = (0, 0);
        for (column, &cell) in self.cells.iter().enumerate() {
            if column > 0 {
                (*text.get(end)? == separator).then_some(())?;
                start = end + 1;
            }
            if let Cell::Axis(axis) = cell {
                let number;
                (number, end) =
                    decimal::scan(text, start, decimal).or_else(|| self.odd_number(text, start))?;
                axes[axis] = Some(number).filter(|number| number.abs() <= LARGEST)?;
            } else if cell == Cell::Time
                && let Some((value, its_end)) = self.numeric_time(text, start)
            {
                (time, end) = (Some(value), its_end);
            } else {
                end = self.cell_end(text, start)?;
                if (column >= self.most && end > start) || (separator == b' ' && end == start) {
                    return None;
                }
                if cell == Cell::Time {
                    clock_text = Some(&text[start..end]);
                }
            }
        }
        end += usize::from(separator == b' ' && text.get(end) == Some(&b' '));
        let ending = match text.get(end..).filter(|_| end <= MOST_LINE_BYTES)? {
            [b'\r', b'\n', ..] => 2,
            [b'\n', ..] | [b'\r', _, ..] => 1,
            _ => return None,
        };
        let stamp = match time {
            Some(value) => stamps.offset_of(value),
            None => clock_text.map_or(f64::NAN, |cell| stamps.offset(trim(cell), self.dialect)),
        };
        let axes = |first: usize| [axes[first], axes[first + 1], axes[first + 2]];
        Some((Row { stamp, main: axes(0), gyro: axes(3), extra: axes(6) }, end + ending))
    }

    #[inline]
    fn numeric_time(&self, text: &[u8], start: usize) -> Option<(Value, usize)> {
        let is_end = |end: usize| text.get(end).is_some_and(|&next| self.stops[usize::from(next)]);
        match decimal::scan_whole(text, start) {
            Some((whole, end)) if is_end(end) => Some((Value::Whole(whole), end)),
            _ => decimal::scan(text, start, self.dialect.decimal)
                .filter(|&(_, end)| is_end(end))
                .map(|(real, end)| (Value::Real(real), end)),
        }
    }

    #[inline]
    fn cell_end(&self, text: &[u8], start: usize) -> Option<usize> {
        Some(start + text.get(start..)?.iter().position(|&byte| self.stops[usize::from(byte)])?)
    }

    #[cold]
    fn odd_number(&self, text: &[u8], start: usize) -> Option<(f64, usize)> {
        let end = self.cell_end(text, start)?;
        Some((self.dialect.number(trim(&text[start..end]))?, end))
    }
}
