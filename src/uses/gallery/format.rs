//! The bytes of a gallery file, which docs/galleries.md describes.
//!
//! Records are written and read one by one, so a large gallery is never in memory twice.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read, Seek, Write};
use std::sync::OnceLock;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::{Calibration, Gallery, Kept, Member};
use crate::pipeline::{AnyPipeline, Config};
use crate::{Error, Result, Signal, Walk};

const MAGIC: &[u8; 12] = b"GAITPRINT\0\r\n";
const VERSION: u32 = 1;
/// Raised by any release that changes a score, so that older thresholds are made afresh.
const SCORING: u32 = 1;
/// The header holds no samples, so a larger one is damage.
const MOST_HEADER_BYTES: u64 = 1 << 20;

#[derive(Serialize, Deserialize)]
struct Header {
    pipeline: String,
    settings: Option<Config>,
    scoring: u32,
    calibration: Option<Calibration>,
    walks: u64,
}

#[derive(Serialize, Deserialize)]
struct WalkRecord {
    subject: String,
    cohort: bool,
    labels: BTreeMap<String, String>,
    sensors: Vec<SensorRecord>,
}

#[derive(Serialize, Deserialize)]
struct SensorRecord {
    name: String,
    rate_hz: f64,
    acc: ByteBuf,
    gyro: Option<ByteBuf>,
}

/// Passes bytes on, and keeps their checksum.
struct Summing<W> {
    out: W,
    sum: crc32fast::Hasher,
}

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.sum.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub fn write(gallery: &Gallery, out: impl Write) -> io::Result<()> {
    fn put(record: &impl Serialize, out: impl Write) -> io::Result<()> {
        ciborium::into_writer(record, out).map_err(|error| match error {
            ciborium::ser::Error::Io(error) => error,
            other => io::Error::other(other.to_string()),
        })
    }
    let mut out = Summing { out, sum: crc32fast::Hasher::new() };
    out.write_all(MAGIC)?;
    out.write_all(&VERSION.to_le_bytes())?;
    let header = Header {
        pipeline: gallery.pipeline.name().to_owned(),
        settings: gallery.pipeline.config().cloned(),
        scoring: SCORING,
        calibration: gallery.calibration.clone(),
        walks: gallery.people.values().map(|member| member.walks.len() as u64).sum(),
    };
    put(&header, &mut out)?;
    for (subject, member) in &gallery.people {
        for kept in &member.walks {
            let sensors = kept.walk.bouts().map(|(name, signal)| SensorRecord {
                name: name.to_owned(),
                rate_hz: signal.rate_hz(),
                acc: to_bytes(signal.acc()),
                gyro: signal.gyro().map(to_bytes),
            });
            let (subject, labels) = (subject.clone(), kept.labels.clone());
            put(
                &WalkRecord {
                    subject,
                    cohort: member.is_cohort,
                    labels,
                    sensors: sensors.collect(),
                },
                &mut out,
            )?;
        }
    }
    out.out.write_all(&out.sum.finalize().to_le_bytes())?;
    out.out.flush()
}

