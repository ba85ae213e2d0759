//! Random galleries of real people, calibrated for 1%, and who then gets in.

use gaitprint::gallery::Gallery;
use gaitprint::io::Role;
use gaitprint::pipeline::AnyPipeline;
use gaitprint::{Dataset, Entry};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// Of the enrolled people's probes, and of the strangers', a split tries this many.
const MOST_PROBES: usize = 48;

/// How a gallery is made. The rest of the set's people are strangers.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub enrolled: usize,
    pub cohort: usize,
    /// Another set that the cohort comes from.
    pub elsewhere: Option<&'a Dataset>,
    /// Whether the first person is enrolled once more, with their probes and under another name.
    pub has_twin: bool,
}

impl Case<'_> {
    pub fn of(enrolled: usize, cohort: usize) -> Self {
        Self { enrolled, cohort, elsewhere: None, has_twin: false }
    }
}

/// Shares, from 0 to 1, of one split; or their means.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub own: f64,
    pub strangers: f64,
    /// What the calibration said of `own`, and whether its range holds `strangers`.
    pub expected_own: f64,
    pub in_range: f64,
    /// Whether two people were said to be one.
    pub twins_named: f64,
}

/// One outcome for each split that calibration did not refuse.
pub fn outcomes(
    pipeline: &AnyPipeline,
    dataset: &Dataset,
    case: Case<'_>,
    seeds: std::ops::Range<u64>,
) -> Vec<Outcome> {
    seeds.into_par_iter().filter_map(|seed| split(pipeline, dataset, case, seed)).collect()
}

pub fn mean(outcomes: &[Outcome]) -> Outcome {
    let of = |share: fn(&Outcome) -> f64| {
        outcomes.iter().map(share).sum::<f64>() / outcomes.len().max(1) as f64
    };
    Outcome {
        own: of(|one| one.own),
        strangers: of(|one| one.strangers),
        expected_own: of(|one| one.expected_own),
        in_range: of(|one| one.in_range),
        twins_named: of(|one| one.twins_named),
    }
}

fn rows<'a>(
    dataset: &'a Dataset,
    role: Role,
    people: &'a [&str],
) -> impl Iterator<Item = &'a Entry> {
    dataset
        .entries()
        .iter()
        .filter(move |entry| entry.role == role && people.contains(&&*entry.subject))
}

/// Those who have probes come first.
fn shuffled<'a>(dataset: &'a Dataset, rng: &mut ChaCha8Rng) -> Vec<&'a str> {
    let mut people: Vec<&str> = dataset.entries().iter().map(|entry| &*entry.subject).collect();
    people.sort_unstable();
    people.dedup();
    people.shuffle(rng);
    people.sort_by_key(|&name| rows(dataset, Role::Probe, &[name]).next().is_none());
    people
}

fn split(pipeline: &AnyPipeline, dataset: &Dataset, case: Case<'_>, seed: u64) -> Option<Outcome> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let people = shuffled(dataset, &mut rng);
    let (enrolled, rest) = people.split_at(case.enrolled);
    let (source, (strangers, cohort)) = match case.elsewhere {
        Some(other) => {
            (other, (rest, shuffled(other, &mut rng).into_iter().take(case.cohort).collect()))
        }
        None => (
            dataset,
            (&rest[..rest.len() - case.cohort], rest[rest.len() - case.cohort..].to_vec()),
        ),
    };
    let (twin, enrolled_once) = enrolled.split_at(usize::from(case.has_twin));
    let named = |entry: &Entry, name: String, role| {
        Entry::new(&entry.id, name, role, entry.walk.clone().expect("it was read"))
    };
    let entries = rows(dataset, Role::Gallery, enrolled).cloned();
    let entries = entries
        .chain(
            rows(source, Role::Gallery, &cohort)
                .map(|entry| named(entry, format!("cohort {}", entry.subject), Role::Cohort)),
        )
        .chain(
            rows(dataset, Role::Probe, twin)
                .take(2)
                .map(|entry| named(entry, "twin".to_owned(), Role::Gallery)),
        );
    let mut gallery = Gallery::new(pipeline.clone());
    entries.for_each(|entry| drop(gallery.add(entry)));
    let calibration = gallery.calibrate(0.01).ok()?.clone();

    let mut matched = |people: &[&str], are_enrolled: bool| {
        let probes: Vec<&Entry> = rows(dataset, Role::Probe, people).collect();
        let tried = probes.choose_multiple(&mut rng, MOST_PROBES);
        let count = tried.len() as f64;
        let named = tried.filter_map(|entry| {
            Some((entry, gallery.identify(entry.walk.as_ref().ok()?).ok()?.subject?))
        });
        named.filter(|(entry, name)| !are_enrolled || *name == entry.subject).count() as f64 / count
    };
    let (own, strangers) = (matched(enrolled_once, true), matched(strangers, false));
    Some(Outcome {
        own,
        strangers,
        expected_own: calibration.own_matches.unwrap_or_default(),
        in_range: calibration.false_accepts_range().contains(&strangers).into(),
        twins_named: calibration.notes.iter().any(|note| note.contains("one person")).into(),
    })
}
