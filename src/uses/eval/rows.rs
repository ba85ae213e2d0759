//! Which row of a run each probe has, and filling those rows in.

use std::collections::{BTreeMap, BTreeSet};

use super::{FAILED, NOT_MADE, Probe, Round};
use crate::pipeline::Scores;
use crate::{Entry, Result};

/// The row of each probe of each name of round: by the names' first appearance, then by entry.
pub fn rows(rounds: &[Round]) -> BTreeMap<(&str, usize), usize> {
    let mut names: BTreeMap<&str, usize> = BTreeMap::new();
    let mut ordered = BTreeSet::new();
    for (index, round) in rounds.iter().enumerate() {
        let first = *names.entry(&round.name).or_insert(index);
        ordered.extend(round.probes.iter().map(|&at| (first, at)));
    }
    ordered
        .into_iter()
        .enumerate()
        .map(|(row, (first, at))| ((rounds[first].name.as_str(), at), row))
        .collect()
}

pub fn row_ids(entries: &[Entry], rows: &BTreeMap<(&str, usize), usize>) -> Vec<String> {
    let mut ids = vec![String::new(); rows.len()];
    for (&(name, at), &row) in rows {
        ids[row] = if name.is_empty() {
            entries[at].id.clone()
        } else {
            format!("{name}: {}", entries[at].id)
        };
    }
    ids
}

/// The rows as they are filled in. Each has one [`Probe`] per part.
pub struct Table {
    rows: Vec<Vec<Probe>>,
}

impl Table {
    pub fn new(entries: &[Entry], rows: &BTreeMap<(&str, usize), usize>, people: usize) -> Self {
        let mut table = vec![Vec::new(); rows.len()];
        let ids = row_ids(entries, rows);
        for (&(_, at), &row) in rows {
            let (subject, labels) = (entries[at].subject.clone(), entries[at].labels.clone());
            table[row].push(Probe {
                id: ids[row].clone(),
                subject,
                labels,
                cells: vec![NOT_MADE; people],
                ..Probe::default()
            });
        }
        Self { rows: table }
    }

    /// `asked` are the columns of the round's gallery, and `scored` those that the scores are for.
    pub fn fill(
        &mut self,
        row: usize,
        asked: &[usize],
        scored: &[usize],
        results: Vec<Result<Scores>>,
    ) {
        let parts = &mut self.rows[row];
        while parts.len() < results.len() {
            parts.push(parts[0].clone());
        }
        for (probe, result) in parts.iter_mut().zip(results) {
            asked.iter().for_each(|&person| probe.cells[person] = FAILED);
            match result {
                Ok(Scores { values, notes, .. }) => {
                    scored
                        .iter()
                        .zip(values)
                        .for_each(|(&person, value)| probe.cells[person] = value.unwrap_or(FAILED));
                    probe.notes.extend(notes);
                    probe.notes.sort();
                    probe.notes.dedup();
                }
                Err(error) => probe.failure = Some(error.to_string()),
            }
        }
    }

    pub fn finish(self, are_parts: bool) -> Vec<Probe> {
        let numbered = self.rows.into_iter().flat_map(|parts| parts.into_iter().zip(1..));
        let probes = numbered.map(|(mut probe, part)| {
            let failure = probe
                .failure
                .take()
                .unwrap_or_else(|| "it could be compared with nobody".to_owned());
            probe.failure = probe.cells.iter().all(|cell| !cell.is_finite()).then_some(failure);
            if are_parts {
                probe.id = format!("{} part {part}", probe.id);
            }
            probe
        });
        probes.collect()
    }
}
