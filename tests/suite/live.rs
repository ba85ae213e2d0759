//! Decisions on a stream.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use gaitprint::gallery::Gallery;
use gaitprint::live::{Live, Settings, State, TrustState, Update};
use gaitprint::segment::Stretch;
#[cfg(feature = "files")]
use gaitprint::store::GalleryFile;
use gaitprint::synth::Walker;
use gaitprint::{Dataset, Recording, Sample, eval};

#[cfg(feature = "files")]
use crate::desk::Desk;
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
                assert_eq!(
                    (&identification.ranking, identification.llr),
                    (&offline.ranking, offline.llr)
                );
                assert!(
                    identification.subject.is_none() || identification.subject == offline.subject
                );
                identification.subject.as_deref().unwrap_or("unknown")
            }
            State::NotWalking => "standing",
            other => panic!("{other:?}"),
        };
        match update.time_s.round() as u32 {
            0..=8 | 47.. => assert_eq!(subject, "standing", "at {}", update.time_s),
            13..=25 => assert_eq!(subject, "p1", "at {}", update.time_s),
            35..=45 => assert_eq!(subject, "p2", "at {}", update.time_s),
            _ => (),
        }
    }
}

#[test]
fn a_longer_window_changes_the_ranking_s_span_and_no_vote() {
    let (gallery, samples) = (calibrated(), walking(1, 1, 0.0, 15.0));
    let [(short, trust), (long, same_trust)] = [3.0, 10.0].map(|seconds| {
        let mut settings = of_owner("p1");
        settings.window_seconds = seconds;
        let last = Live::new(&gallery, settings).unwrap().push(&samples).unwrap().pop().unwrap();
        let State::Walking { span_s, .. } = last.state else { panic!("{last:?}") };
        (span_s.end - span_s.start, last.trust)
    });
    assert_close(&[short, long], &[3.0, 10.0], 0.1);
    assert_eq!(trust, same_trust);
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
    assert!(live.push(&samples[1300..1420]).unwrap().iter().map(|update| &update.state).eq(&[
        State::NotWalking,
        State::NotWalking,
        State::NotWalking
    ]));
}

