use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use super::{COLUMNS, ENROLMENT_FAILED, EXTRAS, LABEL_PREFIX, NOTE_SEPARATOR};
use crate::eval::Run;
use crate::io::sheet::as_text;
use crate::{Error, Result};

/// Writes `pipeline,probe,probe_subject,gallery_subject,score`, then `reason` and `notes`, then
/// `shard` and `run` for a shard, then the labels.
///
/// Scores keep their full precision, and are empty where the comparison failed. A name that a
/// spreadsheet would run as a formula gets an apostrophe in front, which reading removes.
pub fn write_scores(runs: &[Run], out: impl Write) -> Result<()> {
    write(runs, &mut csv::Writer::from_writer(out)).map_err(Error::other)
}

fn write(runs: &[Run], writer: &mut csv::Writer<impl Write>) -> csv::Result<()> {
    let labels: BTreeSet<&String> =
        runs.iter().flat_map(Run::probes).flat_map(|probe| probe.labels.keys()).collect();
    let extras = if runs.iter().any(|run| run.piece.is_some()) { EXTRAS.len() } else { 2 };
    let label_names = labels.iter().map(|name| match super::is_reserved(name) {
        true => format!("{LABEL_PREFIX}{name}"),
        false => as_text(name).into_owned(),
    });
    writer.write_record(
        COLUMNS.iter().chain(&EXTRAS[..extras]).map(|&name| name.to_owned()).chain(label_names),
    )?;

    for run in runs {
        let piece = run.piece.map(|piece| {
            [piece.shard.to_string(), format!("r{:08x}-{}", piece.fingerprint, piece.comparisons)]
        });
        let piece = &piece.unwrap_or_default()[..extras - 2];
        let failures = run.failed_enrolments().iter().rev();
        let failures: BTreeMap<&String, String> =
            failures.map(|f| (&f.subject, format!("{ENROLMENT_FAILED}{}", f.reason))).collect();
        for probe in run.probes() {
            let notes = probe.notes.join(NOTE_SEPARATOR);
            let values =
                labels.iter().map(|&name| probe.labels.get(name).map_or("", String::as_str));
            let tail: Vec<_> = [notes.as_str()]
                .into_iter()
                .chain(piece.iter().map(String::as_str))
                .chain(values)
                .map(as_text)
                .collect();
            for (person, &cell) in
                run.people().iter().zip(&probe.cells).filter(|(_, cell)| !cell.is_nan())
            {
                let reason = probe
                    .failure
                    .as_ref()
                    .or(failures.get(person))
                    .map_or("the two could not be compared", String::as_str);
                let (score, reason) = if cell.is_finite() {
                    (format!("{:?}", cell + 0.0), "")
                } else {
                    (String::new(), reason)
                };
                let head = [run.name(), &probe.id, &probe.subject, person].map(as_text);
                let middle = [score.into(), as_text(reason)];
                writer.write_record(
                    head.iter().chain(&middle).chain(&tail).map(|cell| cell.as_bytes()),
                )?;
            }
        }
    }
    Ok(writer.flush()?)
}
