//! Lines to cells.

use std::ops::Range;

use super::number;

/// In order of preference. A space stands for any run of blanks.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
const USUAL_CELLS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: u8,
    pub decimal: u8,
}

impl Dialect {
    /// The dialect under which the last lines, which are surely data, hold the most numbers.
    pub fn sniff(lines: &[&[u8]], separator: Option<char>, decimal: Option<char>) -> Self {
        let count = |last: usize, separator: u8, wanted: &dyn Fn(&[u8]) -> bool| -> usize {
            let dialect = Self { separator, decimal: b'.' };
            let cells = lines.iter().rev().take(last).flat_map(|line| dialect.cells(line));
            cells.filter(|cell| wanted(cell)).count()
        };
        let is_number = |cell: &[u8], mark| number::parse(cell, mark).is_some();
        let separator = separator.map_or_else(
            || {
                let numbers = SEPARATORS.map(|separator| {
                    count(8, separator, &|cell| is_number(cell, b'.') || is_number(cell, b','))
                        as f64
                });
                SEPARATORS[crate::numeric::argmax(numbers)]
            },
            |separator| separator as u8,
        );
        // Whole numbers show no mark, so more lines are asked.
        let marked =
            |mark| count(64, separator, &|cell| cell.contains(&mark) && is_number(cell, mark));
        let detected = || if marked(b',') > marked(b'.') { b',' } else { b'.' };
        Self { separator, decimal: decimal.map_or_else(detected, |mark| mark as u8) }
    }

    pub fn describe(self) -> String {
        let separator = match self.separator {
            b'\t' => "tabs".to_owned(),
            b' ' => "blanks".to_owned(),
            mark => format!("'{}'", mark as char),
        };
        let decimal = if self.decimal == b',' { "comma" } else { "point" };
        format!("cells are separated by {separator}, with a decimal {decimal}")
    }

    pub fn cells(self, line: &[u8]) -> Vec<&[u8]> {
        let mut ranges = Vec::with_capacity(USUAL_CELLS);
        self.split(line, &mut ranges);
        ranges.into_iter().map(|range| trim(&line[range])).collect()
    }

    /// Puts the place of each cell in `cells`. They still need [`trim`].
    pub fn split(self, line: &[u8], cells: &mut Vec<Range<usize>>) {
        cells.clear();
        let mut start = 0;
        let blanks = self.separator == b' ';
        let mut end_at = |end: usize| {
            if !blanks || end > start {
                cells.push(start..end);
            }
            start = end + 1;
        };
        let also = if blanks { b'\t' } else { self.separator };
        let mut quoted = false;
        for (at, &byte) in line.iter().enumerate() {
            quoted ^= byte == b'"';
            if !quoted && (byte == self.separator || byte == also) {
                end_at(at);
            }
        }
        end_at(line.len());
    }

    /// The number in a trimmed cell. `NaN` and `inf` count as numbers.
    #[inline]
    pub fn number(self, cell: &[u8]) -> Option<f64> {
        number::parse(cell, self.decimal)
    }
}

/// The cell without blanks, quotes, NULs, or the semicolon that ends some loggers' rows.
#[inline]
pub fn trim(mut cell: &[u8]) -> &[u8] {
    loop {
        cell = match cell {
            [b' ' | b'\t' | b'"' | 0, rest @ ..] | [0xC2, 0xA0, rest @ ..] => rest,
            [rest @ .., b' ' | b'\t' | b'"' | b';' | 0] | [rest @ .., 0xC2, 0xA0] => rest,
            _ => return cell,
        };
    }
}

/// Whether a trimmed cell that is not a number says that its value is missing.
pub fn is_missing(cell: &[u8]) -> bool {
    ["", "na", "n/a", "#n/a", "null", "none", "-", "?"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}
