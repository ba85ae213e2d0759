//! Lines to cells, and cells to numbers.

use std::ops::Range;

use super::text::{HeadLine, to_text};
use super::{ReadOptions, decimal};

/// In order of preference. A space stands for any run of blanks.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: u8,
    pub decimal: u8,
}

impl Dialect {
    /// The dialect under which the last lines, which are surely data, hold the most numbers.
    pub fn sniff(head: &[HeadLine], options: &ReadOptions) -> Self {
        let sample = &head[head.len().saturating_sub(8)..];
        let count = |separator: u8, wanted: &dyn Fn(&[u8]) -> bool| -> usize {
            let dialect = Self { separator, decimal: b'.' };
            let cells = sample.iter().flat_map(|line| dialect.cells(&line.bytes));
            cells.filter(|cell| wanted(cell)).count()
        };
        let is_number =
            |cell: &[u8], decimal| Self { separator: 0, decimal }.number(cell).is_some();
        let separator = options.separator.map_or_else(
            || {
                let numbers = SEPARATORS.map(|separator| {
                    count(separator, &|cell| is_number(cell, b'.') || is_number(cell, b',')) as f64
                });
                SEPARATORS[crate::numeric::argmax(numbers)]
            },
            |separator| separator as u8,
        );
        let marked = |mark| count(separator, &|cell| cell.contains(&mark) && is_number(cell, mark));
        let detected = || if marked(b',') > marked(b'.') { b',' } else { b'.' };
        Self { separator, decimal: options.decimal.map_or_else(detected, |mark| mark as u8) }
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
        let mut ranges = Vec::new();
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
        if let Some((number, end)) = decimal::scan(cell, 0, self.decimal)
            && end == cell.len()
        {
            return Some(number);
        }
        if self.decimal == b'.'
            && let Ok(number) = fast_float2::parse(cell)
        {
            return Some(number);
        }
        self.localised_number(cell)
    }

    /// A number with a decimal comma, marks between its thousands, or a typographic minus.
    fn localised_number(self, cell: &[u8]) -> Option<f64> {
        let mut plain = [0; 64];
        let (sign, digits) = match cell.strip_prefix("−".as_bytes()) {
            Some(rest) => (-1.0, rest),
            None => (1.0, cell),
        };
        let other_mark = b'.' + b',' - self.decimal;
        let plain = plain.get_mut(..digits.len())?;
        for (plain, &byte) in plain.iter_mut().zip(digits) {
            *plain = if byte == other_mark {
                b'_'
            } else if byte == self.decimal {
                b'.'
            } else {
                byte
            };
        }
        if let Ok(number) = fast_float2::parse::<f64, _>(&*plain) {
            return Some(sign * number);
        }
        let text = to_text(plain).replace('−', "-");
        let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
        let groups: Vec<&str> = whole.split(['_', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
        // A lone "1,234" could be either kind of number, so it is neither.
        let doubtful = groups.len() == 2 && fraction.is_empty() && whole.contains('_');
        let grouped =
            (1..=4).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && (doubtful || !grouped) {
            return None;
        }
        (groups.concat() + fraction).parse::<f64>().ok().map(|number| sign * number)
    }

    /// A finite number as someone typed it in a spreadsheet, with either decimal mark.
    pub fn typed_number(text: &str) -> Option<f64> {
        let comma_is_last = text.rfind(',') > text.rfind('.');
        let dialect = Self { separator: 0, decimal: if comma_is_last { b',' } else { b'.' } };
        dialect.number(text.as_bytes()).filter(|number| number.is_finite())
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
