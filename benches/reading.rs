//! The time and the memory of reading six hours of simulated walking at 100 Hz, in each format.
//!
//!     cargo bench --bench reading
//!
//! With `--write FOLDER` it only writes the files, and with `--file PATH` it prints one file's
//! figures as JSON. `readers.py` uses both.

mod common;
#[path = "../tests/reader/device_files.rs"]
mod device_files;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::{Result, peak_bytes, timed};
use device_files::{Cwa, cwa, geneactiv, gt3x, gzip};
use gaitprint::Recording;
use gaitprint::io::{self, Blocks, ReadOptions};
use gaitprint::synth::{Settings, Walker};
use serde_json::{Value, json};

const LAPS: usize = 36;
const LAP_SECONDS: f64 = 600.0;
const RATE_HZ: f64 = 100.0;
const RUNS: usize = 5;

fn long_walk() -> Result<Recording> {
    let mut settings = Settings::default();
    (settings.seconds, settings.rate_hz, settings.jitter) = (LAP_SECONDS, RATE_HZ, 0.0);
    let lap = Walker::new(1).recording(&settings, 0)?;
    let times = (0..LAPS * lap.acc().len()).map(|row| row as f64 / RATE_HZ).collect();
    Ok(Recording::new(times, lap.acc().repeat(LAPS), lap.gyro().map(|gyro| gyro.repeat(LAPS)))?)
}

fn csv(walk: &Recording, axes: usize, decimals: usize) -> Result<String> {
    let mut text = ["time", "ax", "ay", "az", "gx", "gy", "gz"][..=axes].join(",");
    for sample in walk.samples() {
        write!(text, "\n{:.2}", sample.time_s)?;
        for value in sample.acc.iter().chain(sample.gyro.iter().flatten()).take(axes) {
            write!(text, ",{value:.decimals$}")?;
        }
    }
    Ok(text + "\n")
}

fn write_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let walk = long_walk()?;
    let short = csv(&walk, 3, 4)?;
    let files = [
        ("ax3.cwa", cwa(&walk, Cwa::Packed)),
        ("ax6.cwa", cwa(&walk, Cwa::WithGyro)),
        ("type-0.gt3x", gt3x(&walk, 0)),
        ("type-26.gt3x", gt3x(&walk, 26)),
        ("geneactiv.bin", geneactiv(&walk).into()),
        ("3-axes-4-decimals.csv.gz", gzip(&short)),
        ("3-axes-4-decimals.csv", short.into()),
        ("6-axes-4-decimals.csv", csv(&walk, 6, 4)?.into()),
        ("6-axes-6-decimals.csv", csv(&walk, 6, 6)?.into()),
    ];
    let write =
        |(name, bytes)| Ok(std::fs::write(folder.join(name), bytes).map(|()| folder.join(name))?);
    files.into_iter().map(write).collect()
}

/// This thread's time on a processor, where the system says, so that other work does not count.
fn processor_seconds() -> Option<f64> {
    // The count is brought up to date when the thread gives way.
    std::thread::yield_now();
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(counts.split(' ').next()?.parse::<f64>().ok()? / 1e9).filter(|&seconds| seconds > 0.0)
}

fn best_of<T>(work: impl Fn() -> Result<T>) -> Result<f64> {
    (0..RUNS).try_fold(f64::INFINITY, |best, _| {
        let before = processor_seconds();
        let (result, seconds) = timed(&work);
        let spent = processor_seconds().zip(before).map_or(seconds, |(now, before)| now - before);
        result.map(|_| best.min(spent))
    })
}

fn measure(path: &str) -> Result<Value> {
    let options = ReadOptions::default();
    let count =
        || Blocks::open(path, &options)?.map(|block| Ok(block?.acc().len())).sum::<Result<usize>>();
    let (blocks_seconds, blocks_bytes) = (best_of(count)?, peak_bytes());
    let recording = io::read(path, &options)?.recording;
    let (rows, last, whole_bytes) =
        (recording.acc().len(), recording.acc().last().copied(), peak_bytes());
    drop(recording);
    Ok(json!({
        "rows": rows,
        "last": last,
        "blocks_seconds": blocks_seconds,
        "blocks_bytes": blocks_bytes,
        "whole_seconds": best_of(|| Ok(io::read(path, &options)?))?,
        "whole_bytes": whole_bytes,
    }))
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    match &arguments[..] {
        [_, flag, path, ..] if flag == "--file" => {
            return measure(path).map(|figures| println!("{figures}"));
        }
        [_, flag, folder, ..] if flag == "--write" => {
            return write_files(folder.as_ref()).map(drop);
        }
        _ => {}
    }
    let folder = tempfile::tempdir()?;
    println!(
        "Million samples a second, best of {RUNS} runs, and peak memory\n{:26}{:>18}{:>18}",
        "", "whole", "in blocks"
    );
    for path in write_files(folder.path())? {
        // In a process of its own, so that the peak is the reader's alone.
        let output = Command::new(std::env::current_exe()?).arg("--file").arg(&path).output()?;
        let figures: Value = serde_json::from_slice(&output.stdout)?;
        let figure = |name: &str| figures[name].as_f64().unwrap_or(f64::NAN);
        let [whole, blocks] = ["whole", "blocks"].map(|way| {
            let speed = figure("rows") / figure(&format!("{way}_seconds")) / 1e6;
            format!("{speed:10.1}{:5.0} MB", figure(&format!("{way}_bytes")) / 1e6)
        });
        println!("{:26}{whole}{blocks}", path.file_name().unwrap_or_default().display());
    }
    Ok(())
}
