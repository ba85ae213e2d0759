//! The manifest as ZJU-GaitAcc's tree: `session_N/subj_NNN/rec_N/{1..5}.txt`.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::{Listed, Manifest, Role, Source};
use crate::io::app::zju::{MARKS, RATE_HZ};
use crate::io::{AccUnit, ReadOptions, source};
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
    let (start, end) = useful_seconds(&folder.join(MARKS))?.unzip();
    let options = ReadOptions {
        rate_hz: Some(RATE_HZ),
        acc_unit: Some(AccUnit::G),
        ..ReadOptions::default()
    };
    let sources = SENSORS.iter().zip(1..).map(|(sensor, number)| Source {
        sensor: (*sensor).to_owned(),
        path: folder.join(format!("{number}.txt")),
        options: options.clone(),
        start,
        end,
        place: None,
    });
    Ok(sources.collect())
}

/// The first and last useful sample, as seconds; `None` if the file is absent.
fn useful_seconds(path: &Path) -> Result<Option<(f64, f64)>> {
    if !path.exists() {
        return Ok(None);
    }
    let mut text = String::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(1000).read_to_string(&mut text))
        .map_err(|cause| Error::io(path, cause))?;
    let words = text
        .split(|c: char| c == ',' || c == '\u{feff}' || c.is_whitespace())
        .filter(|word| !word.is_empty());
    match words.map(str::parse::<f64>).collect::<Result<Vec<_>, _>>().as_deref() {
        Ok(&[first, last]) if 0.0 <= first && first < last => {
            Ok(Some((first / RATE_HZ, last / RATE_HZ)))
        }
        _ => {
            Err(Place::file(path)
                .error("expected two numbers: the first and the last useful sample"))
        }
    }
}
