//! Whether a cohort was recorded as the enrolled people were.
//!
//! A stranger with the owner's device resembles the owner more than a cohort from elsewhere, and so
//! has a lead that no try of the cohort shows.

use rayon::prelude::*;

use super::kept::Member;
use super::tries;
use crate::pipeline::{AnyTemplate, Person, Pipeline, patches};
use crate::{Result, Signal, Walk, numeric};

const MOST_PEOPLE: usize = 16;
/// A walk's level is its mean score with this many of the cohort, the most alike.
const NEAREST: usize = 4;
/// How far the levels of people who were recorded alike usually differ.
const USUAL_SPREAD: f64 = 0.1;
/// The gap, in standard deviations, beyond which a cohort is unlike the enrolled people: with no
/// difference between their devices to be seen, and with one. With more, any cohort is.
const MOST_GAPS: [f64; 2] = [3.25, 1.0];
/// Sampling rates that differ by more than this factor are another device's.
const OTHER_RATE: f64 = 1.3;

/// How a cohort compares with the enrolled people.
pub(super) struct Likeness {
    /// How much less the enrolled walks resemble the cohort than its own do, as a score of `patches`.
    pub gap: f64,
    /// Why the cohort cannot stand for strangers, if it cannot.
    pub unlike: Option<String>,
}

/// It is judged by `patches` whatever the gallery's pipeline, since those scores have a fixed scale.
pub(super) fn of(enrolled: &[&Member], cohort: &[&Member]) -> Result<Likeness> {
    let (ours, theirs) = (first_walks(enrolled)?, first_walks(cohort)?);
    let mut reasons = differences(&ours, &theirs);
    // A gyroscope lowers a score, so all the walks are judged with one or none is.
    let all_turn =
        ours.iter().chain(&theirs).flat_map(Walk::bouts).all(|(_, bout)| bout.gyro().is_some());
    let level_footing = |walks: Vec<Walk>| -> Result<Vec<Walk>> {
        let plain = |bout: &Signal| Signal::new(bout.rate_hz(), bout.acc().to_vec(), None);
        if all_turn { Ok(walks) } else { walks.iter().map(|walk| walk.map(plain)).collect() }
    };
    let (ours, theirs) = (level_footing(ours)?, level_footing(theirs)?);
    let judge = patches::pairwise();
    let templates: Vec<_> = theirs.par_iter().map(|walk| judge.template(walk).ok()).collect();
    let level = |walk: &Walk, own: Option<usize>| {
        let others = templates.iter().enumerate().filter(|&(index, _)| Some(index) != own);
        let others: Vec<Person<'_, AnyTemplate>> = others
            .filter_map(|(_, template)| Some(Person::new("", [template.as_ref()?])))
            .collect();
        let model = judge.fit(&others, &[]).ok()?;
        let levels = tries::pieces(std::slice::from_ref(walk), 2).into_iter().filter_map(|piece| {
            let scores = judge.score(&model, &judge.template(&piece).ok()?).ok()?;
            let ascending = numeric::sorted(scores.values.into_iter().flatten().collect());
            Some(numeric::mean(&ascending[ascending.len().saturating_sub(NEAREST)..]))
        });
        let levels: Vec<f64> = levels.collect();
        (!levels.is_empty()).then(|| numeric::mean(&levels))
    };
    let among: Vec<f64> =
        theirs.par_iter().enumerate().filter_map(|(own, walk)| level(walk, Some(own))).collect();
    let across: Vec<f64> = ours.par_iter().filter_map(|walk| level(walk, None)).collect();
    let is_measured = !among.is_empty() && !across.is_empty();
    let gap = if is_measured { numeric::mean(&among) - numeric::mean(&across) } else { 0.0 };

    let most = MOST_GAPS.get(reasons.len()).unwrap_or(&f64::NEG_INFINITY);
    let deviations = gap / numeric::steadied_deviation(&among, USUAL_SPREAD);
    if deviations > MOST_GAPS[1] {
        reasons.push(
            "its walks resemble each other much more than they resemble the enrolled ones"
                .to_owned(),
        );
    }
    Ok(Likeness { gap, unlike: (deviations > *most).then(|| reasons.join(", and ")) })
}

fn first_walks(people: &[&Member]) -> Result<Vec<Walk>> {
    let chosen = numeric::evenly(people.len(), MOST_PEOPLE);
    chosen.map(|person| people[person].walks[0].samples.walk()).collect()
}

/// The ways in which no device of the cohort is like any of the enrolled people's.
fn differences(enrolled: &[Walk], cohort: &[Walk]) -> Vec<String> {
    let [ours, theirs] = [enrolled, cohort].map(|walks| {
        walks.iter().flat_map(Walk::sensors).map(|(_, signal)| signal).collect::<Vec<_>>()
    });
    let never = |alike: &dyn Fn(&Signal, &Signal) -> bool| {
        !ours.iter().any(|our| theirs.iter().any(|their| alike(our, their)))
    };
    let mut found = Vec::new();
    if never(&|a, b| (a.rate_hz() / b.rate_hz()).ln().abs() < OTHER_RATE.ln()) {
        let (their, our) = (theirs[0].rate_hz(), ours[0].rate_hz());
        found.push(format!("it was sampled at about {their:.0} Hz, not {our:.0}"));
    }
    let has_gyro: fn(&Signal) -> bool = |signal| signal.gyro().is_some();
    for (what, has) in [("a gyroscope", has_gyro), ("gravity", Signal::has_gravity)] {
        if never(&|a, b| has(a) == has(b)) {
            let (their, our) = if has(ours[0]) { ("lacks", "have") } else { ("has", "lack") };
            found.push(format!("it {their} {what}, which the enrolled walks {our}"));
        }
    }
    found
}
