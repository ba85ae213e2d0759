//! Linear axes with chosen ticks. Logarithmic and probit axes are linear in transformed values.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn new(
        title: &str,
        range: Range<f64>,
        ticks: impl IntoIterator<Item = (f64, String)>,
    ) -> Self {
        let (low, high) = (range.start.min(range.end), range.start.max(range.end));
        let ticks = ticks
            .into_iter()
            .filter(|(at, _)| (low - 1e-9 * low.abs()..=high + 1e-9 * high.abs()).contains(at));
        Self { title: title.to_owned(), ticks: ticks.collect(), range }
    }

    /// From `low` to `high`, with a handful of ticks at round numbers.
    pub fn linear(title: &str, low: f64, high: f64) -> Self {
        let is_flat = high - low <= 1e-9 * high.abs().max(1e-30);
        let (low, high) = if is_flat {
            (low - 1.0 - 0.1 * low.abs(), high + 1.0 + 0.1 * high.abs())
        } else {
            (low, high)
        };
        let decade = ((high - low) / 6.0).log10().floor();
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * 10f64.powf(decade));
        let step = steps.into_iter().find(|step| (high - low) / step <= 7.0).unwrap_or(steps[3]);
        let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
        let ticks =
            (0..9).map(|tick| ((low / step).ceil() + f64::from(tick)) * step + 0.0).map(|at| {
                (
                    at,
                    if decimals > 5 || high.abs().max(low.abs()) >= 1e7 {
                        format!("{at:.2e}")
                    } else {
                        format!("{at:.decimals$}")
                    },
                )
            });
        Self::new(title, low..high, ticks)
    }

    /// An axis of time in a unit that suits its length, and the seconds in that unit.
    pub fn time(seconds: Range<f64>) -> (Self, f64) {
        let (title, unit) = match seconds.end - seconds.start {
            ..1200.0 => ("Time (s)", 1.0),
            ..10_800.0 => ("Time (min)", 60.0),
            _ => ("Time (h)", 3600.0),
        };
        (Self::linear(title, seconds.start / unit, seconds.end / unit), unit)
    }

    /// A little wider than the values.
    pub fn around(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let (low, high) =
            if values.is_empty() { (0.0, 1.0) } else { crate::numeric::extent(&values) };
        Self::linear(title, low - 0.04 * (high - low), high + 0.04 * (high - low))
    }

    pub fn label(&self, value: f64) -> String {
        self.ticks
            .iter()
            .find(|(at, _)| *at == value)
            .map(|(_, label)| label.clone())
            .unwrap_or_default()
    }

    pub fn longest_label(&self) -> u32 {
        self.ticks.iter().map(|(_, label)| label.chars().count() as u32).max().unwrap_or(0)
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        first + (share.clamp(0.0, 1.0) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks.iter().map(|&(at, _)| at).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
