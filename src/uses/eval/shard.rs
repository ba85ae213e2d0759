//! Splitting a run over machines, and joining it again.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use super::Run;
use crate::{Error, Result, check};

/// One of several equal shares of a run's probes, written `I/N`.
///
/// Number the shares from 1 to N or from 0 to N − 1: 0 and N are the same share.
///
/// ```
/// use gaitprint::eval::Shard;
/// assert_eq!("2/8".parse::<Shard>()?, Shard::new(2, 8)?);
/// assert!("9/8".parse::<Shard>().is_err());
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Share `index` of `count`.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        check::range("the number of shards", count, 1..=1_000_000)?;
        check::range("the shard", index, 0..=count)?;
        Ok(Self { index, count })
    }

    pub(super) fn count(self) -> usize {
        self.count
    }

    /// The first row of the share. Every `count`th row after it follows.
    fn first_row(self) -> usize {
        (self.index + self.count - 1) % self.count
    }

    pub(super) fn holds(self, row: usize) -> bool {
        row % self.count == self.first_row()
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        let (index, count) = numbers
            .ok_or_else(|| Error::invalid("the shard", "I/N, such as 2/8", format!("{text:?}")))?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// Which share of which run some scores are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub shard: Shard,
    /// A checksum of the walks and the settings, which all shares of one run have in common.
    pub fingerprint: u32,
    /// The comparisons in this share, so that a file that was cut short is noticed.
    pub comparisons: usize,
}

impl Run {
    pub(crate) fn comparisons(&self) -> usize {
        self.probes.iter().flat_map(|probe| &probe.cells).filter(|cell| !cell.is_nan()).count()
    }

    /// Joins the shares of one run, each named for messages. They have the same people.
    pub(crate) fn join(shares: Vec<(String, Piece, Run)>) -> Result<Self> {
        let mut by_row: BTreeMap<usize, (String, Run)> = BTreeMap::new();
        let Some(&(_, first, _)) = shares.first() else { return Ok(Self::default()) };
        for (source, piece, run) in shares {
            let problem = if (piece.fingerprint, piece.shard.count)
                != (first.fingerprint, first.shard.count)
            {
                "is from another run: the walks, the settings or the number of shards differ"
                    .to_owned()
            } else if run.comparisons() != piece.comparisons {
                format!(
                    "is incomplete: it has {} of its {} scores",
                    run.comparisons(),
                    piece.comparisons
                )
            } else if let Some((other, _)) = by_row.get(&piece.shard.first_row()) {
                format!("is repeated: {other} holds it too")
            } else {
                by_row.insert(piece.shard.first_row(), (source, run));
                continue;
            };
            return Err(Error::other(format!("shard {} {problem}", piece.shard)).within(source));
        }
        let count = first.shard.count;
        if let Some(row) = (0..count).find(|row| !by_row.contains_key(row)) {
            let also = if row + 1 == count { format!(" (or 0/{count})") } else { String::new() };
            let found = by_row.len();
            return Err(Error::other(format!(
                "shard {}/{count}{also} is missing: {found} of {count} were given",
                row + 1
            )));
        }
        let mut whole = Self::default();
        let mut rows = Vec::new();
        for (first_row, (_, run)) in by_row {
            rows.extend((first_row..).step_by(count).zip(run.probes));
            whole.failed_enrolments.extend(run.failed_enrolments);
            (whole.name, whole.people) = (run.name, run.people);
        }
        rows.sort_by_key(|&(row, _)| row);
        whole.probes = rows.into_iter().map(|(_, probe)| probe).collect();
        whole.failed_enrolments.sort();
        whole.failed_enrolments.dedup();
        Ok(whole)
    }
}
