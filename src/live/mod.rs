//! Decisions on a stream of samples, as they arrive: who is walking, and whether it is the owner.

mod evidence;
mod history;
pub(crate) mod pace;
mod update;

use std::borrow::Cow;

pub use crate::decision::trust::{Trust, TrustState};
pub(crate) use evidence::{Evidence, Probe, VOTE_SECONDS};
pub use update::{State, Update};

use crate::check;
use crate::data::{Recording, Sample, Walk};
use crate::decision::trust::Votes;
use crate::error::{Error, Result};
use crate::gallery::{Decision, Gallery};
use crate::stages::segment::{Stretch, TrailingWindow};
use history::History;
use pace::PaceModel;

/// If so many steps at a stream's start are all too long or too short, its times are not seconds.
const STEPS_TO_TELL_UNIT: usize = 5;

/// How a stream is judged.
#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The most walking that a ranking looks back over. Default 3, which is what each vote rests on:
    /// any other length is a second comparison.
    pub window_seconds: f64,
    /// The time between decisions, on the stream's clock. Default 1.
    pub hop_seconds: f64,
    /// The least walking that is judged. Default 4.
    pub least_seconds: f64,
    /// Which of the gallery's sensors the stream is, if it has several.
    pub sensor: String,
    /// The enrolled person whom each update's [`Trust`] is about. It needs a calibrated gallery.
    pub owner: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window_seconds: VOTE_SECONDS,
            hop_seconds: 1.0,
            least_seconds: 4.0,
            sensor: String::new(),
            owner: None,
        }
    }
}

/// Recognises whoever is walking now, in constant memory. It reads no clock and no file: time comes
/// with the samples, or through [`Live::advance`].
///
/// ```
/// use gaitprint::live::{Live, Settings, State};
/// use gaitprint::{Sample, gallery::Gallery, synth};
/// let (ann, walk) = (synth::Walker::new(1), synth::Settings::default());
/// let mut gallery = Gallery::default();
/// gallery.enroll("ann", ann.signal(&walk, 0)?.into())?;
/// let samples: Vec<Sample> = ann.recording(&walk, 1)?.samples().collect();
/// let updates = Live::new(&gallery, Settings::default())?.push(&samples)?;
/// assert_eq!((updates.len(), &updates[0].state), (19, &State::NotWalking));
/// assert!(matches!(updates[18].state, State::Walking { .. }));
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Debug)]
pub struct Live<'a> {
    /// An error if it has changed, and can no longer be used.
    gallery: std::result::Result<Ready<'a>, String>,
    settings: Settings,
    window: TrailingWindow,
    history: History,
    evidence: Evidence,
    /// The time of the latest update.
    updated_s: f64,
    /// The steps between samples so far, for as long as none has been that of a sensor.
    odd_steps: Option<usize>,
}

/// A gallery whose models are fitted, so that no decision waits for them.
#[derive(Debug)]
struct Ready<'a> {
    gallery: Cow<'a, Gallery>,
    pace: Option<PaceModel>,
}

impl<'a> Ready<'a> {
    fn new(gallery: Cow<'a, Gallery>) -> Result<Self> {
        gallery.prepare_model()?;
        Ok(Self { pace: PaceModel::of_gallery(&gallery)?, gallery })
    }

    /// The owner's place among the people.
    fn owner(&self, settings: &Settings) -> Result<Option<usize>> {
        let Some(owner) = &settings.owner else { return Ok(None) };
        let place = self.gallery.place_of(owner).map_err(|error| error.within("the owner"))?;
        let uncalibrated = || {
            Error::invalid("the gallery", "a calibrated one, to trust an owner by", "no thresholds")
        };
        self.gallery.calibration().map(|_| Some(place)).ok_or_else(uncalibrated)
    }
}

