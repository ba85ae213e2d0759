//! What is in one recording.

use std::fmt;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use crate::io::{Reading, Sign};
use crate::{Error, Recording, Result, attitude, numeric, resample, segment};

/// The stride is measured over pieces of at most this long, because pace drifts in a long walk.
const STRIDE_WINDOW_SECONDS: f64 = 20.0;
/// The summary lists this many stretches of walking.
const STRETCHES_SHOWN: usize = 6;

/// What a recording holds: its length, rate, sensors, walking and stride.
///
/// `Display` gives a short summary, without the [`warnings`](Self::warnings).
///
/// ```
/// use gaitprint::{io, report::Inspection, synth};
/// let simulated = synth::Walker::new(1).recording(&Default::default(), 0)?;
/// let mut csv = String::from("time,ax,ay,az\n");
/// for sample in simulated.samples() {
///     let [x, y, z] = sample.acc;
///     csv += &format!("{},{x},{y},{z}\n", sample.time_s);
/// }
/// let reading = io::read_from(csv.as_bytes(), "walk", &Default::default())?;
/// let inspection = Inspection::new(reading, Some(5.0..15.0))?;
/// assert_eq!(inspection.walking().len(), 1);
/// assert!(inspection.to_json().contains("\"gravity\": true"));
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug)]
pub struct Inspection {
    pub(super) recording: Recording,
    pub(super) walking: Vec<Range<f64>>,
    pub(super) stride_seconds: Option<f64>,
    sign: Sign,
    assumed: Vec<String>,
    warnings: Vec<String>,
}

impl Inspection {
    /// Inspects a reading, or only a `stretch` of it. Times stay in seconds from the file's first
    /// sample.
    pub fn new(reading: Reading, stretch: Option<Range<f64>>) -> Result<Self> {
        let Reading { mut recording, sign, assumed, warnings } = reading;
        if let Some(stretch) = stretch {
            recording = recording.between(stretch)?;
        }
        let walking = segment::walking_in_recording(&recording)?;
        let stride_seconds = mean_stride_seconds(&recording, &walking);
        Ok(Self { recording, walking, stride_seconds, sign, assumed, warnings })
    }

    /// The stretches of walking, in seconds.
    pub fn walking(&self) -> &[Range<f64>] {
        &self.walking
    }

    /// The mean stride period over all the walking; `None` if there is none.
    pub fn stride_seconds(&self) -> Option<f64> {
        self.stride_seconds
    }

    /// The mean acceleration over the samples, in m/s², in the file's own axes and sign.
    pub fn mean_acceleration(&self) -> [f64; 3] {
        let mean = numeric::mean_vector(self.recording.acc());
        if self.sign == Sign::Apple { mean.map(|value| -value) } else { mean }
    }

    /// The mean size of the rotation rate, in rad/s; `None` without a gyroscope.
    pub fn mean_spin(&self) -> Option<f64> {
        self.recording.gyro().map(|gyro| numeric::mean(&numeric::norms(gyro)))
    }

    /// What the reader repaired, left out or doubts.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A JSON object of `recorded_seconds`, `rate_hz`, `samples`, `gravity`, `mean_acceleration`,
    /// `mean_spin`, `walking`, `stride_seconds`, `assumed` and `warnings`.
    pub fn to_json(&self) -> String {
        let walking: Vec<_> = self.walking.iter().map(|found| [found.start, found.end]).collect();
        let object = serde_json::json!({
            "recorded_seconds": self.recording.recorded_seconds(),
            "rate_hz": self.recording.rate_hz(),
            "samples": self.recording.acc().len(),
            "gravity": self.recording.has_gravity(),
            "mean_acceleration": self.mean_acceleration(),
            "mean_spin": self.mean_spin(),
            "walking": walking,
            "stride_seconds": self.stride_seconds,
            "assumed": self.assumed,
            "warnings": self.warnings,
        });
        format!("{object:#}")
    }

