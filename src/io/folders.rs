//! Which files in a folder make up which recording.

use std::path::{Path, PathBuf};

use super::Log;
use super::layout::names::{Sensor, mentions, recording_key};
use crate::{Error, Place, Result};

/// The files of one recording, and what their neighbours say about them.
#[derive(Default)]
pub struct Export {
    pub acc: PathBuf,
    pub gravity: Option<PathBuf>,
    pub gyro: Option<PathBuf>,
    /// Whether the app that wrote `acc` is known to leave gravity out.
    pub lacks_gravity: bool,
    pub is_apple: bool,
}

impl Export {
    pub fn named_sensor(&self) -> Sensor {
        sensor(&self.acc)
    }

    pub fn is_named_for_another_sensor(&self) -> bool {
        let stem = stem(&self.acc).to_lowercase();
        match sensor(&self.acc) {
            Sensor::Gyroscope => true,
            // These words also turn up in the names of people and experiments.
            Sensor::Gravity | Sensor::Other => {
                recording_key(&stem).is_empty() || stem.contains("magnetom")
            }
            _ => false,
        }
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn sensor(path: &Path) -> Sensor {
    Sensor::of_label(&stem(path))
}

/// A folder's visible entries, with numbers in their names in numerical order.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = std::fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listed.map_err(|cause| Error::io(folder, cause))?;
    paths.retain(|path| !stem(path).starts_with(['.', '~']) && stem(path) != "__MACOSX");
    paths.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes().to_vec();
        let runs = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let key = runs.map(|run| {
            (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_vec())
        });
        key.collect::<Vec<_>>()
    });
    Ok(paths)
}

/// The files of a folder that could hold samples.
fn data_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = entries(folder)?;
    files.retain(|path| {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_text = ["", "csv", "tsv", "txt", "log", "dat"].contains(&extension.as_str());
        let is_about = mentions(
            &stem(path).to_lowercase(),
            &["readme", "license", "licence", "metadata", "notes", "annotation"],
        );
        path.is_file() && is_text && !is_about
    });
    Ok(files)
}

/// A file read by itself. No samples are taken from its neighbours.
pub fn lone_file(path: &Path) -> Export {
    let is_app_file = sensor(path) == Sensor::Acceleration && recording_key(&stem(path)).is_empty();
    Export {
        acc: path.to_owned(),
        lacks_gravity: is_sensor_logger(path),
        is_apple: is_app_file && is_unconverted_ios(&path.with_file_name("Metadata.csv")),
        ..Export::default()
    }
}

/// Whether Sensor Logger's metadata says that it ran on iOS, and kept that system's sign.
fn is_unconverted_ios(metadata: &Path) -> bool {
    let Ok(sheet) = super::sheet::Sheet::open(metadata, &["platform"]) else { return false };
    let mut first = sheet.rows().filter_map(Result::ok);
    let Some(row) = first.next() else { return false };
    let says = |name, word: &str| {
        sheet.column(name).is_some_and(|column| row.cell(column).eq_ignore_ascii_case(word))
    };
    says("platform", "ios") && !says("standardisation", "true")
}

/// The one recording in an app's export folder.
pub fn export(folder: &Path, log: &mut Log) -> Result<Export> {
    let mut files = data_files(folder)?;
    // Sensor Logger leaves an empty file, or just a header, for a sensor that was off.
    files.retain(|path| path.metadata().is_ok_and(|metadata| metadata.len() > 120));
    let gravity = files.iter().find(|path| sensor(path) == Sensor::Gravity).cloned();
    let best = |wanted: &[Sensor]| {
        let rank = |path: &PathBuf| {
            let name = stem(path).to_lowercase();
            let lacks_gravity =
                sensor(path) == Sensor::Linear || (gravity.is_none() && is_sensor_logger(path));
            (lacks_gravity, !name.contains("total"), name.contains("uncal"))
        };
        let mut found: Vec<&PathBuf> =
            files.iter().filter(|path| wanted.contains(&sensor(path))).collect();
        found.sort_by_key(|path| rank(path));
        match found[..] {
            [first, second, ..] if rank(first) == rank(second) => {
                Err(Place::file(folder).error(format!(
                    "{} and {} could each be the recording: name one file",
                    stem(first),
                    stem(second)
                )))
            }
            _ => Ok(found.first().map(|&path| path.clone())),
        }
    };
    let acc = match best(&[Sensor::Acceleration, Sensor::Linear])? {
        Some(acc) => acc,
        None => best(&[Sensor::Unnamed])?
            .ok_or_else(|| Place::file(folder).error("the folder holds no file of acceleration"))?,
    };
    let mut export = lone_file(&acc);
    export.gyro = best(&[Sensor::Gyroscope])?;
    if export.lacks_gravity || sensor(&acc) == Sensor::Linear {
        export.gravity = best(&[Sensor::Gravity])?;
    }
    let used = [Some(&export.acc), export.gravity.as_ref(), export.gyro.as_ref()];
    let names: Vec<String> = used.into_iter().flatten().map(|path| stem(path)).collect();
    log.assume(format!("the recording is made of {}", names.join(", ")));
    Ok(export)
}

/// Sensor Logger's `Accelerometer.csv` has no gravity, where phyphox's has.
fn is_sensor_logger(acc: &Path) -> bool {
    let header = || {
        let place = Place::file(acc);
        let source = super::text::decoded(super::track::open(acc)?, &place, None)?;
        super::text::Lines::new(source, &place, super::MOST_BYTES).head(0, 1)
    };
    let is_its_header = |line: &super::text::HeadLine| {
        super::text::to_text(&line.bytes).contains("seconds_elapsed")
    };
    // A pipe could not be read a second time.
    stem(acc).eq_ignore_ascii_case("accelerometer")
        && acc.is_file()
        && header().is_ok_and(|lines| lines.iter().any(is_its_header))
}

/// Each recording at or below a folder, as its path and its gyroscope's file.
pub fn recordings(folder: &Path, depth: usize) -> Result<Vec<(PathBuf, Option<PathBuf>)>> {
    let files = data_files(folder)?;
    let is_acc = |path: &PathBuf| matches!(sensor(path), Sensor::Acceleration | Sensor::Linear);
    if files.iter().any(|path| is_acc(path) && recording_key(&stem(path)).is_empty()) {
        return Ok(vec![(folder.to_owned(), None)]);
    }
    let gyros: Vec<&PathBuf> =
        files.iter().filter(|path| sensor(path) == Sensor::Gyroscope).collect();
    let mut found = Vec::new();
    let is_other = |path: &PathBuf| {
        Export { acc: path.clone(), ..Export::default() }.is_named_for_another_sensor()
    };
    for path in files.iter().filter(|path| !is_other(path)) {
        let gyro =
            gyros.iter().find(|gyro| recording_key(&stem(gyro)) == recording_key(&stem(path)));
        found.push((path.clone(), gyro.map(|&gyro| gyro.clone())));
    }
    for inner in
        entries(folder)?.iter().filter(|path| depth > 0 && path.is_dir() && stem(path) != "meta")
    {
        found.extend(recordings(inner, depth - 1)?);
    }
    Ok(found)
}
