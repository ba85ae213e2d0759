//! Accuracy on real recordings, from the folder in `GAITPRINT_DATA`. With `--nocapture` the tests
//! print the figures that the docs quote.

use std::path::PathBuf;
use std::sync::LazyLock;

use gaitprint::eval::{self, Summary};
use gaitprint::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use gaitprint::pipeline::{AnyPipeline, NAMES};
use gaitprint::{Dataset, activity, attitude};

use crate::support::*;

pub static FOUR: LazyLock<[Dataset; 4]> =
    LazyLock::new(|| ["hoang-38", "motionsense", "idnet", "zou-pace"].map(open));

pub fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("GAITPRINT_DATA").expect("set GAITPRINT_DATA"))
        .join("data")
        .join(path)
}

pub fn open(name: &str) -> Dataset {
    let dataset = Dataset::open(data(&format!("{name}.csv"))).unwrap();
    assert!(dataset.entries().iter().all(|entry| entry.walk.is_ok()), "{:?}", dataset.warnings());
    dataset
}

pub fn summary(pipeline: &AnyPipeline, dataset: &Dataset) -> Summary {
    eval::run(pipeline, dataset, &Default::default()).unwrap().summary()
}

pub fn rank1(pipeline: &AnyPipeline, dataset: &Dataset) -> f64 {
    100.0 * summary(pipeline, dataset).rank1.unwrap()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn the_papers_pipelines_are_within_three_points_of_the_python_baseline() {
    let baseline = [
        ("thang-dtw", 24.5),
        ("thang-svm", 21.0),
        ("sun", 48.1),
        ("derawi-manhattan", 49.6),
        ("derawi-dtw", 33.1),
        ("derawi-cdm", 47.6),
        ("sondrol-xyz", 18.1),
        ("zhang", 77.7),
    ];
    for (name, expected) in baseline {
        let found = FOUR.each_ref().map(|dataset| rank1(&named(name), dataset));
        assert!(mean(&found) >= expected - 3.0, "{name}: {found:?}");
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn whole_recordings_with_standing_run_as_they_are() {
    let dataset = open("hoang-11");
    for (name, expected) in [("thang-svm", 81.8), ("sun", 92.9), ("derawi-manhattan", 88.3)] {
        let found = rank1(&named(name), &dataset);
        assert!(found >= expected - 5.0, "{name}: {found}");
    }
    assert!(summary(&named("derawi-manhattan"), &open("hoang-open")).open_set.unwrap().p2 > 0.5);
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn two_sensors_run_with_every_pipeline() {
    let dataset = open("zou-two-sensors");
    for name in NAMES {
        let summary = summary(&named(name), &dataset);
        assert!(summary.probes == 80 && summary.failed <= 2, "{summary:?}");
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn the_seven_classifiers_tell_the_pace() {
    let dataset = open("zou-activity");
    for name in activity::CLASSIFIER_NAMES.iter().copied() {
        let outcome = activity::evaluate(
            &activity::classifier(name, &Default::default()).unwrap(),
            &dataset,
            &Default::default(),
        )
        .unwrap();
        let (personal, global) = if name == "svm" { (0.85, 0.82) } else { (0.7, 0.7) };
        assert!(outcome.personal >= personal && outcome.global >= global, "{outcome:?}");
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn the_corrected_tilt_is_within_a_quarter_of_vqf_s() {
    for (name, vqf_degrees) in [
        ("02_undisturbed_slow_rotation", 0.40),
        ("07_undisturbed_fast_rotation", 1.34),
        ("11_undisturbed_slow_translation", 0.41),
    ] {
        let path = data(&format!("broad/{name}_B.csv"));
        let recording = gaitprint::io::read(&path, &Default::default()).unwrap().recording;
        let text = std::fs::read_to_string(&path).unwrap();
        let squares = text
            .lines()
            .skip(1)
            .zip(attitude::corrected_in_recording(&recording).unwrap())
            .filter_map(|(line, found)| {
                let cells: Vec<f64> = line
                    .split(',')
                    .map(|cell| cell.parse().ok().filter(|value: &f64| value.is_finite()))
                    .collect::<Option<_>>()?;
                let optical = UnitQuaternion::new_normalize(Quaternion::new(
                    cells[7], cells[8], cells[9], cells[10],
                ));
                let error =
                    (found.inverse() * Vector3::z()).angle(&(optical.inverse() * Vector3::z()));
                (cells[0] >= 5.0).then_some(error.to_degrees().powi(2))
            });
        let found = mean(&squares.collect::<Vec<_>>()).sqrt();
        println!("{name}: {found:.2}°");
        assert!(found <= 1.25 * vqf_degrees);
    }
}
