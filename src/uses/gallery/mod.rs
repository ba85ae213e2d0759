//! Enrolled people: keeping them, and deciding who a walker is.
//!
//! ```
//! use gaitprint::gallery::{Decision, Gallery};
//! use gaitprint::{Walk, synth};
//! let walk = |person, walk| synth::Walker::new(person).signal(&Default::default(), walk).map(Walk::new);
//! let mut gallery = Gallery::default();
//! gallery.enroll("ann", walk(0, 0)?)?;
//! for other in 1..=12 {
//!     gallery.add_to_cohort(format!("other {other}"), walk(other, 0)?)?;
//! }
//! assert_eq!(gallery.identify(&walk(0, 1)?)?.decision, Decision::Uncalibrated);
//! gallery.calibrate(0.01)?;
//! assert_eq!(gallery.identify(&walk(0, 1)?)?.subject.as_deref(), Some("ann"));
//! assert_eq!(gallery.identify(&walk(99, 0)?)?.decision, Decision::Unknown);
//! # gaitprint::Result::<()>::Ok(())
//! ```

mod calibration;
mod decision;
mod format;
mod matcher;
mod store;
mod threshold;
mod timeline;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use rayon::prelude::*;
use serde::Serialize;

pub use calibration::Calibration;
pub use decision::{Candidate, Decision, Identification, Verdict, Verification};
pub use timeline::{Span, Timeline};

use crate::cache::cached;
use crate::io::Role;
use crate::pipeline::{AnyPipeline, AnyTemplate, Pipeline, patches};
use crate::{Dataset, Entry, Error, Result, Walk, segment};
use matcher::Matcher;

/// People's walks under one pipeline, with a cohort and a calibrated threshold.
///
/// The walks are what is stored. Templates and the model are rebuilt from them when first needed.
/// Any change of people or walks drops the calibration. The default pipeline is `patches`.
#[derive(Clone, Debug)]
pub struct Gallery {
    pipeline: AnyPipeline,
    people: BTreeMap<String, Member>,
    calibration: Option<Calibration>,
    matcher: OnceLock<Result<Matcher>>,
}

#[derive(Clone, Debug)]
struct Member {
    is_cohort: bool,
    walks: Vec<Kept>,
}

#[derive(Clone, Debug)]
struct Kept {
    walk: Walk,
    labels: BTreeMap<String, String>,
    template: OnceLock<Result<AnyTemplate>>,
}

/// What a gallery holds of one person.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// The name.
    pub subject: String,
    /// Whether they are in the cohort, and so never a match.
    pub is_cohort: bool,
    /// The number of walks.
    pub walks: usize,
    /// Their total length, by each walk's longest sensor.
    pub seconds: f64,
    /// The walks' `activity` labels.
    pub activities: BTreeSet<String>,
}

impl Default for Gallery {
    fn default() -> Self {
        Self::new(patches::with_defaults())
    }
}

impl Gallery {
    /// An empty gallery.
    pub fn new(pipeline: AnyPipeline) -> Self {
        Self { pipeline, people: BTreeMap::new(), calibration: None, matcher: OnceLock::new() }
    }

    /// The pipeline that it recognises with.
    pub fn pipeline(&self) -> &AnyPipeline {
        &self.pipeline
    }

    /// The thresholds in force, if there are any.
    pub fn calibration(&self) -> Option<&Calibration> {
        self.calibration.as_ref()
    }

    /// Everyone, cohort included, in order of name.
    pub fn list(&self) -> Vec<Listing> {
        let listings = self.people.iter().map(|(subject, member)| Listing {
            subject: subject.clone(),
            is_cohort: member.is_cohort,
            walks: member.walks.len(),
            seconds: member.walks.iter().map(|kept| kept.walk.seconds()).sum(),
            activities: member
                .walks
                .iter()
                .filter_map(|kept| kept.labels.get("activity").cloned())
                .collect(),
        });
        listings.collect()
    }

