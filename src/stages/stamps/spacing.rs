//! Even times for the rows of an even sensor whose stamps are uneven.
//!
//! Rows are stamped in whole seconds, or with their packet's time, or as each arrives over a radio.
//! In every case they come in runs whose stamps are crowded together, with a pause after each. The
//! first rows of some runs keep their stamps, and the rows between those are spaced evenly.

use super::usual_step::{MAX_BURST_SECONDS, Steps};
use crate::data::Recording;
use crate::numeric;

/// A step of under this share of the mean one is crowded. A rate that doubles stays above it.
const CROWDED: f64 = 0.45;
/// A step of over this many mean ones may be a stall, which a backlog of rows follows.
const STALLED: f64 = 2.0;
/// So many steps show whether the rows come in bursts, unless [`CALM_STEPS`] regular ones come first.
const EVIDENCE_STEPS: usize = 64;
const CALM_STEPS: usize = 8;
/// Fewer crowded steps among regular ones are jitter, which may be the sensor's.
const MIN_CROWDED_STEPS: usize = 6;
/// The stamps that are kept are up to this far apart, or one run if that is longer.
const STRETCH_SECONDS: f64 = 1.999;
/// A pause of this many usual ones may be a hole.
const LONG_PAUSE: f64 = 1.5;
/// The rate has changed where the steps are off by this factor.
const RATE_CHANGE: f64 = 1.4;

/// Gives each blank a time between its neighbours', or a usual `step` from the one that it has.
pub fn fill_blanks(times: &mut [f64], step: f64) {
    let mut row = 0;
    while row < times.len() {
        let blanks = times[row..].iter().take_while(|time| time.is_nan()).count();
        if blanks > 0 {
            let slots = (blanks + 1) as f64;
            let after = times.get(row + blanks).copied();
            let before = if row > 0 { times[row - 1] } else { after.unwrap_or(0.0) - slots * step };
            let hole = after
                .map(|after| after - before)
                .filter(|&hole| hole < Recording::GAP_SECONDS.max(2.0 * slots * step));
            let step = hole.map_or(step, |hole| hole / slots);
            (0..blanks).for_each(|blank| times[row + blank] = before + (blank + 1) as f64 * step);
        }
        row += blanks + 1;
    }
}

/// What the last rows were like.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Last {
    /// There were none, or a hole follows them.
    Hole,
    Regular,
    Bursts,
    /// Crowded for longer than a burst is: the sensor has gone to a higher rate.
    Fast,
}

/// How many rows to space evenly, and from which time by which step.
struct Stretch {
    rows: usize,
    start: f64,
    step: f64,
    kind: Last,
}

#[derive(Clone, Debug)]
pub struct Spacing {
    steps: Steps,
    last: Last,
    /// The regular steps since the last other one.
    calm: usize,
    /// The rows that shared the stamp before theirs.
    pub repeated: usize,
    /// Those that were only crowded.
    pub crowded: usize,
}

impl Spacing {
    pub fn new(steps: Steps) -> Self {
        Self { steps, last: Last::Hole, calm: 0, repeated: 0, crowded: 0 }
    }

    /// The steps whose stamps are always believed.
    pub fn regular_steps(&self) -> std::ops::RangeInclusive<f64> {
        CROWDED * self.steps.mean..=STALLED * self.steps.mean
    }

    /// Takes note of rows with regular steps that have gone by.
    pub fn pass_regular(&mut self, count: usize) {
        self.calm += count;
        // A few single rows between two bursts do not end them.
        if self.last != Last::Bursts || self.calm >= CALM_STEPS {
            self.last = Last::Regular;
        }
    }

    /// Spaces the first of `times`, which never decrease, and says how many. The rest wait for more
    /// rows, so the result does not depend on how they arrive. Unless the clock is coarse, the first
    /// of the rest will keep its time.
    pub fn space(&mut self, times: &mut [f64], samples: &[[f64; 3]], has_ended: bool) -> usize {
        let (mut row, regular) = (0, self.regular_steps());
        while let [now, next, ..] = times[row..] {
            if regular.contains(&(next - now)) {
                self.pass_regular(1);
                row += 1;
                continue;
            }
            let Some(stretch) = self.stretch(&times[row..], &samples[row..], has_ended) else {
                return row;
            };
            let spaced = &mut times[row..row + stretch.rows];
            for step in spaced.windows(2).map(|pair| pair[1] - pair[0]) {
                self.repeated += usize::from(step == 0.0);
                self.crowded += usize::from(
                    stretch.kind == Last::Bursts && step > 0.0 && step < *regular.start(),
                );
            }
            spaced
                .iter_mut()
                .zip(0..)
                .for_each(|(time, at)| *time = stretch.start + f64::from(at) * stretch.step);
            (row, self.last, self.calm) = (row + stretch.rows, stretch.kind, 0);
        }
        if has_ended { times.len() } else { row }
    }

