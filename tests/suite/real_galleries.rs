//! Galleries of real people. The benchmark `thresholds` measures the same over more sets and splits.

#[path = "../../benches/common/splits.rs"]
mod splits;

use gaitprint::gallery::Gallery;
use gaitprint::io::Role;
use splits::{Case, Outcome};

use crate::real::{FOUR, data, open};
use crate::support::*;

fn over(sets: &[gaitprint::Dataset], pipeline: &str, case: Case<'_>, count: u64) -> Outcome {
    let each =
        sets.iter().flat_map(|dataset| splits::outcomes(&named(pipeline), dataset, case, 0..count));
    let outcome = splits::mean(&each.collect::<Vec<_>>());
    println!("{pipeline}, {} and {}: {outcome:.3?}", case.enrolled, case.cohort);
    outcome
}

/// So few splits leave the rates a point or two in doubt.
#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn galleries_calibrated_for_one_percent_know_their_own_and_few_strangers() {
    for (sets, case, least) in [
        (&FOUR[..1], Case::of(10, 14), 0.78),
        (&FOUR[..], Case::of(6, 0), 0.75),
        (&FOUR[..3], Case::of(1, 12), 0.8),
    ] {
        let outcome = over(sets, "patches", case, 6);
        assert!(outcome.own >= least && outcome.strangers <= 0.03 && outcome.twins_named <= 0.15);
    }
    for pipeline in ["zhang", "derawi-manhattan", "sun"] {
        assert!(over(&FOUR[..2], pipeline, Case::of(6, 0), 10).strangers <= 0.03);
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn a_second_name_is_found_and_the_others_match_as_before() {
    let outcome = over(&FOUR[..], "patches", Case { has_twin: true, ..Case::of(6, 0) }, 5);
    assert!(outcome.twins_named >= 0.7 && outcome.own >= 0.7 && outcome.strangers <= 0.03);
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn a_cohort_from_elsewhere_is_refused_or_lets_few_in() {
    for (own, other) in
        [("sle-pocket", "sle-hand-swinging"), ("motionsense", "idnet"), ("hoang-38", "wisdm-wrist")]
    {
        let other = open(other);
        let case = Case { elsewhere: Some(&other), ..Case::of(1, 12) };
        assert!(over(&[open(own)], "patches", case, 6).strangers <= 0.04);
    }
}

#[test]
#[ignore = "needs GAITPRINT_DATA"]
fn every_released_gallery_opens_knows_its_people_and_survives_a_change() {
    let files = std::fs::read_dir(data("../released")).unwrap().map(|file| file.unwrap().path());
    let files: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|ending| ending == "gallery")).collect();
    assert!(!files.is_empty());
    for released in files {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("g");
        std::fs::write(&path, std::fs::read(&released).unwrap()).unwrap();
        let old = Gallery::open(&released).unwrap();
        assert_eq!(old.pipeline().config(), named("patches").config());
        assert!(old.calibration().is_some(), "{:?}", old.warnings());
        let probes = FOUR[1].entries().iter().filter(|entry| entry.role == Role::Probe);
        let probes: Vec<_> = probes.filter(|entry| old.enrolled(&entry.subject).is_ok()).collect();
        let matched = probes.iter().filter(|entry| {
            old.identify(entry.walk.as_ref().unwrap()).unwrap().subject.as_ref()
                == Some(&entry.subject)
        });
        assert!(10 * matched.count() > 8 * probes.len());

        Gallery::update(&path, None, |gallery| gallery.enroll("~simulated", walk(0, 0))).unwrap();
        let new = Gallery::open_checked(&path).unwrap();
        assert_eq!(new.list().len(), old.list().len() + 1);
        assert!(old.entries().zip(new.entries()).all(|(old, new)| {
            (old.id, old.role, old.labels, old.walk.unwrap())
                == (new.id, new.role, new.labels, new.walk.unwrap())
        }));
    }
}
