//! Samples as they arrive.

use std::cell::Cell;
use std::io::{Read, Write};

use gaitprint::Sample;
use gaitprint::io::{ReadOptions, Stream};

use crate::support::*;

fn streamed(file: &str, settings: &[(&str, &str)]) -> (Vec<Sample>, Vec<String>) {
    let mut stream = Stream::new(file.as_bytes(), "input", &options(settings)).unwrap();
    (stream.by_ref().map(Result::unwrap).collect(), stream.warnings())
}

fn times(samples: &[Sample]) -> Vec<f64> {
    samples.iter().map(|sample| sample.time_s).collect()
}

fn with_and_without_a_header() -> [String; 2] {
    [plain(), table("", |r| format!("{},{},{}", r.epoch_ms(), r.acc.g(), r.gyro.degrees()))]
}

/// Gives one byte at a time, and counts the lines that it has given.
struct Trickle<'a>(&'a [u8], &'a Cell<usize>);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.1.set(self.1.get() + usize::from(self.0.first() == Some(&b'\r')));
        self.0.read(&mut buffer[..1])
    }
}

#[test]
fn a_stream_gives_what_a_file_gives() {
    for file in with_and_without_a_header() {
        let expected: Vec<Sample> = read(&file).recording.samples().collect();
        assert_eq!(streamed(&file, &[]), (expected, Vec::new()));
    }
}

#[test]
fn each_sample_comes_as_soon_as_its_line_has() {
    for (file, header) in with_and_without_a_header().iter().zip([1, 0]) {
        let (file, lines) = (file.replace('\n', "\r\n"), Cell::new(0));
        let stream =
            Stream::new(Trickle(file.as_bytes(), &lines), "input", &ReadOptions::default());
        let read_by_then: Vec<usize> =
            stream.unwrap().map(|sample| sample.map(|_| lines.get()).unwrap()).collect();
        let expected: Vec<usize> = (1..=500).map(|row| (row + header).max(150)).collect();
        assert_eq!(read_by_then, expected);
    }
}

#[test]
fn a_pipe_is_read_while_it_is_open() {
    for file in with_and_without_a_header() {
        let (reader, mut writer) = std::io::pipe().unwrap();
        // The thread hands the writer back, so the pipe stays open until it is joined.
        let writing = std::thread::spawn(move || {
            file.as_bytes().chunks(17).for_each(|chunk| writer.write_all(chunk).unwrap());
            writer
        });
        let mut stream = Stream::new(reader, "input", &ReadOptions::default()).unwrap();
        let samples: Vec<Sample> = stream.by_ref().take(500).map(Result::unwrap).collect();
        assert_close(&times(&samples), walk().times_s(), 1e-9);
        drop(writing.join().unwrap());
        assert!(stream.next().is_none());
    }
}

#[test]
fn a_stream_can_be_joined_in_mid_row() {
    let file = table("", |r| format!("{},{}", r.epoch_ms(), r.acc));
    assert_close(&times(&streamed(&file[16..], &[]).0), &walk().times_s()[..499], 1e-9);
}

#[test]
fn whole_seconds_need_the_rate() {
    let file = timed(|r| (EPOCH + r.ms / 1000).to_string());
    let error = Stream::new(file.as_bytes(), "input", &ReadOptions::default()).err().unwrap();
    assert!(error.to_string().contains("set the option `rate`"), "{error}");
    assert_close(&times(&streamed(&file, &[("rate", "50")]).0), walk().times_s(), 1e-9);
}

#[test]
fn late_and_damaged_rows_are_left_out_and_a_restart_is_a_gap() {
    let file = edited(&timed(|r| (r.ms % 8000).to_string()), |lines| {
        lines.swap(200, 201);
        lines[300] = "5980,1,x,3".into();
    });
    let (samples, warnings) = streamed(&file, &[]);
    assert_eq!((samples.len(), warnings.len()), (498, 2));
    assert!(samples[398].time_s - samples[397].time_s >= 2.0);
}

#[test]
fn times_increase_after_a_leap_that_leaves_no_digits() {
    let file = timed(|r| if r.index == 200 { "9e19".into() } else { r.ms.to_string() });
    assert!(times(&streamed(&file, &[]).0).is_sorted_by(|a, b| a < b));
}

#[test]
fn an_error_ends_the_stream() {
    let file = plain() + &"1,x,y,z,1,2,3\n".repeat(100);
    let stream = Stream::new(file.as_bytes(), "input", &ReadOptions::default()).unwrap();
    let results: Vec<bool> = stream.map(|sample| sample.is_ok()).collect();
    assert_eq!(results, [vec![true; 500], vec![false]].concat());
}