/// Reads a gallery. Without `own`, its pipeline is built from its name and settings.
pub fn read(mut source: impl BufRead + Seek, own: Option<AnyPipeline>) -> Result<Gallery> {
    let body_bytes = check_envelope(&mut source)?;
    let mut body = source.take(body_bytes);
    let header: Header = get(body.by_ref().take(MOST_HEADER_BYTES))?;
    let stored = header
        .settings
        .map(|settings| AnyPipeline::configured(&header.pipeline, &settings))
        .transpose()?;
    let Some(pipeline) = own.or(stored.clone()) else {
        return Err(Error::other(format!(
            "its pipeline {:?} is not built in: use `Gallery::open_with`",
            header.pipeline
        )));
    };
    check_pipeline(&header.pipeline, &pipeline)?;
    let scores_alike = header.scoring == SCORING
        && pipeline.config() == stored.as_ref().and_then(AnyPipeline::config);
    let mut gallery = Gallery::new(pipeline);
    for _ in 0..header.walks {
        let WalkRecord { subject, cohort, labels, sensors } = get(&mut body)?;
        let signals = sensors.into_iter().map(|sensor| {
            let gyro = sensor.gyro.map(|gyro| from_bytes(&gyro)).transpose()?;
            Ok((sensor.name, Signal::new(sensor.rate_hz, from_bytes(&sensor.acc)?, gyro)?))
        });
        let walk =
            signals.collect::<Result<Vec<_>>>().and_then(Walk::from_bouts).map_err(damaged)?;
        let member = gallery
            .people
            .entry(subject)
            .or_insert(Member { is_cohort: cohort, walks: Vec::new() });
        if member.is_cohort != cohort {
            return Err(damaged("someone is both enrolled and in the cohort"));
        }
        member.walks.push(Kept { walk, labels, template: OnceLock::new() });
    }
    if body.limit() > 0 {
        return Err(damaged("there are bytes after its last walk"));
    }
    header.calibration.iter().try_for_each(Calibration::check).map_err(damaged)?;
    match header.calibration {
        Some(stale) if !scores_alike => drop(gallery.calibrate(stale.false_accepts)),
        current => gallery.calibration = current,
    }
    Ok(gallery)
}

pub fn check_pipeline(stored: &str, given: &AnyPipeline) -> Result<()> {
    if stored == given.name() {
        return Ok(());
    }
    Err(Error::invalid("the pipeline", format!("this gallery's, {stored}"), given.name()))
}

/// Checks the mark, the checksum and the version before anything is parsed. It leaves `source` at
/// the first record, and gives the records' length.
fn check_envelope(source: &mut (impl BufRead + Seek)) -> Result<u64> {
    let length = source.seek(io::SeekFrom::End(0)).map_err(Error::other)?;
    source.rewind().map_err(Error::other)?;
    let mut head = Vec::new();
    source.take(16).read_to_end(&mut head).map_err(Error::other)?;
    if length == 0 {
        return Err(Error::other("this is not a gallery file: it is empty"));
    } else if !head.iter().zip(MAGIC).all(|(found, expected)| found == expected) {
        return Err(Error::other("this is not a gallery file, or its first bytes are damaged"));
    }
    let body_bytes = length.checked_sub(20).ok_or_else(|| damaged("it is cut short"))?;
    let version = u32::from_le_bytes(head.last_chunk().copied().unwrap_or_default());
    if version > VERSION {
        return Err(Error::other(format!(
            "the gallery has format version {version}, newer than this release's {VERSION}: update gaitprint (or else the file is damaged)"
        )));
    }
    let mut summing = Summing { out: io::sink(), sum: crc32fast::Hasher::new() };
    let mut stored = [0; 4];
    io::copy(&mut head.as_slice().chain(source.by_ref().take(body_bytes)), &mut summing)
        .map_err(Error::other)?;
    source.read_exact(&mut stored).map_err(Error::other)?;
    if summing.sum.finalize().to_le_bytes() != stored || version == 0 {
        return Err(Error::other(
            "the gallery is damaged or cut short: its checksum does not match",
        ));
    }
    source.seek(io::SeekFrom::Start(16)).map_err(Error::other)?;
    Ok(body_bytes)
}

fn damaged(how: impl std::fmt::Display) -> Error {
    Error::other(how).within("the gallery is damaged")
}

fn get<T: DeserializeOwned>(source: impl Read) -> Result<T> {
    ciborium::from_reader(source).map_err(damaged)
}

fn to_bytes(samples: &[[f64; 3]]) -> ByteBuf {
    let values: Vec<[u8; 8]> =
        samples.as_flattened().iter().map(|value| value.to_le_bytes()).collect();
    ByteBuf::from(values.into_flattened())
}

fn from_bytes(bytes: &[u8]) -> Result<Vec<[f64; 3]>> {
    crate::check::same("the bytes left over after the samples", 0, bytes.len() % 24)?;
    Ok(bytes
        .as_chunks::<8>()
        .0
        .as_chunks::<3>()
        .0
        .iter()
        .map(|sample| sample.map(f64::from_le_bytes))
        .collect())
}
