//! One sensor's gallery: a glance at everyone, and a full search of those who may be the walker.

use rayon::prelude::*;

use super::evidence::{self, Closeness, Sought, Template};
use super::kinds::Kind;
use super::panel::Panel;
use super::settings::Settings;
use super::weighing::weigh;
use crate::patch::Search;
use crate::pipeline::{Person, Scores};
use crate::{Result, check, numeric};

/// A glance seeks so many patches, each in this share of a walk, and turns each on its own.
const GLANCE_PATCHES: usize = 12;
const GLANCE_SPAN: f64 = 0.15;
/// Whoever the glance puts this near the best is searched in full, and always the best and its rivals.
const FINAL_MARGIN: f64 = 0.15;
const LEAST_FINALISTS: usize = 4;
/// Among so few, a glance would save little.
const FEW_PEOPLE: usize = 16;

/// The templates of one sensor, for the enrolled people and the cohort.
pub(super) struct Model {
    people: Vec<Vec<Template>>,
    log_strides: Vec<f64>,
    panel: Panel,
    kinds: Vec<Kind>,
    settings: Settings,
}

impl Model {
    pub fn new(
        people: &[Person<'_, Template>],
        kinds: &[Kind],
        settings: &Settings,
    ) -> Result<Self> {
        check::people("a gallery of patches", people.len(), 1)?;
        let people: Vec<Vec<Template>> = people
            .iter()
            .map(|person| person.templates.iter().copied().cloned().collect())
            .collect();
        let log_stride = |walks: &Vec<Template>| {
            numeric::median(walks.iter().map(|walk| walk.stride_seconds).collect()).ln()
        };
        Ok(Self {
            log_strides: people.iter().map(log_stride).collect(),
            panel: Panel::new(&people, search(settings))?,
            people,
            kinds: kinds.to_vec(),
            settings: settings.clone(),
        })
    }

    pub fn score(&self, probe: &Template) -> Result<Scores> {
        let Settings { hop_seconds, most_patches, shortlist, .. } = self.settings;
        let everyone: Vec<usize> = (0..self.people.len()).collect();
        let wanted = 4 * ((probe.seconds / hop_seconds / 4.0).round() as usize).max(2);
        let full = search(&self.settings);
        let in_full = |people: &[usize]| {
            self.less_commonness(self.seek(probe, wanted.min(most_patches), full, people)?, people)
        };
        let evidence = match shortlist.filter(|&most| everyone.len() > most.min(FEW_PEOPLE)) {
            None => in_full(&everyone)?,
            Some(most) => {
                let glance = Search { span: GLANCE_SPAN, steadiness: 0.0, ..full };
                let glanced = self.seek(probe, GLANCE_PATCHES, glance, &everyone)?;
                let finalists = finalists(&self.weigh(&glanced), most);
                merged(glanced, &finalists, in_full(&finalists)?)
            }
        };
        let notes = [
            self.gyroscope_note(probe),
            shortlist
                .filter(|&most| most < everyone.len())
                .map(|most| format!("only a shortlist of {most} people was searched in full")),
            (wanted > most_patches).then(|| {
                format!("a long probe gave {most_patches} patches, evenly spread (`most_patches`)")
            }),
        ];
        Ok(Scores::new(self.weigh(&evidence)).with_notes(notes.into_iter().flatten()))
    }

    fn seek(
        &self,
        probe: &Template,
        patches: usize,
        search: Search,
        people: &[usize],
    ) -> Result<Vec<Vec<Closeness>>> {
        let sought = Sought::new(probe, patches, self.people.iter().flatten(), search)?;
        let each: Vec<_> =
            people.par_iter().map(|&person| sought.seek(&self.people[person])).collect();
        each.into_iter().collect()
    }

    fn less_commonness(
        &self,
        mut evidence: Vec<Vec<Closeness>>,
        people: &[usize],
    ) -> Result<Vec<Vec<Closeness>>> {
        if self.settings.commonness > 0.0 {
            let each =
                people.par_iter().map(|&person| self.panel.likeness(person, &self.people[person]));
            for (kinds, likeness) in evidence.iter_mut().zip(each.collect::<Vec<_>>()) {
                numeric::add_scaled(
                    kinds.as_flattened_mut(),
                    -self.settings.commonness,
                    likeness?.as_flattened(),
                );
            }
        }
        Ok(evidence)
    }

    fn weigh(&self, evidence: &[Vec<Closeness>]) -> Vec<f64> {
        weigh(evidence, &self.log_strides, &self.kinds, &self.settings)
    }

    fn gyroscope_note(&self, probe: &Template) -> Option<String> {
        let walks = || self.people.iter().flatten().map(Template::has_gyroscope);
        let lack =
            match (probe.has_gyroscope(), walks().any(|has| has), walks().all(|has| has)) {
                _ if !self.kinds.iter().any(Kind::uses_gyroscope) => return None,
                (true, _, true) => return None,
                (true, true, false) => return Some(
                    "no gyroscope in a gallery walk: that walk was matched on acceleration alone"
                        .to_owned(),
                ),
                (true, false, _) => "no gyroscope in a gallery walk",
                (false, true, _) => "no gyroscope in the probe",
                (false, false, _) => "no gyroscope",
            };
        Some(format!("{lack}: matched on acceleration alone"))
    }
}

fn search(settings: &Settings) -> Search {
    Search { span: 1.0, share: settings.search_share, steadiness: settings.steadiness }
}

fn finalists(scores: &[f64], most: usize) -> Vec<usize> {
    let least = numeric::extent(scores).1 - FINAL_MARGIN;
    let near = scores.iter().filter(|&&score| score >= least).count();
    numeric::descending(scores).into_iter().take(near.max(LEAST_FINALISTS).min(most)).collect()
}

/// The finalists get their full evidence, and the rest move by as much as the finalists did.
fn merged(
    mut glanced: Vec<Vec<Closeness>>,
    finalists: &[usize],
    full: Vec<Vec<Closeness>>,
) -> Vec<Vec<Closeness>> {
    for kind in 0..glanced[0].len() {
        let moves = finalists.iter().zip(&full).map(|(&person, full)| {
            [0, 1].map(|hand| full[kind][hand] - glanced[person][kind][hand])
        });
        let shift = evidence::mean(&moves.collect::<Vec<_>>());
        glanced.iter_mut().for_each(|kinds| numeric::add_scaled(&mut kinds[kind], 1.0, &shift));
    }
    finalists.iter().zip(full).for_each(|(&person, full)| glanced[person] = full);
    glanced
}
