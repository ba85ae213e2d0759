//! Labelled walks, ready to evaluate. Only `manifest` and `long_recording` touch files.

mod choosing;
pub(crate) mod copies;
mod deriving;
mod enrolment;
mod filter;
mod first_sessions;
pub(crate) mod labelling;
#[cfg(feature = "files")]
pub(crate) mod long_recording;
#[cfg(feature = "files")]
pub(crate) mod manifest;
mod provenance;
mod simulated;
mod soundness;
pub(crate) mod spelling;
mod windowing;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use crate::data::{Role, Walk};
use crate::diagnostic::Diagnostic;
use crate::digest::Digest;
use crate::error::{Error, Result};
use copies::Origin;
pub(crate) use provenance::ListedStretch;
pub use provenance::{Provenance, Span};
pub use windowing::Windowing;

/// One walk of a [`Dataset`], with whose it is and what it is for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// A name that no other entry has.
    pub id: String,
    /// The walker.
    pub subject: String,
    /// What the walk is for.
    pub role: Role,
    /// Such as `session` and `activity`.
    pub labels: BTreeMap<String, String>,
    /// The walk, or why it could not be read. An evaluation counts that as a failure.
    pub walk: Result<Walk>,
    pub(crate) origin: Origin,
}

impl Entry {
    /// An entry without labels.
    pub fn new(
        id: impl Into<String>,
        subject: impl Into<String>,
        role: Role,
        walk: impl Into<Walk>,
    ) -> Self {
        Self {
            id: id.into(),
            subject: subject.into(),
            role,
            labels: BTreeMap::new(),
            walk: Ok(walk.into()),
            origin: Origin::default(),
        }
    }

    /// The entry with one more label.
    pub fn with_label(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.labels.insert(name.into(), value.into());
        self
    }
}

/// The walks of a study, in memory. Clones share the samples.
///
/// ```
/// use gaitprint::{Dataset, Entry, Role, synth};
/// let walk = |seed| synth::Walker::new(1).signal(&Default::default(), seed);
/// let entries = [Entry::new("a", "ann", Role::Gallery, walk(0)?), Entry::new("b", "ann", Role::Probe, walk(1)?)];
/// assert_eq!(Dataset::new(entries)?.entries().len(), 2);
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug)]
pub struct Dataset {
    entries: Vec<Entry>,
    diagnostics: Vec<Diagnostic>,
    is_simulated: bool,
    provenance: Option<Provenance>,
    /// The descriptions of the sets that were joined to it.
    pub(crate) joined: Vec<Provenance>,
    /// Where its walks were read from, if it has a description.
    pub(crate) stretches: Vec<ListedStretch>,
    files: Vec<PathBuf>,
    /// Whether names that look alike are known to be different people's.
    has_distinct_names: bool,
    /// How it has been [cut](Dataset::cut).
    pub(crate) is_halved: bool,
    pub(crate) is_windowed: bool,
}

#[cfg(feature = "python")]
type State =
    (Vec<Diagnostic>, (Option<Provenance>, Vec<Provenance>), [bool; 4], Vec<Origin>, Vec<String>);

impl Dataset {
    /// Takes entries with different ids. Nobody may be both enrolled and in the cohort.
    pub fn new(entries: impl IntoIterator<Item = Entry>) -> Result<Self> {
        Self::of_entries(entries.into_iter().collect())
    }

    fn of_entries(mut entries: Vec<Entry>) -> Result<Self> {
        let origins = crate::parallel::map_indices(entries.len(), &|number| {
            let signals = entries[number].walk.iter().flat_map(Walk::bouts);
            Origin::new(number, signals.flat_map(|(_, signal)| copies::checksums(signal.acc())))
        });
        entries.iter_mut().zip(origins).for_each(|(entry, origin)| entry.origin = origin);
        Ok(Self::unexamined(entries)?.examined())
    }

    /// With the warnings of whatever read the walks.
    #[cfg(feature = "python")]
    pub(crate) fn with_warnings(mut self, warnings: Vec<Diagnostic>) -> Self {
        self.diagnostics.extend(warnings);
        self
    }

    /// What pickling keeps besides the entries.
    #[cfg(feature = "python")]
    pub(crate) fn state(&self) -> State {
        let flags = [self.is_simulated, self.has_distinct_names, self.is_halved, self.is_windowed];
        let origins = self.entries.iter().map(|entry| entry.origin.clone()).collect();
        let files = self.files.iter().map(|path| path.to_string_lossy().into_owned()).collect();
        (
            self.diagnostics.clone(),
            (self.provenance.clone(), self.joined.clone()),
            flags,
            origins,
            files,
        )
    }

    #[cfg(feature = "python")]
    pub(crate) fn with_state(
        mut self,
        (diagnostics, (provenance, joined), flags, origins, files): State,
    ) -> Self {
        [self.is_simulated, self.has_distinct_names, self.is_halved, self.is_windowed] = flags;
        for (entry, Origin { walk, groups, .. }) in self.entries.iter_mut().zip(origins) {
            (entry.origin.walk, entry.origin.groups) = (walk, groups);
        }
        Self {
            diagnostics,
            provenance,
            joined,
            files: files.into_iter().map(Into::into).collect(),
            ..self
        }
    }

