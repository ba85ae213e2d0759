//! Where nothing says which walks probe, each person's first session enrols, or else their first walk.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::Dataset;
use crate::data::Role;

/// Of each person who has been seen.
#[derive(Default)]
pub struct FirstSessions(BTreeMap<String, Option<String>>);

impl FirstSessions {
    /// The role of the next walk.
    pub fn role(&mut self, subject: &str, labels: &BTreeMap<String, String>) -> Role {
        let session = labels.get("session");
        let enrols = match self.0.get(subject) {
            Some(first) => first.is_some() && first.as_ref() == session,
            None => self.0.insert(subject.to_owned(), session.cloned()).is_none(),
        };
        if enrols { Role::Gallery } else { Role::Probe }
    }
}

impl Dataset {
    /// For an evaluation. If no walk is a probe, as in a phone's export, the later enrolled ones are.
    pub(crate) fn with_probes(&self) -> Cow<'_, Self> {
        if self.entries.iter().any(|entry| entry.role == Role::Probe) {
            return Cow::Borrowed(self);
        }
        let (mut dataset, mut firsts) = (self.clone(), FirstSessions::default());
        for entry in dataset.entries.iter_mut().filter(|entry| entry.role == Role::Gallery) {
            entry.role = firsts.role(&entry.subject, &entry.labels);
        }
        Cow::Owned(dataset)
    }
}
