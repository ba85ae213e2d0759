//! Timing, memory and simulated walks for the benchmarks.
#![allow(dead_code, reason = "no benchmark uses all of it")]

use std::hint::black_box;
use std::time::{Duration, Instant};

use gaitprint::Signal;
use gaitprint::synth::{Settings, Walker};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The seconds of the fastest of at least three runs that together take half a second.
pub fn best_seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let (began, mut best, mut runs) = (Instant::now(), f64::INFINITY, 0);
    while runs < 3 || began.elapsed() < Duration::from_millis(500) {
        best = best.min(timed(&mut work).1);
        runs += 1;
    }
    best
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (black_box(work()), start.elapsed().as_secs_f64())
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work)
}

/// The most memory that this process has held, where the system says.
pub fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(1024.0 * kilobytes.parse::<f64>().ok()?)
}

/// A simulated walk at 100 Hz, with a gyroscope.
pub fn simulated(person: usize, walk: usize, seconds: f64, placement: u64) -> Signal {
    let mut settings = Settings::default();
    (settings.seconds, settings.rate_hz, settings.jitter, settings.placement) =
        (seconds, 100.0, 0.0, placement);
    Walker::new(person as u64).signal(&settings, walk as u64).expect("the settings are in range")
}

/// Short runs, since there are many benchmarks.
pub fn criterion() -> criterion::Criterion {
    let brief = criterion::Criterion::default().warm_up_time(Duration::from_millis(100));
    brief
        .measurement_time(Duration::from_millis(500))
        .sample_size(10)
        .nresamples(2000)
        .configure_from_args()
}
