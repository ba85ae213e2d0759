//! Walking pace, or any other label of a walk (Derawi and Bours 2013, §4.3 and §5.2).
//!
//! A pace classifier is a pipeline that is fitted by the label instead of the person.
//!
//! ```
//! use gaitprint::{Dataset, activity};
//! let svm = activity::classifier("svm", &Default::default())?;
//! let outcome = activity::evaluate(&svm, &Dataset::simulated_paces(2)?, &Default::default())?;
//! assert!(outcome.personal > 0.9);
//! # gaitprint::Result::<()>::Ok(())
//! ```

mod folds;
mod model;
mod outcome;
mod pace_first;

pub use model::PaceModel;
pub use outcome::{Options, Outcome, evaluate};
pub use pace_first::pace_first;

use crate::classify::Learner;
use crate::pipeline::derawi::{CycleVote, Derawi, Metric, VoteSettings};
use crate::pipeline::{AnyPipeline, PerSensor};
use crate::{Error, Result};

/// The label that holds the pace, unless another is given.
const LABEL: &str = "activity";

const NEAREST: [(&str, Metric); 4] = [
    ("nearest-manhattan", Metric::Manhattan),
    ("nearest-euclidean", Metric::Euclidean),
    ("nearest-dtw", Metric::Dtw),
    ("nearest-cdm", Metric::Cdm),
];

/// The names of the seven [`Learner`]s, which vote over a walk's cycles.
pub fn classifier_names() -> Vec<&'static str> {
    Learner::ALL.iter().map(|learner| learner.name()).collect()
}

/// The names of the four methods that take the pace of the nearest template.
pub fn nearest_names() -> Vec<&'static str> {
    NEAREST.iter().map(|&(name, _)| name).collect()
}

/// One of [`classifier_names`] or [`nearest_names`], as a pipeline.
pub fn classifier(name: &str, settings: &VoteSettings) -> Result<AnyPipeline> {
    if let Some(&learner) = Learner::ALL.iter().find(|learner| learner.name() == name) {
        Ok(AnyPipeline::new(name, PerSensor::new(CycleVote::new(learner, settings.clone())?)))
    } else if let Some(&(_, metric)) = NEAREST.iter().find(|(own, _)| *own == name) {
        Ok(AnyPipeline::new(name, PerSensor::new(Derawi::new(metric, settings.cycles.clone())?)))
    } else {
        let names = [classifier_names(), nearest_names()].concat().join(", ");
        Err(Error::invalid("the classifier", format!("one of {names}"), format!("{name:?}")))
    }
}
