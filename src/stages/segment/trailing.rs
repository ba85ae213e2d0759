//! The last few seconds of a stream, and the walking that is going on in them.

use std::collections::VecDeque;

use super::walking_in_recording;
use crate::data::{Recording, Sample};
use crate::error::Result;

/// Walking that ended longer ago than this is over.
const MAX_PAUSE_SECONDS: f64 = 1.5;

#[derive(Clone, Debug)]
pub(crate) struct TrailingWindow {
    seconds: f64,
    hop_seconds: f64,
    min_walking_seconds: f64,
    samples: VecDeque<Sample>,
    /// When the next hop has passed; `None` before the first sample.
    due_s: Option<f64>,
}

impl Default for TrailingWindow {
    fn default() -> Self {
        Self::new(Self::SECONDS, 1.0, 4.0)
    }
}

impl TrailingWindow {
    /// The seconds of a stream that are kept, which the walking detector needs.
    pub const SECONDS: f64 = 10.0;
    /// The most samples in a second of the window, whatever the stream's clock says.
    pub const MAX_RATE_HZ: f64 = 20_000.0;

    pub fn new(seconds: f64, hop_seconds: f64, min_walking_seconds: f64) -> Self {
        Self { seconds, hop_seconds, min_walking_seconds, samples: VecDeque::new(), due_s: None }
    }

    pub fn last_s(&self) -> Option<f64> {
        self.samples.back().map(|last| last.time_s)
    }

    pub fn is_due(&self, time_s: f64) -> bool {
        self.due_s.is_none_or(|due_s| time_s >= due_s)
    }

    pub fn restart(&mut self) {
        (self.samples, self.due_s) = Default::default();
    }

    /// Takes a later sample, and says whether a hop has passed. A gap, or a gyroscope that comes or
    /// goes, starts the window afresh.
    pub fn push(&mut self, sample: Sample) -> bool {
        let follows = |last: &Sample| {
            sample.time_s - last.time_s < Recording::GAP_SECONDS
                && last.gyro.is_some() == sample.gyro.is_some()
        };
        if !self.samples.back().is_some_and(follows) {
            self.samples.clear();
        }
        self.samples.push_back(sample);
        while sample.time_s - self.samples[0].time_s > self.seconds
            || self.samples.len() as f64 > self.seconds * Self::MAX_RATE_HZ
        {
            self.samples.pop_front();
        }
        let due_s = self.due_s.get_or_insert(sample.time_s + self.hop_seconds);
        let hops = ((sample.time_s - *due_s) / self.hop_seconds).floor() + 1.0;
        *due_s += self.hop_seconds * hops.max(0.0);
        hops > 0.0
    }

    /// The walking that goes on now, if there is enough of it.
    pub fn walking(&self) -> Result<Option<Recording>> {
        if self.samples.len() < 2 {
            return Ok(None);
        }
        let recording = Recording::from_samples(self.samples.iter().copied())?;
        let latest = walking_in_recording(&recording)?.pop().filter(|span| {
            recording.span_s().end - span.end <= MAX_PAUSE_SECONDS
                && span.end - span.start >= self.min_walking_seconds
        });
        latest.map(|span| recording.between(span)).transpose()
    }
}
