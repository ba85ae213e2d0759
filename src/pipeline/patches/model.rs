//! One sensor's gallery: the shortlist, the search, and the allowance for common gaits.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::evidence::{Closeness, Shared, Sought};
use super::{Settings, Template, weighing};
use crate::pipeline::{Person, Scores};
use crate::{Error, Result, numeric};

const MOST_PROBE_PATCHES: usize = 2000;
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
    pub(super) fn new(people: &[Person<'_, Template>]) -> Self {
        let people: Vec<Vec<Template>> = people
            .iter()
            .map(|person| person.templates.iter().copied().cloned().collect())
            .collect();
        Self { shared: Shared::by(people.iter().flatten()), people, panels: Default::default() }
    }

    pub(super) fn score(&self, probe: &Template, settings: &Settings) -> Result<Scores> {
        let own = Shared::by([probe]);
        let shared = Shared {
            gravity: own.gravity && self.shared.gravity,
            gyroscope: own.gyroscope && self.shared.gyroscope,
        };
        let patches = Sought::cut(probe, shared, settings, MOST_PROBE_PATCHES)?;
        let panel = &self.panels[usize::from(shared.gravity)][usize::from(shared.gyroscope)];
        let panel = panel
            .get_or_init(|| Panel::new(&self.people, shared, settings))
            .as_ref()
            .map_err(Error::clone)?;
        let search = |people: &[usize]| {
            let each = people.par_iter().with_min_len(32).map(|&person| {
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
            Some(length) => self.search_shortlist(probe, shared, length, search)?,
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

    fn search_shortlist(
        &self,
        probe: &Template,
        shared: Shared,
        length: usize,
        search: impl Fn(&[usize]) -> Result<Vec<f64>>,
    ) -> Result<Scores> {
        let signatures = self.people.iter().flatten().map(|Template(walk)| shared.signature(walk));
        let mut agreements = shared.signature(&probe.0).agreements(signatures)?.into_iter();
        let alike: Vec<f64> = self
            .people
            .iter()
            .map(|walks| agreements.by_ref().take(walks.len()).fold(0.0, f64::max))
            .collect();
        let shortlist = &numeric::descending(&alike)[..length];
        let found = search(shortlist)?;
        // The rest keep their order, just below the worst of the shortlist.
        let shift = numeric::extent(&found).0 - alike[shortlist[length - 1]] - 1e-6;
        let mut scores: Vec<f64> = alike.iter().map(|alike| alike + shift).collect();
        shortlist.iter().zip(found).for_each(|(&person, score)| scores[person] = score);
        Ok(Scores::new(scores)
            .with_note(format!("only a shortlist of {length} people was searched")))
    }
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
        panel.usual =
            mean(panel.members.iter().map(|&(person, _)| panel.likeness(people, person)))?;
        Ok(panel)
    }

    fn likeness(&self, people: &[Vec<Template>], person: usize) -> Result<Evidence> {
        let others = self.members.iter().filter(|&&(member, _)| member != person);
        let found = others
            .map(|(_, sought)| Ok(sought.seek(&people[person])?.each_ref().map(Closeness::mean)));
        self.likeness[person].get_or_init(|| mean(found)).clone()
    }
}

fn mean(each: impl Iterator<Item = Result<Evidence>>) -> Result<Evidence> {
    let each: Vec<Evidence> = each.collect::<Result<_>>()?;
    Ok([0, 1, 2, 3].map(|kind| {
        each.iter().map(|evidence| evidence[kind]).sum::<f64>() / each.len().max(1) as f64
    }))
}
