//! One instrument's rows, timed as they come.

use super::meaning::Clock;
use super::ordering::Ordering;
use super::repeats::Repeats;
use super::summer_time::LocalClock;
use crate::data::Recording;
use crate::diagnostic::Code;
use crate::error::{Place, Result};
use crate::io::block::{AFTER_A_BREAK, Block, MISSING, all_steps, is_whole};
use crate::io::columns::Pause;
use crate::io::log::Log;
use crate::stages::stamps::{MIN_EVIDENCE_ROWS, Spacing, Steps, fill_blanks};

/// The most rows that wait for a clock to move on.
const MAX_WAITING_ROWS: usize = 1 << 16;
const MAX_UNREADABLE_ROWS: usize = 200;

/// Turns stamps into seconds from the first stamp, which never decrease.
pub struct Timer {
    clock: Clock,
    steps: Steps,
    /// Counted from the first stamp.
    pauses: Vec<Pause>,
    repeats: Repeats,
    ordering: Ordering,
    spacing: Spacing,
    /// How many of the waiting rows have been given, have been ordered, and are in seconds.
    given: usize,
    ordered: usize,
    converted: usize,
    has_row_of_totals: bool,
}

impl Timer {
    /// For rows that begin with these `stamps`, which have these `steps`.
    pub fn new(
        clock: Clock,
        (stamps, steps): (&[f64], Option<Steps>),
        pauses: Vec<Pause>,
        local: Option<LocalClock>,
    ) -> Self {
        let (per_second, is_counter, digits) = match clock {
            Clock::Stamps { per_second, is_counter, digits } => (per_second, is_counter, digits),
            Clock::Rows { .. } => (1.0, false, None),
        };
        let steps = steps.map_or(Steps::UNKNOWN, |steps| first_steps(stamps, steps, per_second));
        Self {
            clock,
            steps,
            pauses,
            repeats: Repeats::default(),
            ordering: Ordering::new(steps, per_second, is_counter, digits, local),
            spacing: Spacing::new(steps),
            given: 0,
            ordered: 0,
            converted: 0,
            has_row_of_totals: false,
        }
    }

    /// Moves the rows whose time is settled from `waiting` to `out`. Between calls, rows are only
    /// added to `waiting`.
    pub fn pass(
        &mut self,
        waiting: &mut Block,
        has_ended: bool,
        out: &mut Block,
        place: &Place,
    ) -> Result<()> {
        match self.clock {
            Clock::Rows { rate_hz } => self.by_order(waiting, rate_hz, out),
            Clock::Stamps { per_second, .. } => {
                self.convert(&mut waiting.times[self.converted..], per_second);
                self.repeats.sift(waiting, self.converted, self.steps.mean);
                if has_ended || !self.pass_sound(waiting, out) {
                    self.repair(waiting, has_ended, out);
                }
                self.converted = waiting.len();
            }
        }
        if waiting.len() > MAX_WAITING_ROWS {
            return Err(place.error(format!(
                "the time stands still, or cannot be read, for over {MAX_WAITING_ROWS} rows"
            )));
        }
        Ok(())
    }

    /// Whether so many samples in a row lack their time that a gap could hide among them.
    pub fn has_lost_the_time(&self) -> bool {
        self.ordering.longest_unreadable > MAX_UNREADABLE_ROWS
    }

    /// The time of the last row before each reset of the clock, since the last call.
    pub fn take_resets(&mut self) -> Vec<f64> {
        std::mem::take(&mut self.ordering.resets)
    }

    fn by_order(&mut self, waiting: &mut Block, rate_hz: f64, out: &mut Block) {
        let Ordering { rows, shift, .. } = &mut self.ordering;
        for time in &mut waiting.times {
            if *time == AFTER_A_BREAK {
                *shift += Recording::GAP_SECONDS;
            }
            *time = *rows as f64 / rate_hz + *shift;
            *rows += 1;
        }
        out.extend_from(waiting, 0..waiting.len());
        waiting.clear();
    }

