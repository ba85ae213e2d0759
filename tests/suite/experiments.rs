//! Training on other sets, varying one thing, and breaking results down.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use gaitprint::benchmark::{self, Settings, Statistics};
use gaitprint::eval::{self, Options, Protocol, Run, Sweep, Vary};
use gaitprint::pipeline::{AnyPipeline, Person, Pipeline, Scores};
use gaitprint::{Dataset, Result, Role, Signal, Walk};

use crate::desk::Desk;
use crate::support::*;

const QUICK: &str = "sondrol-x";

/// Each has two walks of 10 s to enrol in session 1, and a probe in session 2.
fn people(numbers: std::ops::Range<u64>) -> Dataset {
    let walks = numbers.flat_map(|person| {
        [(Role::Gallery, "1"), (Role::Gallery, "1"), (Role::Probe, "2")].into_iter().zip(0..).map(
            move |((role, session), walk)| entry(person, walk, role).with_label("session", session),
        )
    });
    Dataset::new(walks).unwrap()
}

/// What a pipeline was given.
#[derive(Default)]
struct Seen {
    templates: usize,
    training: Vec<BTreeSet<String>>,
    /// For each fit, the seconds of each enrolled person.
    enrolled: Vec<BTreeMap<String, f64>>,
    probes: Vec<Signal>,
}

#[derive(Clone, Default)]
struct Spy(Arc<Mutex<Seen>>);

impl Pipeline for Spy {
    type Template = Signal;
    type Model = usize;

    fn template(&self, walk: &Walk) -> Result<Signal> {
        self.0.lock().unwrap().templates += 1;
        walk.signal().cloned()
    }

    fn fit(&self, enrolled: &[Person<Signal>], cohort: &[Person<Signal>]) -> Result<usize> {
        self.train(&[], enrolled, cohort)
    }

    fn train(
        &self,
        training: &[Person<Signal>],
        enrolled: &[Person<Signal>],
        _: &[Person<Signal>],
    ) -> Result<usize> {
        let mut seen = self.0.lock().unwrap();
        seen.training.push(training.iter().map(|person| person.name.to_owned()).collect());
        let seconds =
            |person: &Person<Signal>| person.templates.iter().map(|walk| walk.seconds()).sum();
        seen.enrolled.push(
            enrolled.iter().map(|person| (person.name.to_owned(), seconds(person))).collect(),
        );
        Ok(enrolled.len())
    }

    fn score(&self, people: &usize, probe: &Signal) -> Result<Scores> {
        self.0.lock().unwrap().probes.push(probe.clone());
        Ok(Scores::new(vec![0.0; *people]))
    }
}

fn spied<T>(work: impl FnOnce(AnyPipeline) -> T) -> (T, Seen) {
    let spy = Spy::default();
    let found = work(AnyPipeline::new("spy", spy.clone()));
    let seen = std::mem::take(&mut *spy.0.lock().unwrap());
    (found, seen)
}

fn varied(dataset: &Dataset, vary: &str) -> (Vec<Run>, Seen) {
    let mut sweep = Sweep::default();
    sweep.vary = Some(vary.parse().unwrap());
    on_threads(1, || spied(|spy| sweep.run(&[spy], dataset).unwrap()))
}

fn names(numbers: std::ops::Range<u64>) -> BTreeSet<String> {
    numbers.map(|person| format!("p{person}")).collect()
}

#[test]
fn every_protocol_gives_a_method_its_training_people() {
    let dataset = people(0..4).with_training("other", &people(10..12)).unwrap();
    for protocol in ["roles", "halves", "all-pairs", "batches", "cohort-folds"] {
        let mut options = Options::default();
        options.protocol = protocol.parse::<Protocol>().unwrap();
        let (run, seen) = spied(|spy| eval::run(&spy, &dataset, &options).unwrap());
        assert!(seen.training.iter().all(|people| *people == names(10..12)), "{protocol}");
        assert!(run.probes().iter().all(|probe| names(0..4).contains(&probe.subject)));
    }
    assert_refused(people(0..4).with_training("other", &people(3..5)), &["\"p3\"", "training"]);
    // As other people, they are trained on, and the probe that they hold a copy of is left out.
    let apart =
        people(0..4).merge_names(false).unwrap().with_training("other", &people(3..5)).unwrap();
    let summary = run(QUICK, &apart).summary();
    assert_eq!((summary.probes, summary.left_out), (3, 1));
}