    /// All that a report says of it, and no sample.
    #[cfg(feature = "python")]
    pub(crate) fn without_walks(&self) -> Self {
        Self { entries: Vec::new(), ..self.clone() }
    }

    fn unexamined(entries: Vec<Entry>) -> Result<Self> {
        check_entries(&entries)?;
        Ok(Self {
            entries,
            diagnostics: Vec::new(),
            is_simulated: false,
            provenance: None,
            joined: Vec::new(),
            stretches: Vec::new(),
            files: Vec::new(),
            has_distinct_names: false,
            is_halved: false,
            is_windowed: false,
        })
    }

    /// The walks, in the manifest's order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Probes that share samples with the gallery, subjects that may be misspelled, what could not
    /// be read, and what was repaired.
    pub fn warnings(&self) -> Vec<String> {
        crate::diagnostic::sentences(&self.diagnostics)
    }

    /// The same, each with its code.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether it comes from [`Dataset::simulated`] or [`Dataset::simulated_paces`].
    pub fn is_simulated(&self) -> bool {
        self.is_simulated
    }

    /// What its description says of it, if it has one.
    pub fn provenance(&self) -> Option<&Provenance> {
        self.provenance.as_ref()
    }

    /// The files and folders that it was read from, which no output may replace.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The names of all the sensors, in order.
    pub fn sensors(&self) -> Vec<&str> {
        let walks = self.entries.iter().flat_map(|entry| &entry.walk);
        walks
            .flat_map(|walk| walk.sensors().map(|(name, _)| name))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// Every combination of the sensors, smallest first. More than ten sensors are refused.
    pub(crate) fn sensor_combinations(&self) -> Result<Vec<Vec<&str>>> {
        let sensors = self.sensors();
        crate::check::at_most("the number of sensors to combine", sensors.len() as f64, 10.0)?;
        let chosen = |mask: usize| {
            (0..sensors.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| sensors[bit]).collect()
        };
        let mut combinations: Vec<Vec<&str>> = (1..1 << sensors.len()).map(chosen).collect();
        combinations.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(combinations)
    }

    /// The data set as these sensors alone saw it. A walk with none of them becomes a failure.
    pub fn select_sensors(&self, sensors: &[impl AsRef<str>]) -> Result<Self> {
        let (known, wanted): (_, Vec<&str>) =
            (self.sensors(), sensors.iter().map(AsRef::as_ref).collect());
        if let Some(unknown) = wanted.iter().find(|name| !known.contains(name)) {
            return Err(Error::invalid(
                "the sensor",
                format!("one of {known:?}"),
                format!("{unknown:?}"),
            ));
        }
        let lacking =
            || Error::invalid("the walk's sensors", format!("one of {wanted:?}"), "none of them");
        let mut chosen = self.clone();
        for entry in &mut chosen.entries {
            entry.walk = entry
                .walk
                .clone()
                .and_then(|walk| walk.select(|name| wanted.contains(&name)).ok_or_else(lacking));
        }
        Ok(chosen)
    }

    /// The gallery and probe walks with a label, such as `activity`, in place of the subject. Any
    /// pipeline then recognises that label. The walker stays, as the label `person`.
    pub fn by_label(&self, label: &str) -> Result<Self> {
        let mut relabelled = self.clone();
        relabelled.entries.retain(|entry| entry.role.is_tested());
        for entry in &mut relabelled.entries {
            let missing =
                || Error::invalid(&entry.id, format!("a value in the column `{label}`"), "none");
            let value = entry.labels.remove(label).ok_or_else(missing)?;
            entry.labels.insert("person".to_owned(), std::mem::replace(&mut entry.subject, value));
        }
        Ok(relabelled)
    }
}

/// Of every walk's name, person, role, labels and samples, wherever the files are.
pub(crate) fn digest(entries: &[Entry]) -> Digest {
    let walks = crate::parallel::map(entries, |entry| entry.walk.as_ref().ok().map(Walk::digest));
    let about =
        entries.iter().map(|entry| (&entry.id, &entry.subject, entry.role.name(), &entry.labels));
    Digest::default().with(&(Vec::from_iter(about), walks))
}

fn check_entries(entries: &[Entry]) -> Result<()> {
    let mut ids = BTreeSet::new();
    if let Some(entry) = entries.iter().find(|entry| !ids.insert(&entry.id)) {
        let found = format!("{:?} twice", entry.id);
        return Err(Error::invalid("the data set", "each id once", found));
    }
    let people =
        |role| entries.iter().filter(move |entry| entry.role == role).map(|entry| &entry.subject);
    let training: BTreeSet<&String> = people(Role::Training).collect();
    let mut tested = people(Role::Gallery).chain(people(Role::Probe));
    if let Some(both) = tested.find(|subject| training.contains(subject)) {
        let problem = format!(
            "{both:?} is among the training people, and also enrols or probes (if these are two \
             people, set `merge_names` to false: --merge-names=false)"
        );
        return Err(Error::Spoilt {
            cause: Diagnostic::new(crate::diagnostic::Code::Invalid, problem),
        });
    }
    let enrolled: BTreeSet<&String> = people(Role::Gallery).collect();
    match people(Role::Cohort).find(|subject| enrolled.contains(subject)) {
        Some(both) => {
            Err(Error::invalid("the cohort", "people who are not enrolled", format!("{both:?}")))
        }
        None => Ok(()),
    }
}
