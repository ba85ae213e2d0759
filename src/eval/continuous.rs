//! Continuous authentication, measured on streams that are joined from the probes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::interval::Estimate;
use super::{Interval, Round};
use crate::data::{Sample, Signal, Walk};
use crate::dataset::Entry;
use crate::decision::trust::TrustState;
use crate::gallery::Decider;
use crate::live::{Evidence, Probe, VOTE_SECONDS};
use crate::stages::segment::TrailingWindow;
use crate::{numeric, parallel};

const IMPOSTOR_SECONDS: f64 = 60.0;
/// The owner's first seconds are not counted, and an impostor takes over after twice as many.
const SETTLING_SECONDS: f64 = 10.0;

/// What [`Protocol::Continuous`](super::Protocol::Continuous) obtained, over all its splits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ContinuousRates {
    /// The share of impostors who were ever trusted, in up to a minute of walking.
    pub impostors_trusted: Option<f64>,
    /// The interval of that.
    pub impostors_trusted_interval: Option<Interval>,
    /// The share of the owners' walking, after its first 10 s, for which they were trusted.
    pub owner_trusted: Option<f64>,
    /// The interval of that.
    pub owner_trusted_interval: Option<Interval>,
    /// The share of the owners who walked for over 10 s and were never trusted, which that mean hides.
    pub owners_never_trusted: Option<f64>,
    /// The median time to a lock, when an impostor takes over from a trusted owner. `None` if no
    /// owner was trusted, or if half of the impostors were not locked out within a minute.
    pub seconds_to_lock: Option<f64>,
    /// How often an owner was locked out, for each hour of their walking.
    pub false_locks_per_hour: Option<f64>,
    /// The owners' walking.
    pub owner_seconds: f64,
    /// The streams of impostors.
    pub impostor_attempts: usize,
    /// Their mean length. An impostor with under a minute of probes has less time to get in.
    pub impostor_seconds: Option<f64>,
}

/// What each stream showed, with whose it was.
#[derive(Default)]
pub(super) struct Outcomes<'a> {
    impostors_trusted: Vec<(&'a str, f64)>,
    impostor_seconds: Vec<f64>,
    owner_trusted: Vec<(&'a str, f64)>,
    /// 1 for each owner who was never trusted, and 0 for each other.
    never_trusted: Vec<f64>,
    owner_seconds: f64,
    false_locks: usize,
    seconds_to_lock: Vec<f64>,
}

impl<'a> Outcomes<'a> {
    /// Each enrolled person is the owner in turn.
    pub fn add(&mut self, entries: &'a [Entry], round: &Round, decider: &Decider) {
        let mut streams: BTreeMap<&str, Vec<(&str, &Signal)>> = BTreeMap::new();
        for Entry { subject, walk, .. } in round.probes.iter().map(|&at| &entries[at]) {
            let stream = streams.entry(subject).or_default();
            stream.extend(walk.iter().flat_map(Walk::bouts));
            // A stream has one sensor.
            let sensor = stream.first().map(|&(sensor, _)| sensor);
            stream.retain(|(name, _)| Some(*name) == sensor);
        }
        let is_enrolled = |name: &str| round.enrolled.iter().any(|&at| entries[at].subject == name);
        let impostors: Vec<_> = streams
            .iter()
            .filter(|(name, stream)| !is_enrolled(name) && !stream.is_empty())
            .collect();
        for (owner, name) in decider.names().iter().enumerate() {
            let fresh = || Session {
                decider,
                owner,
                window: TrailingWindow::default(),
                evidence: Evidence::default(),
            };
            let mut handed_over = fresh();
            if let Some((&name, stream)) = streams.get_key_value(&**name) {
                self.add_owner(name, &fresh().play(stream, f64::INFINITY, None));
                handed_over.play(stream, 2.0 * SETTLING_SECONDS, None);
            }
            let attempts = parallel::map(&impostors, |&(&name, stream)| {
                let was_trusted = handed_over.evidence.trust().state == TrustState::Trusted;
                let takeover = was_trusted.then(|| {
                    handed_over.clone().play(stream, IMPOSTOR_SECONDS, Some(TrustState::Locked))
                });
                (name, fresh().play(stream, IMPOSTOR_SECONDS, None), takeover)
            });
            for (name, alone, takeover) in attempts {
                self.impostors_trusted
                    .push((name, f64::from(first(&alone, TrustState::Trusted).is_finite())));
                self.impostor_seconds.extend(alone.last().map(|&(seconds, _)| seconds));
                self.seconds_to_lock
                    .extend(takeover.map(|states| first(&states, TrustState::Locked)));
            }
        }
    }

    fn add_owner(&mut self, name: &'a str, states: &[(f64, TrustState)]) {
        let settled = states.iter().filter(|(seconds, _)| *seconds > SETTLING_SECONDS);
        if settled.clone().next().is_some() {
            self.never_trusted.push(f64::from(first(states, TrustState::Trusted).is_infinite()));
        }
        self.owner_trusted
            .extend(settled.map(|(_, state)| (name, f64::from(*state == TrustState::Trusted))));
        self.owner_seconds += states.last().map_or(0.0, |&(seconds, _)| seconds);
        self.false_locks +=
            states.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1 == TrustState::Locked).count();
    }

    pub fn rates(self) -> ContinuousRates {
        let impostor_attempts = self.impostors_trusted.len();
        let [impostors, owner] =
            [self.impostors_trusted, self.owner_trusted].map(Estimate::of_outcomes);
        let to_lock = numeric::sorted(self.seconds_to_lock);
        ContinuousRates {
            impostors_trusted: impostors.as_ref().map(|estimate| estimate.rate),
            impostors_trusted_interval: impostors.and_then(|estimate| estimate.interval()),
            owner_trusted: owner.as_ref().map(|estimate| estimate.rate),
            owner_trusted_interval: owner.and_then(|estimate| estimate.interval()),
            owners_never_trusted: self
                .never_trusted
                .first()
                .map(|_| numeric::mean(&self.never_trusted)),
            seconds_to_lock: to_lock
                .get(to_lock.len() / 2)
                .copied()
                .filter(|median| median.is_finite()),
            false_locks_per_hour: (self.owner_seconds > 0.0)
                .then(|| 3600.0 * self.false_locks as f64 / self.owner_seconds),
            owner_seconds: self.owner_seconds,
            impostor_attempts,
            impostor_seconds: self
                .impostor_seconds
                .first()
                .map(|_| numeric::mean(&self.impostor_seconds)),
        }
    }
}

