//! The manifest as a folder with one subfolder per person.

use std::collections::BTreeMap;
use std::path::Path;

use super::{Listed, Manifest, Role, Source, assign_roles};
use crate::io::{ReadOptions, folders};
use crate::{Place, Result};

/// How many levels of folders below a person's are searched.
const DEPTH: usize = 3;

pub fn manifest(root: &Path) -> Result<Manifest> {
    let (mut walks, mut warnings) = (Vec::new(), Vec::new());
    for person in folders::entries(root)?.iter().filter(|path| path.is_dir()) {
        let subject = person.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let recordings = folders::recordings(person, DEPTH)?;
        if recordings.is_empty() {
            warnings.push(format!(
                "{}: no recordings (.csv, .tsv, .txt, .log or .dat)",
                person.display()
            ));
        }
        for (path, gyro_path) in recordings {
            let parts: Vec<_> = path
                .strip_prefix(root)
                .unwrap_or(&path)
                .iter()
                .map(|part| part.to_string_lossy())
                .collect();
            let session = (parts.len() > 2).then(|| ("session".to_owned(), parts[1].to_string()));
            let options = ReadOptions { gyro_path, ..ReadOptions::default() };
            walks.push(Listed {
                id: parts.join("/"),
                subject: subject.clone(),
                role: Role::Probe,
                labels: BTreeMap::from_iter(session),
                sources: vec![Source {
                    sensor: String::new(),
                    path: path.clone(),
                    options,
                    start: None,
                    end: None,
                    place: None,
                }],
            });
        }
    }
    if walks.is_empty() {
        return Err(
            Place::file(root).error("expected one subfolder of recordings per person, found none")
        );
    }
    assign_roles(&mut walks);
    Ok(Manifest { walks, warnings, has_roles: false })
}
