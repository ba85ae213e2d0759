//! Which walks enrol, when nothing gives them roles.

use std::collections::BTreeSet;

use super::list::Listed;
use crate::data::Role;
use crate::dataset::first_sessions::FirstSessions;
use crate::diagnostic::{Code, Diagnostic};

const OTHERWISE: &str = "`enroll`, or a manifest's `role`, can choose otherwise";

/// Gives each walk its role, and says how if that may surprise. `is_in_name_order` means that the
/// first walk by name (`after`) need not be the first in time.
pub fn assign(walks: &mut [Listed], is_in_name_order: bool) -> Option<Diagnostic> {
    let choice = if enrol_the_training(walks) {
        "the walks that are called `train` enrol, and those called `test` probe".to_owned()
    } else {
        let mut firsts = FirstSessions::default();
        walks.iter_mut().for_each(|walk| walk.role = firsts.role(&walk.subject, &walk.labels));
        let (gallery, probes) = (sessions(walks, Role::Gallery)?, sessions(walks, Role::Probe)?);
        is_in_name_order.then(|| {
            format!(
                "each person's first session by name enrols ({gallery}), and the others probe \
                 ({probes})"
            )
        })?
    };
    Some(Diagnostic::new(Code::RolesByName, format!("{choice}: {OTHERWISE}")))
}

/// Does so only if every walk is called one or the other, and somebody has both.
fn enrol_the_training(walks: &mut [Listed]) -> bool {
    let role_in = |text: &str| {
        let text = text.to_lowercase();
        let has = |words: [&str; 2]| {
            text.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word))
        };
        match (has(["train", "training"]), has(["test", "testing"])) {
            (true, false) => Some(Role::Gallery),
            (false, true) => Some(Role::Probe),
            _ => None,
        }
    };
    let called = |walk: &Listed| {
        let names = walk.labels.values().map(String::as_str).chain(walk.id.rsplit('/'));
        names.filter_map(role_in).next()
    };
    let Some(roles) = walks.iter().map(called).collect::<Option<Vec<Role>>>() else { return false };
    let people = |role| -> BTreeSet<&String> {
        walks
            .iter()
            .zip(&roles)
            .filter(|(_, given)| **given == role)
            .map(|(walk, _)| &walk.subject)
            .collect()
    };
    if people(Role::Gallery).is_disjoint(&people(Role::Probe)) {
        return false;
    }
    walks.iter_mut().zip(roles).for_each(|(walk, role)| walk.role = role);
    true
}

/// Some of the sessions in a role, for a message.
fn sessions(walks: &[Listed], role: Role) -> Option<String> {
    let walks = walks.iter().filter(|walk| walk.role == role);
    let names: BTreeSet<_> = walks.filter_map(|walk| walk.labels.get("session")).collect();
    let more = (names.len() > 4).then(|| "…".to_owned());
    let shown = names.iter().take(4).map(|name| format!("{name:?}")).chain(more);
    Some(shown.collect::<Vec<_>>().join(", ")).filter(|list| !list.is_empty())
}
