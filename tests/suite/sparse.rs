//! Signature points, pursuit and the dictionary.

use gaitprint::ndarray::{Array2, Axis, array};
use gaitprint::sparse::{Codes, CollectionClassifier, Dictionary, Pursuit, ScaleSpace, Scales};
use gaitprint::{Signal, Walk};

use crate::support::*;

fn dense(codes: &Codes, atoms: usize) -> Array2<f64> {
    let mut dense = Array2::zeros((codes.iter().len(), atoms));
    for (row, code) in codes.iter().enumerate() {
        code.iter().for_each(|&(atom, weight)| dense[(row, atom)] += weight);
    }
    dense
}

fn unit_rows(rows: Array2<f64>) -> Array2<f64> {
    &rows / &rows.map_axis(Axis(1), |row| row.dot(&row).sqrt()).insert_axis(Axis(1))
}

#[test]
fn signature_points_equal_those_found_with_scipy() {
    let case = peer("points");
    let space = ScaleSpace::new(&numbers(&case["x"]), &Scales::default()).unwrap();
    let points = space.points();
    assert_eq!(
        points.iter().map(|point| (point.layer, point.sample)).collect::<Vec<_>>(),
        get::<Vec<_>>(&case["points"])
    );
    assert_close(&space.descriptors(&points).unwrap(), &matrix(&case["descriptors"]), 1e-12);
}

#[test]
fn pursuit_equals_scikit_learn() {
    for case in peer_cases("pursuits") {
        let (atoms, signals) = (unit_rows(matrix(&case["atoms"])), matrix(&case["signals"]));
        let codes = Pursuit::new(atoms.view()).unwrap().encode(signals.view(), 8).unwrap();
        assert_close(&dense(&codes, 45), &matrix(&case["codes"]), 1e-8);
        // All the clusters together are the whole dictionary.
        let clustered =
            Dictionary::new(atoms.view(), 4, 0).unwrap().encode(signals.view(), 4, 8).unwrap();
        assert_close(&dense(&clustered, 45), &matrix(&case["codes"]), 1e-8);
    }
}

#[test]
fn few_duplicate_and_zero_atoms_give_the_projection() {
    let atoms =
        array![[1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 0.0], [0.6, 0.8, 0.0], [0.6, 0.8, 0.0]];
    let signals = array![[2.0, 3.0, 4.0], [0.0, 0.0, 0.0]];
    let codes = Dictionary::new(atoms.view(), 1, 0).unwrap().encode(signals.view(), 1, 8).unwrap();
    assert_eq!(codes.iter().map(<[_]>::len).collect::<Vec<_>>(), [2, 0]);
    assert_close(&dense(&codes, 5).dot(&atoms), &[2.0, 3.0, 0.0, 0.0, 0.0, 0.0], 1e-12);
    let more_clusters_than_atoms = Dictionary::new(atoms.view(), 100, 0).unwrap();
    assert_close(
        &dense(&more_clusters_than_atoms.encode(signals.view(), 1, 8).unwrap(), 5)
            .dot(&atoms)
            .row(0)
            .to_vec(),
        &[2.16, 2.88, 0.0],
        1e-12,
    );
}

#[test]
fn clusters_keep_a_code_among_like_atoms() {
    let atoms = unit_rows(Array2::from_shape_fn((90, 3), |(row, axis)| {
        f64::from(row % 3 == axis) + 0.01 * ((row * (axis + 2)) % 7) as f64
    }));
    for seed in 0..10 {
        let codes = Dictionary::new(atoms.view(), 3, seed)
            .unwrap()
            .encode(array![[0.3, 1.0, 0.2]].view(), 1, 3)
            .unwrap();
        assert!(codes.iter().flatten().all(|(atom, _)| atom % 3 == 1));
    }
}

#[test]
fn evidence_is_the_fall_in_each_class_s_residual() {
    let dictionary = Dictionary::new(Array2::eye(3).view(), 1, 0).unwrap();
    let classifier = CollectionClassifier::new(dictionary, vec![0, 2, 0]).unwrap();
    assert_close(
        &classifier.evidence(array![[1.0, -2.0, 4.0], [0.0, 1.0, 0.0]].view(), 1, 8).unwrap(),
        &[5.0, 0.0, 3.0],
        1e-12,
    );
}

#[test]
fn a_walk_with_no_signature_points_is_refused() {
    let faint = Signal::new(
        100.0,
        (0..1000).map(|i| [0.0, 0.0, 9.8 + 1e-3 * f64::from(i).sin()]).collect(),
        None,
    )
    .unwrap();
    assert_refused(
        score(&named("zhang"), &[walk(1, 0), walk(2, 0)], &[], &Walk::new(faint)),
        &["signature points", "0 found"],
    );
}
