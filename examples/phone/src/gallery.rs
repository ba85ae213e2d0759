//! Enrolled people.

use gaitprint::gallery::{self, Calibration};
use gaitprint::pipeline::{AnyPipeline, NAMES};
use gaitprint::{Diagnostic, Entry, Role};
use wasm_bindgen::prelude::*;

use crate::convert::{self, Result};

/// The names that a `Gallery` takes.
#[wasm_bindgen]
pub fn pipelines() -> Vec<String> {
    NAMES.iter().map(|&name| name.to_owned()).collect()
}

/// People's walks under one pipeline, in memory. Keep the walks, and enrol them again after a reload.
#[wasm_bindgen]
pub struct Gallery(pub(crate) gallery::Gallery);

#[wasm_bindgen]
impl Gallery {
    /// An empty gallery. The default pipeline is `patches`.
    #[wasm_bindgen(constructor)]
    pub fn new(pipeline: Option<String>) -> Result<Self> {
        let pipeline = AnyPipeline::by_name(pipeline.as_deref().unwrap_or("patches"))?;
        Ok(Self(gallery::Gallery::new(pipeline)))
    }

    /// The fewest people that `calibrate` takes, the cohort included.
    #[wasm_bindgen(getter, js_name = minPeople)]
    pub fn min_people() -> usize {
        Calibration::MIN_PEOPLE
    }

    /// Adds the walking in a recording to a person, and returns any warnings. `Live` tells the pace
    /// once the enrolled walks have two or more.
    pub fn enroll(
        &mut self,
        name: &str,
        samples: &[f64],
        pace: Option<String>,
    ) -> Result<Vec<String>> {
        let mut entry = Entry::new("", name, Role::Gallery, convert::walk(samples)?);
        entry.labels.extend(pace.map(|pace| ("activity".to_owned(), pace)));
        Ok(sentences(&self.0.add(entry)?))
    }

    /// Adds a walk of someone who helps to judge scores, and is never a match.
    #[wasm_bindgen(js_name = addToCohort)]
    pub fn add_to_cohort(&mut self, name: &str, samples: &[f64]) -> Result<()> {
        Ok(self.0.add_to_cohort(name, convert::walk(samples)?)?)
    }

    /// Forgets a person and all their walks.
    pub fn remove(&mut self, name: &str) -> Result<()> {
        Ok(self.0.remove(name)?)
    }

    /// Asks for this share of false accepts, such as 0.01, and returns any warnings. Until then there
    /// are rankings, and no decisions.
    pub fn calibrate(&mut self, rate: f64) -> Result<Vec<String>> {
        Ok(sentences(&self.0.calibrate(rate)?.diagnostics))
    }

    /// Names the walker of a recording, or answers `unknown`.
    #[wasm_bindgen(unchecked_return_type = "Identification")]
    pub fn identify(&self, samples: &[f64]) -> Result<JsValue> {
        convert::object(&self.0.identify(&convert::walk(samples)?)?)
    }
}

fn sentences(warnings: &[Diagnostic]) -> Vec<String> {
    warnings.iter().map(Diagnostic::to_string).collect()
}
