//! The built-in pipelines by name, and their settings as JSON.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{AnyPipeline, comparisons, derawi, patches, sondrol, sun, thang, zhang};
use crate::{Error, Result};

/// Every built-in pipeline.
pub const NAMES: &[&str] = &[
    "thang-dtw",
    "thang-svm",
    "sun",
    "derawi-manhattan",
    "derawi-euclidean",
    "derawi-dtw",
    "derawi-cdm",
    "sondrol-x",
    "sondrol-y",
    "sondrol-z",
    "sondrol-xyz",
    "sondrol-yz",
    "sondrol-minima-xyz",
    "sondrol-minima-yz",
    "sondrol-horizontal",
    "sondrol-vertical",
    "sondrol-combined",
    "cycle-matching",
    "eigenstep",
    "sp-voting",
    "mssp-voting",
    "zhang",
    "patches",
];

/// One pipeline of each paper, and ours.
pub const DEFAULT_NAMES: &[&str] =
    &["thang-svm", "sun", "derawi-cdm", "sondrol-xyz", "zhang", "patches"];

/// Settings for pipelines by name: a JSON object with one object for each pipeline to change.
///
/// A pipeline's keys are the fields of its settings. An unknown or out-of-range one is refused.
///
/// ```
/// use gaitprint::pipeline::{AnyPipeline, Config};
/// let config: Config = r#"{"derawi-dtw": {"band": 15}}"#.parse()?;
/// let pipeline = AnyPipeline::configured("derawi-dtw", &config)?;
/// assert!(pipeline.config().unwrap().to_string().contains(r#""band": 15"#));
/// assert!(r#"{"derawi-dtw": {"bnad": 15}}"#.parse::<Config>().unwrap_err().to_string().contains("bnad"));
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Config(Map<String, Value>);

impl Config {
    /// Reads a JSON file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut text = String::new();
        let read = std::fs::File::open(path).and_then(|file| {
            encoding_rs_io::DecodeReaderBytes::new(file.take(1 << 20)).read_to_string(&mut text)
        });
        read.map_err(|cause| Error::io(path, cause))?;
        text.parse().map_err(|error: Error| error.within(path.display()))
    }

    pub(super) fn of(name: &str, settings: &impl Serialize) -> Self {
        Self(Map::from_iter([(name.to_owned(), serde_json::json!(settings))]))
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        other.0.iter().all(|(name, settings)| self.0.get(name) == Some(settings))
    }

    /// Builds the pipeline of this name from its settings, or from the defaults.
    fn build<S: Default + DeserializeOwned>(
        &self,
        name: &str,
        pipeline: impl Fn(S) -> Result<AnyPipeline>,
    ) -> Result<AnyPipeline> {
        let settings = match self.0.get(name) {
            Some(given @ Value::Object(_)) => {
                serde_path_to_error::deserialize(given).map_err(Error::other)
            }
            Some(other) => Err(Error::invalid("its entry", "a JSON object", other)),
            None => Ok(S::default()),
        };
        settings.and_then(pipeline).map_err(|error| error.within(format!("the settings of {name}")))
    }

    /// Adds the pipelines of `other`, in place of any of the same name.
    pub fn merge(&mut self, other: &Self) {
        self.0.extend(other.0.clone());
    }
}

impl FromStr for Config {
    type Err = Error;

    fn from_str(json: &str) -> Result<Self> {
        let config: Self =
            serde_json::from_str(json.trim_start_matches('\u{feff}')).map_err(|error| {
                Error::other(format!(
                    r#"expected JSON such as {{"derawi-dtw": {{"band": 15}}}}: {error}"#
                ))
            })?;
        config.0.keys().try_for_each(|name| built_in(name, &config).map(drop))?;
        Ok(config)
    }
}

impl fmt::Display for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", Value::Object(self.0.clone()))
    }
}

impl AnyPipeline {
    /// One of [`NAMES`] with its default settings, or the [fusion](AnyPipeline::fuse) of several joined by `+`.
    pub fn by_name(name: &str) -> Result<Self> {
        Self::configured(name, &Config::default())
    }

    /// As [`AnyPipeline::by_name`], with the settings that `config` has for it.
    pub fn configured(name: &str, config: &Config) -> Result<Self> {
        if !name.contains('+') {
            return built_in(name, config);
        }
        Self::fuse(name.split('+').map(|name| built_in(name, config)).collect::<Result<Vec<_>>>()?)
    }
}

fn built_in(name: &str, config: &Config) -> Result<AnyPipeline> {
    if let Some(&metric) = derawi::Metric::ALL.iter().find(|metric| metric.pipeline_name() == name)
    {
        return config.build(name, |settings| derawi::pipeline(metric, settings));
    } else if let Some(&method) =
        sondrol::Method::ALL.iter().find(|method| method.parts().0 == name)
    {
        return config.build(name, |settings| sondrol::pipeline(method, settings));
    }
    match name {
        "thang-dtw" => config.build(name, thang::dtw),
        "thang-svm" => config.build(name, thang::svm),
        "sun" => config.build(name, sun::pipeline),
        "cycle-matching" => config.build(name, comparisons::cycle_matching),
        "eigenstep" => config.build(name, comparisons::eigenstep),
        "sp-voting" => config.build(name, comparisons::sp_voting),
        "mssp-voting" => config.build(name, comparisons::mssp_voting),
        "zhang" => config.build(name, zhang::pipeline),
        "patches" => config.build(name, patches::pipeline),
        _ => Err(Error::invalid(
            "the pipeline",
            format!("one of {}", NAMES.join(", ")),
            format!("{name:?}"),
        )),
    }
}
