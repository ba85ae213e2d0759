use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::{COLUMNS, ENROLMENT_FAILED, EXTRAS, LABEL_PREFIX, NOTE_SEPARATOR};
use crate::eval::{FAILED, Failure, NOT_MADE, Piece, Probe, Run};
use crate::io::sheet::{Sheet, SheetRow};
use crate::{Error, Result, check};

/// Reads scores, ours or another tool's, as one run per pipeline, and joins shards.
///
/// The columns are those of [`write_scores`](super::write_scores), in any order; only the first five
/// are needed. An empty score, `NA`, `NaN` or `-inf` is a failure. A pair with no row was not
/// compared, but a probe with no row for its own, enrolled person is a miss; the notes say so. A
/// repeated pair, and a missing, repeated or incomplete shard, are errors.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("scores.csv");
/// std::fs::write(&path, "pipeline,probe,probe_subject,gallery_subject,score\nmine,1,ann,ann,0.9\nmine,1,ann,bo,0.2\n").unwrap();
/// assert_eq!(gaitprint::report::read_scores(&[path])?[0].rank(1), Some(1.0));
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn read_scores(paths: &[impl AsRef<Path>]) -> Result<Vec<Run>> {
    let mut pipelines: Vec<(String, Vec<Share>)> = Vec::new();
    for (file, path) in paths.iter().enumerate() {
        let sheet = Sheet::open(path.as_ref(), &COLUMNS)?;
        let columns = Columns::of(&sheet);
        let mut rows = sheet.rows().peekable();
        rows.peek().ok_or_else(|| sheet.place.error("the file has a header and no scores"))?;
        for row in rows {
            let row = row?;
            let (name, piece) = (columns.required(&row, 0)?, columns.piece(&row)?);
            let (_, shares) = find_or_push(
                &mut pipelines,
                |(own, _)| own == name,
                || (name.to_owned(), Vec::new()),
            );
            // Scores that are no shard may be spread over files.
            let is_same =
                |share: &Share| share.piece == piece && (piece.is_none() || share.file == file);
            let new = || Share { file, source: sheet.place.to_string(), piece, ..Share::default() };
            find_or_push(shares, is_same, new).add(&columns, &row)?;
        }
    }
    pipelines
        .into_iter()
        .map(|(name, shares)| assemble(&name, shares).map_err(|error| error.within(name)))
        .collect()
}

fn find_or_push<T>(
    items: &mut Vec<T>,
    is_it: impl Fn(&T) -> bool,
    new: impl FnOnce() -> T,
) -> &mut T {
    let at = items.iter().rposition(is_it).unwrap_or_else(|| {
        items.push(new());
        items.len() - 1
    });
    &mut items[at]
}

struct Columns {
    required: [usize; 5],
    extras: [Option<usize>; 4],
    labels: Vec<(String, usize)>,
    is_legacy: bool,
}

impl Columns {
    fn of(sheet: &Sheet) -> Self {
        let labels = sheet.names.iter().zip(0..).filter_map(|(name, column)| {
            let name =
                if super::is_reserved(name) { name.strip_prefix(LABEL_PREFIX)? } else { name };
            (!name.is_empty()).then(|| (name.to_owned(), column))
        });
        let required = COLUMNS.map(|name| sheet.column(name).unwrap_or_default());
        Self {
            required,
            extras: EXTRAS.map(|name| sheet.column(name)),
            labels: labels.collect(),
            is_legacy: sheet.is_legacy,
        }
    }

    fn required<'a>(&self, row: &'a SheetRow, which: usize) -> Result<&'a str> {
        row.required(self.required[which], COLUMNS[which])
    }

    fn extras<'a>(&self, row: &'a SheetRow) -> [&'a str; 4] {
        self.extras.map(|column| column.map_or("", |column| row.cell(column)))
    }

    fn score(&self, row: &SheetRow) -> Result<f64> {
        let column = self.required[4];
        let is_missing =
            ["na", "nan", "-inf"].iter().any(|word| row.cell(column).eq_ignore_ascii_case(word));
        let score = if is_missing { None } else { row.number(column)? };
        if row.width() <= column {
            return Err(row.place.error("the row ends before its score"));
        }
        check::finite("the score", score.as_slice())
            .map_err(|error| row.place.cell(column).error(error))?;
        Ok(score.unwrap_or(FAILED))
    }

    fn piece(&self, row: &SheetRow) -> Result<Option<Piece>> {
        let [_, _, shard, run] = self.extras(row);
        // Another tool's shards are plain rows, spread over files.
        if shard.is_empty() || self.extras[3].is_none() {
            return Ok(None);
        }
        let marks = run.strip_prefix('r').and_then(|run| run.split_once('-'));
        let marks = marks.and_then(|(sum, count)| {
            Some((u32::from_str_radix(sum, 16).ok()?, count.parse().ok()?))
        });
        let (fingerprint, comparisons) = marks
            .ok_or_else(|| row.place.error("a shard needs the `run` that was written with it"))?;
        Ok(Some(Piece {
            shard: shard.parse().map_err(|error| row.place.error(error))?,
            fingerprint,
            comparisons,
        }))
    }
}

