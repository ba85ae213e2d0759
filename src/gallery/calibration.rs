//! Asking a gallery for an error rate, and checking that its people can give it.

use std::fmt;

use super::enrolment::Gallery;
use super::references::Member;
use crate::cache::cached;
use crate::decision::mismatch::Mismatch;
use crate::decision::rule::check_rate;
use crate::diagnostic::{Code, Diagnostic};
use crate::error::{Error, Result};
use crate::{check, numeric};

/// So many enrolled people judge each other's scores, if their cohort is of no use.
const MIN_ENROLLED_WITHOUT_COHORT: usize = 4;
/// So many of the enrolled people, and of the cohort, are enough to compare the two groups.
const MAX_PEOPLE_COMPARED: usize = 16;

/// The error rate that a gallery was asked for. It displays as a short report.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The FPIR when identifying, and the FMR when verifying.
    pub false_accepts: f64,
    /// What [`Gallery::calibrate`] found amiss, such as a duplicate enrolment. It is not stored, and
    /// a change of people or walks clears it.
    pub diagnostics: Vec<Diagnostic>,
}

impl Calibration {
    /// The fewest people that can be calibrated, the cohort included. Two are one comparison, which
    /// says nothing of how impostors vary.
    pub const MIN_PEOPLE: usize = 3;

    pub(crate) fn new(false_accepts: f64) -> Result<Self> {
        check_rate("false_accepts, the FPIR to calibrate for", false_accepts)?;
        Ok(Self { false_accepts, diagnostics: Vec::new() })
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = (self.false_accepts * 1e6).round() / 1e4;
        write!(
            f,
            "Calibrated for an FPIR and an FMR of {percent}%. That is the rate asked for: \
             `evaluate --protocol open-set` measures the rate obtained."
        )
    }
}

/// What a gallery's cohort is good for.
#[derive(Clone, Debug)]
pub(super) enum CohortUse {
    /// It helps to judge scores, with this much taken off an enrolled person's t.
    Margin(f64),
    /// The enrolled people do without it, as this says.
    LeftOut(Diagnostic),
}

impl Gallery {
    /// Asks that the FPIR of `identify` and the FMR of `verify` be `false_accepts`, from now on and
    /// whoever is added. It also names any two people who seem to be one.
    ///
    /// It takes at least three people, the cohort included. With under four enrolled, a cohort that
    /// was recorded unlike them is refused.
    pub fn calibrate(&mut self, false_accepts: f64) -> Result<&Calibration> {
        let duplicates = self.set_rate(false_accepts).and_then(|()| self.duplicates())?;
        let of_cohort = self.cohort_diagnostic().into_iter();
        let diagnostics = duplicates.into_iter().chain(of_cohort).collect();
        Ok(self.calibration.insert(Calibration { false_accepts, diagnostics }))
    }

    /// [`Gallery::calibrate`] without the search for duplicates. If it fails, nothing has changed.
    pub(crate) fn set_rate(&mut self, false_accepts: f64) -> Result<()> {
        let calibration = Calibration::new(false_accepts)?;
        self.decider = Ok(self.calibrated_decider(false_accepts)?).into();
        self.calibration = Some(calibration);
        Ok(())
    }

    /// The rate that was asked for, unless the gallery's people can no longer give it.
    pub fn calibration(&self) -> Option<&Calibration> {
        self.calibration.as_ref().filter(|_| self.cohort_use().is_ok())
    }

    /// Why the rate that was asked for is out of force or the cohort is left out, and any stored
    /// settings that were dropped when the gallery was opened.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let of_cohort = self.calibration.as_ref().and_then(|_| self.cohort_diagnostic());
        of_cohort.into_iter().chain(self.dropped_settings.clone()).collect()
    }

    fn cohort_diagnostic(&self) -> Option<Diagnostic> {
        match self.cohort_use() {
            Ok(CohortUse::Margin(_)) => None,
            Ok(CohortUse::LeftOut(diagnostic)) => Some(diagnostic.clone()),
            Err(error) => Some(Diagnostic::new(
                Code::Uncalibrated,
                format!("the gallery is uncalibrated: {error}"),
            )),
        }
    }

    /// An error if these people can give no error rate.
    pub(super) fn cohort_use(&self) -> Result<&CohortUse> {
        cached(&self.cohort_use, || {
            let fitter = self.fitter()?;
            check::people("calibration", fitter.people.len(), Calibration::MIN_PEOPLE)?;
            let (enrolled, cohort) = fitter.people.split_at(fitter.enrolled());
            if cohort.is_empty() {
                return Ok(CohortUse::Margin(0.0));
            }
            let some_walks = |people: &[&Member]| -> Result<Vec<_>> {
                let chosen = numeric::evenly(people.len(), MAX_PEOPLE_COMPARED);
                chosen.map(|at| people[at].walks[0].samples.walk()).collect()
            };
            match Mismatch::of(&some_walks(enrolled)?, &some_walks(cohort)?)? {
                Mismatch::Margin(margin) => Ok(CohortUse::Margin(margin)),
                Mismatch::TooGreat(why) if enrolled.len() >= MIN_ENROLLED_WITHOUT_COHORT => {
                    let message = format!(
                        "the cohort is left out, as it is unlike the enrolled walks: {why}"
                    );
                    Ok(CohortUse::LeftOut(Diagnostic::new(Code::CohortMismatch, message)))
                }
                Mismatch::TooGreat(why) => Err(Error::other(format!(
                    "the cohort is unlike the enrolled walks, so impostors would get in: {why}. \
                     Record a cohort with the same kind of device, worn in the same place"
                ))),
            }
        })
    }
}
