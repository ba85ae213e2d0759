//! Labels that belong to people, and labels as groups to break results down by.

use std::collections::{BTreeMap, BTreeSet};

use super::{Dataset, filter, spelling};
use crate::diagnostic::{Code, Diagnostic};
use crate::error::{Error, Result};
use crate::numeric;

/// A number with more values than this is put into [`BINS`].
const MAX_UNBINNED: usize = 6;
const BINS: usize = 4;

pub type Labels = BTreeMap<String, String>;

/// Gives each walk its person's labels, unless it has labels of those names. `7` finds `007`. The
/// warning is about the people whom the table lacks.
pub fn add_labels<'a>(
    people: &BTreeMap<String, Labels>,
    walks: impl Iterator<Item = (&'a String, &'a mut Labels)>,
) -> Option<Diagnostic> {
    let alike =
        BTreeMap::from_iter(people.iter().map(|(name, labels)| (spelling::essence(name), labels)));
    let mut missing = BTreeSet::new();
    for (subject, labels) in walks {
        match people.get(subject).or_else(|| alike.get(&spelling::essence(subject)).copied()) {
            Some(found) => {
                *labels = found.clone().into_iter().chain(std::mem::take(labels)).collect()
            }
            None => drop(missing.insert(subject)),
        }
    }
    let problem = format!(
        "the table of people lacks {} of them, such as {:?}",
        missing.len(),
        missing.first()?
    );
    Some(Diagnostic::new(Code::UnlabelledPeople, problem))
}

impl Dataset {
    /// The data set with each person's labels, such as their sex and age, on all their walks.
    pub fn with_people(&self, people: &BTreeMap<String, BTreeMap<String, String>>) -> Self {
        let mut labelled = self.clone();
        let walks = labelled.entries.iter_mut().filter(|entry| entry.role.is_tested());
        let warning = add_labels(people, walks.map(|entry| (&entry.subject, &mut entry.labels)));
        labelled.diagnostics.extend(warning);
        labelled
    }

    /// The data set with a label's values as groups. A number that has more than six values, such as
    /// an age, becomes one of four ranges with about as many people each. Other labels stay.
    pub fn binned(&self, label: &str) -> Result<Self> {
        let tested = || self.entries.iter().filter(|entry| entry.role.is_tested());
        let values = tested().filter_map(|entry| Some((&entry.subject, entry.labels.get(label)?)));
        let values = BTreeSet::from_iter(values);
        if values.is_empty() {
            let known = tested().flat_map(|entry| entry.labels.keys().map(String::as_str));
            let expected = format!("one of the labels [{}]", filter::some_of(known.collect()));
            let cause = self.diagnostics.iter().find(|said| said.code == Code::UnlabelledPeople);
            let cause = cause.map(|cause| format!(" ({cause})")).unwrap_or_default();
            return Err(Error::invalid("by", expected, format!("{label:?}{cause}")));
        }
        let number =
            |text: &str| text.replace(',', ".").parse().ok().filter(|at: &f64| at.is_finite());
        let numbers: Option<Vec<f64>> = values.iter().map(|(_, value)| number(value)).collect();
        let numbers = numeric::sorted(numbers.unwrap_or_default());
        let mut binned = self.clone();
        if numbers.chunk_by(|a, b| a == b).count() > MAX_UNBINNED {
            let bin =
                |value: f64| numbers.partition_point(|&other| other < value) * BINS / numbers.len();
            let bins = Vec::from_iter(numbers.chunk_by(|&a, &b| bin(a) == bin(b)));
            for value in binned.entries.iter_mut().filter_map(|entry| entry.labels.get_mut(label)) {
                if let Some(bin) =
                    number(value).and_then(|at| bins.iter().find(|bin| bin.contains(&at)))
                {
                    *value = format!("{} to {}", bin[0], bin[bin.len() - 1]);
                }
            }
        }
        Ok(binned)
    }
}
