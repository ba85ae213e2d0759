//! The gallery: its people, its calibration, and its answers.

use std::sync::OnceLock;

use super::calibration::{Calibration, CohortUse};
use super::decider::Decider;
use super::decision::{Identification, Verification};
use super::listing::Listing;
use super::references::{Fitter, Member, People, Reference, name_key};
use crate::check;
use crate::data::Walk;
use crate::diagnostic::Diagnostic;
use crate::error::{Error, Result};
use crate::pipeline::patches;
use crate::scoring::{AnyPipeline, AnyTemplate, Explanation, Pipeline};
use crate::stages::segment;

/// People's walks under one pipeline, with a cohort and an error rate to decide at.
///
/// The walks are what is stored. Templates and the model are rebuilt from them when first needed.
/// The default pipeline is `patches`.
/// Names that differ only in how an accent is encoded are one person.
/// `store::GalleryFile` keeps a gallery on disk.
#[derive(Clone, Debug)]
pub struct Gallery {
    pub(crate) pipeline: AnyPipeline,
    pub(crate) people: People,
    /// As it was asked for, even while the people cannot give it.
    pub(crate) calibration: Option<Calibration>,
    /// Other people's templates to learn from, which only an evaluation gives.
    pub(crate) training: Vec<(String, AnyTemplate)>,
    pub(super) cohort_use: OnceLock<Result<CohortUse>>,
    pub(super) decider: OnceLock<Result<Decider>>,
    /// What its file held of settings that the pipeline no longer has.
    pub(crate) dropped_settings: Option<Diagnostic>,
}

impl Default for Gallery {
    fn default() -> Self {
        Self::new(patches::with_defaults())
    }
}

impl Gallery {
    /// An empty gallery.
    pub fn new(pipeline: AnyPipeline) -> Self {
        let (people, calibration, training, cohort_use, decider) = Default::default();
        Self {
            pipeline,
            people,
            calibration,
            training,
            cohort_use,
            decider,
            dropped_settings: None,
        }
    }

    /// The pipeline that it recognises with.
    pub fn pipeline(&self) -> &AnyPipeline {
        &self.pipeline
    }

    /// Everyone, cohort included, in order of name.
    pub fn list(&self) -> Vec<Listing> {
        self.people.values().map(Listing::of).collect()
    }

    /// The name under which this person is enrolled; an error if they are not.
    pub fn enrolled(&self, subject: &str) -> Result<&str> {
        match self.people.get(&name_key(subject)) {
            Some(member) if !member.is_cohort => Ok(&member.name),
            Some(_) => Err(Error::invalid(
                "the subject",
                "someone enrolled",
                format!("{subject:?}, who is in the cohort"),
            )),
            None => Err(absent(subject)),
        }
    }

    /// Forgets a person, enrolled or in the cohort, and all their walks.
    pub fn remove(&mut self, subject: &str) -> Result<()> {
        self.people.remove(&name_key(subject)).ok_or_else(|| absent(subject))?;
        self.changed();
        Ok(())
    }

    /// Forgets one walk, by its number in the [listing](Listing::references). A person's only walk
    /// takes them with it.
    pub fn remove_walk(&mut self, subject: &str, number: usize) -> Result<()> {
        let member = self.people.get_mut(&name_key(subject)).ok_or_else(|| absent(subject))?;
        check::range("the walk's number", number, 1..=member.walks.len())?;
        if member.walks.len() == 1 {
            return self.remove(subject);
        }
        member.walks.remove(number - 1);
        // Adaptation needs an enrolled walk to judge by, and must not drop the last that is left.
        member.walks[0].is_adapted &= member.walks.iter().any(|walk| !walk.is_adapted);
        self.changed();
        Ok(())
    }

    /// The sentences of [`Gallery::diagnostics`], which every answer carries.
    pub(crate) fn notes(&self) -> Vec<String> {
        crate::diagnostic::sentences(&self.diagnostics())
    }

    /// Fits the model now, so that the first query does not wait for it. For a pipeline that states
    /// no [scale](crate::pipeline::ScoreScale), a calibrated gallery also estimates one.
    pub fn prepare_model(&self) -> Result<()> {
        self.decider().map(drop)
    }

