//! The rates that galleries obtain when calibrated for 1%, on the recordings in `GAITPRINT_DATA`.
//!
//! `cargo bench --bench thresholds -- PIPELINE SPLITS CASE...` measures some cases only.

#[path = "common/splits.rs"]
mod splits;

use std::path::PathBuf;

use gaitprint::pipeline::AnyPipeline;
use gaitprint::{Dataset, Result};
use splits::{Case, Outcome};

const FOUR: &[&str] = &["hoang-38", "motionsense", "idnet", "zou-pace"];
const OTHER_DAYS: &[&str] = &["mcgill-days", "santos-days", "santos-legs"];
const OTHER_HARD: &[&str] = &[
    "sisfall-pace",
    "sle-pocket",
    "sle-bag",
    "sle-hand-reading",
    "sle-hand-swinging",
    "wisdm-wrist",
    "truong-feet",
];
const CASES: &[&str] = &["ten", "six", "twin", "owner", "foreign"];

fn main() -> Result<()> {
    let Some(folder) = std::env::var_os("GAITPRINT_DATA").map(PathBuf::from) else {
        println!("Set GAITPRINT_DATA to measure thresholds.");
        return Ok(());
    };
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let pipeline = AnyPipeline::by_name(words.first().map_or("patches", String::as_str))?;
    let count =
        words.get(1).map_or(Ok(40), |count| count.parse()).map_err(gaitprint::Error::other)?;
    let is_wanted = |case: &&&str| words.len() <= 2 || words[2..].iter().any(|word| word == **case);
    let names = [FOUR, OTHER_DAYS, OTHER_HARD].concat();
    let sets = names.iter().map(|name| Dataset::open(folder.join(format!("data/{name}.csv"))));
    let sets: Vec<Dataset> = sets.collect::<Result<_>>()?;

    println!("{:30}refused    own  strangers  own expected  in range  twins named", "In percent");
    for &case in CASES.iter().filter(is_wanted) {
        for (group, members) in
            [("the four", FOUR), ("other days", OTHER_DAYS), ("other hard", OTHER_HARD)]
        {
            let mut means = Vec::new();
            for (own, name) in names.iter().enumerate().filter(|(_, name)| members.contains(name)) {
                if let Some((tried, outcomes)) = measure(&pipeline, case, &sets, own, count) {
                    show(
                        &format!("{case}, {name}"),
                        1.0 - outcomes.len() as f64 / tried as f64,
                        &outcomes,
                    );
                    means.push((tried, outcomes));
                }
            }
            let tried: u64 = means.iter().map(|(tried, _)| tried).sum();
            let all: Vec<Outcome> = means.into_iter().flat_map(|(_, outcomes)| outcomes).collect();
            if tried > 0 {
                show(&format!("{case}: {group}"), 1.0 - all.len() as f64 / tried as f64, &all);
            }
        }
    }
    Ok(())
}

/// The number of splits and their outcomes; `None` if the set has too few people.
fn measure(
    pipeline: &AnyPipeline,
    name: &str,
    sets: &[Dataset],
    own: usize,
    count: u64,
) -> Option<(u64, Vec<Outcome>)> {
    let case = match name {
        "ten" => Case::of(10, 14),
        "six" => Case::of(6, 0),
        "twin" => Case { has_twin: true, ..Case::of(6, 0) },
        "owner" => Case::of(1, 12),
        _ => {
            let each = count.div_ceil(sets.len() as u64 - 1);
            let others = (0..sets.len() as u64).filter(|&other| other != own as u64);
            let outcomes = others.flat_map(|other| {
                let case = Case { elsewhere: Some(&sets[other as usize]), ..Case::of(1, 12) };
                splits::outcomes(pipeline, &sets[own], case, other * each..(other + 1) * each)
            });
            return Some((each * (sets.len() as u64 - 1), outcomes.collect()));
        }
    };
    let people: std::collections::BTreeSet<_> =
        sets[own].entries().iter().map(|entry| &entry.subject).collect();
    (people.len() >= case.enrolled + case.cohort + 2)
        .then(|| (count, splits::outcomes(pipeline, &sets[own], case, 0..count)))
}

fn show(title: &str, refused: f64, outcomes: &[Outcome]) {
    let Outcome { own, strangers, expected_own, in_range, twins_named } = splits::mean(outcomes);
    let [refused, own, strangers, expected, in_range, twins] =
        [refused, own, strangers, expected_own, in_range, twins_named].map(|share| 100.0 * share);
    println!(
        "{title:30}{refused:7.0}{own:7.1}{strangers:11.1}{expected:14.1}{in_range:10.0}{twins:13.0}"
    );
}
