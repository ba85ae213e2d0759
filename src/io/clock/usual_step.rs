//! How a clock usually steps.

use crate::numeric;

/// A step of this many long ones is a gap.
const GAP_STEPS: f64 = 5.0;

/// The usual steps of a column of stamps.
#[derive(Clone, Copy)]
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
}

impl Steps {
    /// `None` unless the stamps mostly go forward.
    pub fn of(stamps: &[f64]) -> Option<Self> {
        let some: Vec<f64> =
            stamps.iter().copied().filter(|stamp| stamp.is_finite()).take(5000).collect();
        let steps: Vec<f64> = some.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut forward: Vec<f64> = steps.iter().copied().filter(|&step| step > 0.0).collect();
        let backward = steps.iter().filter(|&&step| step < 0.0).count();
        if 3 * backward >= 2 * forward.len() {
            return None;
        }
        let mut rank = |share: f64| {
            let at = (share * (forward.len() - 1) as f64) as usize;
            *forward.select_nth_unstable_by(at, f64::total_cmp).1
        };
        let (tick, long) = (rank(0.5), rank(0.98));
        // The runs at either end are cut short, so only whole ones are counted where there are any.
        let first = steps.iter().position(|&step| step > 0.0)?;
        let last = steps.iter().rposition(|&step| step > 0.0)?;
        let whole = if last > first + 1 { &steps[first + 1..=last] } else { &steps[..] };
        let is_fine = steps[first + 1..].first().is_some_and(|&step| step > 0.0);
        // A step that follows repeats is made for all of their rows.
        let runs = whole.split_inclusive(|&step| step != 0.0);
        let is_usual = |run: &&[f64]| {
            let longest = (GAP_STEPS * long).max(2.0 * tick * run.len() as f64);
            run[run.len() - 1].abs() <= if is_fine { longest } else { GAP_STEPS * long }
        };
        let usual: Vec<f64> = runs.filter(is_usual).flatten().copied().collect();
        let mean = numeric::mean(&usual);
        Some(Self {
            tick,
            long,
            mean: if mean > 0.0 { mean } else { tick },
            has_slips: backward > 0,
            has_whole_tick: last > first,
        })
    }

    /// In a unit of which `per_unit` of the stamps' make one.
    pub fn divided(self, per_unit: f64) -> Self {
        let [tick, long, mean] = [self.tick, self.long, self.mean].map(|step| step / per_unit);
        Self { tick, long, mean, ..self }
    }

    /// Whether several rows share each stamp, as with whole seconds.
    pub fn is_coarse(self) -> bool {
        self.mean < self.tick / 2.0
    }
}
