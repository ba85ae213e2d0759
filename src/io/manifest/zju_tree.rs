//! The manifest as ZJU-GaitAcc's tree: `session_N/subj_NNN/rec_N/{1..5}.txt`.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::cycle_marks;
use super::list::{Listed, Manifest, Role, Source};
use crate::io::app::zju::{MARKS, RATE_HZ};
use crate::io::options::{AccUnit, ReadOptions};
use crate::io::source;
use crate::{Error, Place, Result};

const SENSORS: [&str; 5] = ["wrist", "upper-arm", "pelvis", "thigh", "ankle"];

fn named(folder: &Path, prefix: &str) -> Result<Vec<(String, PathBuf)>> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let entries = source::entries(folder)?.into_iter().map(|path| (name(&path), path));
    Ok(entries.filter(|(name, path)| name.starts_with(prefix) && path.is_dir()).collect())
}

pub fn is_layout(root: &Path) -> bool {
    let has_people = |(_, session): &(String, PathBuf)| {
        named(session, "subj_").is_ok_and(|people| !people.is_empty())
    };
    named(root, "session_").is_ok_and(|sessions| sessions.iter().any(has_people))
}

/// Sessions 0 and 1 enrol, and session 2 probes.
pub fn manifest(root: &Path) -> Result<Manifest> {
    let mut walks = Vec::new();
    for (session, session_folder) in named(root, "session_")? {
        for (person, person_folder) in named(&session_folder, "subj_")? {
            for (record, folder) in named(&person_folder, "rec_")? {
                walks.push(Listed {
                    id: format!("{session}/{person}/{record}"),
                    // Session 0 holds the people who came once, and its numbers may repeat the others'.
                    subject: if session == "session_0" {
                        format!("{session}/{person}")
                    } else {
                        person.clone()
                    },
                    role: if session.as_str() < "session_2" { Role::Gallery } else { Role::Probe },
                    labels: [("session".to_owned(), session.clone())].into(),
                    sources: sources(&folder)?,
                });
            }
        }
    }
    Ok(Manifest { walks, warnings: Vec::new(), has_roles: true })
}

fn sources(folder: &Path) -> Result<Vec<Source>> {
    let useful =
        seconds(&folder.join(MARKS), 2, "two numbers: the first and the last useful sample")?;
    let cycle_marks =
        seconds(&folder.join("cycles.txt"), usize::MAX, "the ascending samples between cycles")?;
    let span = useful.as_ref().or(cycle_marks.as_ref());
    let (start, end) = span.map(|span| (span[0], span[span.len() - 1])).unzip();
    let options = ReadOptions {
        rate_hz: Some(RATE_HZ),
        acc_unit: Some(AccUnit::G),
        ..ReadOptions::default()
    };
    let sources = SENSORS.iter().zip(1..).map(|(sensor, number)| Source {
        sensor: Some((*sensor).to_owned()),
        bout: None,
        path: folder.join(format!("{number}.txt")),
        options: options.clone(),
        start,
        end,
        cycle_marks: cycle_marks.clone(),
        place: None,
    });
    Ok(sources.collect())
}

/// A file's two to `most` ascending samples, as seconds; `None` if it is absent.
fn seconds(path: &Path, most: usize, expected: &str) -> Result<Option<Vec<f64>>> {
    if !path.exists() {
        return Ok(None);
    }
    let mut text = String::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(1 << 20).read_to_string(&mut text))
        .map_err(|cause| Error::io(path, cause))?;
    let words = text
        .split(|c: char| c == ',' || c == '\u{feff}' || c.is_whitespace())
        .filter(|word| !word.is_empty());
    let seconds =
        |word: &str| word.parse::<f64>().ok().filter(|at| at.is_finite()).map(|at| at / RATE_HZ);
    match words.map(seconds).collect::<Option<Vec<_>>>() {
        Some(seconds) if cycle_marks::ascend(&seconds) && seconds.len() <= most => {
            Ok(Some(seconds))
        }
        _ => Err(Place::file(path).error(format!("expected {expected}"))),
    }
}
