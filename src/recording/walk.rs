use std::sync::Arc;

use crate::{Error, Result, Signal};

/// One person walking once, as seen by one or more named sensors.
///
/// Each sensor has its own clock, rate and length. A walk does not know whose it is, so a
/// pipeline cannot learn that from a probe. Clones share the samples.
///
/// ```
/// use gaitprint::{Signal, Walk};
/// let signal = Signal::new(50.0, vec![[0.0, 0.0, 9.8]; 100], None)?;
/// let walk = Walk::from_sensors([("wrist", signal.clone()), ("ankle", signal)])?;
/// assert_eq!(walk.sensors().map(|(name, _)| name).collect::<Vec<_>>(), ["ankle", "wrist"]);
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Walk {
    sensors: Vec<(String, Arc<Signal>)>,
}

impl Walk {
    /// A walk seen by one sensor, whose name is empty.
    pub fn new(signal: Signal) -> Self {
        Self { sensors: vec![(String::new(), Arc::new(signal))] }
    }

    /// A walk seen by at least one sensor, each with a name of its own.
    pub fn from_sensors<N: Into<String>>(
        sensors: impl IntoIterator<Item = (N, Signal)>,
    ) -> Result<Self> {
        let mut sensors: Vec<(String, _)> =
            sensors.into_iter().map(|(name, signal)| (name.into(), Arc::new(signal))).collect();
        sensors.sort_by(|a, b| a.0.cmp(&b.0));
        if sensors.is_empty() {
            return Err(Error::invalid("the walk", "at least one sensor", "none"));
        }
        if let Some(pair) = sensors.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let found = format!("{:?} twice", pair[0].0);
            return Err(Error::invalid("the walk", "each sensor once", found));
        }
        Ok(Self { sensors })
    }

    /// The sensors, in order of name.
    pub fn sensors(&self) -> impl ExactSizeIterator<Item = (&str, &Signal)> {
        self.sensors.iter().map(|(name, signal)| (name.as_str(), &**signal))
    }

    /// The length of the longest sensor's signal.
    pub fn seconds(&self) -> f64 {
        self.sensors().map(|(_, signal)| signal.seconds()).fold(0.0, f64::max)
    }

    /// The signal of a walk with one sensor; an error if it has several.
    pub fn signal(&self) -> Result<&Signal> {
        match self.sensors.as_slice() {
            [(_, signal)] => Ok(signal),
            several => Err(Error::invalid(
                "the walk",
                "one sensor (`AnyPipeline::per_sensor` takes more)",
                several.len(),
            )),
        }
    }

    /// The walk with only the sensors whose names pass `keep`; `None` if none does.
    pub fn select(&self, keep: impl Fn(&str) -> bool) -> Option<Self> {
        let sensors: Vec<_> = self.sensors.iter().filter(|(name, _)| keep(name)).cloned().collect();
        (!sensors.is_empty()).then_some(Self { sensors })
    }

    /// The walk with each sensor's signal replaced by what `change` makes of it.
    pub fn map(&self, mut change: impl FnMut(&Signal) -> Result<Signal>) -> Result<Self> {
        let changed = self.sensors().map(|(name, signal)| Ok((name, change(signal)?)));
        Self::from_sensors(changed.collect::<Result<Vec<_>>>()?)
    }
}

impl From<Signal> for Walk {
    fn from(signal: Signal) -> Self {
        Self::new(signal)
    }
}
