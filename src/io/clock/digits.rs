//! A time of day without its colons, `101159.98`, which passes for a number until its minute ends.

/// `hhmmss` repeats after this, and a date may stand above it.
const SPAN: f64 = 1e6;

#[derive(Clone, Copy, Debug)]
pub struct ClockDigits {
    first: f64,
}

impl ClockDigits {
    /// `None` unless the first stamp, in seconds, could be a time of day.
    pub fn from(origin_s: f64) -> Option<Self> {
        let first = origin_s % SPAN;
        let fits = first % 100.0 < 60.0 && first / 100.0 % 100.0 < 60.0 && first < 240_000.0;
        (fits && origin_s >= 100.0).then_some(Self { first })
    }

    /// By how much a step between two offsets is too long, if as a clock it is at most `longest`.
    pub fn carry(self, before: f64, after: f64, longest: f64) -> Option<f64> {
        let [from, to] = [before, after].map(|offset| ((self.first + offset) * 1e6).round() / 1e6);
        let step = seconds(to) - seconds(from);
        let leap = (to - from - step).round();
        (from % 100.0 < 60.0 && step > 0.0 && step <= longest && leap > 0.0).then_some(leap)
    }
}

fn seconds(digits: f64) -> f64 {
    3600.0 * (digits / 1e4).floor() + 60.0 * (digits / 100.0 % 100.0).floor() + digits % 100.0
}