    fn convert(&self, stamps: &mut [f64], per_second: f64) {
        if per_second != 1.0 {
            stamps.iter_mut().for_each(|stamp| *stamp /= per_second);
        }
        for pause in self.pauses.iter().rev() {
            stamps
                .iter_mut()
                .filter(|time| **time >= pause.at_s)
                .for_each(|time| *time += pause.seconds);
        }
    }

    /// The quick way, for new rows that all follow by a usual step. False if they do not.
    fn pass_sound(&mut self, waiting: &mut Block, out: &mut Block) -> bool {
        let Ordering { usual_step, shift, latest, .. } = self.ordering;
        let (shortest, longest) = self.spacing.regular_steps().into_inner();
        let longest = longest.min(usual_step);
        let is_usual = |step: f64| (step >= shortest) & (step <= longest);
        let count = waiting.len();
        let is_sound = (self.given, self.ordered) == (1, 1)
            && count > 1
            && is_usual(waiting.times[1] + shift - latest)
            && all_steps(&waiting.times[1..], is_usual);
        if is_sound {
            if shift != 0.0 {
                waiting.times[1..].iter_mut().for_each(|time| *time += shift);
            }
            out.extend_from(waiting, 1..count);
            self.spacing.pass_regular(count - 1);
            self.ordering.latest = waiting.times[count - 1];
            self.ordering.rows += count - 1;
            waiting.remove_first(count - 1);
        }
        is_sound
    }

    /// The last rows stay behind, since the next may show that they are part of a burst.
    fn repair(&mut self, waiting: &mut Block, has_ended: bool, out: &mut Block) {
        if has_ended
            && waiting.times.last().is_some_and(|stamp| stamp.is_nan())
            && let Some(last) = waiting.main.last_mut().filter(|last| is_whole(last))
        {
            *last = MISSING;
            self.has_row_of_totals = true;
        }
        self.ordered = self.ordering.advance(waiting, self.ordered, has_ended);
        let times = &mut waiting.times[..self.ordered];
        let known = times.iter().rposition(|time| !time.is_nan()).map_or(0, |last| last + 1);
        let times = if has_ended { times } else { &mut times[..known] };
        fill_blanks(times, self.steps.mean);
        let spaced = self.spacing.space(times, &waiting.main, has_ended);
        let early = usize::from(spaced < times.len() && !self.steps.is_coarse());
        out.extend_from(waiting, self.given..spaced + early);
        waiting.remove_first(spaced);
        (self.given, self.ordered) = (early, self.ordered - spaced);
    }

    pub fn report(&self, log: &mut Log) {
        if self.has_row_of_totals {
            log.warn(Code::NotSamples, "the last row has no time, and is not taken for a sample");
        }
        if matches!(self.clock, Clock::Stamps { .. }) {
            self.repeats.report(log);
            self.ordering.report(log);
            self.report_spacing(log);
        }
    }

    fn report_spacing(&self, log: &mut Log) {
        let Spacing { repeated, crowded, .. } = self.spacing;
        let (count, rows) = (repeated + crowded, self.ordering.rows);
        if self.steps.is_coarse() && crowded == 0 {
            let tick = self.steps.tick;
            log.assume(format!("rows that share a stamp are spread evenly over its {tick:.3} s"));
        } else if count > 0 && 200 * count < rows {
            // Phones do this now and then, and it moves a sample by about a step.
            log.assume(format!("repeated times, or times in bursts, are spaced evenly: {count}"));
        } else {
            log.tally(
                Code::RepeatedTimes,
                count,
                "repeated times, or times in bursts, spaced evenly",
            );
        }
    }
}

/// The steps, in seconds, of the shortest start of `stamps` that is like them all. A stream has seen no more
/// than that, and is then timed just as its file is.
fn first_steps(stamps: &[f64], overall: Steps, per_second: f64) -> Steps {
    let overall = overall.in_seconds(per_second);
    let is_alike =
        |steps: &Steps| steps.has_whole_tick && (steps.mean / overall.mean - 1.0).abs() < 0.2;
    let starts = (0..6).map_while(|doublings| stamps.get(..MIN_EVIDENCE_ROWS << doublings));
    let mut steps = starts.filter_map(Steps::of).map(|steps| steps.in_seconds(per_second));
    steps.find(is_alike).unwrap_or(overall)
}