    /// Writes every sample as a CSV of `time,ax,ay,az`, in SI units and the crate's sign.
    ///
    /// A gyroscope adds `gx,gy,gz`, and `qw,qx,qy,qz` for the
    /// [corrected attitude](attitude::corrected_in_recording). Without gravity there is no telling
    /// which way is up, so the attitude's cells are empty.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<()> {
        let recording = &self.recording;
        let has_attitude = recording.gyro().is_some() && recording.has_gravity();
        let attitudes =
            if has_attitude { attitude::corrected_in_recording(recording)? } else { Vec::new() };
        let write = |file: &mut dyn Write| {
            let turning = if recording.gyro().is_some() { ",gx,gy,gz,qw,qx,qy,qz" } else { "" };
            writeln!(file, "time,ax,ay,az{turning}")?;
            for (row, sample) in recording.samples().enumerate() {
                write!(file, "{}", sample.time_s)?;
                for value in sample.acc.iter().chain(sample.gyro.iter().flatten()) {
                    write!(file, ",{value}")?;
                }
                match attitudes.get(row) {
                    Some(q) => writeln!(file, ",{},{},{},{}", q.w, q.i, q.j, q.k)?,
                    None if sample.gyro.is_some() => writeln!(file, ",,,,")?,
                    None => writeln!(file)?,
                }
            }
            file.flush()
        };
        crate::output::write_whole(path, |file| write(file).map_err(Error::other))
    }

    fn describe_walking(&self) -> String {
        if self.walking.is_empty() {
            return "none found".to_owned();
        }
        let seconds: f64 = self.walking.iter().map(|found| found.end - found.start).sum();
        let shown = self.walking.iter().take(STRETCHES_SHOWN);
        let mut spans: Vec<String> =
            shown.map(|found| format!("{:.1}–{:.1}", found.start, found.end)).collect();
        if self.walking.len() > STRETCHES_SHOWN {
            spans.push(format!("and {} more", self.walking.len() - STRETCHES_SHOWN));
        }
        format!("{seconds:.1} s ({})", spans.join(", "))
    }
}

/// The time walked over the number of strides taken in it.
fn mean_stride_seconds(recording: &Recording, walking: &[Range<f64>]) -> Option<f64> {
    let (mut seconds, mut strides) = (0.0, 0.0);
    for found in walking {
        let count = ((found.end - found.start) / STRIDE_WINDOW_SECONDS).ceil();
        let length = (found.end - found.start) / count;
        for start in (0..count as usize).map(|index| found.start + index as f64 * length) {
            let signal = recording.between(start..start + length).and_then(|r| resample::even(&r));
            if let Ok(stride) = signal.and_then(|signal| segment::stride_seconds(&signal)) {
                seconds += length;
                strides += length / stride;
            }
        }
    }
    (strides > 0.0).then(|| seconds / strides)
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let recording = &self.recording;
        let (seconds, samples) = (recording.recorded_seconds(), recording.acc().len());
        write!(
            f,
            "Recorded      {seconds:.2} s at {:.1} Hz, {samples} samples",
            recording.rate_hz()
        )?;
        match recording.pieces().len() {
            1 => writeln!(f)?,
            pieces => writeln!(f, " in {pieces} pieces")?,
        }
        let [x, y, z] = self.mean_acceleration();
        let gravity = if recording.has_gravity() { "with" } else { "without" };
        writeln!(f, "Acceleration  {gravity} gravity, mean ({x:.2}, {y:.2}, {z:.2}) m/s²")?;
        match self.mean_spin() {
            Some(spin) => writeln!(f, "Gyroscope     mean {spin:.3} rad/s")?,
            None => writeln!(f, "Gyroscope     none")?,
        }
        write!(f, "Walking       {}", self.describe_walking())?;
        if let Some(stride) = self.stride_seconds {
            write!(f, "\nStride        {stride:.3} s, {:.0} steps a minute", 120.0 / stride)?;
        }
        for (index, note) in self.assumed.iter().enumerate() {
            write!(f, "\n{:14}{note}", if index == 0 { "Read as" } else { "" })?;
        }
        Ok(())
    }
}
