//! Rows into the order of time.

use super::digits::ClockDigits;
use super::summer_time::LocalClock;
use crate::data::Recording;
use crate::diagnostic::Code;
use crate::io::block::{Block, is_whole};
use crate::io::log::Log;
use crate::stages::stamps::Steps;

const GAP: f64 = Recording::GAP_SECONDS;
/// How far to look ahead from a step that is out of line, in seconds and in rows.
const LOOK_AHEAD_SECONDS: f64 = 2.5;
const LOOK_AHEAD_ROWS: (usize, usize) = (64, 4096);
/// From the first row, and for a counter, which may come round again after 256 rows.
const SHORT_LOOK_AHEAD_ROWS: usize = 128;
/// A step longer than this is never taken without a look ahead, unless it is the clock's tick.
const LONGEST_JITTER_SECONDS: f64 = 0.1;
/// A later time is damage.
const MAX_SECONDS: f64 = 1e12;

/// Takes each row's time as it is, blanks it, moves late rows ahead of it, or shifts the clock.
///
/// A row that follows by a usual step is taken at once. Any other waits for a fixed number of
/// further rows, so the result does not depend on how the rows arrive.
pub struct Ordering {
    steps: Steps,
    per_second: f64,
    is_counter: bool,
    digits: Option<ClockDigits>,
    local: Option<LocalClock>,
    /// The longest step that is taken at once.
    pub usual_step: f64,
    look_ahead: usize,
    /// The last time that was taken.
    pub latest: f64,
    /// Added to every time, for each rollover, step back and restart so far.
    pub shift: f64,
    pub rows: usize,
    /// The most samples in a row whose times could not be read.
    pub longest_unreadable: usize,
    unreadable_run: usize,
    /// The time of the last row before each step back and restart, for the caller to take.
    pub resets: Vec<f64>,
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    unreadable: usize,
    late: usize,
    strays: usize,
    slips: usize,
    restarts: usize,
    lost: f64,
    carries: usize,
}

impl Ordering {
    /// `steps` are in seconds.
    pub fn new(
        steps: Steps,
        per_second: f64,
        is_counter: bool,
        digits: Option<ClockDigits>,
        local: Option<LocalClock>,
    ) -> Self {
        let (least, most) = LOOK_AHEAD_ROWS;
        let most = if is_counter { SHORT_LOOK_AHEAD_ROWS } else { most };
        let jitter = if is_counter || steps.has_slips { 0.0 } else { 1.1 * steps.long };
        Self {
            steps,
            per_second,
            is_counter,
            digits,
            local,
            usual_step: (1.5 * steps.tick).max(jitter.min(LONGEST_JITTER_SECONDS)),
            look_ahead: ((LOOK_AHEAD_SECONDS / steps.mean) as usize).clamp(least, most),
            latest: f64::NEG_INFINITY,
            shift: 0.0,
            rows: 0,
            longest_unreadable: 0,
            unreadable_run: 0,
            resets: Vec::new(),
            counts: Counts::default(),
        }
    }

    /// Orders the rows from `row` on, as far as can be decided, and says how far that is. Those rows'
    /// times are then shifted, and never decrease, or are NaN.
    pub fn advance(&mut self, block: &mut Block, mut row: usize, has_ended: bool) -> usize {
        while row < block.len() {
            let step = block.times[row] + self.shift - self.latest;
            let mut blanks = 0;
            if block.times[row].is_nan() || (block.times[row] + self.shift).abs() > MAX_SECONDS {
                self.counts.unreadable += 1;
                self.unreadable_run += usize::from(is_whole(&block.main[row]));
                self.longest_unreadable = self.longest_unreadable.max(self.unreadable_run);
                blanks = 1;
            } else if !(0.0..=self.usual_step).contains(&step) {
                let is_first = self.latest.is_infinite();
                let end = row
                    + if is_first {
                        self.look_ahead.min(SHORT_LOOK_AHEAD_ROWS)
                    } else {
                        self.look_ahead
                    };
                if end > block.len() && !has_ended {
                    break;
                }
                blanks = self.settle(block, row, end.min(block.len()));
            }
            if blanks > 0 {
                block.times[row..row + blanks].fill(f64::NAN);
                self.counts.lost -= blanks as f64;
            } else {
                // A shift may be off in its last digit.
                let time = (block.times[row] + self.shift).max(self.latest);
                if self.is_counter && self.latest.is_finite() {
                    self.counts.lost +=
                        (((time - self.latest) * self.per_second).round() - 1.0).max(0.0);
                }
                (block.times[row], self.latest, self.unreadable_run) = (time, time, 0);
            }
            row += blanks.max(1);
            self.rows += blanks.max(1);
        }
        row
    }

