//! The votes of one stream so far.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::data::{Recording, Walk};
use crate::decision::trust::{Trust, TrustState, Votes};
use crate::error::Result;
use crate::gallery::{Comparison, Decider};
use crate::scoring::Pipeline;
use crate::stages::segment::Stretch;

/// The walking that one vote rests on. More would cost more, and be slower to show a new walker.
pub(crate) const VOTE_SECONDS: f64 = 3.0;
/// Someone with less trust than this is forgotten.
const MIN_TRUST: f64 = 1e-3;

/// The end of some walking, compared with the gallery.
pub(crate) struct Probe {
    pub span_s: Range<f64>,
    pub comparison: Comparison,
}

impl Probe {
    /// Of the latest `seconds`; or of all the walking, for a pipeline that needs more.
    pub fn of(decider: &Decider, walking: &Recording, sensor: &str, seconds: f64) -> Result<Self> {
        let Range { start, end } = walking.span_s();
        let from = |start_s: f64| {
            let Stretch { signal, span_s, .. } = Stretch::whole(&walking.between(start_s..end)?)?;
            let template =
                decider.matcher.pipeline.template(&Walk::from_sensors([(sensor, signal)])?)?;
            Ok(Self { span_s, comparison: decider.compare(&template)? })
        };
        from(end - seconds)
            .or_else(|error| if end - seconds > start { from(start) } else { Err(error) })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    pub owner: Votes,
    /// For naming: of those people for whom there is any.
    people: BTreeMap<String, Votes>,
    time_s: Option<f64>,
    /// The end of the walking that has voted.
    voted_s: Option<f64>,
}

impl Evidence {
    /// Goes on to a time up to which nothing could be judged. An earlier time costs nothing.
    pub fn wait(&mut self, time_s: f64) {
        let seconds = (time_s - self.time_s.replace(time_s).unwrap_or(time_s)).max(0.0);
        self.people.values_mut().chain([&mut self.owner]).for_each(|votes| votes.fade(seconds));
    }

    /// Goes on to `time_s`, with a probe of [`VOTE_SECONDS`]. `owner` is a place among the `names`.
    pub fn add(&mut self, probe: &Probe, names: &[String], time_s: f64, owner: Option<usize>) {
        let Probe { span_s, comparison: Comparison { t_scores, false_accepts, .. } } = probe;
        let Some(rate) = *false_accepts else { return };
        let voted_s = self.voted_s.replace(time_s).unwrap_or(f64::MIN);
        let start_s = (time_s - (span_s.end - span_s.start)).max(voted_s);
        self.wait(start_s.max(self.time_s.unwrap_or(start_s)));
        self.time_s = Some(time_s);

        let (seconds, fpir) = (time_s - start_s, rate / t_scores.len() as f64);
        let p_value = |person: usize| t_scores[person].map_or(1.0, |score| score.p_value());
        if let Some(owner) = owner {
            self.owner.add(p_value(owner), rate, seconds);
        }
        let mut earlier = std::mem::take(&mut self.people);
        for (person, name) in names.iter().enumerate() {
            let mut votes = earlier.remove(name).unwrap_or_default();
            votes.add(p_value(person), fpir, seconds);
            self.people.extend((votes.trust.value > MIN_TRUST).then(|| (name.clone(), votes)));
        }
    }

    /// Forgets everything but a lock.
    pub fn restart(&mut self) {
        let is_locked = self.trust().state == TrustState::Locked;
        *self = Self {
            owner: if is_locked { Votes::LOCKED } else { Votes::default() },
            ..Self::default()
        };
    }

    pub fn trust(&self) -> Trust {
        self.owner.trust
    }

    /// Whether there is evidence enough to name this person.
    pub fn supports(&self, name: &str) -> bool {
        self.people.get(name).is_some_and(|votes| votes.trust.state == TrustState::Trusted)
    }
}
