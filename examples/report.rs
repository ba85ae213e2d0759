//! Measures and plots from anyone's scores, or from the shards of one run.

mod common;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use gaitprint::report::read_scores;

/// Measures and plots from scores
#[derive(Parser)]
#[command(version)]
struct Flags {
    /// CSV with the columns pipeline, probe, probe_subject, gallery_subject and score
    #[arg(value_name = "SCORES", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    outputs: common::outputs::Outputs,
}

fn main() -> ExitCode {
    common::main(|flags: Flags| {
        flags.outputs.check(&flags.files.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        flags.outputs.write("report", &flags.files, read_scores(&flags.files)?, None)?;
        Ok(ExitCode::SUCCESS)
    })
}
