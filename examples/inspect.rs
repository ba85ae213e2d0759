//! Shows what is in a recording, and how it was read.
//!
//!     cargo run --release --example inspect -- walk.csv

mod common;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use gaitprint::report::Inspection;
use gaitprint::{Result, io};

/// Shows what is in a recording, and how it was read
#[derive(Parser)]
struct Flags {
    /// A recording, or an export folder of phyphox or Sensor Logger
    file: PathBuf,
    /// Print JSON instead of a summary
    #[arg(long)]
    json: bool,
    /// Write the samples as a clean CSV in SI units
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    #[command(flatten)]
    recording: common::RecordingFlags,
}

fn run(flags: Flags) -> Result<ExitCode> {
    let (options, stretch) = (flags.recording.options()?, flags.recording.stretch()?);
    let inputs: Vec<_> =
        [Some(&*flags.file), options.gyro_path.as_deref()].into_iter().flatten().collect();
    common::check_outputs(&inputs, &[&flags.export])?;
    let inspection = Inspection::new(io::read(&flags.file, &options)?, stretch)
        .map_err(|error| error.within(flags.file.display()))?;
    common::warn(inspection.warnings());
    if let Some(path) = &flags.export {
        inspection.export(path)?;
    }
    common::print(if flags.json { inspection.to_json() } else { inspection.to_string() })?;
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    common::main(run)
}