impl<'a> Live<'a> {
    /// Fits the gallery's model, so that no decision waits for it.
    pub fn new(gallery: &'a Gallery, settings: Settings) -> Result<Self> {
        Self::of(Cow::Borrowed(gallery), settings)
    }

    /// As [`Live::new`], with a gallery of its own.
    pub fn owning(gallery: Gallery, settings: Settings) -> Result<Self> {
        Self::of(Cow::Owned(gallery), settings)
    }

    fn of(gallery: Cow<'a, Gallery>, settings: Settings) -> Result<Self> {
        let Settings { window_seconds, hop_seconds, least_seconds, .. } = settings;
        check::range("window_seconds", window_seconds, 3.0..=600.0)?;
        check::range("hop_seconds", hop_seconds, 0.01..=600.0)?;
        let kept_seconds = window_seconds.max(TrailingWindow::SECONDS);
        check::range("least_seconds", least_seconds, 0.0..=kept_seconds - 0.5)?;
        let ready = Ready::new(gallery)?;
        ready.owner(&settings)?;
        Ok(Self {
            gallery: Ok(ready),
            settings,
            window: TrailingWindow::new(kept_seconds, hop_seconds, least_seconds),
            history: History::default(),
            evidence: Evidence::default(),
            updated_s: f64::NEG_INFINITY,
            odd_steps: Some(0),
        })
    }

    /// Goes on with a gallery that has changed, or with the error that it can no longer be read. The
    /// evidence so far stays. If the owner is gone, or on an error, the state is [`TrustState::Locked`].
    pub fn set_gallery(&mut self, gallery: Result<Gallery>) {
        let ready = gallery.and_then(|gallery| Ready::new(Cow::Owned(gallery)));
        self.gallery = ready.map_err(|error| error.to_string());
    }

    /// Whether a sample at this time would bring a decision.
    pub fn is_due(&self, time_s: f64) -> bool {
        self.window.is_due(time_s)
    }

    /// Takes the next samples, in a chunk of any size, and gives the decisions that fell due.
    ///
    /// Times are in seconds, and must increase. A gap of 2 s, or a gyroscope that comes or goes,
    /// starts the window afresh. A chunk with a bad sample is refused whole.
    pub fn push(&mut self, samples: &[Sample]) -> Result<Vec<Update>> {
        self.odd_steps = self.check(samples)?;
        let mut updates = Vec::new();
        for &sample in samples {
            self.history.push(sample);
            if self.window.push(sample) {
                let state = self.judge(sample.time_s);
                updates.push(self.update(sample.time_s, state));
            }
        }
        Ok(updates)
    }

    /// Says that it is now `time_s` on the samples' clock, though none has come. That costs trust, and
    /// gives a decision if one is due. Samples from before that time may still follow.
    pub fn advance(&mut self, time_s: f64) -> Result<Option<Update>> {
        check::finite("the time", &[time_s])?;
        if !self.window.is_due(time_s) || time_s - self.updated_s < 0.99 * self.settings.hop_seconds
        {
            return Ok(None);
        }
        self.history.forget_before(time_s);
        let state = self.gallery.as_ref().map(|_| State::NotWalking).map_err(Error::other);
        Ok(Some(self.update(time_s, state)))
    }

    /// Says that the clock has started again, so that any time may have passed. Trust is lost, a lock
    /// stays, and the next sample may have any time.
    pub fn restart(&mut self) {
        self.evidence.restart();
        self.window.restart();
        (self.history, self.updated_s) = (History::default(), f64::NEG_INFINITY);
    }

