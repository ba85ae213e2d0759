//! Several sensors, several pipelines, and what `patches` falls back to.

use gaitprint::synth::Walker;
use gaitprint::{Signal, Walk};

use crate::support::*;

fn worn(person: u64, number: u64, sensors: &[&str]) -> Walk {
    let sensors = sensors.iter().map(|&name| {
        let settings = settings(|s| {
            (s.placement, s.seconds, s.rate_hz) =
                (name.len() as u64, 8.0 + name.len() as f64, 10.0 * name.len() as f64 + 20.0)
        });
        (name, Walker::new(person).signal(&settings, number).unwrap())
    });
    Walk::from_sensors(sensors).unwrap()
}

fn gallery(sensors: &[&str]) -> Vec<Walk> {
    (0..4).map(|person| worn(person, 0, sensors)).collect()
}

fn alone(name: &str, sensor: &str) -> Vec<f64> {
    values(&score(&named(name), &gallery(&[sensor]), &[], &worn(2, 1, &[sensor])).unwrap())
}

fn standardised(scores: Vec<f64>) -> Vec<f64> {
    let mean = scores.iter().sum::<f64>() / 4.0;
    let deviation = (scores.iter().map(|score| (score - mean).powi(2)).sum::<f64>() / 4.0).sqrt();
    scores.iter().map(|score| (score - mean) / deviation).collect()
}

fn mean(a: Vec<f64>, b: Vec<f64>) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a.midpoint(b)).collect()
}

#[test]
fn sensors_and_pipelines_fuse_by_the_mean_of_standardised_scores() {
    let both = score(
        &named("derawi-dtw"),
        &gallery(&["hip", "ankle"]),
        &[],
        &worn(2, 1, &["hip", "ankle"]),
    )
    .unwrap();
    assert_close(
        &values(&both),
        &mean(standardised(alone("derawi-dtw", "hip")), standardised(alone("derawi-dtw", "ankle"))),
        1e-12,
    );
    assert_close(
        &alone("sun+zhang", "hip"),
        &mean(standardised(alone("sun", "hip")), standardised(alone("zhang", "hip"))),
        1e-12,
    );
}

#[test]
fn zhang_pools_its_sensors_points() {
    let both = values(
        &score(&named("zhang"), &gallery(&["hip", "ankle"]), &[], &worn(2, 1, &["hip", "ankle"]))
            .unwrap(),
    );
    // The product of the sensors' posteriors, up to a constant.
    let product: Vec<f64> =
        alone("zhang", "hip").iter().zip(alone("zhang", "ankle")).map(|(a, b)| a + b).collect();
    let relative =
        |scores: &[f64]| scores.iter().map(|score| score - scores[0]).collect::<Vec<_>>();
    assert_close(&relative(&both), &relative(&product), 1e-9);
}

#[test]
fn a_probe_that_lacks_a_sensor_is_scored_on_the_rest() {
    for name in ["derawi-manhattan", "zhang", "patches"] {
        let scores =
            score(&named(name), &gallery(&["hip", "ankle"]), &[], &worn(2, 1, &["hip"])).unwrap();
        assert_close(&standardised(values(&scores)), &standardised(alone(name, "hip")), 1e-9);
        assert_eq!(scores.notes, ["scored without sensor ankle, which the probe lacks"]);
        assert_refused(
            score(&named(name), &gallery(&["hip", "ankle"]), &[], &worn(2, 1, &["head"])),
            &["head", "ankle"],
        );
    }
    let crossed = score(&named("patches"), &gallery(&["hip"]), &[], &worn(2, 1, &["arm"])).unwrap();
    assert_eq!(crossed.notes, ["sensor arm was compared with the enrolled sensor hip"]);
}

#[test]
fn in_patches_a_person_who_lacks_a_sensor_keeps_their_standing_on_the_other() {
    let mut people = gallery(&["hip", "ankle"]);
    people[0] = worn(0, 0, &["hip"]);
    let both =
        values(&score(&named("patches"), &people, &[], &worn(2, 1, &["hip", "ankle"])).unwrap());
    let ankle = values(
        &score(&named("patches"), &gallery(&["ankle"])[1..], &[], &worn(2, 1, &["ankle"])).unwrap(),
    );
    let (hip, level) = (alone("patches", "hip"), |scores: &[f64]| {
        scores.iter().sum::<f64>() / scores.len() as f64
    });
    assert_close(&[both[0] - level(&hip).midpoint(level(&ankle))], &[hip[0] - level(&hip)], 1e-9);
}

#[test]
fn a_fusion_survives_a_member_that_fails() {
    let people: Vec<Walk> = (0..3).map(|person| signal(person, 0, 20.0).into()).collect();
    let scores =
        score(&named("thang-svm+patches"), &people, &[], &signal(1, 1, 3.0).into()).unwrap();
    assert!(best(&scores) == 1 && scores.notes[0].starts_with("scored without thang-svm"));
}

#[test]
fn patches_says_what_it_fell_back_to() {
    fn no_gyroscope(signal: &Signal) -> Signal {
        Signal::new(signal.rate_hz(), signal.acc().to_vec(), None).unwrap()
    }
    fn no_gravity(signal: &Signal) -> Signal {
        let acc = signal.acc().iter().map(|&[x, y, z]| [x, y, z - 9.8]).collect();
        Signal::new(signal.rate_hz(), acc, signal.gyro().map(<[_]>::to_vec)).unwrap()
    }
    let whole: fn(&Signal) -> Signal = Signal::clone;
    let cases = [
        (whole, whole, vec![]),
        (whole, no_gyroscope, vec!["no gyroscope in the probe: matched on acceleration alone"]),
        (
            no_gyroscope,
            whole,
            vec!["no gyroscope in a gallery walk: matched on acceleration alone"],
        ),
        (no_gravity, no_gravity, vec![]),
        (whole, no_gravity, vec![]),
    ];
    for (enrolled, probe, notes) in cases {
        let people: Vec<Walk> =
            (0..5).map(|person| enrolled(&signal(person, 0, 10.0)).into()).collect();
        for pipeline in [named("patches"), configured("patches", r#"{"shortlist": 2}"#)] {
            let scores =
                score(&pipeline, &people, &[], &probe(&signal(3, 1, 10.0)).into()).unwrap();
            assert_eq!(best(&scores), 3);
            assert_eq!(
                scores
                    .notes
                    .iter()
                    .filter(|note| !note.contains("shortlist of 2"))
                    .collect::<Vec<_>>(),
                notes
            );
        }
    }
}

#[test]
fn patches_withstands_a_mirror_image_and_a_change_of_pace() {
    let people: Vec<Walk> = (0..8).map(|person| walk(person, 0)).collect();
    for person in 0..8 {
        let probe = signal(person, 1, 10.0);
        let mirrored =
            Signal::new(50.0, probe.acc().iter().map(|&[x, y, z]| [x, -y, z]).collect(), None)
                .unwrap();
        let faster =
            Signal::new(55.0, probe.acc().to_vec(), probe.gyro().map(<[_]>::to_vec)).unwrap();
        for changed in [mirrored, faster] {
            assert_eq!(
                best(&score(&named("patches"), &people, &[], &changed.into()).unwrap()),
                person as usize
            );
        }
    }
}
