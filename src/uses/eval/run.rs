//! The scores of one evaluation.

use std::collections::BTreeMap;

use super::Piece;
use crate::pipeline::Config;
use crate::{Error, Result, check, numeric};

/// A comparison that was tried and failed. It ranks last, and every threshold rejects it.
pub(crate) const FAILED: f64 = f64::NEG_INFINITY;
/// A comparison that the protocol does not ask for.
pub(crate) const NOT_MADE: f64 = f64::NAN;

/// One pipeline's scores of every probe against every enrolled person.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub(crate) name: String,
    /// In order of name.
    pub(crate) people: Vec<String>,
    pub(crate) probes: Vec<Probe>,
    pub(crate) failed_enrolments: Vec<Failure>,
    pub(crate) error: Option<Error>,
    pub(crate) seconds: Option<f64>,
    pub(crate) config: Option<Config>,
    pub(crate) piece: Option<Piece>,
}

/// One row of a [`Run`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Probe {
    /// A name that no other probe of the run has.
    pub id: String,
    /// The walker.
    pub subject: String,
    /// The manifest's labels.
    pub labels: BTreeMap<String, String>,
    /// Why it has no score at all.
    pub failure: Option<String>,
    /// What the pipeline fell back to.
    pub notes: Vec<String>,
    /// One for each person: a score, [`FAILED`] or [`NOT_MADE`].
    pub(crate) cells: Vec<f64>,
}

/// A gallery or cohort walk that gave no template.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The walker.
    pub subject: String,
    /// The walk, and what went wrong.
    pub reason: String,
}

impl Probe {
    /// The score against each of [`Run::people`]; `None` where it failed or was not asked for.
    pub fn scores(&self) -> impl ExactSizeIterator<Item = Option<f64>> + '_ {
        self.cells.iter().map(|&cell| cell.is_finite().then_some(cell))
    }

    /// The cells, with the scores standardised among themselves.
    pub(super) fn standardised(&self) -> Vec<f64> {
        let mut cells = self.cells.clone();
        numeric::standardise(cells.iter_mut().filter(|cell| cell.is_finite()));
        cells
    }

    /// The best score, and the people who have it; none if the probe failed.
    pub(crate) fn top(&self) -> (f64, Vec<usize>) {
        let top = self.cells.iter().copied().fold(FAILED, f64::max);
        (
            top,
            (0..self.cells.len())
                .filter(|&person| top > FAILED && self.cells[person] == top)
                .collect(),
        )
    }
}

impl Run {
    /// Refuses a table of over 8 GB.
    pub(crate) fn check_size(probes: usize, people: usize) -> Result<()> {
        check::at_most("the table of scores, in GB,", probes as f64 * people as f64 * 8e-9, 8.0)
    }

    /// The pipeline's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The run under another name, such as one that says which sensors it used.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The enrolled people, in order of name, whether their enrolment worked or not.
    pub fn people(&self) -> &[String] {
        &self.people
    }

    /// The probes, with their scores.
    pub fn probes(&self) -> &[Probe] {
        &self.probes
    }

    /// The gallery and cohort walks that gave no template.
    pub fn failed_enrolments(&self) -> &[Failure] {
        &self.failed_enrolments
    }

    /// Why no gallery at all could be fitted, if none could. Every probe has then failed.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// The column of the probe's own person; `None` for an impostor.
    pub(crate) fn own(&self, probe: &Probe) -> Option<usize> {
        self.people
            .binary_search(&probe.subject)
            .ok()
            .filter(|&person| !probe.cells[person].is_nan())
    }
}