    /// Deals with a step that is out of line, and says how many rows to blank from there.
    fn settle(&mut self, block: &mut Block, row: usize, end: usize) -> usize {
        let latest = self.latest - self.shift;
        let now = block.times[row];
        if let Some(leap) =
            self.digits.and_then(|digits| digits.carry(latest, now, 2.0 * self.usual_step))
        {
            self.shift -= leap;
            self.counts.carries += 1;
            return 0;
        }
        let after = block.times[row..end].get(1).copied().unwrap_or(f64::NAN);
        // One stamp is wrong if the row after it leaves room for it. Two rows that were swapped do not.
        let is_swapped =
            now > after && after - latest <= 1.5 * self.steps.tick && now - after <= GAP;
        if (0.0..GAP).contains(&(after - latest)) && (now < latest || now > after) && !is_swapped {
            self.counts.strays += 1;
            return 1;
        }
        let local = self.local.as_mut().filter(|_| (now - latest).abs() >= GAP);
        if let Some(change_s) = local.and_then(|local| local.change_s(latest, now)) {
            self.shift -= change_s;
            0
        } else if now < latest {
            self.step_back(&block.times[row..end], latest)
        } else {
            self.fill_hole(block, row, end, latest);
            0
        }
    }

    /// Moves the earliest row that belongs in the hole before `row` up into it.
    fn fill_hole(&mut self, block: &mut Block, row: usize, end: usize, latest: f64) {
        let now = block.times[row];
        let from = latest.max(now - GAP);
        let ahead = &block.times[row..end];
        let restart = ahead.iter().position(|&time| time < from - GAP);
        let ahead = &ahead[..restart.unwrap_or(ahead.len())];
        let is_late = |time: f64| from <= time && time < now;
        let Some(first_late) = ahead.iter().position(|&time| is_late(time)) else { return };
        // A clock that was set back runs over the same times twice. Late packets do not.
        let top = ahead[..first_late].iter().fold(now, |top, &time| top.max(time));
        let rows = ahead.iter().filter(|time| (now..=top).contains(time)).count();
        if rows as f64 > 1.25 * (top - now + self.steps.tick) / self.steps.mean + 0.5 {
            return;
        }
        let late = (first_late..ahead.len()).filter(|&at| is_late(ahead[at]));
        let earliest = late.min_by(|&a, &b| ahead[a].total_cmp(&ahead[b])).unwrap_or(first_late);
        // Late rows go on from the hole's start, or the clock goes on from the early ones after them.
        let follows = |time: f64, before: f64| time - before <= 2.0 * self.usual_step;
        if follows(ahead[earliest], latest)
            || ahead[first_late..].iter().any(|&time| time > top && follows(time, top))
        {
            block.move_up(row + earliest, row);
            self.counts.late += 1;
        }
    }

    /// Says how many of the times `ahead` to blank, or else shifts the clock to go on from `latest`.
    fn step_back(&mut self, ahead: &[f64], latest: f64) -> usize {
        let Steps { tick, mean, .. } = self.steps;
        let back = latest - ahead[0];
        if let Some(modulus) = rollover(back * self.per_second, self.is_counter) {
            self.shift += modulus / self.per_second;
            return 0;
        }
        // A clock is set back once in a while. One that does it all the time has its rows out of
        // order, and moving the rest along each time would stretch the recording.
        let slips = self.counts.slips + ahead.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let is_shuffled = slips >= 3.max(self.rows / 200) && back < 0.5;
        let behind = ahead.iter().take_while(|&&time| time.is_nan() || time < latest).count();
        let needed = behind as f64 * mean;
        // A few wrong stamps end with a leap forward; a clock that was set back walks there.
        let are_wrong = ahead.get(behind).is_some_and(|next| {
            let leaves_room = (0.5 * needed..2.0 * needed).contains(&(next - latest));
            behind <= 3
                || is_shuffled
                || leaves_room
                || (behind < LOOK_AHEAD_ROWS.0 && needed < back / 2.0)
        });
        if are_wrong || back < GAP {
            self.counts.slips += 1;
            self.shift += if are_wrong { 0.0 } else { back + mean };
        } else {
            self.counts.restarts += 1;
            self.shift += back + GAP + tick;
        }
        self.resets.extend((!are_wrong).then_some(self.latest));
        if are_wrong { behind } else { 0 }
    }

    pub fn report(&self, log: &mut Log) {
        let counts = &self.counts;
        if counts.carries > 0 {
            log.assume("the time is a clock's digits, hhmmss");
        }
        log.tally(
            Code::LostSamples,
            counts.lost as usize,
            "samples that the counter shows to be lost",
        );
        log.tally(
            Code::UnreadableTimes,
            counts.unreadable,
            "times that could not be read, filled in",
        );
        log.tally(Code::TimesOutOfOrder, counts.late, "rows that came late, put in order");
        log.tally(
            Code::TimesOutOfOrder,
            counts.strays,
            "times out of order, put between their neighbours",
        );
        log.tally(Code::ClockReset, counts.slips, "steps backward in time, repaired");
        log.tally(
            Code::ClockReset,
            counts.restarts,
            "restarts of the clock, each continued after a gap of 2 s",
        );
    }
}

/// What a clock that has just stepped `back` has rolled over by, if that is what it did.
fn rollover(back: f64, is_counter: bool) -> Option<f64> {
    // Only a counter is as short as 8 or 16 bits, and a restart must not pass for a rollover.
    let (bits, least): (&[i32], f64) =
        if is_counter { (&[8, 16, 32], 0.75) } else { (&[32], 0.9995) };
    let fits = |modulus: &f64| (least * modulus..*modulus).contains(&back.round());
    bits.iter().map(|&bits| 2f64.powi(bits)).find(fits)
}