/// When a state was first reached; infinite if never.
fn first(states: &[(f64, TrustState)], wanted: TrustState) -> f64 {
    states.iter().find(|(_, state)| *state == wanted).map_or(f64::INFINITY, |&(seconds, _)| seconds)
}

/// One stream, which is judged as [`Live`](crate::live::Live) judges it by default.
#[derive(Clone)]
struct Session<'a> {
    decider: &'a Decider,
    owner: usize,
    window: TrailingWindow,
    evidence: Evidence,
}

impl Session<'_> {
    /// Goes on with these bouts, end to end, for so many seconds or `until` a state. It gives each
    /// decision's state, with the seconds since their start.
    fn play(
        &mut self,
        bouts: &[(&str, &Signal)],
        seconds: f64,
        until: Option<TrustState>,
    ) -> Vec<(f64, TrustState)> {
        let (start_s, mut elapsed, mut states) =
            (self.window.last_s().unwrap_or(0.0), 0.0, Vec::new());
        for &(sensor, bout) in bouts {
            for (row, &acc) in bout.acc().iter().enumerate() {
                elapsed += 1.0 / bout.rate_hz();
                if elapsed > seconds
                    || states.last().is_some_and(|&(_, state)| Some(state) == until)
                {
                    return states;
                }
                if self.window.push(Sample::new(
                    start_s + elapsed,
                    acc,
                    bout.gyro().map(|gyro| gyro[row]),
                )) {
                    states.push((elapsed, self.decide(sensor, start_s + elapsed)));
                }
            }
        }
        states
    }

    /// Walking that the pipeline cannot use is no evidence either way.
    fn decide(&mut self, sensor: &str, time_s: f64) -> TrustState {
        if let Ok(Some(walking)) = self.window.walking()
            && let Ok(probe) = Probe::of(self.decider, &walking, sensor, VOTE_SECONDS)
        {
            self.evidence.add(&probe, self.decider.names(), time_s, Some(self.owner));
        }
        self.evidence.wait(time_s);
        self.evidence.trust().state
    }
}
