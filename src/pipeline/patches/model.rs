//! One sensor's gallery: the shortlist, the search, and the allowance for common gaits.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::evidence::{Closeness, Shared, Sought};
use super::{Settings, Template, weighing};
use crate::cache::cached;
use crate::pipeline::{Person, Scores};
use crate::{Result, numeric};

const MOST_PROBE_PATCHES: usize = 2000;
/// A shortlist is chosen with this many patches, among this many times its length.
const GLANCE_PATCHES: usize = 8;
const GLANCED_AT: usize = 3;
/// The most people whose patches show how common each person's gait is.
const MOST_PANELLISTS: usize = 48;
/// Their patches in all. In a large gallery, measuring everyone against more would cost too much.
const PANEL_PATCHES: usize = 1152;
const PANEL_PATCHES_IF_LARGE: usize = 384;
const LARGE: usize = 200;

/// One mean for each kind of evidence.
type Evidence = [f64; 4];

/// The templates of one sensor, for the enrolled people and the cohort.
#[derive(Clone, Debug)]
pub(super) struct Model {
    people: Vec<Vec<Template>>,
    shared: Shared,
    /// One for each thing that a probe may share with the gallery, made when first needed.
    panels: [[OnceLock<Result<Panel>>; 2]; 2],
}

/// Some of the gallery's own patches. A person whose walks match those well matches any probe well.
#[derive(Clone, Debug)]
struct Panel {
    members: Vec<(usize, Sought)>,
    /// Each person's mean evidence from the members other than themselves, when first needed.
    likeness: Vec<OnceLock<Result<Evidence>>>,
    usual: Evidence,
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
        let patches = Sought::cut(probe, shared, settings, MOST_PROBE_PATCHES)?;
        let panel = self.panel(shared, settings)?;
        let search = |people: &[usize]| {
            let each = people.par_iter().with_min_len(8).map(|&person| {
                let (found, likeness) =
                    (patches.seek(&self.people[person])?, panel.likeness(&self.people, person)?);
                Ok((
                    found,
                    [0, 1, 2, 3]
                        .map(|kind| settings.commonness * (likeness[kind] - panel.usual[kind])),
                ))
            });
            Ok(weighing::weigh(&each.collect::<Result<Vec<_>>>()?, settings))
        };
        let scores = match settings.shortlist.filter(|&length| length < self.people.len()) {
            Some(length) => {
                let few = Sought::cut(probe, shared, settings, GLANCE_PATCHES)?;
                let glance = |people: &[usize]| {
                    let each = people
                        .par_iter()
                        .with_min_len(32)
                        .map(|&person| Ok((few.seek(&self.people[person])?, [0.0; 4])));
                    Ok(weighing::weigh(&each.collect::<Result<Vec<_>>>()?, settings))
                };
                let mut scores = self.stride_agreements(probe, shared)?;
                refine(&mut scores, GLANCED_AT * length, glance)?;
                refine(&mut scores, length, search)?;
                Scores::new(scores)
                    .with_note(format!("only a shortlist of {length} people was searched in full"))
            }
            None => Scores::new(search(&(0..self.people.len()).collect::<Vec<_>>())?),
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

/// Scores the best `count` people afresh. The rest keep their order, just below the worst of those.
fn refine(
    scores: &mut [f64],
    count: usize,
    search: impl Fn(&[usize]) -> Result<Vec<f64>>,
) -> Result<()> {
    let best = &numeric::descending(scores)[..count.min(scores.len())];
    let found = search(best)?;
    let shift = numeric::extent(&found).0 - scores[best[best.len() - 1]] - 1e-6;
    scores.iter_mut().for_each(|score| *score += shift);
    best.iter().zip(found).for_each(|(&person, score)| scores[person] = score);
    Ok(())
}

impl Panel {
    fn new(people: &[Vec<Template>], shared: Shared, settings: &Settings) -> Result<Self> {
        let count = if people.len() > 1 && settings.commonness > 0.0 {
            people.len().min(MOST_PANELLISTS)
        } else {
            0
        };
        let patches = if people.len() > LARGE { PANEL_PATCHES_IF_LARGE } else { PANEL_PATCHES };
        let members = (0..count).map(|member| {
            let person = member * people.len() / count;
            Ok((
                person,
                Sought::cut(
                    &people[person][0],
                    shared,
                    settings,
                    (patches / count).next_multiple_of(8),
                )?,
            ))
        });
        let mut panel = Self {
            members: members.collect::<Result<_>>()?,
            likeness: vec![OnceLock::new(); people.len()],
            usual: [0.0; 4],
        };
        let each = panel.members.par_iter().map(|&(person, _)| panel.likeness(people, person));
        panel.usual = mean(each.collect::<Vec<_>>().into_iter())?;
        Ok(panel)
    }

    fn likeness(&self, people: &[Vec<Template>], person: usize) -> Result<Evidence> {
        let others = self.members.iter().filter(|&&(member, _)| member != person);
        let found = others
            .map(|(_, sought)| Ok(sought.seek(&people[person])?.each_ref().map(Closeness::mean)));
        cached(&self.likeness[person], || mean(found)).copied()
    }
}

fn mean(each: impl Iterator<Item = Result<Evidence>>) -> Result<Evidence> {
    let each: Vec<Evidence> = each.collect::<Result<_>>()?;
    Ok([0, 1, 2, 3].map(|kind| {
        each.iter().map(|evidence| evidence[kind]).sum::<f64>() / each.len().max(1) as f64
    }))
}
