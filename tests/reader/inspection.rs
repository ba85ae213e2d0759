//! The summary, the JSON and the export.

use gaitprint::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use gaitprint::report::Inspection;
use gaitprint::synth::Walker;
use serde_json::{Value, json};

use crate::support::*;

fn json_of(inspection: &Inspection) -> Value {
    serde_json::from_str(&inspection.to_json()).unwrap()
}

fn exported(file: &str) -> String {
    let export = tempfile::NamedTempFile::new().unwrap();
    Inspection::new(read(file), None).unwrap().export(export.path()).unwrap();
    std::fs::read_to_string(export.path()).unwrap()
}

#[test]
fn json_describes_a_walk() {
    let json = json_of(&Inspection::new(read(plain()), None).unwrap());
    let number = |name: &str| json[name].as_f64().unwrap();
    assert_close(&[number("recorded_seconds"), number("rate_hz")], &[9.98, 50.0], 1e-9);
    assert_close(&[number("stride_seconds")], &[Walker::new(1).stride_seconds()], 0.04);
    let spin = walk().gyro().unwrap().iter().map(|&gyro| Vector3::from(gyro).norm()).sum::<f64>();
    assert_close(&[number("mean_spin")], &[spin / 500.0], 1e-5);
    assert_eq!(
        [&json["gravity"], &json["walking"], &json["warnings"]],
        [&json!(true), &json!([[0.0, 9.98]]), &json!([])]
    );
}

#[test]
fn a_still_device_has_no_walking_stride_or_spin() {
    let inspection =
        Inspection::new(read(table("t,x,y,z", |r| format!("{},0,0,1", r.ms))), None).unwrap();
    let json = json_of(&inspection);
    assert_eq!(json["walking"], json!([]));
    assert!(json["stride_seconds"].is_null() && json["mean_spin"].is_null());
    assert!(inspection.to_string().contains("Walking       none found"));
}

#[test]
fn the_mean_keeps_the_files_sign() {
    let inspection = Inspection::new(read_with(plain(), &[("sign", "apple")]), None).unwrap();
    assert_close(&inspection.mean_acceleration(), &rows(&walk())[0].gravity.0, 1e-5);
}

#[test]
fn a_stretch_keeps_the_files_clock() {
    assert_eq!(Inspection::new(read(plain()), Some(2.0..8.0)).unwrap().walking(), &[2.0..8.0; 1]);
    assert!(Inspection::new(read(plain()), Some(20.0..30.0)).is_err());
}

#[test]
fn an_export_reads_back_exactly() {
    let file = table("", |r| format!("{},{},{}", r.epoch_ms(), r.acc.g(), r.gyro.degrees()));
    assert_eq!(read(exported(&file)).recording, read(&file).recording);
    assert!(exported(&timed(|r| r.ms.to_string())).starts_with("time,ax,ay,az\n0,"));
}

#[test]
fn the_exported_attitude_turns_gravity_up() {
    let export = exported(&plain());
    assert!(export.starts_with("time,ax,ay,az,gx,gy,gz,qw,qx,qy,qz\n"));
    let in_world = export.lines().skip(1).map(|line| {
        let n: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        UnitQuaternion::new_normalize(Quaternion::new(n[7], n[8], n[9], n[10]))
            * Vector3::new(n[1], n[2], n[3])
    });
    assert_close((in_world.sum::<Vector3<f64>>() / 500.0).as_slice(), &[0.0, 0.0, 9.8], 0.4);
}

#[test]
fn without_gravity_the_attitude_is_empty() {
    let export =
        exported(&table("time,ax,ay,az,wx,wy,wz", |r| format!("{},{},{}", r.s, r.linear, r.gyro)));
    assert_eq!(export.lines().filter(|line| line.ends_with(",,,,")).count(), 500);
}
