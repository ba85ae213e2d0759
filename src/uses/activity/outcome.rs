//! Personal and global evaluation.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::eval::{self, Confusion, Round, Run};
use crate::io::Role;
use crate::pipeline::AnyPipeline;
use crate::{Dataset, Entry, Error, Result};

/// How a classifier is evaluated.
#[derive(Clone, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The label to recognise. Default `activity`.
    pub label: String,
    /// The paper's cross-validation over the cycles of all walks, in this many folds. It puts one
    /// walk on both sides, which flatters. By default gallery walks train and probe walks test.
    pub cycle_folds: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self { label: super::LABEL.to_owned(), cycle_folds: None }
    }
}

/// How well one classifier did. A failure is a miss, and a tie among k earns 1/k.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The classifier.
    pub name: String,
    /// The share classed correctly by a model of the walker's own walks alone. It is over all
    /// probes, where the paper averages over people.
    pub personal: f64,
    /// The share classed correctly by one model of everyone's.
    pub global: f64,
    /// The probe walks, or the cycles.
    pub probes: usize,
    /// The confusion matrix of the personal models.
    pub personal_confusion: Vec<Confusion>,
    /// That of the global model.
    pub global_confusion: Vec<Confusion>,
    /// How many probes failed, and why.
    pub warnings: Vec<String>,
}

/// Evaluates any pipeline as a classifier of a label, with personal models and with a global one.
pub fn evaluate(classifier: &AnyPipeline, dataset: &Dataset, options: &Options) -> Result<Outcome> {
    let dataset = dataset.by_label(&options.label)?;
    let entries = dataset.entries();
    let trains = |entry: &&Entry| entry.role == Role::Gallery || options.cycle_folds.is_some();
    let classes: BTreeSet<&String> =
        entries.iter().filter(trains).map(|entry| &entry.subject).collect();
    if classes.len() < 2 {
        let name = format!("the column `{}`", options.label);
        return Err(Error::invalid(
            name,
            "at least two classes to train on",
            format!("{classes:?}"),
        ));
    }
    let [personal, global] = [true, false].map(|is_personal| {
        let people: BTreeSet<Option<&String>> =
            entries.iter().map(|entry| is_personal.then(|| &entry.labels["person"])).collect();
        let is_of = |person: Option<&String>, entry: &Entry| {
            person.is_none_or(|person| entry.labels["person"] == *person)
        };
        let rounds: Vec<Round> = people
            .into_iter()
            .map(|person| Round::of_roles(entries, |_, entry| is_of(person, entry)))
            .collect();
        match options.cycle_folds {
            Some(folds) => super::folds::cross_validate(classifier, entries, &rounds, folds),
            None => eval::run_rounds(
                classifier,
                entries,
                &rounds,
                &eval::Options::default(),
                &|_, _| (),
            ),
        }
    });
    let (personal, global) = (personal?, global?);
    if global.probes().is_empty() {
        return Err(Error::invalid("the data set", "a walk to probe with", "none"));
    } else if let Some(error) = global.error() {
        return Err(error.clone().within(classifier.name()));
    }
    let (personal_confusion, global_confusion) =
        (personal.confusion_of(true), global.confusion_of(true));
    let correct = |cells: &[Confusion]| {
        let right = cells.iter().filter(|cell| cell.answer.as_ref() == Some(&cell.actual));
        right.fold(0.0, |sum, cell| sum + cell.count) / global.probes().len() as f64
    };
    Ok(Outcome {
        name: classifier.name().to_owned(),
        personal: correct(&personal_confusion),
        global: correct(&global_confusion),
        probes: global.probes().len(),
        personal_confusion,
        global_confusion,
        warnings: warnings(&personal, &global),
    })
}

fn warnings(personal: &Run, global: &Run) -> Vec<String> {
    let failures =
        [("personal", personal), ("global", global)].into_iter().filter_map(|(kind, run)| {
            let failed: Vec<_> = run
                .probes()
                .iter()
                .filter_map(|probe| Some((&probe.id, probe.failure.as_ref()?)))
                .collect();
            let (id, reason) = failed.first()?;
            Some(format!(
                "{}, {kind}: failed probes: {}, such as {id}: {reason}",
                run.name(),
                failed.len()
            ))
        });
    let unused = global
        .failed_enrolments()
        .iter()
        .map(|failure| format!("{}: not trained on {}", global.name(), failure.reason));
    failures.chain(unused).collect()
}
