//! One or more files to a recording in SI units.

use std::io::Read;
use std::path::Path;

use super::clock::Steps;
use super::companion::Companion;
use super::folders::{self, Export};
use super::layout::names::Sensor;
use super::scaling::Scaling;
use super::table::{Table, is_whole};
use super::track::{self, TimedTable, Track};
use super::{Log, ReadOptions, Sign, clock_repair, units};
use crate::{Place, Recording, Result};

/// A recording, with what it took to read it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The samples, in SI units and the crate's sign, from time 0.
    pub recording: Recording,
    /// The sign that the file was taken to have.
    pub sign: Sign,
    /// What the reader detected or assumed.
    pub assumed: Vec<String>,
    /// What it repaired, left out or doubts.
    pub warnings: Vec<String>,
}

/// Reads a file, or an export folder of phyphox or Sensor Logger, as one recording.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading> {
    options.check()?;
    let path = path.as_ref();
    let mut log = Log::default();
    let export =
        if path.is_dir() { folders::export(path, &mut log)? } else { folders::lone_file(path) };
    assemble(track::open(&export.acc)?, &export, options, log)
}

/// Reads a recording from any source. `name` stands for it in messages.
pub fn read_from(source: impl Read, name: &str, options: &ReadOptions) -> Result<Reading> {
    options.check()?;
    assemble(source, &Export { acc: name.into(), ..Export::default() }, options, Log::default())
}

fn assemble(
    source: impl Read,
    export: &Export,
    options: &ReadOptions,
    mut log: Log,
) -> Result<Reading> {
    let TimedTable { place, columns, origin_s, mut table } = TimedTable::read(
        source,
        &Place::file(&export.acc),
        Sensor::Acceleration,
        options,
        &mut log,
    )?;
    let rate_hz = Steps::of(&table.stamps).map_or(1.0, |steps| 1.0 / steps.mean);
    // Refused before the units are sought, so that a slow file is told of its real fault.
    if rate_hz < Recording::LEAST_RATE_HZ / 2.0 {
        check_rate(rate_hz, &place)?;
    }
    let scaling = Scaling::find(&table, &columns, rate_hz, export, options, &mut log)?;
    if scaling.changes_samples() {
        for (row, sample) in table.main.iter_mut().enumerate() {
            *sample = scaling.apply(*sample, table.extra.get(row).copied());
        }
    }
    table.extra = Vec::new();

    let Table { stamps, main, gyro, .. } = table;
    let same_rows =
        main.len() == gyro.len() && main.iter().zip(&gyro).all(|(a, b)| is_whole(a) == is_whole(b));
    let own_gyro = (gyro.iter().any(is_whole))
        .then(|| Track::whole_rows(if same_rows { Vec::new() } else { stamps.clone() }, gyro));
    if own_gyro.is_none() && columns.gyro.is_some() {
        log.warn("the gyroscope's columns are empty");
    }
    let rows = main.len();
    let Track { mut times, samples: mut acc } = Track::whole_rows(stamps, main);
    if columns.label.is_none() {
        log.tally(rows - acc.len(), "rows without acceleration, left out");
    }
    if acc.len() < 2 {
        return Err(place.error("too short: fewer than two rows can be used"));
    }

    let companion = Companion { times: &times, origin_s, rate_hz, options };
    if let Some(path) = &export.gravity {
        let (gravity, _) = companion.read(path, Sensor::Gravity, &mut log)?;
        for (sample, gravity) in acc.iter_mut().zip(gravity) {
            *sample = [0, 1, 2].map(|axis| sample[axis] + scaling.factor * gravity[axis]);
        }
    }
    let gyro = match (options.gyro_path.as_ref().or(export.gyro.as_ref()), own_gyro) {
        (Some(path), _) => Some(
            companion
                .read(path, Sensor::Gyroscope, &mut log)
                .map(|(gyro, triple)| (gyro, triple, Place::file(path)))?,
        ),
        (None, Some(own)) => {
            let gyro = if same_rows {
                own.samples
            } else {
                own.at(&times, "the gyroscope", &place, &mut log)?
            };
            Some((gyro, columns.gyro.unwrap_or(columns.main), place.clone()))
        }
        (None, None) => None,
    };
    let gyro = gyro.map(|(mut gyro, triple, place)| {
        let factor =
            units::gyro_unit(&gyro, (&acc, rate_hz), &triple, (&place, options), &mut log)?.in_si();
        if factor != 1.0 {
            gyro.as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
        }
        Ok(gyro)
    });

    let start = times[0];
    times.iter_mut().for_each(|time| *time -= start);
    clock_repair::separate(&mut times);
    let recording =
        Recording::new(times, acc, gyro.transpose()?).map_err(|error| error.within(&place))?;
    check_rate(recording.rate_hz(), &place)?;
    clock_repair::report_holes(recording.times_s(), &mut log);
    Ok(Reading { recording, sign: scaling.sign, assumed: log.assumed, warnings: log.warnings })
}

pub(super) fn check_rate(rate_hz: f64, place: &Place) -> Result<()> {
    if rate_hz < Recording::LEAST_RATE_HZ {
        return Err(place.error(format!(
            "the sampling rate of {rate_hz:.2} Hz is too low for gait, which needs {} Hz; \
             if that is not the rate, set the option `time_unit`, or set the option `rate`",
            Recording::LEAST_RATE_HZ
        )));
    }
    if rate_hz > 2e4 {
        return Err(place
            .needs("time_unit", format!("a sampling rate of {rate_hz:.0} Hz is not plausible")));
    }
    Ok(())
}
