//! Cutting a data set's walks: into halves, into windows, and down to a stated amount.

use std::collections::{BTreeMap, BTreeSet};

use super::{Dataset, Entry};
use crate::check;
use crate::data::{Role, Signal, Walk};
use crate::diagnostic::Diagnostic;
use crate::error::{Error, Result};
use crate::stages::segment::{MAX_WALKING_SECONDS, Selection, Stretch};

/// No pipeline can use less.
const SHORTEST_PIECE_SECONDS: f64 = 2.0;

/// How recordings become the walks of a [`Dataset`].
///
/// ```
/// use gaitprint::{Windowing, Dataset};
/// let mut windowing = Windowing::default();
/// windowing.window_seconds = Some(5.0);
/// // Each of two people has a walk to enrol, and three probes of 15 s.
/// assert_eq!(Dataset::simulated(2)?.cut(&windowing)?.entries().len(), 2 * (1 + 9));
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Windowing {
    /// Of more walking than this, a walk keeps this much, from across its recording. Probes that are
    /// cut into windows keep all of theirs. Default [`MAX_WALKING_SECONDS`].
    pub most_walking_seconds: f64,
    /// The first half of each person's walking enrols and the second probes, whatever the roles
    /// were. The cohort stays as it is. Default false.
    pub halves: bool,
    /// Cuts each bout of each probe into consecutive windows of this length, each a probe.
    pub window_seconds: Option<f64>,
}

impl Default for Windowing {
    fn default() -> Self {
        Self { most_walking_seconds: MAX_WALKING_SECONDS, halves: false, window_seconds: None }
    }
}

impl Windowing {
    pub(super) fn check(&self) -> Result<()> {
        Selection::new(self.most_walking_seconds)?;
        check::range("window_seconds", self.window_seconds.unwrap_or(1.0), 1.0..=1e6)
    }

    /// How much walking must be read for a walk in this role.
    pub(super) fn seconds_to_read(&self, role: Role) -> f64 {
        let is_halved = self.halves && role.is_tested();
        match self.window_seconds {
            Some(_) if is_halved || role == Role::Probe => f64::INFINITY,
            _ if is_halved => 2.0 * self.most_walking_seconds,
            _ => self.most_walking_seconds,
        }
    }
}

impl Dataset {
    /// The data set with its walks cut. A probe or a half that is too short becomes a failure.
    pub fn cut(&self, windowing: &Windowing) -> Result<Self> {
        windowing.check()?;
        let mut cut = self.clone();
        if windowing.halves && !std::mem::replace(&mut cut.is_halved, true) {
            cut.entries = halves(&cut.entries);
        }
        if windowing.window_seconds.is_some() {
            cut = cut.with_probes().into_owned();
        }
        for entry in std::mem::take(&mut cut.entries) {
            match windowing.window_seconds.filter(|_| entry.role == Role::Probe) {
                Some(seconds) => cut.entries.extend(windows(entry, seconds)),
                None => cut.entries.push(limited(entry, windowing, &mut cut.diagnostics)),
            }
        }
        cut.is_windowed |= windowing.window_seconds.is_some();
        super::check_entries(&cut.entries)?;
        Ok(cut)
    }
}

