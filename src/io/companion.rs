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
        // The given rate and columns are the accelerometer's, so this file's own clock comes first.
        let rate_hz = Some(self.options.rate_hz.unwrap_or(self.rate_hz));
        let given = &self.options.columns;
        let read = |(columns, rate_hz): (&Option<String>, Option<f64>)| {
            let options = ReadOptions { columns: columns.clone(), rate_hz, ..self.options.clone() };
            let mut log = Log::default();
            let file = TimedTable::read(track::open(path)?, &place, sensor, &options, &mut log)?;
            Ok((file, log))
        };
        let (file, own_log) = read((given, None)).or_else(|error: crate::Error| {
            let others = [(&None, None), (given, rate_hz), (&None, rate_hz)];
            others.into_iter().find_map(|other| read(other).ok()).ok_or(error)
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
