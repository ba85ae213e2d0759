//! Simulated walks, peers' outputs and assertions that the tests share.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use gaitprint::Role;
use gaitprint::eval::{self, Run};
use gaitprint::ndarray::Array2;
use gaitprint::pipeline::{AnyPipeline, Output, Person, Pipeline, Scores};
use gaitprint::synth::{Settings, Walker};
use gaitprint::{Dataset, Entry, Recording, Result, Signal, Walk};
use serde_json::Value;

pub fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(path)
}

pub fn peer(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(fixture(&format!("peers/{name}.json"))).unwrap()).unwrap()
}

pub fn peer_cases(name: &str) -> Vec<Value> {
    let cases: Vec<Value> = get(&peer(name));
    assert!(!cases.is_empty());
    cases
}

pub fn get<T: serde::de::DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

pub fn numbers(value: &Value) -> Vec<f64> {
    get(value)
}

pub fn matrix(value: &Value) -> Array2<f64> {
    let rows: Vec<Vec<f64>> = get(value);
    Array2::from_shape_vec((rows.len(), rows[0].len()), rows.concat()).unwrap()
}

#[track_caller]
pub fn assert_close<'a>(
    found: impl IntoIterator<Item = &'a f64>,
    expected: impl IntoIterator<Item = &'a f64>,
    tolerance: f64,
) {
    let (found, expected): (Vec<&f64>, Vec<&f64>) =
        (found.into_iter().collect(), expected.into_iter().collect());
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.into_iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "at {index}: {found}, not {expected}");
    }
}

#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

pub fn signal(person: u64, walk: u64, seconds: f64) -> Signal {
    Walker::new(person)
        .signal(&settings(|s| (s.seconds, s.jitter, s.turned) = (seconds, 0.0, false)), walk)
        .unwrap()
}

pub fn walk(person: u64, walk: u64) -> Walk {
    signal(person, walk, 10.0).into()
}

pub fn standing() -> Signal {
    Walker::new(0).signal(&settings(|s| (s.seconds, s.standing_seconds) = (0.0, 5.0)), 0).unwrap()
}

pub fn entry(person: u64, number: u64, role: Role) -> Entry {
    Entry::new(format!("{person}/{number}"), format!("p{person}"), role, walk(person, number))
}

pub fn named(name: &str) -> AnyPipeline {
    AnyPipeline::by_name(name).unwrap()
}

pub fn configured(name: &str, settings: &str) -> AnyPipeline {
    AnyPipeline::configured(name, &format!(r#"{{"{name}": {settings}}}"#).parse().unwrap()).unwrap()
}

pub fn run(name: &str, dataset: &Dataset) -> Run {
    eval::run(&named(name), dataset, &Default::default()).unwrap()
}

pub fn all_scores(run: &Run) -> Vec<Vec<Option<f64>>> {
    run.probes().iter().map(|probe| probe.scores().collect()).collect()
}

/// Scores a probe against people with one walk each.
pub fn score(
    pipeline: &AnyPipeline,
    enrolled: &[Walk],
    cohort: &[Walk],
    probe: &Walk,
) -> Result<Scores> {
    let templates = enrolled
        .iter()
        .chain(cohort)
        .map(|walk| pipeline.template(walk))
        .collect::<Result<Vec<_>>>()?;
    let people: Vec<_> =
        templates.iter().map(|template| Person::new("someone", [template])).collect();
    let model = pipeline.fit(&people[..enrolled.len()], &people[enrolled.len()..])?;
    pipeline.score(&model, &pipeline.template(probe)?)
}

/// What the pipeline's step of this name makes of the walk.
pub fn step(pipeline: &AnyPipeline, walk: &Walk, name: &str) -> Output {
    pipeline.steps(walk).unwrap().into_iter().find(|step| step.name == name).expect(name).output
}

pub fn curves(pipeline: &AnyPipeline, walk: &Walk, name: &str) -> Vec<Vec<f64>> {
    let Output::Curves(curves) = step(pipeline, walk, name) else { panic!("{name} is no curve") };
    curves
}

pub fn values(scores: &Scores) -> Vec<f64> {
    scores.values.iter().map(|value| value.unwrap()).collect()
}

pub fn best(scores: &Scores) -> usize {
    let values = values(scores);
    (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap()
}

/// A run from rows of `probe,probe_subject,gallery_subject,score`.
#[cfg(feature = "files")]
pub fn run_of(rows: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = rows.split_whitespace().map(|row| format!("mine,{row}\n")).collect();
    let path = folder.path().join("scores.csv");
    std::fs::write(&path, format!("pipeline,probe,probe_subject,gallery_subject,score\n{rows}"))
        .unwrap();
    gaitprint::report::read_scores(&[path]).unwrap().remove(0)
}

pub fn csv(recording: &Recording) -> String {
    let rows = recording.samples().map(|sample| {
        let ([x, y, z], [p, q, r]) = (sample.acc, sample.gyro.unwrap());
        format!("{:.4},{x:.3},{y:.3},{z:.3},{p:.3},{q:.3},{r:.3}\n", sample.time_s)
    });
    "time_s,ax,ay,az,gx,gy,gz\n".to_owned() + &rows.collect::<String>()
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    // WebAssembly cannot start threads.
    if cfg!(target_family = "wasm") {
        return work();
    }
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// The gallery in a file whose every page and sample is sound.
#[cfg(feature = "files")]
pub fn open_checked(
    path: impl AsRef<std::path::Path>,
) -> gaitprint::Result<gaitprint::gallery::Gallery> {
    let mut file = gaitprint::store::GalleryFile::new(path);
    file.check().and_then(|()| file.read())
}

pub fn rest(seconds: f64) -> Signal {
    let still = settings(|s| (s.seconds, s.standing_seconds) = (0.0, seconds / 2.0));
    Walker::new(0).signal(&still, 0).unwrap()
}

/// Signals one after the other, at the first one's rate.
pub fn joined(parts: &[Signal]) -> Recording {
    let acc: Vec<[f64; 3]> = parts.iter().flat_map(Signal::acc).copied().collect();
    let gyro = parts.iter().map(Signal::gyro).collect::<Option<Vec<_>>>().map(|gyro| gyro.concat());
    let times = (0..acc.len()).map(|sample| sample as f64 / parts[0].rate_hz()).collect();
    Recording::new(times, acc, gyro).unwrap()
}
