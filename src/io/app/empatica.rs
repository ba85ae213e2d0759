//! Empatica E4's `ACC.csv`: a row of the start, a row of the rate, and then counts.

use crate::io::columns::Columns;
use crate::io::log::Log;
use crate::io::names::Unit;
use crate::io::options::AccUnit;
use crate::io::text::{Dialect, HeadLine};

const COUNTS_PER_G: f64 = 64.0;
pub const TITLE_LINES: usize = 2;

/// The rate, if these are the first lines of such a file.
pub fn rate_hz(head: &[HeadLine], dialect: Dialect) -> Option<f64> {
    let thrice = |line: usize| match dialect.cells(&head.get(line)?.bytes)[..] {
        [x, y, z] if x == y && y == z => Some(x),
        _ => None,
    };
    let (start, rate_hz) = (thrice(0)?, dialect.number(thrice(1)?)?);
    let is_start = start.contains(&b':') || dialect.number(start).is_some_and(|epoch| epoch > 1e9);
    Some(rate_hz).filter(|rate_hz| is_start && (1.0..=1000.0).contains(rate_hz))
}

pub fn refine(columns: &mut Columns, rate_hz: f64, log: &mut Log) {
    columns.stated_rate_hz = Some(rate_hz);
    (columns.main.unit, columns.main.scale) = (Some(Unit::Acc(AccUnit::G)), 1.0 / COUNTS_PER_G);
    log.assume("the first two rows are Empatica's start and rate, and a count is 1/64 g");
}
