//! Thresholds from people who are held out, and made to try as strangers.

use std::fmt;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Gallery, Matcher, threshold};
use crate::pipeline::Pipeline;
use crate::{Result, Walk, check};

/// A stranger's walk is cut into tries of at least this length, which is that of a usual probe.
const TRY_SECONDS: f64 = 9.5;
const MOST_TRIES_EACH: usize = 20;
/// Two people are one comparison, which says nothing of how strangers vary.
const LEAST_PEOPLE: usize = 3;
const MOST_STRANGERS: usize = 400;
/// One fit holds out this share of the people, and at least one.
const HELD_OUT_SHARE: f64 = 0.05;
/// One person's tries are alike, and are worth at most this many independent ones.
const WORTH_EACH: usize = 2;
/// A stranger's best match is taken to be someone enrolled at least this often, and the claimed
/// person at least that often: real strangers may be more like them than the cohort is.
const LEAST_ENROLLED_SHARE: f64 = 1.0 / 3.0;
const LEAST_CLAIMED_SHARE: f64 = 0.1;

/// The thresholds of a gallery, and how sure they can be. It displays as a short report.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The requested share of strangers' walks that are let in.
    pub false_accepts: f64,
    /// For [`Gallery::identify`], where a stranger may pass for anyone enrolled.
    pub identify_threshold: f64,
    /// For [`Gallery::verify`], where they must pass for one person.
    pub verify_threshold: f64,
    /// The people who tried as strangers.
    pub strangers: usize,
    /// Their tries.
    pub tries: usize,
}

impl Calibration {
    /// The share of strangers who could be let in, with 95% confidence, though none of those tried
    /// was. One person's tries are alike, so only the people count.
    pub fn assured_false_accepts(&self) -> f64 {
        (1.0 - 0.05f64.powf(1.0 / self.strangers.max(1) as f64)).max(self.false_accepts)
    }

    /// A warning if the people are too few to confirm the requested rate.
    pub fn warning(&self) -> Option<String> {
        let needed = (0.05f64.ln() / (-self.false_accepts).ln_1p()).ceil();
        (needed > self.strangers as f64).then(|| {
            format!(
                "too few people to confirm {}% false accepts: that takes about {needed}, and {} tried; the threshold is extrapolated",
                percent(self.false_accepts),
                self.strangers
            )
        })
    }

    pub(super) fn check(&self) -> Result<()> {
        check::range("false_accepts", self.false_accepts, 1e-6..=0.5)?;
        check::finite("the thresholds", &[self.identify_threshold, self.verify_threshold])
    }
}

fn percent(share: f64) -> f64 {
    (share * 1e6).round() / 1e4
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "Calibrated for {}% false accepts, on {} tries by {} people.",
            percent(self.false_accepts),
            self.tries,
            self.strangers
        )?;
        writeln!(
            f,
            "Thresholds: {:.3} to identify, {:.3} to verify.",
            self.identify_threshold, self.verify_threshold
        )?;
        write!(
            f,
            "So many people can vouch for {:.1}% at best, with 95% confidence.",
            100.0 * self.assured_false_accepts()
        )
    }
}

impl Gallery {
    /// Sets the thresholds, so that about the share `false_accepts` of strangers' walks is let in.
    ///
    /// Each person, enrolled or in the cohort, is held out of the model in turn and tries as a
    /// stranger. Of a large gallery, 400 do. It takes at least three people.
    pub fn calibrate(&mut self, false_accepts: f64) -> Result<&Calibration> {
        check::range("false_accepts", false_accepts, 1e-6..=0.5)?;
        let (enrolled, people) = (self.matcher()?.names.len(), self.people.len());
        check::people("calibration", people, LEAST_PEOPLE)?;
        let names: Vec<&str> = self
            .people
            .keys()
            .map(String::as_str)
            .step_by(people.div_ceil(MOST_STRANGERS))
            .collect();
        let (mut best, mut strangers) = (Vec::new(), 0);
        for held_out in names.chunks(((HELD_OUT_SHARE * people as f64) as usize).max(1)) {
            let matcher = Matcher::fit(self, |name| held_out.binary_search(&name).is_err())
                .map_err(|error| error.within("with one person held out to calibrate"))?;
            for own in
                held_out.par_iter().map(|name| self.tries(name, &matcher)).collect::<Vec<_>>()
            {
                strangers += usize::from(!own.is_empty());
                best.extend(own);
            }
        }
        check::people("calibration", strangers, LEAST_PEOPLE)?;
        // Two people who try against each other are one comparison, not two.
        let independent = best.len().min(WORTH_EACH * (strangers - 1));
        // A stranger gets in if their best match passes, and is a person whom they may pass for.
        let threshold = |open: usize, least_share: f64| {
            let share = (open as f64 / (people - 1) as f64).clamp(least_share, 1.0);
            threshold::for_rate(best.clone(), independent, (false_accepts / share).min(0.5))
        };
        let calibration = Calibration {
            false_accepts,
            identify_threshold: threshold(enrolled, LEAST_ENROLLED_SHARE)?,
            verify_threshold: threshold(1, LEAST_CLAIMED_SHARE)?,
            strangers,
            tries: best.len(),
        };
        calibration.check()?;
        Ok(self.calibration.insert(calibration))
    }

    /// The best score, against anyone, of each of a stranger's tries.
    fn tries(&self, stranger: &str, matcher: &Matcher) -> Vec<f64> {
        let best = |walk: &Walk| {
            let scores = matcher.score(&self.pipeline, &self.pipeline.template(walk).ok()?).ok()?;
            scores.values.into_iter().flatten().reduce(f64::max)
        };
        let tries = self.people[stranger].walks.iter().flat_map(|kept| {
            let cut: Vec<f64> =
                pieces(&kept.walk).take(MOST_TRIES_EACH).filter_map(|piece| best(&piece)).collect();
            // A pipeline that needs more than a piece gets the whole walk.
            if cut.is_empty() { best(&kept.walk).into_iter().collect() } else { cut }
        });
        tries.take(MOST_TRIES_EACH).collect()
    }
}

fn pieces(walk: &Walk) -> impl Iterator<Item = Walk> + '_ {
    let count = ((walk.seconds() / TRY_SECONDS) as usize).max(1);
    (0..count).filter_map(move |piece| {
        walk.map(|signal| {
            signal
                .slice(signal.acc().len() * piece / count..signal.acc().len() * (piece + 1) / count)
        })
        .ok()
    })
}
