//! A gyroscope or gravity sensor in a file of its own.

use std::path::Path;

use super::layout::Triple;
use super::layout::names::Sensor;
use super::track::{self, TimedTable, Track};
use super::{Log, ReadOptions};
use crate::{Place, Result};

/// Reads a sensor that has a file of its own onto the acceleration's clock.
pub struct Companion<'a> {
    pub times: &'a [f64],
    pub origin_s: Option<f64>,
    pub rate_hz: f64,
    pub options: &'a ReadOptions,
}

impl Companion<'_> {
    pub fn read(
        &self,
        path: &Path,
        sensor: Sensor,
        log: &mut Log,
    ) -> Result<(Vec<[f64; 3]>, Triple)> {
        let place = Place::file(path);
        let mut own_log = Log::default();
        let mut options = self.options.clone();
        // The given rate is the accelerometer's. It times this file only if that has no clock either.
        options.rate_hz = self.origin_s.is_none().then_some(self.rate_hz);
        let read = |options: &ReadOptions, log: &mut Log| {
            TimedTable::read(track::open(path)?, &place, sensor, options, log)
        };
        let file = read(&options, &mut own_log).or_else(|error| {
            // Its layout may differ from the accelerometer's: fewer columns, or no clock.
            own_log = Log::default();
            let detected = ReadOptions { columns: None, ..options.clone() };
            let by_rows = ReadOptions {
                rate_hz: Some(self.options.rate_hz.unwrap_or(self.rate_hz)),
                ..detected.clone()
            };
            read(&detected, &mut own_log)
                .or_else(|_| read(&by_rows, &mut own_log))
                .map_err(|_| error)
        })?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        log.assumed.extend(own_log.assumed.iter().map(|note| format!("{name}: {note}")));
        log.warnings.extend(own_log.warnings.iter().map(|warning| format!("{name}: {warning}")));

        let mut track = Track::whole_rows(file.table.stamps, file.table.main);
        match (file.origin_s, self.origin_s) {
            (Some(own), Some(main)) => track.times.iter_mut().for_each(|time| *time += own - main),
            _ if track.times.len() == self.times.len() => {
                return Ok((track.samples, file.columns.main));
            }
            _ => log.warn(format!(
                "{name} and the acceleration share no clock: taken to start together"
            )),
        }
        Ok((track.at(self.times, &name, &file.place, log)?, file.columns.main))
    }
}
