//! A figure that is known to be spoilt becomes a right one, or an error that names the cause.

use std::path::Path;

use gaitprint::benchmark::{self, Settings};
use gaitprint::eval::{self, Options, Protocol, Round, Run, ScoreOptions};
use gaitprint::io::{Manifest, ManifestOptions};
use gaitprint::ndarray::Array2;
use gaitprint::pipeline::{AnyPipeline, Person, Pipeline, References, Scores};
use gaitprint::report::{Report, read_scores, read_scores_with, write_scores};
use gaitprint::synth::Walker;
use gaitprint::{Code, Dataset, Diagnostic, Entry, Result, Role, Walk, Windowing};

use crate::desk::Desk;
use crate::support::*;

const QUICK: &str = "sondrol-x";

fn save(folder: impl AsRef<Path>, name: &str, text: &str) {
    let path = folder.as_ref().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}

fn recorded(person: u64, walk: u64) -> String {
    csv(&Walker::new(person).recording(&settings(|s| s.seconds = 8.0), walk).unwrap())
}

fn code<T: std::fmt::Debug>(result: Result<T>) -> Code {
    Diagnostic::from(&result.unwrap_err()).code
}

/// Each person has a walk in session 1, which enrols, and one in session 2.
fn two_sessions(people: u64) -> Vec<Entry> {
    let walks = (0..people).flat_map(|person| [(person, 1), (person, 2)]);
    let entries = walks.map(|(person, session)| {
        let role = if session == 1 { Role::Gallery } else { Role::Probe };
        entry(person, session, role).with_label("session", session.to_string())
    });
    entries.collect()
}

fn with_a_copy(people: u64) -> Dataset {
    let copy = Entry::new("copy", "p0", Role::Probe, signal(0, 1, 10.0).slice(50..400).unwrap());
    Dataset::new(two_sessions(people).into_iter().chain([copy.with_label("session", "2")])).unwrap()
}

#[test]
fn a_probe_that_shares_samples_is_left_out_and_every_table_says_so() {
    let (clean, leaky) =
        (run(QUICK, &Dataset::new(two_sessions(3)).unwrap()), run(QUICK, &with_a_copy(3)));
    assert_eq!(all_scores(&leaky), all_scores(&clean));
    assert_eq!((clean.summary().left_out, leaky.summary().left_out), (0, 1));

    let file = tempfile::NamedTempFile::new().unwrap();
    write_scores(std::slice::from_ref(&leaky), &file).unwrap();
    for report in [Report::new(vec![leaky]), Report::new(read_scores(&[file]).unwrap())] {
        let text = report.to_string();
        let tables = text.matches(", in %").count();
        assert_eq!(text.matches("Enrolled: session 1. Probes left out: 1.").count(), tables);
        let table = report.to_csv().unwrap();
        assert!(table.contains(",left_out,enrolment\n") && table.ends_with(",1,session 1\n"));
    }
}

#[test]
fn a_copy_is_left_out_under_every_protocol_and_after_cutting() {
    let dataset = with_a_copy(3);
    for protocol in [Protocol::AllPairs, Protocol::Batches, Protocol::CohortFolds] {
        let mut options = Options::default();
        options.protocol = protocol;
        let found = eval::run(&named(QUICK), &dataset, &options).unwrap();
        assert!(found.summary().left_out > 0, "{protocol:?}");
        assert!(
            !found
                .probes()
                .iter()
                .any(|probe| probe.id.starts_with("1, batch 1") && probe.id.ends_with("copy"))
        );
    }
    let mut windowing = Windowing::default();
    windowing.window_seconds = Some(3.0);
    let windows = run(QUICK, &dataset.cut(&windowing).unwrap()).summary();
    assert_eq!((windows.probes, windows.left_out), (9, 2));
    (windowing.halves, windowing.window_seconds) = (true, None);
    let whole = Dataset::new((0..3).map(|person| entry(person, 0, Role::Gallery))).unwrap();
    assert_eq!(run(QUICK, &whole.cut(&windowing).unwrap()).summary().left_out, 0);
    let only_the_copy = dataset.select([0, 2, 6]).unwrap();
    assert_refused(
        eval::run(&named(QUICK), &only_the_copy, &Default::default()),
        &["every probe", "copy", "0/1"],
    );
}

