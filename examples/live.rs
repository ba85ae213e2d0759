//! Recognises whoever is walking now, from samples on standard input.

mod common;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use clap::Parser;
use gaitprint::io::{ReadOptions, Stream, StreamEvent};
use gaitprint::live::{Live, Settings};
use gaitprint::store::GalleryFile;
use gaitprint::{Diagnostic, Error, Result, Sample};

/// A pipe that is silent for this long has stalled. The reader may hold samples back for less.
const STALL_SECONDS: f64 = 3.0;
/// The reader is asked for new warnings after this many samples.
const SAMPLES_PER_CHECK: usize = 50;

/// Reads CSV samples on standard input, and prints one line of JSON per decision
#[derive(Parser)]
#[command(version)]
struct Flags {
    /// A file made by the example `gallery`. It is read again whenever it changes
    gallery: PathBuf,
    /// Also say how far the walker is trusted to be this person
    #[arg(long, value_name = "SUBJECT")]
    owner: Option<String>,
    /// The most walking that a ranking looks back over
    #[arg(long, value_name = "SECONDS", default_value_t = Settings::default().window_seconds)]
    window: f64,
    /// The time between decisions
    #[arg(long, value_name = "SECONDS", default_value_t = Settings::default().hop_seconds)]
    hop: f64,
    /// Which of the gallery's sensors this is, if it has several
    #[arg(long, value_name = "NAME")]
    sensor: Option<String>,
    #[command(flatten)]
    recording: common::RecordingFlags,
}

fn main() -> ExitCode {
    common::main(|flags: Flags| run(flags).map(|()| ExitCode::SUCCESS))
}

fn run(flags: Flags) -> Result<()> {
    let mut settings = Settings::default();
    (settings.window_seconds, settings.hop_seconds) = (flags.window, flags.hop);
    settings.sensor = flags.sensor.unwrap_or_default();
    settings.owner = flags.owner;
    let mut file = GalleryFile::new(&flags.gallery);
    let mut live = Live::owning(file.read()?, settings)?;

    let wanted = flags.recording.stretch()?.unwrap_or(0.0..f64::INFINITY);
    let (options, (sender, events)) = (flags.recording.options()?, sync_channel(1024));
    std::thread::spawn(move || read(&options, &sender).or_else(|error| sender.send(Err(error))));
    // The stream's first time, its latest from there, and how long the pipe has been silent since.
    let (mut first_s, mut latest_s, mut silent_seconds) = (None, 0.0, 0.0);
    loop {
        let patience = if silent_seconds > 0.0 { flags.hop } else { STALL_SECONDS };
        let event = match events.recv_timeout(Duration::from_secs_f64(patience)) {
            Ok(event) => Some(event?),
            Err(RecvTimeoutError::Timeout) if first_s.is_none() => continue,
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        };
        match event {
            Some(
                StreamEvent::Sample(Sample { time_s, .. }) | StreamEvent::NoReading { time_s },
            ) => {
                (latest_s, silent_seconds) = (time_s - *first_s.get_or_insert(time_s), 0.0);
            }
            Some(_) => {
                live.restart();
                continue;
            }
            None => silent_seconds += patience,
        }
        let now_s = latest_s + silent_seconds;
        if now_s > wanted.end {
            return Ok(());
        } else if now_s < wanted.start {
            continue;
        }
        if let Some(gallery) = live.is_due(now_s).then(|| file.read_if_changed()).flatten() {
            live.set_gallery(gallery);
        }
        let updates = match event {
            Some(StreamEvent::Sample(sample)) => {
                live.push(&[Sample::new(now_s, sample.acc, sample.gyro)])?
            }
            _ => Vec::from_iter(live.advance(now_s)?),
        };
        for update in updates {
            match writeln!(std::io::stdout(), "{}", serde_json::json!(update)) {
                Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => return Ok(()),
                written => {
                    written.map_err(|error| Error::other(error).within("standard output"))?
                }
            }
        }
    }
}

/// Sends what standard input holds. It warns of each kind of fault when that first shows, and gives
/// the final counts at the end.
fn read(options: &ReadOptions, sender: &SyncSender<Result<StreamEvent>>) -> Result<()> {
    let mut stream = Stream::new(std::io::stdin().lock(), "standard input", options)?;
    let (mut given, mut count) = (Vec::<Diagnostic>::new(), 0);
    while let Some(event) = stream.next_event().transpose()? {
        if count % SAMPLES_PER_CHECK == 0 || !matches!(event, StreamEvent::Sample(_)) {
            let mut warnings = stream.diagnostics();
            warnings.retain(|warning| given.iter().all(|earlier| earlier.code != warning.code));
            common::warn(&warnings);
            given.extend(warnings);
        }
        count += 1;
        if sender.send(Ok(event)).is_err() {
            return Ok(());
        }
    }
    let later = stream.diagnostics().into_iter().filter(|warning| !given.contains(warning));
    common::warn(&later.collect::<Vec<_>>());
    Ok(())
}
