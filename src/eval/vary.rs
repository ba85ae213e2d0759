//! The one thing along which a run is repeated, and its values.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::check;
use crate::error::{Error, Result};
use crate::scoring::{AnyPipeline, Variants};

/// A quantity and the values that it takes in turn, written `NAME=A,B,C`.
///
/// | `NAME` | Each value is |
/// |---|---|
/// | `probe-seconds`, `probe-strides` | The length that the probes are cut to |
/// | `enroll-seconds` | How much of each person's enrolment is used, from its start |
/// | `people` | How many of a round's people enrol, chosen by the seed |
/// | `rate` | The rate in Hz that all walks are resampled to |
/// | `noise` | The standard deviation in m/s² of noise on the probes' acceleration |
/// | `rotation` | The degrees that each probe is turned by, about a seeded axis |
/// | `PIPELINE.SETTING` | That setting, such as `thang-svm.svm.c`, or one of [your own](AnyPipeline::with_variants) |
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Vary(pub(crate) Vec<Varied>);

/// One value of a quantity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Varied {
    pub quantity: Quantity,
    /// A number, unless the quantity is a setting.
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Quantity {
    ProbeSeconds,
    ProbeStrides,
    EnrollSeconds,
    People,
    Rate,
    Noise,
    Rotation,
    /// The pipeline's name, and the keys down to the setting.
    Setting(Vec<String>),
}

impl Quantity {
    const NAMED: [Self; 7] = [
        Self::ProbeSeconds,
        Self::ProbeStrides,
        Self::EnrollSeconds,
        Self::People,
        Self::Rate,
        Self::Noise,
        Self::Rotation,
    ];

    /// Its name, the title of its axis, and what follows a value in a run's name.
    fn words(&self) -> [&str; 3] {
        match self {
            Self::ProbeSeconds => ["probe-seconds", "Probe length (s)", " s"],
            Self::ProbeStrides => ["probe-strides", "Probe length (strides)", " strides"],
            Self::EnrollSeconds => ["enroll-seconds", "Enrolment (s)", " s enrolled"],
            Self::People => ["people", "People enrolled", " people"],
            Self::Rate => ["rate", "Sampling rate (Hz)", " Hz"],
            Self::Noise => ["noise", "Noise on the probes (m/s²)", " m/s² noise"],
            Self::Rotation => ["rotation", "Rotation of the probes (°)", "° rotation"],
            Self::Setting(_) => [""; 3],
        }
    }

    pub fn name(&self) -> String {
        if let Self::Setting(keys) = self { keys.join(".") } else { self.words()[0].to_owned() }
    }

    #[cfg(feature = "plots")]
    pub fn axis_title(&self) -> String {
        if let Self::Setting(_) = self { self.name() } else { self.words()[1].to_owned() }
    }

    /// Whether the same models serve for all its values.
    pub fn changes_only_probes(&self) -> bool {
        matches!(self, Self::ProbeSeconds | Self::ProbeStrides | Self::Noise | Self::Rotation)
    }
}

impl Varied {
    pub fn new(quantity: Quantity, value: impl Into<Value>) -> Result<Self> {
        let varied = Self { quantity, value: value.into() };
        let allowed = match varied.quantity {
            Quantity::Setting(_) => return Ok(varied),
            Quantity::People if varied.number().fract() == 0.0 => 1.0..=1e9,
            Quantity::People => {
                return Err(Error::invalid("people", "a whole number", &varied.value));
            }
            Quantity::Rate => crate::data::Recording::MIN_RATE_HZ..=2000.0,
            Quantity::Noise => 0.0..=1000.0,
            Quantity::Rotation => -360.0..=360.0,
            _ => 0.1..=1e9,
        };
        let name = varied.quantity.name();
        match varied.value.as_f64() {
            Some(number) if allowed.contains(&number) => Ok(varied),
            _ => Err(Error::invalid(
                name,
                format!("a number from {} to {}", allowed.start(), allowed.end()),
                &varied.value,
            )),
        }
    }

    pub fn number(&self) -> f64 {
        self.value.as_f64().unwrap_or_default()
    }

    /// The value as it is typed.
    pub fn text(&self) -> String {
        match &self.value {
            Value::String(text) => text.clone(),
            Value::Number(_) => self.number().to_string(),
            other => other.to_string(),
        }
    }

