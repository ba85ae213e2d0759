use std::ops::Range;

use super::CalendarTime;
use super::column::Column;
use super::samples::{check_instruments, check_slice, holds_gravity};
use crate::error::{Error, Result};
use crate::{check, numeric};

/// One reading of a device, in the units and sign of a [`Recording`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// In seconds.
    pub time_s: f64,
    /// In m/s².
    pub acc: [f64; 3],
    /// In rad/s.
    pub gyro: Option<[f64; 3]>,
}

impl Sample {
    /// A sample with these values.
    pub fn new(time_s: f64, acc: [f64; 3], gyro: Option<[f64; 3]>) -> Self {
        Self { time_s, acc, gyro }
    }
}

/// Timestamped samples from one device, in SI units.
///
/// Acceleration is specific force: at rest it is 9.81 m/s² *upward*, as on Android. The clock may
/// be uneven and may have gaps. [`resample::even`](crate::resample::even) turns a stretch without
/// gaps into a [`Signal`](crate::Signal).
///
/// ```
/// let times = vec![0.0, 0.02, 0.04, 9.0, 9.02];
/// let recording = gaitprint::Recording::new(times, vec![[0.0, 0.0, 9.8]; 5], None)?;
/// assert_eq!(recording.pieces(), [0..3, 3..5]);
/// assert!((recording.recorded_seconds() - 0.06).abs() < 1e-12);
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug)]
pub struct Recording {
    times_s: Column<f64>,
    acc: Column<[f64; 3]>,
    gyro: Option<Column<[f64; 3]>>,
    start: Option<CalendarTime>,
}

/// Recordings are equal if their samples are, whatever their dates.
impl PartialEq for Recording {
    fn eq(&self, other: &Self) -> bool {
        (&self.times_s, &self.acc, &self.gyro) == (&other.times_s, &other.acc, &other.gyro)
    }
}

impl Recording {
    /// A hole of this many seconds or more is a gap, and is never interpolated across.
    pub const GAP_SECONDS: f64 = 2.0;

    /// Gait cannot be told from samples slower than this.
    pub const MIN_RATE_HZ: f64 = 8.0;

    /// Takes strictly increasing times in seconds, acceleration in m/s², and rotation in rad/s.
    pub fn new(times_s: Vec<f64>, acc: Vec<[f64; 3]>, gyro: Option<Vec<[f64; 3]>>) -> Result<Self> {
        check_instruments(&acc, gyro.as_deref())?;
        check::same("the number of times", acc.len(), times_s.len())?;
        check::finite("the clock", &times_s)?;
        if let Some(at) = times_s.windows(2).position(|pair| pair[1] <= pair[0]) {
            let name = format!("the time of sample {}", at + 1);
            return Err(Error::invalid(
                name,
                format!("more than {}", times_s[at]),
                times_s[at + 1],
            ));
        }
        Ok(Self::of_checked(times_s, acc, gyro))
    }

    /// For callers whose own checks have covered those of [`Self::new`].
    pub(crate) fn of_checked(
        times_s: Vec<f64>,
        acc: Vec<[f64; 3]>,
        gyro: Option<Vec<[f64; 3]>>,
    ) -> Self {
        Self {
            times_s: Column::Heap(times_s),
            acc: Column::Heap(acc),
            gyro: gyro.map(Column::Heap),
            start: None,
        }
    }

    /// The recording with the date and time of its time 0.
    pub fn with_start(self, start: impl Into<Option<CalendarTime>>) -> Self {
        Self { start: start.into(), ..self }
    }

    /// The date and time of time 0, which is a file's first sample, if the file gives one. A part of
    /// a recording keeps it, as it keeps its times.
    pub fn start(&self) -> Option<&CalendarTime> {
        self.start.as_ref()
    }

    /// The time of each sample in seconds. A recording read from a file starts at 0.
    pub fn times_s(&self) -> &[f64] {
        &self.times_s
    }

    /// Acceleration in m/s².
    pub fn acc(&self) -> &[[f64; 3]] {
        &self.acc
    }

    /// Rotation rate in rad/s, at the same times.
    pub fn gyro(&self) -> Option<&[[f64; 3]]> {
        self.gyro.as_deref()
    }

