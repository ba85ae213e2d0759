//! Protocols, as rounds of one gallery and its probes.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use super::{Round, Splits};
use crate::check;
use crate::dataset::{Dataset, Entry, Windowing};
use crate::error::{Error, Result};

const FOLDS: usize = 3;

/// Which walks meet which. In none of them does a probe meet a model that it helped to fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Protocol {
    /// `roles`: the gallery, probes and cohort of the manifest.
    #[default]
    Roles,
    /// `all-pairs`: each walk against each other walk, once (Søndrol 2005).
    AllPairs,
    /// `batches`: in each `session` in turn, each person's first walk enrols, then their second,
    /// and so on. The other sessions probe. People with one session are enrolled throughout
    /// (Zhang et al. 2015, §VI).
    Batches,
    /// `cohort-folds`: as `batches`, but each person is enrolled alone, with a third of the people
    /// as a cohort that supplies no impostors. Each third has its turn. People with one session
    /// are impostors throughout (Zhang et al. 2015, §VI).
    CohortFolds,
    /// `halves`: the first half of each person's walking enrols, and the second probes. It flatters
    /// a method, since both halves share the day and the way that the device sits.
    Halves,
    /// `open-set`: in each of the options' [`Splits`], the enrolled people and the cohort make a
    /// [`Gallery`](crate::gallery::Gallery), which is calibrated and then decides on the probes.
    OpenSet,
    /// `continuous`: as `open-set`, with one person enrolled unless the splits say otherwise. Each
    /// person's probes are also joined into a stream, for [`ContinuousRates`](super::ContinuousRates).
    Continuous,
}

impl FromStr for Protocol {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let expected = "roles, halves, open-set, continuous, all-pairs, batches or cohort-folds";
        let unknown = |_| Error::invalid("the protocol", expected, format!("{name:?}"));
        serde_json::from_value(name.into()).map_err(unknown)
    }
}

/// The walks of each person, in order.
type Walks<'a> = BTreeMap<&'a str, Vec<usize>>;

impl Protocol {
    /// Whether any walk may meet any other.
    pub(super) fn ignores_roles(self) -> bool {
        matches!(self, Self::AllPairs | Self::Batches | Self::CohortFolds)
    }

    pub(super) fn calibrates(self) -> bool {
        matches!(self, Self::OpenSet | Self::Continuous)
    }

    /// The data set as this protocol takes it.
    pub(super) fn prepared(self, dataset: &Dataset) -> Result<Cow<'_, Dataset>> {
        match self {
            Self::Halves if dataset.is_halved => Ok(Cow::Borrowed(dataset)),
            Self::Halves => {
                let (halves, most_walking_seconds) = (true, f64::INFINITY);
                dataset
                    .cut(&Windowing { halves, most_walking_seconds, ..Windowing::default() })
                    .map(Cow::Owned)
            }
            // The others would set the windows of one walk against each other.
            _ if dataset.is_windowed && self.ignores_roles() => Err(Error::invalid(
                "the protocol for windows",
                "open-set, roles or halves",
                "another",
            )),
            _ => Ok(dataset.with_probes()),
        }
    }

    pub(super) fn rounds(self, dataset: &Dataset, splits: &Splits) -> Result<Vec<Round>> {
        let entries = dataset.entries();
        let roles = Round::of_roles(entries, |_, _| true);
        if matches!(self, Self::AllPairs | Self::CohortFolds) {
            // These fit a model for each walk.
            check::at_most("the number of walks for this protocol", entries.len() as f64, 5000.0)?;
        }
        let mut rounds = match self {
            Self::AllPairs => all_pairs(&walks(entries, |_| true)),
            Self::Batches => Sessions::of(entries)?.batches(),
            Self::CohortFolds => Sessions::of(entries)?.cohort_folds(),
            _ if roles.enrolled.is_empty() => {
                return Err(Error::invalid("the data set", "a walk with the role gallery", "none"));
            }
            Self::Roles | Self::Halves => vec![roles.clone()],
            Self::OpenSet => splits.rounds(dataset)?,
            Self::Continuous => Splits { enrolled: splits.enrolled.or(Some(1)), ..splits.clone() }
                .rounds(dataset)?,
        };
        rounds.retain(|round| !round.enrolled.is_empty() && !round.probes.is_empty());
        if self.ignores_roles() {
            for round in &mut rounds {
                round.cohort.extend(&roles.cohort);
                round.training.extend(&roles.training);
            }
        }
        if rounds.is_empty() {
            let found =
                "none: give each person a second walk, or a second session if there are sessions";
            return Err(Error::invalid("the data set", "a walk to probe with", found));
        }
        Ok(rounds)
    }
}