#[test]
fn it_reports_the_pace_when_the_walks_carry_one() {
    let mut gallery = Gallery::default();
    assert!(gallery.add_checked(&Dataset::simulated_paces(2).unwrap()).refusals.is_empty());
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

fn of_owner(name: &str) -> Settings {
    let mut settings = Settings::default();
    settings.owner = Some(name.to_owned());
    settings
}

#[test]
fn the_owner_is_trusted_and_whoever_takes_over_is_locked_out() {
    let mut gallery = gallery("patches", 3, 10);
    assert_refused(Live::new(&gallery, of_owner("p1")), &["calibrated"]);
    gallery.calibrate(0.01).unwrap();
    assert_refused(Live::new(&gallery, of_owner("nobody")), &["owner", "nobody"]);
    for update in Live::new(&gallery, of_owner("p1")).unwrap().push(&stream()).unwrap() {
        let expected = match update.time_s.round() as u32 {
            0..=8 => TrustState::Undecided,
            14..=25 => TrustState::Trusted,
            32.. => TrustState::Locked,
            _ => continue,
        };
        assert_eq!(update.trust.unwrap().state, expected, "at {}", update.time_s);
    }
}

#[test]
fn trust_fades_while_nobody_walks() {
    let mut gallery = gallery("patches", 3, 10);
    gallery.calibrate(0.01).unwrap();
    let samples: Vec<Sample> = joined(&[signal(1, 1, 20.0), rest(60.0)]).samples().collect();
    let updates = Live::new(&gallery, of_owner("p1")).unwrap().push(&samples).unwrap();
    let [walking, soon, later] = [18, 29, 69].map(|second| updates[second].trust.unwrap());
    assert_eq!((walking.state, later.state), (TrustState::Trusted, TrustState::Undecided));
    assert_close(&[later.value / soon.value], &[0.25], 1e-3);
}

#[test]
fn an_owner_who_is_removed_is_no_longer_named_or_trusted() {
    let mut gallery = calibrated();
    let (mut live, samples) = (Live::owning(gallery.clone(), of_owner("p1")).unwrap(), stream());
    let before = serde_json::json!(live.push(&samples[..1000]).unwrap().last());
    assert_eq!((&before["subject"], &before["state"]), (&"p1".into(), &"trusted".into()));
    gallery.remove("p1").unwrap();
    live.set_gallery(Ok(gallery));
    let after = serde_json::json!(live.push(&samples[1000..1060]).unwrap().last());
    assert_eq!((&after["decision"], &after["state"]), (&"unknown".into(), &"locked".into()));
}

fn calibrated() -> Gallery {
    let mut gallery = gallery("patches", 3, 10);
    gallery.calibrate(0.01).unwrap();
    gallery
}

/// A person's walking, from `start_s`.
fn walking(person: u64, number: u64, start_s: f64, seconds: f64) -> Vec<Sample> {
    let recording = joined(&[signal(person, number, seconds)]);
    recording
        .samples()
        .map(|sample| Sample::new(start_s + sample.time_s, sample.acc, sample.gyro))
        .collect()
}

fn last_state(updates: &[Update]) -> TrustState {
    updates.last().unwrap().trust.unwrap().state
}

#[test]
fn bursts_silence_and_a_restart_all_cost_trust() {
    let gallery = calibrated();
    let trusted = || {
        let mut live = Live::new(&gallery, of_owner("p1")).unwrap();
        assert_eq!(last_state(&live.push(&walking(1, 1, 0.0, 20.0)).unwrap()), TrustState::Trusted);
        live
    };
    let bursts = Vec::from_iter(
        (1..=40).flat_map(|burst| walking(2, burst, 20.0 + 3.0 * burst as f64, 0.8)),
    );
    let updates = trusted().push(&bursts).unwrap();
    assert_eq!((updates.len(), last_state(&updates)), (40, TrustState::Undecided));

    let mut live = trusted();
    let updates = Vec::from_iter(
        (200..1400).filter_map(|tenth| live.advance(f64::from(tenth) / 10.0).unwrap()),
    );
    assert_eq!((updates.len(), last_state(&updates)), (120, TrustState::Undecided));
    let late = live.push(&walking(1, 2, 20.0, 20.0)).unwrap();
    assert!(last_state(&late) == TrustState::Trusted && late[0].time_s >= 139.0);

    let mut live = trusted();
    live.restart();
    assert_eq!(live.push(&walking(2, 1, 0.0, 2.0)).unwrap()[0].trust.unwrap().value, 0.0);
}

#[test]
fn times_in_another_unit_are_refused_in_chunks_of_any_size() {
    let gallery = gallery("patches", 3, 0);
    for (factor, chunk) in [(1e3, 1), (1e3, 500), (1e9, 2), (1.0 / 3600.0, 500)] {
        let mut samples = walking(1, 1, 0.0, 10.0);
        samples.iter_mut().for_each(|sample| sample.time_s *= factor);
        let mut live = Live::new(&gallery, Default::default()).unwrap();
        assert_refused(
            samples.chunks(chunk).try_for_each(|chunk| live.push(chunk).map(drop)),
            &["seconds"],
        );
    }
}

#[test]
fn confirming_enrols_the_latest_walker_alone_and_ends_a_lock() {
    let gallery = calibrated();
    let mut live = Live::new(&gallery, of_owner("p1")).unwrap();
    assert_refused(live.confirm(), &["walking"]);
    // A thief walks, and then the owner, in a way that was never enrolled.
    let samples = [walking(60, 0, 0.0, 40.0), walking(61, 0, 43.0, 30.0)].concat();
    assert_eq!(last_state(&live.push(&samples).unwrap()), TrustState::Locked);
    assert_close(&[live.confirm().unwrap().seconds()], &[30.0], 1.0);
    let updates = live.push(&walking(61, 1, 73.0, 30.0)).unwrap();
    assert!(updates.iter().all(|update| update.trust.unwrap().state == TrustState::Trusted));
    assert_eq!(last_state(&live.push(&walking(60, 1, 105.0, 20.0)).unwrap()), TrustState::Locked);
    assert_refused(Live::new(&gallery, Default::default()).unwrap().confirm(), &["owner"]);
}

/// Starts `live` for the owner p1, and gives it 20 s of their walking and then these rows.
#[cfg(feature = "files")]
fn command_after_the_owner(desk: &Desk, rows: &str) -> std::process::Child {
    let mut command = desk.command("live g --owner p1");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let text = csv(&joined(&[signal(1, 1, 20.0)])) + rows;
    child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    child
}

#[cfg(feature = "files")]
#[test]
fn the_command_s_last_word_is_not_trusted_after_zeros_nan_or_a_restart() {
    let desk = Desk::new();
    GalleryFile::new(desk.0.path().join("g")).save(&calibrated()).unwrap();
    let filled = |cell: &str| {
        (1000..7000)
            .map(|row| format!("{:.2}{}\n", f64::from(row) / 50.0, cell.repeat(6)))
            .collect()
    };
    let restarted = csv(&joined(&[rest(6.0)])).split_once('\n').unwrap().1.to_owned();
    for (rows, min_lines) in [(filled(",0"), 130), (filled(",NaN"), 130), (restarted, 22)] {
        let output = command_after_the_owner(&desk, &rows).wait_with_output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        let lines = Vec::from_iter(text.lines());
        assert!(lines[17].contains(r#""trusted""#) && lines.len() >= min_lines, "{text}");
        assert!(lines[lines.len() - 1].contains("undecided"), "{text}");
    }
}

#[cfg(feature = "files")]
#[test]
fn the_command_warns_follows_its_file_and_keeps_time_while_its_pipe_stalls() {
    let desk = Desk::new();
    let mut file = GalleryFile::new(desk.0.path().join("g"));
    file.save(&calibrated()).unwrap();
    let zeros: String =
        (1000..1200).map(|row| format!("{:.2},0,0,0,0,0,0\n", f64::from(row) / 50.0)).collect();
    let mut child = command_after_the_owner(&desk, &zeros);
    let mut warnings = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(warnings.any(|line| line.unwrap().contains("zeros")));
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut lines = lines.map(|line| line.unwrap().parse::<serde_json::Value>().unwrap());
    let stalled = lines.find(|line| line["time"].as_f64() > Some(25.0)).unwrap();
    assert!(stalled["decision"] == "not walking" && stalled["trust"].as_f64() < Some(0.9));
    file.update(|gallery| gallery.remove("p1")).unwrap();
    assert!(lines.take(30).any(|line| line["state"] == "locked"));
    drop(child.stdin.take());
    child.wait().unwrap();
}

#[test]
fn the_continuous_protocol_tells_owners_from_impostors_on_any_number_of_threads() {
    let (dataset, mut options) = (Dataset::simulated(14).unwrap(), eval::Options::default());
    options.protocol = eval::Protocol::Continuous;
    (options.splits.cohort, options.splits.splits) = (Some(11), 2);
    let rates = || eval::run(&named("patches"), &dataset, &options).unwrap().summary().continuous;
    let found = rates().unwrap();
    assert_eq!((found.impostor_attempts, found.impostors_trusted), (4, Some(0.0)));
    assert!(found.owner_trusted > Some(0.8) && found.seconds_to_lock.unwrap() < 7.0, "{found:?}");
    assert_eq!(on_threads(1, rates), Some(found));
}
