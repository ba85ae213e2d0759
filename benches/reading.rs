//! The time and the peak memory of reading 1 hour and 10 hours of simulated walking at 100 Hz.
//!
//!     cargo bench --bench reading

mod common;

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use common::{Result, peak_bytes};
use gaitprint::io::{self, ReadOptions};
use gaitprint::synth::{Settings, Walker};

const RATE_HZ: f64 = 100.0;
const RUNS: usize = 5;
/// A time and six axes.
const SAMPLE_BYTES: usize = 7 * size_of::<f64>();

fn write_walk(path: &Path, hours: usize) -> Result<()> {
    let mut settings = Settings::default();
    (settings.seconds, settings.rate_hz) = (600.0, RATE_HZ);
    let walk = Walker::new(1).recording(&settings, 0)?;
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    writeln!(file, "time,ax,ay,az,gx,gy,gz")?;
    for lap in 0..6 * hours {
        for sample in walk.samples() {
            write!(file, "{:.4}", lap as f64 * settings.seconds + sample.time_s)?;
            for value in sample.acc.iter().chain(sample.gyro.iter().flatten()) {
                write!(file, ",{value:.6}")?;
            }
            writeln!(file)?;
        }
    }
    Ok(file.flush()?)
}

fn measure(path: &str) -> Result<()> {
    let read = || -> Result<(usize, f64)> {
        let start = Instant::now();
        let reading = io::read(path, &ReadOptions::default())?;
        Ok((reading.recording.acc().len(), start.elapsed().as_secs_f64()))
    };
    let (rows, mut seconds) = read()?;
    let samples = (rows * SAMPLE_BYTES) as f64;
    let memory = peak_bytes().map_or("unknown".to_owned(), |peak| {
        format!("{:.0} MB, {:.2} times the samples", peak / 1e6, peak / samples)
    });
    for _ in 1..RUNS {
        seconds = seconds.min(read()?.1);
    }
    println!(
        "{:2.0} h: {rows} rows in {seconds:.3} s, {:.0} ns a row, {:.0} MB/s; peak memory {memory}",
        rows as f64 / RATE_HZ / 3600.0,
        1e9 * seconds / rows as f64,
        std::fs::metadata(path)?.len() as f64 / 1e6 / seconds,
    );
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, flag, path, ..] = &arguments[..]
        && flag == "--file"
    {
        return measure(path);
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("simulated.csv");
    println!("Reading simulated walking with a gyroscope, best of {RUNS} runs");
    for hours in [1, 10] {
        write_walk(&path, hours)?;
        // In a process of its own, so that the peak is the reader's alone.
        if !Command::new(std::env::current_exe()?).arg("--file").arg(&path).status()?.success() {
            return Err("the measurement failed".into());
        }
    }
    Ok(())
}