    /// Whether the rows from here on come in bursts; `None` until enough of them have come.
    fn are_in_bursts(&self, times: &[f64], samples: &[[f64; 3]], has_ended: bool) -> Option<bool> {
        let regular = self.regular_steps();
        let (mut seen, mut calm, mut crowded, mut held) = (0, 0, 0, 0);
        while seen < EVIDENCE_STEPS && calm < CALM_STEPS && seen + 1 < times.len() {
            let step = times[seen + 1] - times[seen];
            calm = if regular.contains(&step) { calm + 1 } else { 0 };
            crowded += usize::from(step < *regular.start());
            held += usize::from(samples[seen + 1] == samples[seen]);
            seen += 1;
        }
        let is_settled = has_ended || seen == EVIDENCE_STEPS || calm == CALM_STEPS;
        let least =
            if matches!(self.last, Last::Bursts | Last::Fast) { 1 } else { MIN_CROWDED_STEPS };
        // Some apps write a row for every event of any sensor, at its true time, and hold the others.
        is_settled.then_some(crowded >= least && 3 * crowded >= seen && 3 * held < seen)
    }

    /// The stretch that begins with the first of `times`; `None` until enough rows have come.
    fn stretch(&self, times: &[f64], samples: &[[f64; 3]], has_ended: bool) -> Option<Stretch> {
        let (Steps { mean, tick, .. }, start) = (self.steps, times[0]);
        let are_in_bursts = self.are_in_bursts(times, samples, has_ended)?;
        if !are_in_bursts && times[1] > start && !self.steps.is_coarse() {
            return Some(Stretch { rows: 1, start, step: 0.0, kind: Last::Regular });
        }
        let crowded = if are_in_bursts { CROWDED * mean } else { 0.0 };
        let kind = if are_in_bursts { Last::Bursts } else { Last::Regular };
        let even_up_to = |rows: usize, kind| Stretch {
            rows,
            start,
            step: (times[rows] - start) / rows as f64,
            kind,
        };
        let runs = run_starts(times, crowded, has_ended)?;
        let Some(&first) = runs.first() else {
            return Some(Stretch { rows: times.len(), start, step: mean, kind: Last::Hole });
        };
        if times[first] - times[first - 1] <= crowded {
            return Some(even_up_to(first, Last::Fast));
        } else if self.last == Last::Fast && times[first] - start < Recording::GAP_SECONDS {
            return Some(even_up_to(first, Last::Regular));
        }

        let pauses: Vec<f64> =
            runs.windows(2).map(|pair| times[pair[1]] - times[pair[0]]).collect();
        let step = changed_step(times, &runs, mean).unwrap_or(mean);
        // How much later a row is stamped than the rows before it account for.
        let delay = |row: usize| times[row] - start - row as f64 * step;

        let room = times[first] - start;
        let usual_room = if pauses.is_empty() { tick } else { numeric::median(pauses) };
        let usual_room = usual_room.max(first as f64 * step);
        let is_long = room > LONG_PAUSE * usual_room;
        // After a stall the stamps catch up. After a hole they never do.
        let lasting_delay = runs.iter().map(|&row| delay(row)).fold(f64::INFINITY, f64::min);
        if (is_long && lasting_delay > usual_room / 2.0) || lasting_delay >= Recording::GAP_SECONDS
        {
            let step = step.min(room / first as f64);
            return Some(Stretch { rows: first, start, step, kind: Last::Hole });
        } else if self.last == Last::Hole && self.steps.is_coarse() && delay(first) > 0.0 {
            // The first second of a recording is only partly filled.
            return Some(Stretch { rows: first, start: start + delay(first), step, kind });
        }
        // A clock in whole seconds is late by no more than it shows, so each of its stamps is kept.
        let may_choose =
            are_in_bursts && (is_long || !self.steps.is_coarse() || (tick - 1.0).abs() > 1e-3);
        let reach = if is_long { times[first] } else { start } + STRETCH_SECONDS;
        let candidates =
            1 + runs.iter().take_while(|&&row| may_choose && times[row] < reach).count();
        // The stamp that is most in step with the first is kept. A longer stretch hides more delay.
        let misfits =
            runs.iter().take(candidates).map(|&row| delay(row).abs() / (row as f64).sqrt());
        Some(even_up_to(runs[numeric::argmin(misfits)], kind))
    }
}

/// The mean step of the `runs`, if it is far from the `usual` one. One hole or stall does not count:
/// the typical run must show it too.
fn changed_step(times: &[f64], runs: &[usize], usual: f64) -> Option<f64> {
    let &[first, _, _, .., last] = runs else { return None };
    let step = |from: usize, to: usize| (times[to] - times[from]) / (to - from) as f64;
    let typical = numeric::median(runs.windows(2).map(|pair| step(pair[0], pair[1])).collect());
    let ratios = [step(first, last), typical].map(|step| step / usual);
    let has_changed = ratios.iter().all(|&ratio| ratio > RATE_CHANGE)
        || ratios.iter().all(|&ratio| ratio * RATE_CHANGE < 1.0);
    has_changed.then(|| step(first, last))
}

/// The first rows of the runs after the first run, for [`STRETCH_SECONDS`] or up to a gap. `None`
/// until enough rows have come. A run is cut where it lasts longer than a burst.
fn run_starts(times: &[f64], crowded: f64, has_ended: bool) -> Option<Vec<usize>> {
    let (mut starts, mut run) = (Vec::new(), 0);
    for row in 1..times.len() {
        let step = times[row] - times[row - 1];
        if step > crowded || (step > 0.0 && times[row] - times[run] > MAX_BURST_SECONDS) {
            if step >= Recording::GAP_SECONDS && !starts.is_empty() {
                return Some(starts);
            }
            starts.push(row);
            run = row;
            if times[row] - times[starts[0]] >= STRETCH_SECONDS {
                return Some(starts);
            }
        }
    }
    has_ended.then_some(starts)
}