    /// Names the walker, or answers "unknown". A tie for first place is no match, and a walk with
    /// no walking in it is an error.
    pub fn identify(&self, walk: &Walk) -> Result<Identification> {
        self.identify_template(&template_of_walking(&self.pipeline, walk)?)
    }

    /// Accepts or rejects the claim that the walker is `subject`, who must be enrolled.
    pub fn verify(&self, subject: &str, walk: &Walk) -> Result<Verification> {
        let person = self.place_of(subject)?;
        let comparison = self.decider()?.compare(&template_of_walking(&self.pipeline, walk)?)?;
        let failed = || Error::other("this walk and theirs cannot be compared").within(subject);
        comparison.verification(person, &self.notes()).ok_or_else(failed)
    }

    /// The reasons for the scores that [`Gallery::identify`] gives. `walker` is who it really is, if
    /// they are known and enrolled.
    pub fn explain(&self, walk: &Walk, walker: Option<&str>) -> Result<Explanation> {
        let walker = walker.map(|name| self.enrolled(name)).transpose()?;
        template_of_walking(&self.pipeline, walk)?;
        let walks_of = |name: &str| {
            let walks = self.people[&name_key(name)].walks.iter().zip(1..);
            let named = |(reference, number): (&Reference, usize)| {
                Ok((format!("walk {number}"), reference.samples.walk()?))
            };
            walks.map(named).collect()
        };
        self.decider()?.explain(walk, walker, &walks_of)
    }

    /// [`Gallery::identify`] for a walk that is known to hold walking.
    pub(crate) fn identify_walking(&self, walk: &Walk) -> Result<Identification> {
        self.identify_template(&self.pipeline.template(walk)?)
    }

    fn identify_template(&self, probe: &AnyTemplate) -> Result<Identification> {
        let decider = self.decider()?;
        Ok(decider.compare(probe)?.identification(decider.names(), &self.notes()))
    }

    /// The gallery with only the walks that pass `keep`. It is given the person's
    /// name key, the walk's index among theirs, and the walk.
    pub(super) fn with_walks(&self, keep: impl Fn(&str, usize, &Reference) -> bool) -> Self {
        let people = self.people.iter().map(|(key, Member { name, is_cohort, walks })| {
            let kept = walks.iter().enumerate().filter(|&(index, walk)| keep(key, index, walk));
            let walks = kept.map(|(_, walk)| walk.clone()).collect();
            (key.clone(), Member { name: name.clone(), is_cohort: *is_cohort, walks })
        });
        let people = people.filter(|(_, member)| !member.walks.is_empty()).collect();
        Self { people, calibration: self.calibration.clone(), ..Self::new(self.pipeline.clone()) }
    }

    pub(crate) fn place_of(&self, subject: &str) -> Result<usize> {
        let subject = self.enrolled(subject)?;
        self.decider()?
            .names()
            .iter()
            .position(|name| name == subject)
            .ok_or_else(|| absent(subject))
    }

    pub(crate) fn member(&mut self, name: &str, is_cohort: bool) -> &mut Member {
        let new = || Member { name: name.to_owned(), is_cohort, walks: Vec::new() };
        self.people.entry(name_key(name)).or_insert_with(new)
    }

    pub(super) fn changed(&mut self) {
        (self.cohort_use, self.decider) = Default::default();
        self.calibration.iter_mut().for_each(|calibration| calibration.diagnostics.clear());
    }

    pub(super) fn fitter(&self) -> Result<Fitter<'_>> {
        let mut people: Vec<&Member> = self.people.values().collect();
        people.sort_by_key(|member| member.is_cohort);
        if people.first().is_none_or(|first| first.is_cohort) {
            return Err(Error::invalid("the gallery", "someone enrolled", "nobody"));
        }
        Ok(Fitter { pipeline: &self.pipeline, training: &self.training, people })
    }
}

/// The template of a walk in which some sensor shows walking.
pub(crate) fn template_of_walking(pipeline: &AnyPipeline, walk: &Walk) -> Result<AnyTemplate> {
    for (_, signal) in walk.bouts() {
        if segment::has_rhythm(signal)? {
            return pipeline.template(walk);
        }
    }
    Err(Error::NoWalking { seconds: walk.seconds() })
}

fn absent(subject: &str) -> Error {
    Error::invalid("the subject", "someone in the gallery", format!("{subject:?}"))
}
