//! Even stamps for samples that come one by one.

use super::{MIN_EVIDENCE_ROWS, Spacing, Steps};
use crate::data::Sample;
use crate::error::{Error, Result};

/// The most samples that wait for a clock to move on.
const MAX_WAITING: usize = 1 << 16;

/// Gives strictly increasing times to samples that were stamped as they arrived, as a browser or a
/// radio stamps them. Those that came in a burst, or share a stamp, are spaced evenly, as the reader
/// spaces a file's rows. Holes and gaps stay.
///
/// ```
/// use gaitprint::{Sample, resample::EvenStamps};
/// // 50 Hz, in packets of five.
/// let stamped = |n: u32| Sample::new(f64::from(n / 5) / 10.0, [f64::from(n), 0.0, 9.8], None);
/// let mut stamps = EvenStamps::default();
/// let mut even = stamps.push(&Vec::from_iter((0..500).map(stamped)))?;
/// even.extend(stamps.finish());
/// assert!(even.len() == 500 && (even[253].time_s - 5.06).abs() < 1e-9);
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct EvenStamps {
    /// `None` until enough samples have shown how the clock steps.
    spacing: Option<Spacing>,
    waiting: Vec<Sample>,
    latest_stamp: Option<f64>,
}

impl EvenStamps {
    /// Takes the next samples, whose times in seconds never decrease, and gives those whose time is
    /// settled. The first 128 wait, and later a burst may wait for 2 s. How the samples are cut into
    /// chunks changes nothing. A chunk with a bad time is refused whole.
    pub fn push(&mut self, samples: &[Sample]) -> Result<Vec<Sample>> {
        let mut latest = self.latest_stamp;
        for (index, Sample { time_s, .. }) in samples.iter().enumerate() {
            if !time_s.is_finite() || latest > Some(*time_s) {
                let name = format!("the time of sample {index} of the chunk");
                return Err(Error::invalid(name, "seconds that never decrease", time_s));
            }
            latest = Some(*time_s);
        }
        if self.waiting.len() > MAX_WAITING {
            return Err(Error::other(format!(
                "the time stands still for over {MAX_WAITING} samples"
            )));
        }
        self.latest_stamp = latest;
        self.waiting.extend(samples);
        Ok(self.settled(false))
    }

    /// The samples that still wait, after the last.
    pub fn finish(mut self) -> Vec<Sample> {
        self.settled(true)
    }

    fn settled(&mut self, has_ended: bool) -> Vec<Sample> {
        let (mut times, acc): (Vec<_>, Vec<_>) =
            self.waiting.iter().map(|sample| (sample.time_s, sample.acc)).unzip();
        if times.len() < MIN_EVIDENCE_ROWS && self.spacing.is_none() && !has_ended {
            return Vec::new();
        }
        let spacing = self.spacing.get_or_insert_with(|| {
            let steps = Steps::of(&times[..times.len().min(MIN_EVIDENCE_ROWS)]);
            Spacing::new(steps.map_or(Steps::UNKNOWN, |steps| steps.in_seconds(1.0)))
        });
        let count = spacing.space(&mut times, &acc, has_ended);
        let spaced = self.waiting.drain(..count).zip(times);
        spaced.map(|(sample, time_s)| Sample { time_s, ..sample }).collect()
    }
}