    /// Whether it is anything but a setting of another pipeline.
    pub fn concerns(&self, pipeline: &AnyPipeline) -> bool {
        let Quantity::Setting(keys) = &self.quantity else { return true };
        match &pipeline.variants {
            Some(Variants::Made(_)) => pipeline.name() == keys[0],
            Some(Variants::OfMembers(members)) => {
                members.iter().any(|member| self.concerns(member))
            }
            None => pipeline.config().is_some_and(|config| config.settings(&keys[0]).is_some()),
        }
    }

    /// The pipeline with this value, if it is a setting.
    pub fn configure(&self, pipeline: &AnyPipeline) -> Result<Option<AnyPipeline>> {
        let Quantity::Setting(keys) = &self.quantity else { return Ok(None) };
        match &pipeline.variants {
            _ if !self.concerns(pipeline) => Ok(None),
            Some(Variants::Made(make)) => make(&keys[1..].join("."), &self.value).map(Some),
            Some(Variants::OfMembers(members)) => {
                let varied =
                    |member: &AnyPipeline| Ok(self.configure(member)?.unwrap_or(member.clone()));
                AnyPipeline::fuse(members.iter().map(varied).collect::<Result<Vec<_>>>()?).map(Some)
            }
            None => self.built_in(pipeline, keys).map(Some),
        }
    }

    fn built_in(&self, pipeline: &AnyPipeline, keys: &[String]) -> Result<AnyPipeline> {
        let unknown = || Error::invalid("vary", "a setting of a built-in pipeline", keys.join("."));
        let config = pipeline.config().filter(|_| pipeline.is_built_in);
        let mut config = config.ok_or_else(unknown)?.clone();
        let mut setting =
            config.settings_mut(&keys[0]).and_then(|settings| settings.get_mut(&keys[1]));
        for key in &keys[2..] {
            setting = setting.and_then(|settings| settings.get_mut(key));
        }
        *setting.ok_or_else(unknown)? = self.value.clone();
        AnyPipeline::configured(pipeline.name(), &config)
    }
}

impl fmt::Display for Varied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.quantity {
            Quantity::Setting(keys) => write!(f, "{}={}", keys[1..].join("."), self.text()),
            quantity => write!(f, "{}{}", self.text(), quantity.words()[2]),
        }
    }
}

impl Vary {
    /// Refuses, before any work, a setting that none of the pipelines has or can take.
    pub(crate) fn check(&self, pipelines: &[AnyPipeline]) -> Result<()> {
        for varied in &self.0 {
            let mut concerned =
                pipelines.iter().filter(|pipeline| varied.concerns(pipeline)).peekable();
            if concerned.peek().is_none() {
                let expected = "a setting of one of the pipelines that run";
                return Err(Error::invalid("vary", expected, varied.quantity.name()));
            }
            concerned.try_for_each(|pipeline| varied.configure(pipeline).map(drop))?;
        }
        Ok(())
    }
}

impl FromStr for Vary {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wrong = || {
            let names = Quantity::NAMED.map(|quantity| quantity.name()).join(", ");
            let expected = format!("NAME=A,B,C, where NAME is {names} or PIPELINE.SETTING");
            Error::invalid("vary", expected, format!("{text:?}"))
        };
        let (name, values) = text.split_once('=').ok_or_else(wrong)?;
        let keys = Vec::from_iter(name.trim().split('.').map(str::to_owned));
        let named =
            Quantity::NAMED.into_iter().find(|known| known.name() == name.trim().replace('_', "-"));
        let quantity =
            named.or((keys.len() > 1).then_some(Quantity::Setting(keys))).ok_or_else(wrong)?;
        let mut steps: Vec<Varied> = Vec::new();
        for value in values.split(',').map(str::trim) {
            let number = value.parse::<f64>().ok().filter(|number| number.is_finite());
            let value = value.parse().ok().or(number.map(Value::from)).unwrap_or(value.into());
            let varied = Varied::new(quantity.clone(), value)?;
            if !steps.iter().any(|earlier| earlier.text() == varied.text()) {
                steps.push(varied);
            }
        }
        check::range("the number of values to vary", steps.len(), 1..=1000).map(|()| Self(steps))
    }
}

impl TryFrom<String> for Vary {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Vary> for String {
    fn from(Vary(steps): Vary) -> Self {
        let values = Vec::from_iter(steps.iter().map(Varied::text));
        format!("{}={}", steps[0].quantity.name(), values.join(","))
    }
}
