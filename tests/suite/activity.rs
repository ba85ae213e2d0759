//! Pace.

use gaitprint::activity::{self, Options, Outcome};
use gaitprint::io::Role;
use gaitprint::{Dataset, Entry, Result};

use crate::support::*;

fn evaluate(name: &str, dataset: &Dataset, options: &Options) -> Result<Outcome> {
    activity::evaluate(&activity::classifier(name, &Default::default())?, dataset, options)
}

fn paces(people: usize, keep: impl Fn(&Entry) -> bool) -> Dataset {
    Dataset::new(
        Dataset::simulated_paces(people)
            .unwrap()
            .entries()
            .iter()
            .filter(|entry| keep(entry))
            .cloned(),
    )
    .unwrap()
}

#[test]
fn every_method_tells_simulated_paces_apart_and_repeats() {
    let dataset = paces(2, |_| true);
    for name in [activity::CLASSIFIER_NAMES, activity::NEAREST_NAMES].concat() {
        let outcome = evaluate(name, &dataset, &Options::default()).unwrap();
        // Warping hides most of what a simulated pace changes.
        let least = if name.starts_with("nearest") { 1.0 / 3.0 } else { 0.6 };
        assert!(
            outcome.personal > least && outcome.global > least && outcome.probes == 12,
            "{outcome:?}"
        );
        assert_close(
            &[outcome.global_confusion.iter().map(|cell| cell.count).sum()],
            &[12.0],
            1e-9,
        );
        assert_eq!(
            on_threads(3, || evaluate(name, &dataset, &Options::default()).unwrap()),
            outcome
        );
    }
}

#[test]
fn folds_test_every_cycle_once() {
    let outcomes = [2, 10].map(|folds| {
        let mut options = Options::default();
        options.cycle_folds = Some(folds);
        evaluate("naive-bayes", &paces(2, |_| true), &options).unwrap()
    });
    assert!(
        outcomes[0].probes == outcomes[1].probes
            && outcomes[0].probes > 24 * 9
            && outcomes[1].personal > 0.9
    );
}

#[test]
fn any_label_works_and_a_missing_one_is_named() {
    let relabelled = paces(2, |_| true)
        .entries()
        .iter()
        .map(|entry| {
            entry
                .clone()
                .with_label("floor", format!("=sand {}", entry.labels["activity"] == "slow"))
        })
        .collect::<Vec<_>>();
    let mut options = Options::default();
    options.label = "floor".to_owned();
    assert!(evaluate("svm", &Dataset::new(relabelled).unwrap(), &options).unwrap().personal > 0.9);
    assert_refused(evaluate("svm", &paces(1, |_| true), &options), &["floor"]);
}

#[test]
fn thin_classes_give_a_result_or_a_clear_error() {
    let is = |entry: &Entry, pace: &str| entry.labels["activity"] == pace;
    for name in activity::CLASSIFIER_NAMES.iter().copied() {
        let evaluate = |dataset| evaluate(name, &dataset, &Options::default());
        assert_refused(evaluate(paces(1, |entry| is(entry, "fast"))), &["activity", "two classes"]);
        assert!(
            evaluate(paces(1, |entry| !entry.id.ends_with("/0"))).unwrap().global > 0.6,
            "{name}: a class with one walk"
        );
        // Probes of a class that was never trained are misses.
        assert!(
            evaluate(paces(1, |entry| entry.role == Role::Probe || !is(entry, "slow")))
                .unwrap()
                .global
                <= 4.0 / 6.0
        );
        let one_sided = evaluate(paces(2, |entry| {
            entry.subject.ends_with('1') || entry.role == Role::Probe || is(entry, "fast")
        }))
        .unwrap();
        assert!(
            one_sided.personal <= 0.5 && one_sided.warnings[0].contains("two classes"),
            "{one_sided:?}"
        );
    }
}

#[test]
fn pace_first_matches_against_that_pace_alone_and_never_reads_a_probe_s_label() {
    let mislabelled =
        paces(2, |_| true)
            .entries()
            .iter()
            .cloned()
            .map(|entry| {
                if entry.role == Role::Probe {
                    entry.with_label("activity", "wrong")
                } else {
                    entry
                }
            })
            .collect::<Vec<_>>();
    let svm = activity::classifier("svm", &Default::default()).unwrap();
    let paced = activity::pace_first(
        &named("derawi-dtw"),
        &svm,
        &Dataset::new(mislabelled).unwrap(),
        "activity",
    )
    .unwrap();
    let fast = run("derawi-dtw", &paces(2, |entry| entry.labels["activity"] == "fast"));
    assert_eq!(paced.probes().len(), 12);
    assert_close(&[all_scores(&paced)[2][1].unwrap()], &[all_scores(&fast)[0][1].unwrap()], 1e-4);
}
