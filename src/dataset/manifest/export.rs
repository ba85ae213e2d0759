//! A data set as clean files, for other tools.

use std::collections::BTreeSet;
use std::path::Path;

use crate::data::Signal;
use crate::dataset::Dataset;
use crate::error::{Error, Result};
use crate::io::output::{Writer, add_numbers};
use crate::io::sheet::as_text;

pub(super) const MANIFEST_NAME: &str = "manifest.csv";

const COLUMNS: [&str; 11] = [
    "subject",
    "path",
    "role",
    "walk",
    "sensor",
    "bout",
    "start",
    "end",
    "time_unit",
    "acc_unit",
    "gyro_unit",
];

/// A column and its value, so that a report on exported halves still says that they flatter.
const HALVES: [&str; 2] = ["cut_into", "halves"];

pub(super) fn marks_halves(column: &str, value: &str) -> bool {
    [column, value] == HALVES
}

impl Dataset {
    /// Writes each bout as a CSV of `time,ax,ay,az` and `gx,gy,gz` in SI units, and a `manifest.csv`
    /// that opens as these same walks. It gives the number of walks, which leaves out the failures.
    ///
    /// The folder is made if need be. One that already has a file of the export is refused.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<usize> {
        let folder = folder.as_ref();
        let walks: Vec<_> = self
            .entries
            .iter()
            .filter_map(|entry| Some((entry, entry.walk.as_ref().ok()?)))
            .collect();
        let labels = walks.iter().flat_map(|(entry, _)| entry.labels.keys().map(String::as_str));
        let halves = self.is_halved.then_some(HALVES[0]);
        let labels: BTreeSet<&str> =
            labels.filter(|label| !COLUMNS.contains(label)).chain(halves).collect();

        let header = COLUMNS.iter().chain(&labels).map(|name| as_text(name).into_owned());
        let (mut rows, mut files) = (vec![header.collect::<Vec<_>>()], Vec::new());
        for ((entry, walk), number) in walks.iter().zip(1..) {
            let role = entry.role.name();
            for ((sensor, signal), bout) in walk.bouts().zip(1..) {
                let name = format!("{number:05}-{role}-{bout}.csv");
                let is_broken = walk.bouts().count() > walk.sensors().len();
                let bout = if is_broken { format!("{bout}") } else { String::new() };
                let end = signal.seconds().to_string();
                let cells = [
                    &entry.subject,
                    &name,
                    role,
                    &entry.id,
                    sensor,
                    &bout,
                    "0",
                    &end,
                    "s",
                    "m/s2",
                    "rad/s",
                ];
                let values = labels.iter().map(|&label| match entry.labels.get(label) {
                    _ if halves == Some(label) => HALVES[1],
                    value => value.map_or("", String::as_str),
                });
                rows.push(
                    cells
                        .into_iter()
                        .chain(values)
                        .map(|cell| as_text(cell).into_owned())
                        .collect(),
                );
                files.push((folder.join(name), signal));
            }
        }

        let manifest = folder.join(MANIFEST_NAME);
        let mut paths = std::iter::once(&manifest).chain(files.iter().map(|(path, _)| path));
        if let Some(taken) = paths.find(|path| path.exists()) {
            return Err(Error::other("an export replaces no file: choose an empty folder")
                .within(taken.display()));
        }
        let writer = Writer::default().protecting(self.files());
        writer.create_folder(folder)?;
        files.iter().try_for_each(|(path, signal)| writer.write(path, to_csv(signal)))?;
        // Last, so that an export that was cut short does not look whole.
        writer.write_with(manifest, |out| {
            let mut writer = csv::Writer::from_writer(out);
            rows.iter().try_for_each(|row| writer.write_record(row)).map_err(Error::other)?;
            writer.flush().map_err(Error::other)
        })?;
        Ok(walks.len())
    }
}

fn to_csv(signal: &Signal) -> Vec<u8> {
    let mut text =
        format!("time,ax,ay,az{}\n", signal.gyro().map_or("", |_| ",gx,gy,gz")).into_bytes();
    for (row, &acc) in signal.acc().iter().enumerate() {
        let gyro = signal.gyro().into_iter().flat_map(|gyro| gyro[row]);
        add_numbers(
            &mut text,
            [row as f64 / signal.rate_hz()].into_iter().chain(acc).chain(gyro),
            "\n",
        );
    }
    text
}
