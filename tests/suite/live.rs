//! Decisions on a stream.

use gaitprint::gallery::Gallery;
use gaitprint::live::{Live, State, Update};
use gaitprint::segment::Stretch;
use gaitprint::synth::Walker;
use gaitprint::{Dataset, Recording, Sample};

use crate::gallery::gallery;
use crate::support::*;

/// Person 1 stands for 5 s and walks for 20, person 2 walks for 20, and then they stand.
fn stream() -> Vec<Sample> {
    let recording = |person| {
        Walker::new(person)
            .recording(&settings(|s| (s.standing_seconds, s.turned) = (5.0, false)), 3)
            .unwrap()
    };
    let second = recording(2).between(5.0..30.0).unwrap();
    let later =
        second.samples().map(|sample| Sample::new(sample.time_s + 20.01, sample.acc, sample.gyro));
    recording(1).between(0.0..25.0).unwrap().samples().chain(later).collect()
}

fn updates(gallery: &Gallery, samples: &[Sample], chunk: usize) -> Vec<Update> {
    let mut live = Live::new(gallery, Default::default()).unwrap();
    samples.chunks(chunk).flat_map(|chunk| live.push(chunk).unwrap()).collect()
}

#[test]
fn it_follows_the_walker_and_scores_as_offline_in_chunks_of_any_size() {
    let mut gallery = gallery("patches", 3, 10);
    gallery.calibrate(0.01).unwrap();
    let samples = stream();
    let found = updates(&gallery, &samples, 1);
    assert_eq!(found.len(), 49);
    assert_eq!(found, updates(&gallery, &samples, 777));
    let (times, acc) = samples.iter().map(|sample| (sample.time_s, sample.acc)).unzip();
    let whole =
        Recording::new(times, acc, samples.iter().map(|sample| sample.gyro).collect()).unwrap();
    for update in &found {
        let subject = match &update.state {
            State::Walking { span_s, identification, .. } => {
                let offline = gallery
                    .identify(&Stretch::of(&whole, Some(span_s.clone())).unwrap().signal.into())
                    .unwrap();
                assert_eq!(*identification, offline);
                identification.subject.as_deref().unwrap_or("unknown")
            }
            State::NotWalking => "standing",
            other => panic!("{other:?}"),
        };
        match update.time_s.round() as u32 {
            0..=8 | 47.. => assert_eq!(subject, "standing", "at {}", update.time_s),
            11..=25 => assert_eq!(subject, "p1", "at {}", update.time_s),
            35..=45 => assert_eq!(subject, "p2", "at {}", update.time_s),
            _ => (),
        }
    }
}

#[test]
fn a_gap_starts_afresh_and_a_bad_chunk_is_refused_whole() {
    let (gallery, samples) = (gallery("derawi-cdm", 2, 0), stream());
    let mut live = Live::new(&gallery, Default::default()).unwrap();
    assert!(matches!(
        live.push(&samples[..1000]).unwrap().last().unwrap().state,
        State::Walking { .. }
    ));
    assert_refused(
        live.push(&[samples[1000], Sample::new(99.0, [f64::NAN; 3], None)]),
        &["sample 1", "NaN"],
    );
    assert_refused(live.push(&samples[999..1001]), &["time of sample 0"]);
    assert_eq!(
        live.push(&samples[1000..1001]).unwrap().len() + live.push(&[]).unwrap().len(),
        usize::from(samples[999].time_s < 20.0 && samples[1000].time_s >= 20.0)
    );
    assert!(
        live.push(&samples[1300..1420])
            .unwrap()
            .iter()
            .map(|update| &update.state)
            .eq(&[State::NotWalking, State::NotWalking])
    );
}

#[test]
fn it_reports_the_pace_when_the_walks_carry_one() {
    let mut gallery = Gallery::default();
    assert!(gallery.add_dataset(&Dataset::simulated_paces(2).unwrap()).is_empty());
    for (expected, pace) in [("slow", 0.85), ("fast", 1.18)] {
        let samples: Vec<Sample> =
            Walker::new(1).recording(&settings(|s| s.pace = pace), 50).unwrap().samples().collect();
        let line = serde_json::json!(updates(&gallery, &samples, 100).last().unwrap());
        assert_eq!(
            (line["pace"].as_str(), line["decision"].as_str()),
            (Some(expected), Some("uncalibrated"))
        );
    }
}
