//! Thresholds from people who are held out, and made to try as strangers.

use std::collections::BTreeSet;
use std::fmt;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Gallery, Matcher, threshold};
use crate::pipeline::Pipeline;
use crate::{Error, Result, Walk, check};

/// A stranger's walk is cut into tries of at least this length, which is that of a usual probe.
const TRY_SECONDS: f64 = 9.5;
const MOST_TRIES_EACH: usize = 20;
const MOST_STRANGERS: usize = 400;
const MOST_FITS: usize = 20;
/// A smaller cohort is too few strangers by itself, and the enrolled people take their turn too.
const LEAST_COHORT: usize = 8;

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
    /// The cohort's people are held out of the model in turn, and try as strangers. With a cohort of
    /// under eight, the enrolled people take their turn too.
    pub fn calibrate(&mut self, false_accepts: f64) -> Result<&Calibration> {
        check::range("false_accepts", false_accepts, 1e-6..=0.5)?;
        self.matcher()?;
        let cohort = self.people.values().filter(|member| member.is_cohort).count();
        let cohort_only = cohort >= LEAST_COHORT || self.people.len() - cohort == 1;
        let strangers = self.people.iter().filter(|(_, member)| member.is_cohort || !cohort_only);
        let strangers: Vec<&str> = strangers.map(|(name, _)| name.as_str()).collect();
        check::people("calibration", self.people.len(), 2)?;
        let strangers: Vec<&str> =
            strangers.iter().copied().step_by(strangers.len().div_ceil(MOST_STRANGERS)).collect();

        let (mut tries, mut tried) = (Vec::new(), 0);
        for fold in 0..MOST_FITS.min(strangers.len()) {
            let held_out: BTreeSet<&str> =
                strangers[fold..].iter().copied().step_by(MOST_FITS).collect();
            let matcher = Matcher::fit(self, |name| !held_out.contains(name))
                .map_err(|error| error.within("with one person held out to calibrate"))?;
            for own in
                held_out.par_iter().map(|name| self.tries(name, &matcher)).collect::<Vec<_>>()
            {
                tried += usize::from(!own.is_empty());
                tries.extend(own);
            }
        }
        let best: Vec<f64> =
            tries.iter().filter_map(|scores| scores.iter().copied().reduce(f64::max)).collect();
        if best.len() < 2 {
            return Err(Error::other(
                "calibration needs at least two tries by strangers: enrol more people, or add a cohort",
            ));
        }
        let identify_threshold = threshold::for_rate(best, false_accepts);
        let verify_threshold =
            threshold::for_rate(tries.concat(), false_accepts).min(identify_threshold);
        let calibration = Calibration {
            false_accepts,
            identify_threshold,
            verify_threshold,
            strangers: tried,
            tries: tries.len(),
        };
        calibration.check()?;
        Ok(self.calibration.insert(calibration))
    }

    /// The scores of each of a stranger's tries against the enrolled people.
    fn tries(&self, stranger: &str, matcher: &Matcher) -> Vec<Vec<f64>> {
        let scores = |walk: &Walk| {
            let scores = matcher.score(&self.pipeline, &self.pipeline.template(walk).ok()?).ok()?;
            Some(scores.values.into_iter().flatten().collect::<Vec<f64>>())
                .filter(|scores| !scores.is_empty())
        };
        let tries = self.people[stranger].walks.iter().flat_map(|kept| {
            let cut: Vec<Vec<f64>> = pieces(&kept.walk)
                .take(MOST_TRIES_EACH)
                .filter_map(|piece| scores(&piece))
                .collect();
            // A pipeline that needs more than a piece gets the whole walk.
            if cut.is_empty() { scores(&kept.walk).into_iter().collect() } else { cut }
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
