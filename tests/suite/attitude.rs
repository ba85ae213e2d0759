//! Attitude against SciPy, closed forms and Sun's simulation.

use gaitprint::attitude::{self, Bias};
use gaitprint::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use gaitprint::{GRAVITY, Signal};

use crate::support::*;

#[test]
fn integration_equals_scipy_s_product_of_small_turns() {
    let case = peer("turns");
    let last =
        attitude::integrate(UnitQuaternion::identity(), &get::<Vec<_>>(&case["gyro"]), 100.0)
            .unwrap()[200];
    assert_close(last.coords.as_slice(), &numbers(&case["xyzw"]), 1e-8);
}

/// Sun et al. 2014, §5: sinusoidal attitude and acceleration, here after a still start with biases.
#[test]
fn sun_s_simulation_is_within_one_degree_and_a_tenth_of_a_metre() {
    let wave =
        |time: f64, size: f64, rate: f64| size * (1.0 - (rate * (time - 2.0).max(0.0)).cos());
    let truth = |t: f64| {
        UnitQuaternion::from_euler_angles(wave(t, 0.4, 5.0), wave(t, 0.3, 3.0), wave(t, 0.6, 2.0))
            * UnitQuaternion::from_euler_angles(0.5, 0.0, 0.0)
    };
    let linear = |t: f64| Vector3::new(wave(t, 1.0, 6.0), wave(t, -2.0, 4.0), wave(t, 3.0, 12.0));
    let times: Vec<f64> = (0..1200).map(|sample| f64::from(sample) / 100.0).collect();
    let acc =
        times.iter().map(|&t| (truth(t).inverse() * (linear(t) + GRAVITY * Vector3::z())).into());
    let spin = |t: f64| {
        (truth(t - 1e-5).inverse() * truth(t + 1e-5)).imag() / 1e-5
            + Vector3::new(0.02, -0.01, 0.03)
    };
    let signal =
        Signal::new(100.0, acc.collect(), Some(times.iter().map(|&t| spin(t).into()).collect()))
            .unwrap();

    let still = attitude::still(&signal, 1e-6).unwrap()[0].clone();
    assert_eq!(still, 0..200);
    let signal = Bias::estimate(&signal.slice(still).unwrap()).unwrap().remove(&signal).unwrap();
    let found = attitude::integrate(
        attitude::initial(signal.acc()[0]).unwrap(),
        signal.gyro().unwrap(),
        100.0,
    )
    .unwrap();
    for ((&time, attitude), acc) in
        times.iter().zip(&found).zip(attitude::linear_acceleration(signal.acc(), &found).unwrap())
    {
        assert!(attitude.angle_to(&truth(time)).to_degrees() < 1.0, "at {time} s");
        assert!((Vector3::from(acc) - linear(time)).norm() < 0.1, "at {time} s");
    }
}

#[test]
fn still_level_and_upside_down_give_no_nan() {
    for up in [Vector3::z(), -Vector3::z(), Vector3::x(), Vector3::new(1e-9, 0.0, -1.0)] {
        let signal =
            Signal::new(50.0, vec![(GRAVITY * up).into(); 200], Some(vec![[0.0; 3]; 200])).unwrap();
        let integrated = attitude::integrate(
            attitude::initial(signal.acc()[0]).unwrap(),
            signal.gyro().unwrap(),
            50.0,
        )
        .unwrap();
        for attitudes in [integrated, attitude::corrected(&signal).unwrap()] {
            assert_close(
                attitude::linear_acceleration(signal.acc(), &attitudes).unwrap().as_flattened(),
                &[0.0; 600],
                1e-6,
            );
        }
    }
    assert_refused(attitude::initial([0.0; 3]), &["direction"]);
    assert_refused(
        attitude::integrate(
            UnitQuaternion::new_unchecked(Quaternion::new(f64::NAN, 0.0, 0.0, 0.0)),
            &[[0.0; 3]],
            50.0,
        ),
        &["NaN"],
    );
}

#[test]
fn the_simulated_gyroscope_is_consistent_with_the_motion() {
    let settings = settings(|s| {
        (s.standing_seconds, s.seconds, s.noise, s.jitter, s.rate_hz) = (2.0, 10.0, 0.0, 0.0, 400.0)
    });
    let signal = gaitprint::synth::Walker::new(4).signal(&settings, 0).unwrap();
    let attitudes = attitude::integrate(
        attitude::initial(signal.acc()[0]).unwrap(),
        signal.gyro().unwrap(),
        400.0,
    )
    .unwrap();
    // Standing again after the walk, gravity is where the gyroscope says.
    assert_close(
        attitude::linear_acceleration(signal.acc(), &attitudes).unwrap().last().unwrap(),
        &[0.0; 3],
        0.02,
    );
}

#[test]
fn a_swinging_foot_shows_no_gravity_and_a_waving_arm_does() {
    let signal = |sample: fn(f64) -> [f64; 3]| {
        let phases = (0..1000).map(|at| (f64::from(at) / 75.0).fract());
        Signal::new(100.0, phases.map(sample).collect(), None).unwrap()
    };
    // Both pull with about half of gravity.
    let foot = signal(|phase| [if phase < 0.4 { 14.0 } else { 0.0 }, 0.0, 0.0]);
    let arm = signal(|phase| [GRAVITY * (4.0 * phase).cos(), GRAVITY * (4.0 * phase).sin(), 0.0]);
    assert!(!foot.has_gravity() && arm.has_gravity());
}