    /// All the walks, with the roles gallery and cohort.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + '_ {
        self.people.iter().flat_map(|(subject, member)| {
            let role = if member.is_cohort { Role::Cohort } else { Role::Gallery };
            member.walks.iter().zip(1..).map(move |(kept, number)| Entry {
                labels: kept.labels.clone(),
                ..Entry::new(format!("{subject}/{number}"), subject, role, kept.walk.clone())
            })
        })
    }

    /// Adds a walk to a person, who may be new. Someone in the cohort leaves it, with their walks.
    ///
    /// A walk with no walking in it, or one that the pipeline cannot use, is refused. One that the
    /// person has already changes nothing.
    pub fn enroll(&mut self, subject: impl Into<String>, walk: Walk) -> Result<()> {
        self.add(Entry::new("", subject, Role::Gallery, walk))
    }

    /// Adds a walk of someone who helps to judge scores, and is never a match.
    pub fn add_to_cohort(&mut self, subject: impl Into<String>, walk: Walk) -> Result<()> {
        self.add(Entry::new("", subject, Role::Cohort, walk))
    }

    /// Enrols a walk with its labels, or adds it to the cohort if that is its role.
    pub fn add(&mut self, entry: Entry) -> Result<()> {
        let kept = self.admit(&entry)?;
        self.insert(&entry, kept)
    }

    /// [`Gallery::add`] for each gallery and cohort walk, on all threads. It gives the errors of
    /// those that were refused.
    pub fn add_dataset(&mut self, dataset: &Dataset) -> Vec<Error> {
        let entries = dataset.entries().par_iter().filter(|entry| entry.role != Role::Probe);
        let prepared: Vec<_> = entries.map(|entry| (entry, self.admit(entry))).collect();
        let refusals = prepared.into_iter().filter_map(|(entry, kept)| {
            kept.and_then(|kept| self.insert(entry, kept))
                .err()
                .map(|error| error.within(&entry.id))
        });
        refusals.collect()
    }

    /// Forgets a person, enrolled or in the cohort, and all their walks.
    pub fn remove(&mut self, subject: &str) -> Result<()> {
        self.people.remove(subject).ok_or_else(|| not_enrolled(subject))?;
        self.changed();
        Ok(())
    }

    /// Fits the model now, so that the first query does not wait for it.
    pub fn prepare_model(&self) -> Result<()> {
        self.matcher().map(drop)
    }

    fn admit(&self, entry: &Entry) -> Result<Kept> {
        if entry.subject.trim().is_empty() {
            return Err(Error::invalid("the subject", "a name", format!("{:?}", entry.subject)));
        }
        if entry.role == Role::Probe {
            return Err(Error::invalid("the walk's role", "gallery or cohort", "probe"));
        }
        let walk = entry.walk.clone()?;
        let template = self.template_of_walking(&walk)?;
        Ok(Kept { walk, labels: entry.labels.clone(), template: Ok(template).into() })
    }

    fn insert(&mut self, entry: &Entry, kept: Kept) -> Result<()> {
        let is_cohort = entry.role == Role::Cohort;
        let member = self
            .people
            .entry(entry.subject.clone())
            .or_insert(Member { is_cohort, walks: Vec::new() });
        if is_cohort && !member.is_cohort {
            return Err(Error::invalid(
                "the cohort",
                "people who are not enrolled",
                format!("{:?}", entry.subject),
            ));
        }
        let moves = std::mem::replace(&mut member.is_cohort, is_cohort) != is_cohort;
        match member.walks.iter_mut().find(|own| own.walk == kept.walk) {
            Some(own) => {
                own.labels.extend(kept.labels);
                if !moves {
                    return Ok(());
                }
            }
            None => member.walks.push(kept),
        }
        self.changed();
        Ok(())
    }

    fn changed(&mut self) {
        (self.calibration, self.matcher) = (None, OnceLock::new());
    }

    /// The template of a walk in which some sensor shows walking.
    fn template_of_walking(&self, walk: &Walk) -> Result<AnyTemplate> {
        for (_, signal) in walk.bouts() {
            if segment::has_rhythm(signal)? {
                return self.pipeline.template(walk);
            }
        }
        Err(Error::NoWalking { seconds: walk.seconds() })
    }

    fn matcher(&self) -> Result<&Matcher> {
        if self.people.values().all(|member| member.is_cohort) {
            return Err(Error::invalid("the gallery", "someone enrolled", "nobody"));
        }
        cached(&self.matcher, || Matcher::fit(self, |_| true))
    }
}

fn not_enrolled(subject: &str) -> Error {
    Error::invalid("the subject", "someone in the gallery", format!("{subject:?}"))
}