#[test]
fn training_people_neither_enrol_nor_probe_nor_lend_their_samples() {
    let mut entries = two_sessions(3);
    entries.push(Entry::new("renamed", "p0", Role::Probe, walk(2, 1)));
    let dataset = Dataset::new(entries).unwrap();
    let run = |training: &[usize], probes: &[usize]| {
        let mut round = Round::default();
        (round.training, round.enrolled, round.probes) =
            (training.into(), vec![0, 2], probes.into());
        eval::run_rounds(&named(QUICK), &dataset, &[round], &Default::default())
    };
    assert_refused(run(&[3], &[1]), &["training", "\"p1\""]);
    assert_refused(run(&[4], &[1, 5]), &["training", "\"p2\""]);
    let summary = run(&[4], &[1, 6]).unwrap().summary();
    assert_eq!((summary.probes, summary.left_out), (1, 1));
}

fn one_split() -> Settings {
    let mut settings = Settings::default();
    settings.splits = 1;
    settings
}

#[test]
fn a_benchmark_s_tables_name_the_session_and_count_what_was_left_out() {
    let out = tempfile::tempdir().unwrap();
    benchmark::run([("lab", with_a_copy(2))], &[named(QUICK)], &out, &one_split()).unwrap();
    let read = |name: &str| std::fs::read_to_string(out.path().join(name)).unwrap();
    for name in ["table.tex", "table.md"] {
        let text = read(name);
        assert!(text.matches("session 1 of lab").count() >= 3, "{text}");
        assert!(text.matches("with a fitted walk: 1 of lab").count() >= 3, "{text}");
    }
    for name in ["results.csv", "summary.csv"] {
        let text = read(name);
        let (header, row) = text.split_once('\n').unwrap();
        let cell =
            |name| header.split(',').zip(row.split(',')).find(|cell| cell.0 == name).unwrap().1;
        assert!(cell("left_out") == "1" && cell("enrolment") == "session 1");
    }
}

#[test]
fn only_the_trials_that_are_listed_are_measured() {
    // Each probe is in one trial, and one of ten trials of either kind is on the wrong side.
    let rows = (0..10).map(|at| {
        let (genuine, impostor) = if at == 0 { (0, 1) } else { (1, 0) };
        format!("g{at},p{at},p{at},{genuine} i{at},p{at},p{},{impostor} ", (at + 1) % 10)
    });
    let summary = run_of(&String::from_iter(rows)).summary();
    assert_close(&[summary.eer.unwrap()], &[0.1], 1e-12);
    assert_eq!((summary.rank1, summary.failed, summary.probes), (None, 0, 20));
}

#[test]
fn with_one_person_enrolled_there_is_no_rank() {
    let dataset = Dataset::new(two_sessions(2)).unwrap().select([0, 1, 3]).unwrap();
    let found = run(QUICK, &dataset);
    let summary = found.summary();
    assert_eq!((summary.rank1, summary.rank5, summary.rank1_interval), (None, None, None));
    assert!(summary.eer.is_some() && found.cmc().is_empty());
}