/// Each person's walks are laid end to end, and the one in the middle is cut.
fn halves(entries: &[Entry]) -> Vec<Entry> {
    let seconds = |entry: &Entry| entry.walk.as_ref().map_or(0.0, Walk::seconds);
    let mut to_enrol: BTreeMap<&str, f64> = BTreeMap::new();
    for entry in entries {
        *to_enrol.entry(&entry.subject).or_default() += seconds(entry) / 2.0;
    }
    let (mut halved, mut enrolled) = (Vec::new(), BTreeSet::new());
    for entry in entries {
        let (whole, left) = (seconds(entry), to_enrol[entry.subject.as_str()]);
        to_enrol.insert(&entry.subject, left - whole);
        // Someone whose first walk cannot be read is still enrolled, and so a miss.
        let is_first = enrolled.insert(&entry.subject);
        let with = |role| Entry { role, ..entry.clone() };
        if !entry.role.is_tested() {
            halved.push(entry.clone());
        } else if left < SHORTEST_PIECE_SECONDS && !is_first {
            halved.push(with(Role::Probe));
        } else if left > 0.0 && whole - left < SHORTEST_PIECE_SECONDS.min(left / 2.0) {
            halved.push(with(Role::Gallery));
        } else {
            let sides = [(Role::Gallery, "first", 0.0..left), (Role::Probe, "second", left..whole)];
            halved.extend(sides.map(|(role, side, seconds)| {
                Entry {
                    id: format!("{} ({side} half)", entry.id),
                    walk: entry
                        .walk
                        .clone()
                        .and_then(|walk| part(&walk, seconds.start / whole, seconds.end / whole)),
                    ..with(role)
                }
            }));
        }
    }
    halved
}

/// From one share of each sensor's walking to another.
fn part(walk: &Walk, from: f64, to: f64) -> Result<Walk> {
    let mut kept = Vec::new();
    for (_, alone) in walk.by_sensor() {
        let mut before = 0.0;
        for (name, bout) in alone.bouts() {
            let [start, end] = [from, to].map(|share| {
                let sample = (share * alone.seconds() - before) * bout.rate_hz();
                bout.acc().len().min(sample.round() as usize)
            });
            if (end - start) as f64 >= SHORTEST_PIECE_SECONDS * bout.rate_hz() {
                kept.push((name.to_owned(), bout.slice(start..end)?));
            }
            before += bout.seconds();
        }
    }
    let found = (to - from) * walk.seconds();
    Walk::from_bouts(kept)
        .map_err(|_| too_short("half of the walking", SHORTEST_PIECE_SECONDS, found))
}

fn windows(probe: Entry, seconds: f64) -> Vec<Entry> {
    let of_bout = |bout: &Signal| {
        let length = (seconds * bout.rate_hz()).round() as usize;
        (0..bout.acc().len() / length)
            .map(|at| bout.slice(at * length..(at + 1) * length))
            .collect::<Result<Vec<_>>>()
    };
    let cut = probe.walk.clone().and_then(|walk| {
        let mut windows = Vec::new();
        for (name, bout) in walk.bouts() {
            windows.extend(of_bout(bout)?.into_iter().map(|window| (name, window)));
        }
        let longest = walk.bouts().map(|(_, bout)| bout.seconds()).fold(0.0, f64::max);
        Walk::from_bouts(windows).map_err(|_| too_short("the longest bout", seconds, longest))
    });
    let window = |(walk, number): (Walk, usize)| Entry {
        id: format!("{} (window {number})", probe.id),
        walk: Ok(walk),
        ..probe.clone()
    };
    match cut {
        Ok(windows) => windows.in_turn().into_iter().zip(1..).map(window).collect(),
        Err(error) => vec![Entry { walk: Err(error), ..probe }],
    }
}

fn limited(entry: Entry, windowing: &Windowing, warnings: &mut Vec<Diagnostic>) -> Entry {
    let most_seconds = windowing.most_walking_seconds;
    let walk = entry.walk.clone().and_then(|walk| {
        if walk.seconds() <= most_seconds {
            return Ok(walk);
        }
        let mut kept = Vec::new();
        for (name, _) in walk.sensors() {
            let mut selection = Selection::new(most_seconds)?;
            for (_, bout) in walk.bouts().filter(|(sensor, _)| *sensor == name) {
                selection.push(Stretch::from_start(bout.clone()))?;
            }
            let (bouts, note) = selection.finish()?;
            kept.extend(bouts.into_iter().map(|bout| (name, bout.signal)));
            warnings.extend(note.map(|note| note.within(&entry.id)));
        }
        Walk::from_bouts(kept)
    });
    Entry { walk, ..entry }
}

fn too_short(what: &'static str, needed: f64, found: f64) -> Error {
    Error::TooShort { what, needed, found, unit: "s" }
}
