//! Seeded properties.

use gaitprint::denoise::Wavelet;
use gaitprint::distance::{self, Dtw};
use gaitprint::eval::Trials;
use gaitprint::nalgebra::{UnitQuaternion, Vector3};
use gaitprint::ndarray::Array2;
use gaitprint::sparse::Pursuit;
use gaitprint::{Sample, Signal, Walk, resample};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn series() -> impl Strategy<Value = Vec<f64>> {
    vec(-20.0..20.0, 1..40)
}

fn turned(signal: &Signal, axis_angle: [f64; 3]) -> Walk {
    let turn = UnitQuaternion::from_scaled_axis(Vector3::from(axis_angle));
    let apply = |samples: &[[f64; 3]]| {
        samples.iter().map(|&sample| (turn * Vector3::from(sample)).into()).collect()
    };
    Signal::new(signal.rate_hz(), apply(signal.acc()), signal.gyro().map(apply)).unwrap().into()
}

proptest! {
    #![proptest_config(cases(128))]

    #[test]
    fn dtw_is_symmetric_and_a_band_only_raises_it(a in series(), b in series(), radius in 0..8usize) {
        let (free, banded) = (Dtw::new(), Dtw::new().with_band(radius));
        prop_assert_eq!(banded.distance(&a, &b)?, banded.distance(&b, &a)?);
        prop_assert!(free.distance(&a, &b)? <= banded.distance(&a, &b)?);
        let along: f64 = banded.align(&a, &b)?.path.iter().map(|&(i, j)| (a[i] - b[j]).powi(2)).sum();
        prop_assert!((along.sqrt() - banded.distance(&a, &b)?).abs() < 1e-9);
        let b = resample::to_length(&b, a.len().max(2))?;
        prop_assert!(a.len() < 2 || free.distance(&a, &b)? <= distance::euclidean(&a, &b)? + 1e-9);
    }

    #[test]
    fn cdm_is_exactly_the_least_of_all_pairs(a in vec(series(), 1..6), sets in vec(vec(series(), 1..24), 1..4), band in prop::option::of(0..6usize)) {
        let dtw = band.map_or(Dtw::new(), |radius| Dtw::new().with_band(radius));
        for (found, set) in dtw.cross_each(&a, &sets)?.into_iter().zip(&sets) {
            prop_assert_eq!(found, dtw.all_pairs(&a, set)?.fold(f64::INFINITY, |least, &distance| least.min(distance)));
        }
    }

    /// Packets of any size, with holes and gaps between them, on a clock of any grain.
    #[test]
    fn even_stamps_increase_lose_nothing_and_ignore_the_chunks(packets in vec((1..8usize, prop_oneof![20 => 0.0..0.01f64, 1 => 0.0..4.0f64]), 1..150), grain_ms in prop::sample::select(vec![0.1, 1.0, 16.67, 100.0]), chunk in 1..50usize) {
        let (mut time_s, mut samples) = (0.0, Vec::new());
        for (size, delay) in packets {
            time_s += size as f64 / 60.0 + delay;
            let stamp = (time_s * 1e3 / grain_ms).floor() * grain_ms / 1e3;
            samples.extend((samples.len()..samples.len() + size).map(|number| Sample::new(stamp, [number as f64; 3], None)));
        }
        let [whole, chunked] = [samples.len(), chunk].map(|chunk| {
            let mut stamps = resample::EvenStamps::default();
            let early = Vec::from_iter(samples.chunks(chunk).flat_map(|chunk| stamps.push(chunk).unwrap()));
            [early, stamps.finish()].concat()
        });
        prop_assert!(whole.iter().map(|sample| sample.acc).eq(samples.iter().map(|sample| sample.acc)));
        prop_assert!(whole.is_sorted_by(|a, b| a.time_s < b.time_s));
        prop_assert_eq!(whole, chunked);
    }

    #[test]
    fn wavelets_reconstruct_any_series(x in series(), order in 1..=10usize, levels in 0..6usize) {
        let wavelet = Wavelet::daubechies(order)?;
        assert_close(&wavelet.reconstruct(&wavelet.decompose(&x, levels)?)?, &x, 1e-9);
    }

    #[test]
    fn a_code_leaves_a_residual_at_right_angles_to_its_atoms(atoms in vec(-1.0..1.0, 6 * 9), signal in vec(-1.0..1.0, 6), sparsity in 1..9usize) {
        let (atoms, signal) = (Array2::from_shape_vec((9, 6), atoms)?, Array2::from_shape_vec((1, 6), signal)?);
        let codes = Pursuit::new(atoms.view())?.encode(signal.view(), sparsity)?;
        let residual = codes.iter().flatten().fold(signal.row(0).to_owned(), |rest, &(atom, weight)| rest - &atoms.row(atom) * weight);
        prop_assert!(codes.iter().flatten().all(|&(atom, _)| atoms.row(atom).dot(&residual).abs() < 1e-9));
    }

    #[test]
    fn measures_depend_on_order_alone(genuine in vec(0..8i32, 1..20), impostor in vec(0..8i32, 1..20)) {
        let trials = |a: &[i32], b: &[i32], warp: fn(f64) -> f64| Trials::new(a.iter().map(|&s| warp(s.into())), b.iter().map(|&s| warp(s.into())));
        let (plain, warped) = (trials(&genuine, &impostor, |s| s)?, trials(&genuine, &impostor, f64::exp)?);
        prop_assert_eq!((plain.eer(), plain.auc()), (warped.eer(), warped.auc()));
        let swapped = trials(&impostor, &genuine, |s| s)?;
        assert_close(&[plain.eer() + swapped.eer(), plain.auc() + swapped.auc()], &[1.0; 2], 1e-12);
    }
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn turning_each_recording_leaves_the_scores_of_patches_unchanged(turns in vec([-3.0..3.0, -3.0..3.0, -3.0..3.0], 5), first in 0..1000u64, shortlist in 2..5usize) {
        let pipeline = configured("patches", &format!(r#"{{"shortlist": {shortlist}}}"#));
        let scores = |turns: &[[f64; 3]]| {
            let walks: Vec<Walk> = (0..5).map(|at| turned(&signal(first + at % 4, at, 6.0), turns[at as usize])).collect();
            values(&score(&pipeline, &walks[..4], &[], &walks[4]).unwrap())
        };
        assert_close(&scores(&turns), &scores(&[[0.0; 3]; 5]), 1e-4);
    }
}