    /// For when another factor has proved that the latest walking was the owner's. It enrols up to a
    /// minute of that, from the last two minutes and after any change of walker, and trusts them.
    ///
    /// Only this stream's gallery changes. To keep the walk that it returns, enrol it in yours.
    pub fn confirm(&mut self) -> Result<Walk> {
        let no_owner = || Error::invalid("the settings", "an owner to confirm", "none");
        let owner = self.settings.owner.as_ref().ok_or_else(no_owner)?;
        let mut gallery = Gallery::clone(&self.gallery.as_ref().map_err(Error::other)?.gallery);
        gallery.enrolled(owner)?;
        let walk = self.history.latest_walk(&self.settings.sensor)?;
        gallery.enroll(owner, walk.clone())?;
        self.gallery = Ok(Ready::new(Cow::Owned(gallery))?);
        (self.history, self.evidence.owner) = (History::default(), Votes::TRUSTED);
        Ok(walk)
    }

    /// Gives what `odd_steps` is after these samples.
    fn check(&self, samples: &[Sample]) -> Result<Option<usize>> {
        let (mut before, mut odd_steps) = (self.window.last_s(), self.odd_steps);
        for (index, sample) in samples.iter().enumerate() {
            let values = [[sample.time_s; 3], sample.acc, sample.gyro.unwrap_or_default()];
            check::finite("it", values.as_flattened())
                .map_err(|error| error.within(format!("sample {index} of the chunk")))?;
            let Some(before) = before.replace(sample.time_s) else { continue };
            let step = sample.time_s - before;
            if step <= 0.0 {
                let name = format!("the time of sample {index} of the chunk");
                return Err(Error::invalid(name, format!("more than {before}"), sample.time_s));
            }
            let is_odd = !(Recording::MIN_RATE_HZ / 2.0..=TrailingWindow::MAX_RATE_HZ)
                .contains(&step.recip());
            odd_steps = odd_steps.filter(|_| is_odd).map(|count| count + 1);
            if odd_steps >= Some(STEPS_TO_TELL_UNIT) {
                let found =
                    format!("steps of {step:.3e} between samples: are they in another unit?");
                return Err(Error::invalid("the times", "seconds", found));
            }
        }
        Ok(odd_steps)
    }

    fn update(&mut self, time_s: f64, state: Result<State>) -> Update {
        self.evidence.wait(time_s);
        if !self.gallery.as_ref().is_ok_and(|ready| ready.owner(&self.settings).is_ok()) {
            self.evidence.owner = Votes::LOCKED;
        }
        self.updated_s = self.updated_s.max(time_s);
        Update {
            time_s: self.updated_s,
            state: state.unwrap_or_else(|error| State::Failed { reason: error.to_string() }),
            trust: self.settings.owner.as_ref().map(|_| self.evidence.trust()),
        }
    }

    fn judge(&mut self, time_s: f64) -> Result<State> {
        let ready @ Ready { gallery, pace } = self.gallery.as_ref().map_err(Error::other)?;
        let Some(walking) = self.window.walking()? else { return Ok(State::NotWalking) };
        let (decider, owner) = (gallery.decider()?, ready.owner(&self.settings));
        let Settings { window_seconds, sensor, .. } = &self.settings;
        let ranked = Probe::of(decider, &walking, sensor, *window_seconds)?;
        let mut identification =
            ranked.comparison.identification(decider.names(), &gallery.notes());
        identification.notes.extend(owner.as_ref().err().map(Error::to_string));
        if identification.decision != Decision::Uncalibrated {
            let vote = (*window_seconds != VOTE_SECONDS)
                .then(|| Probe::of(decider, &walking, sensor, VOTE_SECONDS))
                .transpose()?;
            let vote = vote.as_ref().unwrap_or(&ranked);
            self.evidence.add(vote, decider.names(), time_s, owner.unwrap_or(None));
        }
        if identification.subject.take_if(|name| !self.evidence.supports(name)).is_some() {
            identification.decision = Decision::Unknown;
        }
        let pace = pace.as_ref().and_then(|model| {
            let signal = Stretch::whole(&walking).ok()?.signal;
            model.classify(&Walk::from_sensors([(sensor, signal)]).ok()?).ok()
        });
        Ok(State::Walking { span_s: ranked.span_s, identification, pace })
    }
}
