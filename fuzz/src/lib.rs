//! What must hold for any bytes that are taken for a recording.

use gaitprint::Recording;
use gaitprint::io::{self, ReadOptions};

/// They are refused in a message that names them, or give a sound recording from time 0.
pub fn check_reading(bytes: &[u8], options: &ReadOptions) {
    match io::read_from(bytes, "input", options) {
        Ok(io::Reading { recording, .. }) => {
            assert_eq!(recording.times_s()[0], 0.0);
            let (times, acc, gyro) = (recording.times_s(), recording.acc(), recording.gyro());
            Recording::new(times.to_vec(), acc.to_vec(), gyro.map(<[_]>::to_vec)).unwrap();
        }
        Err(error) => assert!(error.to_string().starts_with("input"), "{error}"),
    }
}
