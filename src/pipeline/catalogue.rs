//! The built-in pipelines by name, and their settings as JSON.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::comparisons::{CycleMatching, Eigenstep, PointVoting};
use super::derawi::{Derawi, Metric};
use super::patches::Patches;
use super::sondrol::{Method, Sondrol};
use super::sun::Sun;
use super::thang::{ThangDtw, ThangSvm};
use super::zhang::Zhang;
use super::{AnyPipeline, Fusion, PerSensor, Pipeline};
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

/// The best pipeline of each paper, by its authors' account, and ours.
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
    /// One of [`NAMES`] with its default settings, or the [`Fusion`] of several joined by `+`.
    pub fn by_name(name: &str) -> Result<Self> {
        Self::configured(name, &Config::default())
    }

    /// As [`AnyPipeline::by_name`], with the settings that `config` has for it.
    pub fn configured(name: &str, config: &Config) -> Result<Self> {
        if !name.contains('+') {
            return built_in(name, config);
        }
        let members: Vec<Self> =
            name.split('+').map(|name| built_in(name, config)).collect::<Result<_>>()?;
        let mut whole = Config::default();
        members.iter().flat_map(Self::config).for_each(|own| whole.merge(own));
        let mut fusion = Self::new(name, Fusion::new(members)?);
        fusion.config = Some(whole);
        Ok(fusion)
    }
}

fn built_in(name: &str, config: &Config) -> Result<AnyPipeline> {
    let entry = Entry { name, config };
    let derawi = |metric| entry.per_sensor(|settings| Derawi::new(metric, settings));
    let sondrol = |method| entry.per_sensor(|settings| Sondrol::new(method, settings));
    match name {
        "thang-dtw" => entry.per_sensor(ThangDtw::new),
        "thang-svm" => entry.per_sensor(ThangSvm::new),
        "sun" => entry.per_sensor(Sun::new),
        "derawi-manhattan" => derawi(Metric::Manhattan),
        "derawi-euclidean" => derawi(Metric::Euclidean),
        "derawi-dtw" => derawi(Metric::Dtw),
        "derawi-cdm" => derawi(Metric::Cdm),
        "sondrol-x" => sondrol(Method::X),
        "sondrol-y" => sondrol(Method::Y),
        "sondrol-z" => sondrol(Method::Z),
        "sondrol-xyz" => sondrol(Method::Xyz),
        "sondrol-yz" => sondrol(Method::Yz),
        "sondrol-minima-xyz" => sondrol(Method::MinimaXyz),
        "sondrol-minima-yz" => sondrol(Method::MinimaYz),
        "sondrol-horizontal" => sondrol(Method::Horizontal),
        "sondrol-vertical" => sondrol(Method::Vertical),
        "sondrol-combined" => sondrol(Method::Combined),
        "cycle-matching" => entry.per_sensor(CycleMatching::new),
        "eigenstep" => entry.per_sensor(Eigenstep::new),
        "sp-voting" => entry.per_sensor(PointVoting::single_scale),
        "mssp-voting" => entry.per_sensor(PointVoting::multiscale),
        "zhang" => entry.whole(Zhang::new),
        "patches" => entry.whole(Patches::new),
        _ => Err(Error::invalid(
            "the pipeline",
            format!("one of {}", NAMES.join(", ")),
            format!("{name:?}"),
        )),
    }
}

struct Entry<'a> {
    name: &'a str,
    config: &'a Config,
}

impl Entry<'_> {
    fn per_sensor<S, P>(&self, new: impl Fn(S) -> Result<P>) -> Result<AnyPipeline>
    where
        S: Default + Serialize + DeserializeOwned,
        P: Pipeline + 'static,
    {
        self.whole(|settings| new(settings).map(PerSensor::new))
    }

    fn whole<S, P>(&self, new: impl Fn(S) -> Result<P>) -> Result<AnyPipeline>
    where
        S: Default + Serialize + DeserializeOwned,
        P: Pipeline + 'static,
    {
        let within = |error: Error| error.within(format!("the settings of {}", self.name));
        let settings = match self.config.0.get(self.name) {
            Some(given @ Value::Object(_)) => {
                serde_path_to_error::deserialize(given).map_err(Error::other)
            }
            Some(other) => Err(Error::invalid("its entry", "a JSON object", other)),
            None => Ok(S::default()),
        };
        let settings = settings.map_err(within)?;
        let whole = serde_json::to_value(&settings).map_err(Error::other)?;
        let mut pipeline = AnyPipeline::new(self.name, new(settings).map_err(within)?);
        pipeline.config = Some(Config(Map::from_iter([(self.name.to_owned(), whole)])));
        Ok(pipeline)
    }
}
