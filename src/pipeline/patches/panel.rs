//! How common each person's gait is.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::evidence::{Closeness, Shared, Sought};
use super::{Settings, Template};
use crate::Result;
use crate::cache::cached;

/// The most people whose patches show how common each person's gait is.
const MOST_PANELLISTS: usize = 48;
/// Their patches in all. In a large gallery, measuring everyone against more would cost too much.
const PANEL_PATCHES: usize = 1152;
const PANEL_PATCHES_IF_LARGE: usize = 384;
const LARGE: usize = 200;

/// One mean for each kind of evidence.
type Evidence = [f64; 4];

/// Some of the gallery's own patches. A person whose walks match those well matches any probe well.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    members: Vec<(usize, Sought)>,
    /// Each person's mean evidence from the members other than themselves, when first needed.
    likeness: Vec<OnceLock<Result<Evidence>>>,
    usual: Evidence,
}

impl Panel {
    pub(super) fn new(
        people: &[Vec<Template>],
        shared: Shared,
        settings: &Settings,
    ) -> Result<Self> {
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

    /// How much better than usual the panel matches this person, in each kind.
    pub(super) fn excess(&self, people: &[Vec<Template>], person: usize) -> Result<Evidence> {
        let likeness = self.likeness(people, person)?;
        Ok([0, 1, 2, 3].map(|kind| likeness[kind] - self.usual[kind]))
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
