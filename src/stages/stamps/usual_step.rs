//! How a clock usually steps.

use crate::data::Recording;
use crate::numeric;

/// The fewest rows that show how a clock steps.
pub const MIN_EVIDENCE_ROWS: usize = 128;
/// A step of this many long ones is a gap.
const GAP_STEPS: f64 = 5.0;

/// The stamps of rows that arrive together span no more than this.
pub const MAX_BURST_SECONDS: f64 = 0.5;

/// The usual steps of a column of stamps.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    /// From one stamp to the next different one.
    pub tick: f64,
    /// Nearly all steps are no longer than this.
    pub long: f64,
    /// From row to row, on average, gaps left out.
    pub mean: f64,
    /// Whether any step goes backward.
    pub has_slips: bool,
    /// Whether the rows of at least one stamp were seen from first to last.
    pub has_whole_tick: bool,
    /// If several gaps were seen: the mean time between two, and the mean step with them counted.
    between_gaps: Option<(f64, f64)>,
}

impl Steps {
    /// For a clock of which too little has been seen.
    pub const UNKNOWN: Self = Self {
        tick: 0.01,
        long: 0.01,
        mean: 0.01,
        has_slips: false,
        has_whole_tick: true,
        between_gaps: None,
    };

    /// `None` unless the stamps mostly go forward.
    pub fn of(stamps: &[f64]) -> Option<Self> {
        let mut steps: Vec<f64> =
            stamps.iter().copied().filter(|stamp| stamp.is_finite()).take(5000).collect();
        (1..steps.len()).for_each(|row| steps[row - 1] = steps[row] - steps[row - 1]);
        steps.pop();
        let mut forward: Vec<f64> = steps.iter().copied().filter(|&step| step > 0.0).collect();
        let backward = steps.iter().filter(|&&step| step < 0.0).count();
        if 3 * backward >= 2 * forward.len() {
            return None;
        }
        let longest = forward.len() - 1;
        let (shorter, &mut long, _) =
            forward.select_nth_unstable_by_key(longest * 49 / 50, |step| step.to_bits());
        let tick = match shorter.len() > longest / 2 {
            true => *shorter.select_nth_unstable_by_key(longest / 2, |step| step.to_bits()).1,
            false => long,
        };
        // The runs at either end are cut short, so only whole ones are counted where there are any.
        let first = steps.iter().position(|&step| step > 0.0)?;
        let last = steps.iter().rposition(|&step| step > 0.0)?;
        let whole = if last > first + 1 { &steps[first + 1..=last] } else { &steps[..] };
        let is_fine = steps[first + 1..].first().is_some_and(|&step| step > 0.0);
        // A step that follows repeats is made for all of their rows.
        let (mut rows, mut total, mut gaps) = (0, 0.0, Vec::new());
        for run in whole.split_inclusive(|&step| step != 0.0) {
            let (step, for_repeats) = (run[run.len() - 1], 2.0 * tick * run.len() as f64);
            if step.abs() <= (GAP_STEPS * long).max(if is_fine { for_repeats } else { 0.0 }) {
                (rows, total) = (rows + run.len(), total + step);
            } else if step > 0.0 {
                gaps.push((rows, step));
            }
        }
        let mean = if total > 0.0 { total / rows as f64 } else { tick };
        let between_gaps = (gaps.len() >= 2).then(|| {
            let usual_gap = numeric::median(gaps.iter().map(|&(_, gap)| gap).collect());
            let cycles = gaps.windows(2).filter(|pair| pair[1].1 < 3.0 * usual_gap);
            let (rows, time) = cycles.fold((0.0, 0.0), |(rows, time), pair| {
                let within = (pair[1].0 - pair[0].0) as f64;
                (rows + within + 1.0, time + within * mean + pair[1].1)
            });
            (total / gaps.len() as f64, time / f64::max(rows, 1.0))
        });
        Some(Self {
            tick,
            long,
            mean,
            has_slips: backward > 0,
            has_whole_tick: last > first,
            between_gaps,
        })
    }

    /// For stamps of which `per_second` make a second. Gaps that keep coming after less than a burst
    /// lasts are the pauses between bursts, and count.
    pub fn in_seconds(self, per_second: f64) -> Self {
        let are_bursts = |&(span, mean): &(f64, f64)| {
            span / per_second <= MAX_BURST_SECONDS
                && (2.0 * self.mean..per_second / Recording::MIN_RATE_HZ).contains(&mean)
        };
        let mean = self.between_gaps.filter(are_bursts).map_or(self.mean, |(_, mean)| mean);
        let [tick, long, mean] = [self.tick, self.long, mean].map(|step| step / per_second);
        Self { tick, long, mean, between_gaps: None, ..self }
    }

    /// Whether nearly every row is one more than the last, and not just those within a burst of
    /// milliseconds.
    pub fn count_rows(self) -> bool {
        self.tick == 1.0 && (0.5..2.0).contains(&(1e3 * self.in_seconds(1e3).mean))
    }

    /// Whether several rows share each stamp, as with whole seconds.
    pub fn is_coarse(self) -> bool {
        self.mean < self.tick / 2.0
    }
}