/// One pipeline's rows in one shard. People and probes are numbered as they appear.
#[derive(Default)]
struct Share {
    file: usize,
    source: String,
    piece: Option<Piece>,
    people: HashMap<String, usize>,
    rows: HashMap<String, usize>,
    probes: Vec<Probe>,
    failures: BTreeSet<Failure>,
    /// Columns that differ within a probe describe the pair, and are no labels.
    varying: BTreeSet<String>,
    /// Our own protocols leave a probe's own person out on purpose.
    is_ours: bool,
}

fn numbered(numbers: &mut HashMap<String, usize>, name: &str) -> usize {
    let next = numbers.len();
    numbers.get(name).copied().unwrap_or_else(|| *numbers.entry(name.to_owned()).or_insert(next))
}

impl Share {
    fn add(&mut self, columns: &Columns, row: &SheetRow) -> Result<()> {
        let (id, subject, person) =
            (columns.required(row, 1)?, columns.required(row, 2)?, columns.required(row, 3)?);
        let [reason, notes, ..] = columns.extras(row);
        let (at, column) = (numbered(&mut self.rows, id), numbered(&mut self.people, person));
        Run::check_size(self.rows.len(), self.people.len())?;
        let labels = columns.labels.iter().map(|(name, column)| (name, row.cell(*column)));
        if at == self.probes.len() {
            let labels = labels.clone().filter(|(_, value)| !value.is_empty());
            let legacy =
                columns.is_legacy.then_some("the file is not UTF-8, and was read as Windows-1252");
            self.probes.push(Probe {
                id: id.to_owned(),
                subject: subject.to_owned(),
                labels: labels.map(|(name, value)| (name.clone(), value.to_owned())).collect(),
                notes: notes
                    .split_terminator(NOTE_SEPARATOR)
                    .chain(legacy)
                    .map(str::to_owned)
                    .collect(),
                failure: Some(
                    if reason.is_empty() { "no reason is given" } else { reason }.to_owned(),
                ),
                cells: Vec::new(),
            });
        }
        self.is_ours = columns.extras[1].is_some();
        let probe = &mut self.probes[at];
        for (name, value) in labels {
            if probe.labels.get(name).map_or("", String::as_str) != value
                && !self.varying.contains(name)
            {
                self.varying.insert(name.clone());
            }
        }
        probe.cells.resize(probe.cells.len().max(column + 1), NOT_MADE);
        if probe.subject != subject {
            return Err(row.place.error(format!(
                "the probe {id:?} is {:?}'s in an earlier row: each probe needs a name of its own",
                probe.subject
            )));
        } else if !probe.cells[column].is_nan() {
            return Err(row
                .place
                .error(format!("the score of the probe {id:?} against {person:?} is repeated")));
        }
        probe.cells[column] = columns.score(row)?;
        if probe.cells[column] > FAILED {
            probe.failure = None;
        } else if let Some(reason) = reason.strip_prefix(ENROLMENT_FAILED) {
            self.failures.insert(Failure { subject: person.to_owned(), reason: reason.to_owned() });
        }
        Ok(())
    }

    fn into_run(mut self, name: &str, people: &[String]) -> Run {
        let columns: Vec<Option<usize>> =
            people.iter().map(|person| self.people.get(person).copied()).collect();
        for probe in &mut self.probes {
            let cell = |column: &Option<usize>| {
                column.and_then(|at| probe.cells.get(at).copied()).unwrap_or(NOT_MADE)
            };
            probe.cells = columns.iter().map(cell).collect();
            let own = people.binary_search(&probe.subject).ok();
            if let Some(own) = own.filter(|&own| !self.is_ours && probe.cells[own].is_nan()) {
                probe.cells[own] = FAILED;
                probe.notes.push("its own person has no row, which counts as a miss".to_owned());
            }
            probe.labels.retain(|label, _| !self.varying.contains(label));
            if probe.cells.iter().any(|cell| cell.is_nan()) {
                probe
                    .notes
                    .push("some enrolled people have no row, and were not compared".to_owned());
            }
        }
        let failed_enrolments = self.failures.into_iter().collect();
        Run {
            name: name.to_owned(),
            people: people.to_vec(),
            probes: self.probes,
            failed_enrolments,
            ..Run::default()
        }
    }
}

fn assemble(name: &str, mut shares: Vec<Share>) -> Result<Run> {
    let people: BTreeSet<&String> = shares.iter().flat_map(|share| share.people.keys()).collect();
    let people: Vec<String> = people.into_iter().cloned().collect();
    if shares.len() == 1 && shares[0].piece.is_none() {
        return Ok(shares.remove(0).into_run(name, &people));
    }
    let pieces = shares.into_iter().map(|share| {
        let mixed = || {
            Error::other("these scores are no shard, and others of this pipeline are")
                .within(&share.source)
        };
        Ok((share.source.clone(), share.piece.ok_or_else(mixed)?, share.into_run(name, &people)))
    });
    Run::join(pieces.collect::<Result<_>>()?)
}
