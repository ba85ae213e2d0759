//! One sensor's gallery: the search, and the shortlist.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::evidence::{Shared, Sought};
use super::panel::Panel;
use super::weighing::Pooled;
use super::{Settings, Template};
use crate::cache::cached;
use crate::pipeline::{Person, Scores};
use crate::{Result, numeric};

const MOST_PROBE_PATCHES: usize = 2000;
/// A shortlist is chosen with this many patches, among this many times its length.
const GLANCE_PATCHES: usize = 16;
const GLANCED_AT: usize = 4;

/// The templates of one sensor, for the enrolled people and the cohort.
#[derive(Clone, Debug)]
pub(super) struct Model {
    people: Vec<Vec<Template>>,
    shared: Shared,
    /// One for each thing that a probe may share with the gallery, made when first needed.
    panels: [[OnceLock<Result<Panel>>; 2]; 2],
}

impl Model {
    pub(super) fn new(people: &[Person<'_, Template>], settings: &Settings) -> Result<Self> {
        let people: Vec<Vec<Template>> = people
            .iter()
            .map(|person| person.templates.iter().copied().cloned().collect())
            .collect();
        let model = Self {
            shared: Shared::by(people.iter().flatten()),
            people,
            panels: Default::default(),
        };
        // Most probes will need this one, and now it can be made on all threads.
        model.panel(model.shared, settings)?;
        Ok(model)
    }

    fn panel(&self, shared: Shared, settings: &Settings) -> Result<&Panel> {
        let cell = &self.panels[usize::from(shared.gravity)][usize::from(shared.gyroscope)];
        cached(cell, || Panel::new(&self.people, shared, settings))
    }

    pub(super) fn score(&self, probe: &Template, settings: &Settings) -> Result<Scores> {
        let own = Shared::by([probe]);
        let shared = Shared {
            gravity: own.gravity && self.shared.gravity,
            gyroscope: own.gyroscope && self.shared.gyroscope,
        };
        let scores = match settings.shortlist.filter(|&length| length < self.people.len()) {
            Some(length) => Scores::new(self.search_shortlist(probe, shared, settings, length)?)
                .with_note(format!("only a shortlist of {length} people was searched in full")),
            None => {
                let found = self.search(
                    probe,
                    shared,
                    settings,
                    &(0..self.people.len()).collect::<Vec<_>>(),
                )?;
                Scores::new(found.weigh(found.leads(), settings))
            }
        };
        let lacks = |what: &str, probe_has: bool, gallery_has: bool| match (probe_has, gallery_has)
        {
            (true, true) => None,
            (true, false) => Some(format!("{what} in a gallery walk")),
            (false, true) => Some(format!("{what} in the probe")),
            (false, false) => Some(what.to_owned()),
        };
        let gyroscope = lacks("no gyroscope", own.gyroscope, self.shared.gyroscope)
            .map(|lack| lack + ": matched on acceleration alone");
        let gravity = lacks("no gravity", own.gravity, self.shared.gravity)
            .map(|lack| lack + ": matched on magnitudes alone");
        Ok(scores.with_notes(gyroscope.into_iter().chain(gravity)))
    }

    fn search(
        &self,
        probe: &Template,
        shared: Shared,
        settings: &Settings,
        people: &[usize],
    ) -> Result<Pooled> {
        let (sought, panel) = (
            Sought::cut(probe, shared, settings, MOST_PROBE_PATCHES)?,
            self.panel(shared, settings)?,
        );
        let each = people.par_iter().with_min_len(8).map(|&person| {
            let allowance =
                panel.excess(&self.people, person)?.map(|excess| settings.commonness * excess);
            Ok((sought.seek(&self.people[person])?, allowance))
        });
        Ok(Pooled::new(&each.collect::<Result<Vec<_>>>()?))
    }

    fn search_shortlist(
        &self,
        probe: &Template,
        shared: Shared,
        settings: &Settings,
        length: usize,
    ) -> Result<Vec<f64>> {
        let mut scores = self.stride_agreements(probe, shared)?;
        let (few, longlist) = (
            Sought::cut(probe, shared, settings, GLANCE_PATCHES)?,
            best(&scores, GLANCED_AT * length),
        );
        let glances = longlist
            .par_iter()
            .with_min_len(32)
            .map(|&person| Ok((few.seek(&self.people[person])?, [0.0; 4])));
        let glanced = Pooled::new(&glances.collect::<Result<Vec<_>>>()?);
        replace(&mut scores, &longlist, glanced.weigh(glanced.leads(), settings));

        let shortlist = best(&scores, length);
        let found = self.search(probe, shared, settings, &shortlist)?;
        // Among the most alike people alone, it is hard to tell which kind is decisive.
        let (wide, close) = (glanced.leads(), found.leads());
        replace(
            &mut scores,
            &shortlist,
            found.weigh([0, 1, 2, 3].map(|kind| (wide[kind] * close[kind]).sqrt()), settings),
        );
        Ok(scores)
    }

    fn stride_agreements(&self, probe: &Template, shared: Shared) -> Result<Vec<f64>> {
        let chunks = self.people.par_chunks(512).map(|people| {
            let signatures = people.iter().flatten().map(|Template(walk)| shared.signature(walk));
            let mut agreements = shared.signature(&probe.0).agreements(signatures)?.into_iter();
            Ok(people
                .iter()
                .map(|walks| agreements.by_ref().take(walks.len()).fold(0.0, f64::max))
                .collect())
        });
        Ok(chunks.collect::<Result<Vec<Vec<f64>>>>()?.concat())
    }
}

fn best(scores: &[f64], count: usize) -> Vec<usize> {
    numeric::descending(scores).into_iter().take(count).collect()
}

/// Gives the `best` people new scores. The rest keep their order, just below the worst of those.
fn replace(scores: &mut [f64], best: &[usize], found: Vec<f64>) {
    let shift = numeric::extent(&found).0 - scores[best[best.len() - 1]] - 1e-6;
    scores.iter_mut().for_each(|score| *score += shift);
    best.iter().zip(found).for_each(|(&person, score)| scores[person] = score);
}