#[test]
fn a_benchmark_trains_on_each_other_set_in_turn() {
    let (out, mut settings) = (tempfile::tempdir().unwrap(), Settings::default());
    (settings.splits, settings.fpir, settings.train_on_others) = (1, None, true);
    let data = [("a", people(0..5)), ("b", people(4..9))];
    let (results, seen) = spied(|spy| benchmark::run(data, &[spy], &out, &settings).unwrap());
    assert_eq!(seen.training, [names(5..9), names(0..4)]);
    assert_eq!((results.datasets[0].people, results.datasets[0].training), (5, 4));
}

#[test]
fn probe_lengths_share_the_enrolment_s_templates_and_its_model() {
    let (runs, seen) = varied(&people(0..3), "probe-seconds=2,4,6,8,10");
    assert_eq!((runs[1].name(), seen.templates, seen.enrolled.len()), ("spy [4 s]", 6 + 5 * 3, 1));
    assert_close(&[seen.probes[3].seconds()], &[4.0], 0.05);
}

#[test]
fn the_enrolment_is_cut_for_each_person_and_too_little_is_left_out() {
    let dataset = people(0..3).select((0..9).filter(|&at| at != 1)).unwrap();
    let (runs, seen) = varied(&dataset, "enroll-seconds=5,15,60");
    assert_close(seen.enrolled[0].values(), &[5.0; 3], 0.05);
    assert_close(seen.enrolled[1].values(), &[15.0; 2], 0.05);
    assert_eq!((runs[1].summary().left_out, runs[2].probes().len()), (1, 0));
    assert!(runs[2].error().unwrap().to_string().contains("not 60 s"));
}

#[test]
fn fewer_people_are_among_more() {
    let (runs, seen) = varied(&people(0..6), "people=2,4,7");
    assert!(runs[0].people().iter().all(|person| runs[1].people().contains(person)));
    assert_eq!(Vec::from_iter(runs.iter().map(|run| run.probes().len())), [2, 4, 0]);
    assert_eq!(seen.templates, 4 * 3);
}

#[test]
fn noise_and_rotation_change_the_probes_alone_by_the_stated_amount() {
    let (dataset, original) = (people(0..2), signal(0, 2, 10.0));
    let (_, noisy) = varied(&dataset, "noise=0,0.5");
    assert_eq!((&noisy.probes[0], noisy.enrolled.len()), (&original, 1));
    let pairs = noisy.probes[2].acc().as_flattened().iter().zip(original.acc().as_flattened());
    let variance =
        pairs.map(|(a, b)| (a - b).powi(2)).sum::<f64>() / (3 * original.acc().len()) as f64;
    assert_close(&[variance.sqrt()], &[0.5], 0.03);
    assert_eq!(varied(&dataset, "noise=0.5").1.probes[0], noisy.probes[2]);

    let axes = dataset.map(Some(Role::Probe), |_| {
        Signal::new(50.0, vec![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], None)
    });
    let (_, turned) = varied(&axes, "rotation=60");
    // The trace of a rotation by an angle is 1 + 2 cos of it.
    let trace: f64 = (0..3).map(|axis| turned.probes[0].acc()[axis][axis]).sum();
    assert_close(&[trace], &[2.0], 1e-12);
    assert_ne!(turned.probes[0], turned.probes[1]);
    assert_eq!(varied(&dataset, "rate=25").1.probes[0].rate_hz(), 25.0);
}