#[test]
fn two_spellings_of_a_name_are_refused_until_they_are_settled() {
    let desk = Desk::new();
    let rows = [
        "3,simulated-1/1.csv",
        "003,simulated-1/2.csv",
        "bo,simulated-2/1.csv",
        "bo,simulated-2/2.csv",
    ];
    desk.write("spelt.csv", &format!("subject,path\n{}\n", rows.join("\n")));
    let evaluate = format!("evaluate spelt.csv --pipeline {QUICK} --json out.json");
    let (out, errors) = desk.exits(1, &evaluate);
    assert!(
        out.is_empty() && errors.contains(r#""003" and "3""#) && errors.contains("--merge-names")
    );
    for (flag, people, probes) in [("--merge-names", 2, 2), ("--merge-names=false", 3, 1)] {
        desk.run(&format!("{evaluate} {flag}"));
        let found: serde_json::Value = serde_json::from_str(&desk.read("out.json")).unwrap();
        let found = &found["pipelines"][0];
        assert_eq!((get(&found["people"]), get(&found["probes"])), (people, probes));
    }

    let mut entries = two_sessions(2);
    entries[1].subject = "P0".to_owned();
    let dataset = Dataset::new(entries).unwrap();
    assert_eq!(code(eval::run(&named(QUICK), &dataset, &Default::default())), Code::SimilarNames);
    let right = run(QUICK, &Dataset::new(two_sessions(2)).unwrap()).summary().eer;
    assert_eq!(run(QUICK, &dataset.merge_names(true).unwrap()).summary().eer, right);

    let header = "pipeline,probe,probe_subject,gallery_subject,score\n";
    desk.write("s.csv", &format!("{header}m,1,Bo,bo,1\nm,1,Bo,cy,0\nm,2,cy,bo,0\nm,2,cy,cy,1\n"));
    assert!(desk.exits(1, "report s.csv").1.contains("--merge-names"));
    let mut options = ScoreOptions::default();
    options.merge_names = Some(true);
    let merged = read_scores_with(&[desk.0.path().join("s.csv")], options).unwrap().remove(0);
    assert_eq!((merged.rank(1), merged.summary().eer), (Some(1.0), Some(0.0)));
}

/// Gives the distance between the walks' stride times, and forgets to negate it.
struct Distance;

impl Pipeline for Distance {
    type Template = Vec<f64>;
    type Model = References<Vec<f64>>;

    fn template(&self, walk: &Walk) -> Result<Vec<f64>> {
        let signal = walk.signal()?;
        Ok(vec![gaitprint::segment::stride_seconds(signal)?])
    }

    fn fit(&self, enrolled: &[Person<Vec<f64>>], _: &[Person<Vec<f64>>]) -> Result<Self::Model> {
        References::new(enrolled)
    }

    fn score(&self, model: &Self::Model, probe: &Vec<f64>) -> Result<Scores> {
        model.best(|enrolled| gaitprint::distance::euclidean(probe, enrolled))
    }
}

#[test]
fn distances_are_refused_until_they_are_settled() {
    let people = ["a", "b", "c", "d"];
    let distances = Array2::from_shape_fn((4, 4), |(row, column)| row.abs_diff(column) as f64);
    let run = |said| {
        let mut options = ScoreOptions::default();
        options.distances = said;
        Run::from_scores_with("mine", distances.view(), &people, &people, options)
    };
    assert_eq!(code(run(None)), Code::ReversedScores);
    let [negated, kept] = [true, false].map(|said| run(Some(said)).unwrap());
    assert_eq!((negated.rank(1), kept.rank(1)), (Some(1.0), Some(0.0)));

    let desk = Desk::new();
    let file = std::fs::File::create(desk.0.path().join("both.csv")).unwrap();
    write_scores(&[kept, negated.with_name("similarities")], file).unwrap();
    let (out, errors) = desk.exits(1, "report both.csv");
    assert!(out.is_empty() && errors.contains("--distances"), "{errors}");
    desk.run("report both.csv --distances --table t.csv");
    assert_eq!(
        desk.read("t.csv").lines().filter(|row| row.split(',').nth(1) == Some("100")).count(),
        2
    );

    let (mine, dataset) =
        (AnyPipeline::new("mine", Distance), Dataset::new(two_sessions(12)).unwrap());
    let mut options = Options::default();
    assert_eq!(code(eval::run(&mine, &dataset, &options)), Code::ReversedScores);
    options.distances = Some(false);
    assert!(eval::run(&mine, &dataset, &options).unwrap().summary().auc < Some(0.4));
}

#[test]
fn the_folder_of_the_docs_runs_and_its_tables_name_what_enrolled() {
    let names = ["ann/walk1.csv", "ann/walk2.csv", "bo/monday/1.csv", "bo/tuesday/1.csv"];
    let sessions = ["ann/after/1.csv", "ann/before/1.csv", "bo/after/1.csv", "bo/before/1.csv"];
    let files = ["ann/after.csv", "ann/before.csv", "bo/after.csv", "bo/before.csv"];
    for (names, enrolment) in
        [(names, "session monday"), (sessions, "session after"), (files, "walk after.csv")]
    {
        let folder = tempfile::tempdir().unwrap();
        names.iter().zip(0..).for_each(|(name, at)| save(&folder, name, &recorded(at / 2, at)));
        let report = Report::new(vec![run(QUICK, &Dataset::open(&folder).unwrap())]);
        assert!(report.to_string().contains(&format!("Enrolled: {enrolment}.")), "{report}");
    }
}

#[test]
fn walking_that_may_be_anyone_s_gets_no_figure() {
    let folder = tempfile::tempdir().unwrap();
    for (name, at) in ["ann_lee_1", "ann_lee_2", "ann_roe_1", "ann_roe_2"].iter().zip(0..) {
        save(&folder, &format!("{name}.csv"), &recorded(at / 2, at));
    }
    let evaluate = |pattern: &str| {
        let mut options = ManifestOptions::default();
        options.pattern = Some(pattern.to_owned());
        let dataset = Dataset::load(&Manifest::open_with(&folder, &options)?)?;
        eval::run(&named(QUICK), &dataset, &Default::default())
    };
    assert_eq!(code(evaluate("{subject}_{trial}.csv")), Code::AmbiguousPattern);
    assert_eq!(evaluate("{given}_{subject}_{trial}.csv").unwrap().people(), ["lee", "roe"]);

    let rows = recorded(0, 9);
    let users =
        std::iter::once("user").chain((0..).map(|row| if row < 200 { "ann" } else { "bo" }));
    let mixed = users.zip(rows.lines()).map(|(user, row)| format!("{user},{row}\n"));
    save(&folder, "mixed.txt", &String::from_iter(mixed));
    save(&folder, "list.txt", "subject,path\nann,ann_lee_1.csv\nann,mixed.txt\n");
    let dataset = Dataset::open(folder.path().join("list.txt"));
    assert_refused(
        dataset.and_then(|dataset| eval::run(&named(QUICK), &dataset, &Default::default())),
        &["mixed.txt", "where"],
    );
}

/// Two people of McGill's layout, whose uneven clocks are resampled, with `seconds` of walking.
fn mcgill(folder: &Path, seconds: f64) {
    for (person, day) in [(1, 1), (1, 2), (2, 1), (2, 2)] {
        let settings = settings(|s| (s.seconds, s.rate_hz, s.jitter) = (seconds, 27.0, 0.2));
        let recording = Walker::new(person).recording(&settings, day).unwrap();
        let rows = recording.samples().map(|sample| {
            let [x, y, z] = sample.acc;
            format!("{:.0},{x:.3},{y:.3},{z:.3}\n", 1.28e12 + 1000.0 * sample.time_s)
        });
        let text = "timestamp,accel_x,accel_y,accel_z\n".to_owned() + &String::from_iter(rows);
        save(folder, &format!("w00{person}day{day}-raw.csv"), &text);
    }
}

#[test]
fn what_a_benchmark_skips_is_in_every_output_with_its_remedy() {
    let [data, out] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    mcgill(&data.path().join("mcgill"), 8.0);
    for name in ["gait-dataset.tar.gz", "mystery/a/1.csv", "mine.csv", "mcgill/README"] {
        save(&data, name, "");
    }
    let results = benchmark::run([data.path()], &[named(QUICK)], &out, &one_split()).unwrap();
    assert_eq!(results.skipped.len(), 3, "{:?}", results.skipped);
    let files = ["results.csv", "summary.csv", "results.json", "table.tex", "table.md"];
    let files = files.into_iter().chain(cfg!(feature = "plots").then_some("report.html"));
    let texts = files.map(|name| std::fs::read_to_string(out.path().join(name)).unwrap());
    for text in texts.chain([results.to_string()]) {
        for words in ["gait-dataset.tar.gz", "unpack", "mystery", "mine.csv", "give its path"] {
            assert!(text.contains(words), "{words}: {text}");
        }
    }
    assert_refused(Dataset::open(data.path().join("gait-dataset.tar.gz")), &["unpack"]);
}

#[test]
fn a_download_s_further_sensors_are_not_called_skipped() {
    let [data, out] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    mcgill(data.path(), 8.0);
    for name in ["w001day1-gps.txt", "mine.csv"] {
        save(&data, name, "");
    }
    let results = benchmark::run([data.path()], &[named(QUICK)], &out, &one_split()).unwrap();
    assert_eq!(results.skipped.len(), 1, "{:?}", results.skipped);
    assert!(results.skipped[0].to_string().contains("mine.csv"));
}

#[test]
fn lists_repeat_the_run_that_wrote_them_and_sets_of_one_name_have_one_each() {
    let [data, first, second] = [(); 3].map(|()| tempfile::tempdir().unwrap());
    mcgill(&data.path().join("a"), 50.0);
    mcgill(&data.path().join("b"), 15.0);
    let sets = ["a", "b"].map(|name| data.path().join(name));
    let mut settings = one_split();
    settings.windowing.most_walking_seconds = 20.0;
    let written = benchmark::run(&sets, &[named(QUICK)], &first, &settings).unwrap();
    settings.manifest.lists = Some(first.path().join("lists"));
    let repeated = benchmark::run(&sets, &[named(QUICK)], &second, &settings).unwrap();
    for (at, list) in ["lists/mcgill.csv", "lists/mcgill-2.csv"].into_iter().enumerate() {
        assert_eq!(written.datasets[at].digest, repeated.datasets[at].digest);
        let [written, repeated] =
            [&first, &second].map(|out| std::fs::read_to_string(out.path().join(list)).unwrap());
        assert_eq!(written, repeated);
    }
}
