//! Accuracy on real recordings, from the folder in `GAITPRINT_DATA`. With `--nocapture` the tests
//! print the figures that the docs quote.

use std::path::PathBuf;
use std::sync::LazyLock;

use gaitprint::eval::{self, Summary};
use gaitprint::gallery::{Decision, Gallery};
use gaitprint::io::Role;
use gaitprint::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use gaitprint::pipeline::{AnyPipeline, NAMES};
use gaitprint::{Dataset, Signal, activity, attitude};
use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::support::*;

static FOUR: LazyLock<[Dataset; 4]> =
    LazyLock::new(|| ["hoang-38", "motionsense", "idnet", "zou-pace"].map(open));

pub fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("GAITPRINT_DATA").expect("set GAITPRINT_DATA"))
        .join("data")
        .join(path)
}

fn open(name: &str) -> Dataset {
    let dataset = Dataset::open(data(&format!("{name}.csv"))).unwrap();
    assert!(dataset.entries().iter().all(|entry| entry.walk.is_ok()), "{:?}", dataset.warnings());
    dataset
}

fn summary(pipeline: &AnyPipeline, dataset: &Dataset) -> Summary {
    eval::run(pipeline, dataset, &Default::default()).unwrap().summary()
}

fn rank1(pipeline: &AnyPipeline, dataset: &Dataset) -> f64 {
    100.0 * summary(pipeline, dataset).rank1.unwrap()
}

fn mean(values: &[f64]) -> f64 {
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
    for (name, expected) in
        [("thang-svm", 81.8), ("sun", 92.9), ("derawi-manhattan", 88.3), ("derawi-dtw", 84.4)]
    {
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
fn patches_reaches_95_percent_leads_zhang_and_loses_little_to_a_shortlist() {
    let summaries = FOUR.each_ref().map(|dataset| summary(&named("patches"), dataset));
    let found = summaries.each_ref().map(|summary| 100.0 * summary.rank1.unwrap());
    assert!(mean(&found) >= 95.0, "{found:?}");
    assert!(mean(&summaries.each_ref().map(|summary| summary.eer_cohort.unwrap())) <= 0.02);
    assert!(FOUR.iter().zip(found).all(|(dataset, found)| found > rank1(&named("zhang"), dataset)));
    let quarter = |set: usize| {
        configured("patches", &format!(r#"{{"shortlist": {}}}"#, summaries[set].people.div_ceil(4)))
    };
    let shortlisted = [0, 1, 2, 3].map(|set| rank1(&quarter(set), &FOUR[set]));
    println!("rank-1 {found:.1?}; with a shortlist of a quarter {shortlisted:.1?}");
    assert!(mean(&shortlisted) >= mean(&found) - 1.0);
}

type Change = fn(&Signal) -> Signal;

fn with_probes(dataset: &Dataset, change: impl Fn(&Signal) -> Signal) -> Dataset {
    let mut entries = dataset.entries().to_vec();
    for entry in entries.iter_mut().filter(|entry| entry.role == Role::Probe) {
        entry.walk = entry.walk.as_ref().unwrap().map(|signal| Ok(change(signal)));
    }
    Dataset::new(entries).unwrap()
}

fn mapped(
    signal: &Signal,
    acc: impl Fn(Vector3<f64>) -> Vector3<f64>,
    gyro: impl Fn(Vector3<f64>) -> Vector3<f64>,
) -> Signal {
    let gyro = signal
        .gyro()
        .map(|samples| samples.iter().map(|&sample| gyro(sample.into()).into()).collect());
    Signal::new(
        signal.rate_hz(),
        signal.acc().iter().map(|&sample| acc(sample.into()).into()).collect(),
        gyro,
    )
    .unwrap()
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn patches_stays_ahead_of_zhang_on_altered_probes() {
    let mirror = |signal: &Signal| {
        mapped(signal, |a| Vector3::new(a.x, -a.y, a.z), |g| Vector3::new(-g.x, g.y, -g.z))
    };
    let faster = |signal: &Signal| {
        Signal::new(1.1 * signal.rate_hz(), signal.acc().to_vec(), signal.gyro().map(<[_]>::to_vec))
            .unwrap()
    };
    let tilt = |signal: &Signal| {
        let (turn, gravity) =
            (UnitQuaternion::from_euler_angles(0.35, 0.0, 0.0), Vector3::z() * gaitprint::GRAVITY);
        mapped(&attitude::level(signal).unwrap(), |a| turn * (a - gravity) + gravity, |g| turn * g)
    };
    let changes: [(&str, Change); 3] =
        [("mirrored", mirror), ("10% faster", faster), ("tilted 20° against gravity", tilt)];
    for (what, change) in changes {
        let altered = FOUR.each_ref().map(|dataset| with_probes(dataset, change));
        let [ours, zhang] = ["patches", "zhang"]
            .map(|name| altered.each_ref().map(|dataset| rank1(&named(name), dataset)));
        println!(
            "{what}: patches {ours:.1?} {:.1}, zhang {zhang:.1?} {:.1}",
            mean(&ours),
            mean(&zhang)
        );
        assert!(mean(&ours) > mean(&zhang));
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn a_gallery_calibrated_for_one_percent_knows_its_own_and_few_strangers() {
    let entries = FOUR[0].entries();
    let mut people: Vec<&String> = entries
        .iter()
        .filter(|entry| entry.role == Role::Gallery)
        .map(|entry| &entry.subject)
        .collect();
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    // In every other split the cohort brings all its walks, and otherwise only 20 s each.
    let splits = [false, true].repeat(30).into_iter().map(|whole_cohort| {
        people.shuffle(&mut rng);
        let group = |subject: &String| {
            people.iter().position(|person| *person == subject).map(|at| (at + 4) / 14).unwrap()
        };
        let mut gallery = Gallery::default();
        for entry in entries.iter().filter(|entry| {
            (group(&entry.subject), entry.role) == (0, Role::Gallery)
                || group(&entry.subject) == 1 && (whole_cohort || entry.role == Role::Gallery)
        }) {
            let add = [Gallery::enroll, Gallery::add_to_cohort][group(&entry.subject)];
            add(&mut gallery, entry.subject.clone(), entry.walk.clone().unwrap()).unwrap();
        }
        gallery.calibrate(0.01).unwrap();
        let matched = |wanted| {
            let probes = entries
                .iter()
                .filter(|entry| entry.role == Role::Probe && group(&entry.subject) == wanted);
            let found = probes.map(|entry| {
                let found = gallery.identify(entry.walk.as_ref().unwrap());
                f64::from(found.is_ok_and(|found| {
                    found.decision == Decision::Match
                        && (wanted == 2 || found.subject.as_ref() == Some(&entry.subject))
                }))
            });
            100.0 * mean(&found.collect::<Vec<_>>())
        };
        (matched(0), matched(2))
    });
    let (own, strangers): (Vec<f64>, Vec<f64>) = splits.unzip();
    let mut worst = strangers.clone();
    worst.sort_by(f64::total_cmp);
    println!(
        "own {:.1}%, strangers {:.1}%; in a tenth of the splits {:.1}% or more",
        mean(&own),
        mean(&strangers),
        worst[54]
    );
    assert!(mean(&own) >= 75.0 && mean(&strangers) <= 3.0);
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
