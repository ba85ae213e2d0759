//! The gallery on disk.

use gaitprint::gallery::Gallery;
use gaitprint::pipeline::AnyPipeline;
use gaitprint::{Error, Walk};

use crate::gallery::gallery;
use crate::support::*;

fn bytes(gallery: &Gallery) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    gallery.save(folder.path().join("g")).unwrap();
    std::fs::read(folder.path().join("g")).unwrap()
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    let end = bytes.len() - 4;
    let sum = crc32fast::hash(&bytes[..end]);
    bytes[end..].copy_from_slice(&sum.to_le_bytes());
    bytes
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

/// This file was written by format version 1. It must open in every release: never replace it.
#[test]
fn the_version_1_file_of_simulated_people_opens_whole() {
    let mut gallery = Gallery::open(fixture("version-1.gallery")).unwrap();
    let people: Vec<_> = gallery
        .list()
        .into_iter()
        .map(|person| (person.subject, person.is_cohort, person.walks))
        .collect();
    assert_eq!(
        people,
        [("simulated-1", false, 2), ("simulated-2", false, 1), ("simulated-3", true, 1)]
            .map(|(name, cohort, walks)| (name.to_owned(), cohort, walks))
    );
    assert_eq!(gallery.pipeline().name(), "patches");
    assert!(gallery.pipeline().config().unwrap().to_string().contains(r#""shortlist": 50"#));
    assert_eq!(gallery.calibration().map(|calibration| calibration.false_accepts), Some(0.05));
    let entries: Vec<_> = gallery.entries().collect();
    assert_eq!(entries[1].labels["activity"], "fast");
    let walk: Walk = entries[2].walk.clone().unwrap();
    let signal = walk.signal().unwrap();
    assert_eq!(
        (signal.rate_hz(), signal.acc().len(), signal.acc()[0], signal.gyro().unwrap()[0]),
        (
            50.0,
            300,
            [-4.450714420487761, -6.050864757603861, -2.472734470435141],
            [0.5480669720878779, -2.006083603710008, 2.2008954381200523]
        )
    );
    gallery.calibrate(0.05).unwrap();
    assert_eq!(gallery.identify(&walk).unwrap().subject.as_deref(), Some("simulated-2"));
}

#[test]
fn a_saved_gallery_gives_the_same_answers() {
    let mut gallery = gallery("zhang", 3, 2);
    gallery.calibrate(0.02).unwrap();
    let opened = Gallery::from_bytes(&bytes(&gallery)).unwrap();
    assert_eq!(opened.identify(&walk(1, 1)).unwrap(), gallery.identify(&walk(1, 1)).unwrap());
    assert_eq!(bytes(&opened), bytes(&gallery));
}

#[test]
fn thresholds_for_another_release_s_scores_are_made_afresh() {
    let mut gallery = gallery("derawi-manhattan", 3, 2);
    let fresh = gallery.calibrate(0.02).unwrap().clone();
    let mut stale = bytes(&gallery);
    let (scoring, threshold) =
        (find(&stale, b"scoring").unwrap() + 7, find(&stale, b"verify_threshold").unwrap() + 19);
    stale[threshold] ^= 1;
    assert_ne!(
        Gallery::from_bytes(&with_checksum(stale.clone())).unwrap().calibration(),
        Some(&fresh)
    );
    stale[scoring] = 0;
    assert_eq!(Gallery::from_bytes(&with_checksum(stale)).unwrap().calibration(), Some(&fresh));
}

#[test]
fn every_changed_byte_and_every_cut_is_refused() {
    let mut gallery = Gallery::default();
    gallery
        .enroll(
            "ann",
            gaitprint::Signal::new(50.0, signal(1, 0, 4.0).acc().to_vec(), None).unwrap().into(),
        )
        .unwrap();
    let whole = bytes(&gallery);
    for at in 0..whole.len() {
        let mut changed = whole.clone();
        changed[at] ^= 0x10;
        assert_refused(Gallery::from_bytes(&changed), &["damaged"]);
        assert_refused(
            Gallery::from_bytes(&whole[..at]),
            &[if at == 0 { "empty" } else { "cut short" }],
        );
    }
    assert_refused(Gallery::from_bytes(&[whole.as_slice(), &[0]].concat()), &["damaged"]);
}

#[test]
fn a_newer_file_and_false_lengths_are_refused_even_with_a_right_checksum() {
    let whole = bytes(&gallery("patches", 1, 0));
    let mut newer = whole.clone();
    newer[12] = 2;
    assert_refused(Gallery::from_bytes(&with_checksum(newer)), &["version 2", "newer"]);
    for key in [&b"cacc"[..], b"ewalks", b"gsensors"] {
        let mut huge = whole.clone();
        let at = find(&whole, key).unwrap() + key.len();
        huge.splice(at..=at, [whole[at] & 0xe0 | 27, 0x7f, 0, 0, 0, 0, 0, 0, 0]);
        assert_refused(Gallery::from_bytes(&with_checksum(huge)), &["damaged"]);
    }
}

#[test]
fn a_removed_person_is_gone_from_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g");
    gallery("patches", 2, 0).save(&path).unwrap();
    std::fs::copy(&path, folder.path().join("g.saving")).unwrap(); // as a killed save leaves it
    let sample = signal(1, 0, 20.0).acc()[7][0].to_le_bytes();
    assert!(find(&std::fs::read(&path).unwrap(), &sample).is_some());
    Gallery::update(&path, None, |gallery| gallery.remove("p1")).unwrap();
    for file in std::fs::read_dir(folder.path()).unwrap() {
        let bytes = std::fs::read(file.unwrap().path()).unwrap();
        assert_eq!((find(&bytes, &sample), find(&bytes, b"gsubjectbp1")), (None, None));
    }
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::PermissionsExt::mode(&path.metadata().unwrap().permissions()) & 0o777,
        0o600
    );
}

#[test]
fn a_failed_change_or_save_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g");
    gallery("patches", 2, 0).save(&path).unwrap();
    let before = std::fs::read(&path).unwrap();
    assert_refused(
        Gallery::update(&path, None, |gallery| {
            gallery.remove("p0").and(Err::<(), _>(Error::other("stop")))
        }),
        &["stop"],
    );
    assert_refused(Gallery::update(&path, Some(named("zhang")), |_| Ok(())), &["patches", "zhang"]);
    std::fs::create_dir(folder.path().join("g.saving")).unwrap();
    assert!(Gallery::update(&path, None, |gallery| gallery.remove("p0")).is_err());
    assert_eq!(std::fs::read(&path).unwrap(), before);
}

#[test]
fn enrolments_at_once_lose_none() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("g");
    std::thread::scope(|scope| {
        for person in 0..8 {
            scope.spawn(move || {
                Gallery::update(path, Some(named("patches")), |gallery| {
                    gallery.enroll(format!("p{person}"), walk(person, 0))
                })
                .unwrap()
            });
        }
    });
    assert_eq!(Gallery::open(path).unwrap().list().len(), 8);
}

#[test]
fn a_user_s_pipeline_is_given_again_on_opening() {
    let folder = tempfile::tempdir().unwrap();
    let (path, own) = (folder.path().join("g"), AnyPipeline::new("mine", named("sun")));
    Gallery::update(&path, Some(own.clone()), |gallery| gallery.enroll("ann", walk(1, 0))).unwrap();
    assert_refused(Gallery::open(&path), &["mine", "open_with"]);
    assert_eq!(Gallery::open_with(&path, own).unwrap().list()[0].subject, "ann");
}
