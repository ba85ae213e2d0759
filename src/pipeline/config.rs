//! The settings of pipelines, as JSON.

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{Error, Result};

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
    pub(super) fn of(name: &str, settings: &impl Serialize) -> Self {
        Self(Map::from_iter([(name.to_owned(), serde_json::json!(settings))]))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        other.0.iter().all(|(name, settings)| self.0.get(name) == Some(settings))
    }

    /// Builds the pipeline of this name from its settings, or from the defaults.
    pub(super) fn build<S: Default + DeserializeOwned, P>(
        &self,
        name: &str,
        pipeline: impl Fn(S) -> Result<P>,
    ) -> Result<P> {
        let settings = match self.0.get(name) {
            Some(given @ Value::Object(_)) => {
                serde_path_to_error::deserialize(given).map_err(Error::other)
            }
            Some(other) => Err(Error::invalid("its entry", "a JSON object", other)),
            None => Ok(S::default()),
        };
        settings.and_then(pipeline).map_err(|error| error.within(format!("the settings of {name}")))
    }

    pub(super) fn settings_mut(&mut self, name: &str) -> Option<&mut Map<String, Value>> {
        self.0.get_mut(name)?.as_object_mut()
    }

    /// Those of its settings that `other` does not have, for a message.
    pub(crate) fn differences(&self, other: &Self) -> String {
        let each = self.0.iter().flat_map(|(name, settings)| {
            let settings = settings.as_object().into_iter().flatten();
            let changed = settings.filter(|(key, value)| {
                other.0.get(name).and_then(|all| all.get(key)) != Some(value)
            });
            changed.map(|(key, value)| format!("{key} = {value}"))
        });
        each.collect::<Vec<_>>().join(", ")
    }

    /// Adds the pipelines of `other`, in place of any of the same name.
    pub fn merge(&mut self, other: &Self) {
        self.0.extend(other.0.clone());
    }
}

impl fmt::Display for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", Value::Object(self.0.clone()))
    }
}
