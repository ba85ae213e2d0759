//! Any bytes are read and inspected, or refused, without a panic.
#![no_main]

use gaitprint::io::{self, ReadOptions, Stream};
use gaitprint::report::Inspection;

/// The input's length picks one of these, so that an ordinary file is a good seed.
const OPTIONS: [&[(&str, &str)]; 4] = [
    &[],
    &[("rate", "50")],
    &[("columns", "time ax ay az"), ("time_unit", "ms")],
    &[("acc_unit", "g"), ("gyro_unit", "deg/s")],
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = ReadOptions::default();
    for (name, text) in OPTIONS[bytes.len() % OPTIONS.len()] {
        options.set(name, text).unwrap();
    }
    if let Ok(reading) = io::read_from(bytes, "input", &options) {
        assert_eq!(reading.recording.times_s()[0], 0.0);
        if let Ok(inspection) = Inspection::new(reading, None) {
            assert!(inspection.mean_acceleration().iter().all(|mean| mean.is_finite()));
        }
    }
    if let Ok(stream) = Stream::new(bytes, "input", &options) {
        let times: Vec<f64> = stream.map_while(Result::ok).map(|sample| sample.time_s).collect();
        assert!(times.iter().all(|time| time.is_finite()));
        assert!(times.is_sorted_by(|a, b| a < b));
    }
});