#[test]
fn a_varied_setting_scores_as_that_setting_does() {
    let (dataset, mut sweep) = (people(0..2), Sweep::default());
    sweep.vary = "derawi-manhattan.cycle_points=40,80".parse().ok();
    let runs = sweep.run(&[named("derawi-manhattan"), named(QUICK)], &dataset).unwrap();
    let alone = configured("derawi-manhattan", r#"{"cycle_points": 80}"#);
    assert_eq!(
        all_scores(&runs[1]),
        all_scores(&eval::run(&alone, &dataset, &Default::default()).unwrap())
    );
    assert_eq!([runs[1].name(), runs[2].name()], ["derawi-manhattan [cycle_points=80]", QUICK]);
    assert_refused(sweep.run(&[named(QUICK)], &dataset), &["cycle_points"]);
    for wrong in ["noise", "nose=1", "noise=-1", "people=2.5", "rate=fast", "rate="] {
        assert!(wrong.parse::<Vary>().is_err(), "{wrong}");
    }
}

#[test]
fn a_number_is_binned_by_people() {
    let ages = (0..8).map(|person| {
        (format!("P0{person}"), [("age".to_owned(), (5 + 10 * person).to_string())].into())
    });
    let dataset = people(0..8).with_people(&ages.collect()).binned("age").unwrap();
    let groups = run(QUICK, &dataset).summary().by_label;
    let ages = groups.iter().filter(|group| group.label == "age");
    let ages = BTreeMap::from_iter(
        ages.map(|group| (&*group.value, (group.probes, group.rank1_interval.is_some()))),
    );
    assert_eq!(
        ages,
        ["5 to 15", "25 to 35", "45 to 55", "65 to 75"].map(|bin| (bin, (2, true))).into()
    );
    assert_refused(dataset.binned("sex"), &["age", "\"sex\""]);
}

#[test]
fn the_subject_column_may_stand_anywhere_and_unmatched_names_are_reported() {
    let desk = Desk::new();
    let command = format!("evaluate manifest.csv --pipeline {QUICK} --people people.csv --by sex");
    let rows = "f,simulated-1\nm,simulated-2\n#N/A,simulated-3\n";
    desk.write("people.csv", &format!("sex,Subject\n{rows}"));
    let printed = desk.run(&command);
    assert!(printed.contains("By label") && !printed.contains("N/A"), "{printed}");
    desk.write("people.csv", &format!("sex,who\n{rows}"));
    assert!(desk.exits(1, &command).1.contains("the table of people lacks"));
}

#[test]
fn the_commands_vary_and_break_down() {
    let desk = Desk::new();
    desk.write(
        "people.txt",
        "\u{feff}Our people\r\nCode;Sex\r\nsimulated-1;f\r\nsimulated-2;m\r\nsimulated-3;m\r\n",
    );
    let flags =
        format!("manifest.csv --pipeline {QUICK} --people people.txt --by sex --vary noise=0,1");
    let printed = desk.run(&format!("evaluate {flags} --table t.csv"));
    assert!(printed.contains("By label") && printed.contains("[1 m/s² noise]"), "{printed}");
    assert!(desk.read("t.csv").lines().next().unwrap().ends_with(",noise"));
    desk.run(&format!("benchmark {flags} --splits 1 --out out"));
    assert!(desk.read("out/results.csv").starts_with("dataset,pipeline,split,noise,rank1,"));
    let by_sex = desk.read("out/by-sex.csv");
    assert!(
        by_sex.starts_with("dataset,pipeline,sex,noise,rank1,rank1_low,")
            && by_sex.lines().count() == 5
    );
    assert!(desk.exits(1, "evaluate manifest.csv --train manifest.csv").1.contains("training"));
    assert!(
        desk.exits(1, &format!("evaluate {flags} --table people.txt")).1.contains("people.txt")
    );
}

#[test]
fn a_benchmark_gives_what_the_decision_rule_obtains_on_its_splits() {
    let (dataset, out) = (people(0..10), tempfile::tempdir().unwrap());
    let (mut splits, mut options) = (eval::Splits::default(), Options::default());
    (splits.enrolled, splits.cohort, splits.training, splits.splits) = (Some(6), Some(0), 2, 1);
    options.protocol = Protocol::OpenSet;
    let rounds = splits.rounds(&dataset).unwrap();
    let expected = eval::run_rounds(&named(QUICK), &dataset, &rounds, &options).unwrap();
    let expected = expected.summary().operating_point.unwrap();
    let mut settings = Settings::default();
    settings.splits = 1;
    let results =
        benchmark::run([("a", dataset)], &[named(QUICK), named("sondrol-y")], &out, &settings)
            .unwrap();
    let found = &results.datasets[0].outcomes[0].overall;
    assert!(expected.fnir.is_some());
    assert_eq!((found["fpir"], found["fnir"]), (expected.fpir, expected.fnir));
    let latex = std::fs::read_to_string(out.path().join("table.tex")).unwrap();
    assert!(
        ["EER after T-norm", "FPIR of the decision rule", r"\textbf{"]
            .iter()
            .all(|words| latex.contains(words))
    );
}

#[test]
fn the_critical_difference_is_that_of_demsar_s_table() {
    for (methods, q) in [(2, 1.960), (3, 2.343), (4, 2.569), (6, 2.850), (10, 3.164)] {
        let row = Vec::from_iter((0..methods).map(|at| Some(at as f64)));
        let found = Statistics::of(&vec!["a"; methods], &vec![row; 14]).unwrap();
        let error = ((methods * (methods + 1)) as f64 / (6.0 * 14.0)).sqrt();
        assert_close(&[found.critical_difference.unwrap() / error], &[q], 1e-3);
    }
}
