//! The quick way through a row that has nothing unusual in it.

use super::cells::{Dialect, trim};
use super::decimal;
use super::layout::Layout;
use super::stamp::Stamps;
use super::table::Row;
use crate::check;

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
        is_plain.then_some(Self { cells, dialect: layout.dialect, most: *layout.cells.end() })
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The row, in one pass; `None`, with `stamps` untouched, if the general parser must see it.
    #[inline]
    pub fn parse(&self, line: &[u8], stamps: &mut Stamps) -> Option<Row> {
        let Dialect { separator, decimal } = self.dialect;
        let (mut axes, mut time) = ([f64::NAN; 9], None);
        let mut start = 0;
        for (column, &cell) in self.cells.iter().enumerate() {
            let end = if let Cell::Axis(axis) = cell {
                let (number, end) =
                    decimal::scan(line, start, decimal).or_else(|| self.odd_number(line, start))?;
                axes[axis] = Some(number).filter(|number| number.abs() <= check::LARGEST)?;
                end
            } else {
                let end = self.cell_end(line, start)?;
                if (column >= self.most && end > start) || (separator == b' ' && end == start) {
                    return None;
                }
                if cell == Cell::Time {
                    time = Some(&line[start..end]);
                }
                end
            };
            if line.get(end).is_some_and(|&next| next != separator) {
                return None;
            }
            start = end + 1;
        }
        let is_all = start == line.len() + 1 || (separator == b' ' && start == line.len());
        let (&[main, gyro, extra], _) = axes.as_chunks() else { return None };
        is_all.then(|| {
            let stamp = time.map_or(f64::NAN, |cell| stamps.offset(trim(cell), self.dialect));
            Row { stamp, main, gyro, extra }
        })
    }

    /// Where the cell at `start` ends, or meets a quote or a tab, which need more care.
    #[inline]
    fn cell_end(&self, line: &[u8], start: usize) -> Option<usize> {
        let rest = line.get(start..)?;
        let stops = |&byte: &u8| byte == self.dialect.separator || byte == b'"' || byte == b'\t';
        Some(start + rest.iter().position(stops).unwrap_or(rest.len()))
    }

    #[cold]
    fn odd_number(&self, line: &[u8], start: usize) -> Option<(f64, usize)> {
        let end = self.cell_end(line, start)?;
        Some((self.dialect.number(trim(&line[start..end]))?, end))
    }
}
