//! Cells to numbers, as any locale writes them.

use super::decimal;
use super::encoding::to_text;

/// The number in a trimmed cell, whose decimal mark is `mark`. `NaN` and `inf` count as numbers.
#[inline]
pub fn parse(cell: &[u8], mark: u8) -> Option<f64> {
    if let Some((number, end)) = decimal::scan(cell, 0, mark)
        && end == cell.len()
    {
        return Some(number);
    }
    if mark == b'.'
        && let Ok(number) = fast_float2::parse(cell)
    {
        return Some(number);
    }
    localised(cell, mark)
}

/// A number with a decimal comma, marks between its thousands, or a typographic minus.
fn localised(cell: &[u8], mark: u8) -> Option<f64> {
    let mut plain = [0; 64];
    let (sign, digits) = match cell.strip_prefix("−".as_bytes()) {
        Some(rest) => (-1.0, rest),
        None => (1.0, cell),
    };
    let other_mark = b'.' + b',' - mark;
    let plain = plain.get_mut(..digits.len())?;
    for (plain, &byte) in plain.iter_mut().zip(digits) {
        *plain = if byte == other_mark {
            b'_'
        } else if byte == mark {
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
pub fn typed(text: &str) -> Option<f64> {
    let comma_is_last = text.rfind(',') > text.rfind('.');
    parse(text.as_bytes(), if comma_is_last { b',' } else { b'.' })
        .filter(|number| number.is_finite())
}