    /// The samples, one by one.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = Sample> + '_ {
        (0..self.acc.len())
            .map(|i| Sample::new(self.times_s[i], self.acc[i], self.gyro().map(|gyro| gyro[i])))
    }

    /// The times of the first and the last sample, in seconds.
    pub fn span_s(&self) -> Range<f64> {
        self.times_s[0]..self.times_s[self.times_s.len() - 1]
    }

    /// The sample ranges between gaps.
    pub fn pieces(&self) -> Vec<Range<usize>> {
        let mut end = 0;
        let pieces = self.times_s.chunk_by(|a, b| b - a < Self::GAP_SECONDS).map(|piece| {
            end += piece.len();
            end - piece.len()..end
        });
        pieces.collect()
    }

    /// The length in seconds, gaps left out.
    pub fn recorded_seconds(&self) -> f64 {
        let steps = self.times_s.windows(2).map(|pair| pair[1] - pair[0]);
        steps.filter(|&step| step < Self::GAP_SECONDS).fold(0.0, |sum, step| sum + step)
    }

    /// The usual sampling rate: the mean over all steps except holes. It is 0 for a single sample.
    pub fn rate_hz(&self) -> f64 {
        let steps = self.times_s.windows(2).map(|pair| pair[1] - pair[0]);
        // A high quantile, because samples that arrive in bursts make most steps tiny.
        let [usual, long] = numeric::quantiles(steps.clone().take(20_000).collect(), [0.5, 0.98]);
        let hole = (1.9 * long).min(if usual < Self::GAP_SECONDS {
            Self::GAP_SECONDS
        } else {
            f64::INFINITY
        });
        let (count, total) = steps
            .filter(|&step| step < hole)
            .fold((0.0, 0.0), |(n, sum), step| (n + 1.0, sum + step));
        if total > 0.0 { count / total } else { 0.0 }
    }

    /// Whether the acceleration includes gravity.
    pub fn has_gravity(&self) -> bool {
        holds_gravity(&self.acc, self.rate_hz())
    }

    /// The samples in a range of indices, with their times unchanged.
    pub fn slice(&self, samples: Range<usize>) -> Result<Self> {
        check_slice(&samples, self.acc.len())?;
        let part = Self::of_checked(
            self.times_s[samples.clone()].to_vec(),
            self.acc[samples.clone()].to_vec(),
            self.gyro().map(|gyro| gyro[samples].to_vec()),
        );
        Ok(part.with_start(self.start.clone()))
    }

    /// The samples within a span of seconds, both ends included, with their times unchanged.
    pub fn between(&self, seconds: Range<f64>) -> Result<Self> {
        match self.within(&seconds) {
            samples if samples.is_empty() => Err(nothing_within(&seconds, &self.span_s())),
            samples => self.slice(samples),
        }
    }

    /// The indices of the samples [`between`](Self::between) these seconds.
    pub(crate) fn within(&self, seconds: &Range<f64>) -> Range<usize> {
        // Times that were summed or scaled are off in their last digits.
        const SLACK: f64 = 1e-7;
        let first = self.times_s.partition_point(|&time| time < seconds.start - SLACK);
        let end = self.times_s.partition_point(|&time| time <= seconds.end + SLACK);
        first..if seconds.start.is_nan() { first } else { end.max(first) }
    }

    /// As [`Recording::new`]. It has a gyroscope if every sample has.
    pub fn from_samples(samples: impl Iterator<Item = Sample> + Clone) -> Result<Self> {
        let (times_s, acc) = samples.clone().map(|sample| (sample.time_s, sample.acc)).unzip();
        Self::new(times_s, acc, samples.map(|sample| sample.gyro).collect())
    }

    /// Adds some of the samples to earlier ones of the same device, if there are any.
    pub(crate) fn append_to(
        &self,
        earlier: &mut Option<Self>,
        samples: Range<usize>,
    ) -> Result<()> {
        match earlier {
            _ if samples.is_empty() => (),
            None => *earlier = Some(self.slice(samples)?),
            Some(earlier) => earlier.extend(self, samples),
        }
        Ok(())
    }

    /// Adds some later samples of the same device.
    pub(crate) fn extend(&mut self, later: &Self, samples: Range<usize>) {
        self.times_s.extend(&later.times_s[samples.clone()]);
        self.acc.extend(&later.acc[samples.clone()]);
        if let (Some(earlier), Some(later)) = (&mut self.gyro, &later.gyro) {
            earlier.extend(&later[samples]);
        }
    }

    /// Prepares to grow to at most about `count` samples.
    #[cfg(feature = "files")]
    pub(crate) fn reserve(&mut self, count: usize) {
        self.times_s.reserve(count);
        self.acc.reserve(count);
        self.gyro.iter_mut().for_each(|gyro| gyro.reserve(count));
    }
}

/// The error for `seconds` that hold no sample of a recording with this span.
pub(crate) fn nothing_within(seconds: &Range<f64>, span: &Range<f64>) -> Error {
    Error::invalid(
        "start and end",
        format!("a stretch with samples, within {:.2} to {:.2} s", span.start, span.end),
        format!("{} to {} s", seconds.start, seconds.end.min(seconds.start.max(span.end))),
    )
}
