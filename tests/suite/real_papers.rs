//! The papers' own experiments on real recordings. With `--nocapture` the tests print the figures
//! of docs/papers.md.

use std::collections::BTreeMap;

use gaitprint::Dataset;
use gaitprint::eval::{self, Options, Protocol, Run};
use gaitprint::io::Manifest;
use gaitprint::pipeline::{AnyPipeline, NAMES};

use crate::real::data;
use crate::support::*;

fn open(name: &str) -> Dataset {
    let mut options = gaitprint::io::ManifestOptions::default();
    options.root = Some(data(""));
    let manifest = Manifest::open_with(fixture(&format!("manifests/{name}.csv")), &options);
    Dataset::load(&manifest.unwrap()).unwrap()
}

fn run_with(pipeline: &AnyPipeline, dataset: &Dataset, change: impl Fn(&mut Options)) -> Run {
    let mut options = Options::default();
    change(&mut options);
    eval::run(pipeline, dataset, &options).unwrap()
}

fn failed(run: &Run) -> usize {
    run.probes().iter().filter(|probe| probe.failure.is_some()).count()
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn sun_s_own_attitude_and_frequency_run_on_standing_starts() {
    let dataset = open("zou-standing");
    for settings in ["{}", r#"{"spectral_frequency": true}"#, r#"{"still_variance": 0}"#] {
        let run = run_with(&configured("sun", settings), &dataset, |_| ());
        let summary = run.summary();
        println!("sun {settings}: {:.1}% of {}", 100.0 * summary.rank1.unwrap(), summary.probes);
        assert_eq!((summary.failed, run.failed_enrolments().len()), (0, 0));
        assert_eq!(summary.notes.is_empty(), !settings.contains("still"), "{:?}", summary.notes);
        assert!(summary.rank1 > Some(0.3));
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn thang_s_mean_over_people_is_lower_for_parts_than_for_walks() {
    let dataset = open("hoang-11");
    for name in ["thang-dtw", "thang-svm"] {
        let [parts, walks] = [true, false].map(|parts| {
            let run = run_with(&named(name), &dataset, |options| options.parts = parts);
            let mut people: BTreeMap<String, (f64, f64)> = BTreeMap::new();
            for cell in run.confusion() {
                let (right, all) = people.entry(cell.actual.clone()).or_default();
                *right += if cell.answer == Some(cell.actual) { cell.count } else { 0.0 };
                *all += cell.count;
            }
            let mean = people.values().map(|(right, all)| right / all).sum::<f64>() / 11.0;
            println!("{name}: {:.1}% over people, {} tests", 100.0 * mean, run.probes().len());
            mean
        });
        assert!(0.3 < parts && parts < walks);
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn a_band_of_five_cuts_the_false_positives_of_derawi_s_warping() {
    let dataset = open("hoang-open");
    for name in ["derawi-dtw", "derawi-cdm"] {
        let [free, banded] = ["{}", r#"{"band": 5}"#].map(|settings| {
            let rates = run_with(&configured(name, settings), &dataset, |_| ()).open_set().unwrap();
            println!(
                "{name} {settings}: {:.1}% / {:.1}%",
                100.0 * rates.p2,
                100.0 * rates.false_positives
            );
            rates.false_negatives + rates.false_positives
        });
        assert!(banded < free);
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn derawi_s_protocol_loses_little_at_a_browser_s_rate_and_steps() {
    let recorded = open("hoang-open");
    let in_a_browser = recorded.map(None, |signal| {
        signal.map_axes_to(60.0, |axis| {
            let series = gaitprint::resample::linear(axis, signal.rate_hz(), 60.0)?;
            Ok(series.iter().map(|value| (value * 10.0).round() / 10.0).collect())
        })
    });
    for name in ["derawi-manhattan", "derawi-euclidean", "derawi-dtw", "derawi-cdm", "patches"] {
        let [before, after] = [&recorded, &in_a_browser].map(|dataset| {
            let rates = run_with(&named(name), dataset, |_| ()).open_set().unwrap();
            [rates.p2, rates.false_positives].map(|rate| 100.0 * rate)
        });
        println!("{name}, named rightly and false positives: {before:.1?}, and then {after:.1?}");
        assert!(after[0] - after[1] > before[0] - before[1] - 10.0);
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn sondrol_s_protocol_compares_the_halves_of_one_walk() {
    let dataset = open("voisard-halves").select_sensors(&["foot"]).unwrap();
    for name in NAMES.iter().filter(|name| name.starts_with("sondrol")) {
        let run = run_with(&named(name), &dataset, |options| options.protocol = Protocol::AllPairs);
        let trials = run.trials().unwrap();
        println!(
            "{name}: overlap {:.1}%, EER {:.1}%",
            100.0 * trials.sondrol().unwrap().overlap,
            100.0 * trials.eer()
        );
        assert_eq!(all_scores(&run).concat().iter().flatten().count(), 38 * 37 / 2);
        assert!(trials.eer() < if name.ends_with("l-xyz") { 0.3 } else { 0.5 });
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn zhang_s_comparisons_score_one_marked_stride_and_two_found_ones() {
    let (marked, unmarked) = (open("voisard-halves"), open("motionsense"));
    for name in
        ["cycle-matching", "average-cycle", "eigenstep", "sp-voting", "mssp-voting", "zhang"]
    {
        let rates = [(&marked, 1.0), (&marked, 2.0), (&marked, 5.0), (&unmarked, 2.0)].map(
            |(dataset, strides)| {
                let run = run_with(&named(name), dataset, |options| {
                    options.probe_strides = Some(strides)
                });
                assert_eq!(failed(&run), 0, "{name} on {strides} strides");
                100.0 * run.rank(1).unwrap()
            },
        );
        println!("{name}: {rates:.1?}");
        assert!(rates.iter().all(|&rate| rate > 25.0));
    }
    let points = run_with(&named("zhang"), &open("hoang-38"), |options| options.parts = true);
    println!("single points: {:.1}% of {}", 100.0 * points.rank(1).unwrap(), points.probes().len());
    assert!(points.rank(1) > Some(2.0 / 38.0));
}
