//! Evaluates pipelines on a manifest or a folder of recordings.

mod common;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use gaitprint::eval::{self, Protocol, Run, Shard};
use gaitprint::pipeline::{AnyPipeline, Config, DEFAULT_NAMES, NAMES};
use gaitprint::{Dataset, Error, Result};
use indicatif::{ProgressBar, ProgressStyle};

/// Identification and verification rates of gait pipelines
#[derive(Parser)]
#[command(version, after_help = format!("Pipelines: {}", NAMES.join(" ")))]
struct Flags {
    /// A manifest, or a folder with one subfolder per person [default: simulated walkers]
    manifest: Option<PathBuf>,
    /// Names separated by commas, or all; a+b fuses two [default: one per paper, and patches]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pipeline: Vec<String>,
    /// The folder that the manifest's paths are relative to
    #[arg(long, value_name = "DIR", requires = "manifest")]
    root: Option<PathBuf>,
    /// Settings as JSON, such as {"derawi-dtw": {"band": 15}}
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Print the chosen pipelines' settings in that form, and stop
    #[arg(long)]
    print_config: bool,
    /// [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Score only this share of the probes; the example `report` joins the shares
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// roles, all-pairs, batches or cohort-folds
    #[arg(long, value_name = "NAME", default_value = "roles")]
    protocol: Protocol,
    /// Cut the probes to each of these lengths in turn
    #[arg(long, value_name = "SECONDS", value_delimiter = ',')]
    probe_seconds: Vec<f64>,
    /// Cut the probes to each of these numbers of strides in turn
    #[arg(long, value_name = "STRIDES", value_delimiter = ',', conflicts_with = "probe_seconds")]
    probe_strides: Vec<f64>,
    /// Count each cycle or window as a probe, as Thang et al. do
    #[arg(long)]
    parts: bool,
    /// Use only these sensors
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    sensors: Vec<String>,
    /// Run each sensor, and each combination of them
    #[arg(long)]
    by_sensor: bool,
    #[command(flatten)]
    outputs: common::outputs::Outputs,
    #[command(flatten)]
    read: common::ReadFlags,
}

fn main() -> ExitCode {
    common::main(|flags: Flags| evaluate(&flags).map(|()| ExitCode::SUCCESS))
}

fn evaluate(flags: &Flags) -> Result<()> {
    let pipelines = pipelines(flags)?;
    if flags.print_config {
        let mut config = Config::default();
        pipelines.iter().flat_map(AnyPipeline::config).for_each(|own| config.merge(own));
        return common::print(config);
    }
    flags.outputs.check(
        &flags.manifest.iter().chain(&flags.config).map(PathBuf::as_path).collect::<Vec<_>>(),
    )?;
    let threads = flags.threads.unwrap_or(0).into();
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global().map_err(Error::other)?;

    let dataset = dataset(flags)?;
    common::warn(dataset.warnings());
    let views = views(flags, &dataset)?;
    let mut runs = Vec::new();
    for pipeline in &pipelines {
        for (sensors, view) in &views {
            for (length, options) in lengths(flags) {
                runs.push(run(
                    pipeline,
                    format!("{}{sensors}{length}", pipeline.name()),
                    view,
                    &options,
                )?);
            }
        }
    }
    if let Some(error) = runs[0].error().filter(|_| runs.iter().all(|run| run.error().is_some())) {
        return Err(error.clone().within(runs[0].name()));
    }
    flags.outputs.write("evaluate", runs, Some(&dataset))
}

fn pipelines(flags: &Flags) -> Result<Vec<AnyPipeline>> {
    let config = flags.config.as_ref().map(Config::open).transpose()?.unwrap_or_default();
    let mut names: Vec<&str> =
        if flags.pipeline.is_empty() { DEFAULT_NAMES.to_vec() } else { Vec::new() };
    for name in flags
        .pipeline
        .iter()
        .flat_map(|name| if name == "all" { NAMES.to_vec() } else { vec![name.trim()] })
    {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.iter().map(|name| AnyPipeline::configured(name, &config)).collect()
}

fn dataset(flags: &Flags) -> Result<Dataset> {
    let Some(path) = &flags.manifest else { return Dataset::simulated(12) };
    let dataset =
        Dataset::load(&common::manifest(path, flags.root.as_deref(), &flags.read.options()?)?)?;
    if flags.sensors.is_empty() { Ok(dataset) } else { dataset.select_sensors(&flags.sensors) }
}

/// The data set as each combination of sensors sees it, with what that adds to a run's name.
fn views(flags: &Flags, dataset: &Dataset) -> Result<Vec<(String, Dataset)>> {
    if !flags.by_sensor || dataset.sensors().len() < 2 {
        return Ok(vec![(String::new(), dataset.clone())]);
    }
    let view = |sensors: Vec<&str>| {
        Ok((format!(" [{}]", sensors.join("+")), dataset.select_sensors(&sensors)?))
    };
    dataset.sensor_combinations()?.into_iter().map(view).collect()
}

/// The options for each probe length, with what that adds to a run's name.
fn lengths(flags: &Flags) -> Vec<(String, eval::Options)> {
    let options = |seconds, strides| {
        let mut options = eval::Options::default();
        (options.protocol, options.shard, options.parts) =
            (flags.protocol, flags.shard, flags.parts);
        (options.probe_seconds, options.probe_strides) = (seconds, strides);
        options
    };
    let seconds = flags
        .probe_seconds
        .iter()
        .map(|&seconds| (format!(" [{seconds} s]"), options(Some(seconds), None)));
    let strides = flags
        .probe_strides
        .iter()
        .map(|&strides| (format!(" [{strides} strides]"), options(None, Some(strides))));
    let lengths: Vec<_> = seconds.chain(strides).collect();
    if lengths.is_empty() { vec![(String::new(), options(None, None))] } else { lengths }
}

/// The bar draws itself only on a terminal.
fn run(
    pipeline: &AnyPipeline,
    name: String,
    dataset: &Dataset,
    options: &eval::Options,
) -> Result<Run> {
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}").map_err(Error::other)?;
    let bar = ProgressBar::new(1).with_style(style).with_message(name.clone());
    let run = eval::run_with_progress(pipeline, dataset, options, |_, total| {
        bar.set_length(total as u64);
        bar.inc(1);
    });
    bar.finish_and_clear();
    Ok(run?.with_name(name))
}