fn walks(entries: &[Entry], keep: impl Fn(&Entry) -> bool) -> Walks<'_> {
    let mut walks = Walks::new();
    for (index, entry) in
        entries.iter().enumerate().filter(|(_, entry)| entry.role.is_tested() && keep(entry))
    {
        walks.entry(&entry.subject).or_default().push(index);
    }
    walks
}

/// Everyone's first walk, then everyone's second, and so on.
fn batches(walks: &Walks<'_>) -> Vec<Vec<usize>> {
    let most = walks.values().map(Vec::len).max().unwrap_or(0);
    (0..most)
        .map(|batch| walks.values().filter_map(|walks| walks.get(batch).copied()).collect())
        .collect()
}

fn named(name: &str, enrolled: Vec<usize>, probes: Vec<usize>) -> Round {
    Round { name: name.to_owned(), enrolled, probes, ..Round::default() }
}

fn all_pairs(walks: &Walks<'_>) -> Vec<Round> {
    let batches = batches(walks);
    let mut rounds = Vec::new();
    for (index, batch) in batches.iter().enumerate() {
        let name = format!("batch {}", index + 1);
        rounds.extend((1..batch.len()).map(|at| Round {
            cohort: batch[at + 1..].to_vec(),
            ..named(&name, batch[..at].to_vec(), vec![batch[at]])
        }));
        rounds.push(named(&name, batch.clone(), batches[index + 1..].concat()));
    }
    rounds
}

struct Sessions<'a> {
    entries: &'a [Entry],
    /// The walks of the people who came more than once, by session.
    returning: BTreeMap<&'a str, Walks<'a>>,
    once: Walks<'a>,
}

impl<'a> Sessions<'a> {
    fn of(entries: &'a [Entry]) -> Result<Self> {
        let mut visits: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for entry in entries.iter().filter(|entry| entry.role.is_tested()) {
            let missing =
                || Error::invalid(&entry.id, "a `session`, which this protocol needs", "none");
            visits
                .entry(&entry.subject)
                .or_default()
                .insert(entry.labels.get("session").ok_or_else(missing)?);
        }
        let returns = |entry: &Entry| visits[entry.subject.as_str()].len() > 1;
        let sessions: BTreeSet<&str> = visits.values().flatten().copied().collect();
        let within = |session| {
            (session, walks(entries, |entry| returns(entry) && entry.labels["session"] == session))
        };
        let returning = sessions.into_iter().map(within).collect();
        Ok(Self { entries, returning, once: walks(entries, |entry| !returns(entry)) })
    }

    /// Each batch of each session, with the other sessions' walks of the same people.
    fn rounds(&self) -> impl Iterator<Item = (usize, Round)> {
        self.returning.iter().flat_map(move |(session, walks)| {
            batches(walks).into_iter().enumerate().map(move |(batch, gallery)| {
                let others = self
                    .returning
                    .iter()
                    .filter(|(other, _)| *other != session)
                    .map(|(_, walks)| walks);
                let walks_of_person = |walks: &Walks<'_>, at: usize| {
                    walks.get(self.entries[at].subject.as_str()).cloned()
                };
                let probes = others
                    .flat_map(|walks| {
                        gallery.iter().filter_map(move |&at| walks_of_person(walks, at))
                    })
                    .flatten()
                    .collect();
                (batch, named(&format!("{session}, batch {}", batch + 1), gallery, probes))
            })
        })
    }

    fn batches(&self) -> Vec<Round> {
        let rounds = self.rounds().map(|(batch, mut round)| {
            round.enrolled.extend(self.once.values().map(|walks| walks[batch % walks.len()]));
            round
        });
        rounds.collect()
    }

    fn cohort_folds(&self) -> Vec<Round> {
        let people: BTreeSet<&str> =
            self.returning.values().flat_map(Walks::keys).copied().collect();
        let folds: BTreeMap<&str, usize> = people.into_iter().zip((0..FOLDS).cycle()).collect();
        let mut rounds = Vec::new();
        for ((_, batch), fold) in
            self.rounds().flat_map(|batch| (0..FOLDS).map(move |fold| (batch.clone(), fold)))
        {
            let in_cohort = |at: &usize| folds[self.entries[*at].subject.as_str()] == fold;
            let (cohort, targets): (Vec<usize>, Vec<usize>) =
                batch.enrolled.into_iter().partition(in_cohort);
            let probes = batch.probes.into_iter().filter(|at| !in_cohort(at));
            let probes = probes.chain(self.once.values().flatten().copied()).collect();
            let name = format!("{}, fold {}", batch.name, fold + 1);
            let round = Round { cohort, ..named(&name, Vec::new(), probes) };
            rounds.extend(
                targets.into_iter().map(|target| Round { enrolled: vec![target], ..round.clone() }),
            );
        }
        rounds
    }
}
