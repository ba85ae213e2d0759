//! Galleries. Answers go over as the JSON that the example prints.

use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock};

use pyo3::prelude::*;

use super::call::long;
use super::convert::{self, Bout, json};
use super::data_bindings::PyDataset;
use super::method_bindings::PyPipeline;
use crate::gallery::Gallery;
use crate::{Error, Result};

/// Abandoned work unwinds only before a change is made, so a poisoned lock holds a sound gallery.
#[pyclass(frozen, name = "Gallery", module = "gaitprint._native")]
pub struct PyGallery(Arc<RwLock<Gallery>>);

impl PyGallery {
    fn of(gallery: Gallery) -> Self {
        Self(Arc::new(RwLock::new(gallery)))
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Gallery) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let gallery = self.0.clone();
        long(py, move || work(&gallery.read().unwrap_or_else(PoisonError::into_inner)))
    }

    fn change<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Gallery) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let gallery = self.0.clone();
        long(py, move || work(&mut gallery.write().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl PyGallery {
    #[new]
    fn new(pipeline: &PyPipeline) -> Self {
        Self::of(Gallery::new(pipeline.0.clone()))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, pipeline: Option<&PyPipeline>) -> PyResult<Self> {
        let pipeline = pipeline.map(|own| own.0.clone());
        let open = move || match pipeline {
            Some(pipeline) => Gallery::open_with(path, pipeline),
            None => Gallery::open(path),
        };
        long(py, open).map(Self::of)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: Vec<u8>) -> PyResult<Self> {
        long(py, move || Gallery::from_bytes(&bytes)).map(Self::of)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.ask(py, |gallery| gallery.save(path))
    }

    fn pipeline(&self, py: Python<'_>) -> PyResult<PyPipeline> {
        self.ask(py, |gallery| Ok(PyPipeline(gallery.pipeline().clone())))
    }

    /// Why each walk that was refused was.
    fn add(&self, py: Python<'_>, dataset: &PyDataset) -> PyResult<Vec<String>> {
        let dataset = dataset.0.clone();
        self.change(py, move |gallery| {
            Ok(gallery.add_dataset(&dataset).iter().map(Error::to_string).collect())
        })
    }

    fn enroll(
        &self,
        py: Python<'_>,
        subject: String,
        walk: Vec<Bout<'_>>,
        is_cohort: bool,
    ) -> PyResult<()> {
        let walk = convert::walk(&walk)?;
        self.change(py, move |gallery| match is_cohort {
            true => gallery.add_to_cohort(subject, walk),
            false => gallery.enroll(subject, walk),
        })
    }

    fn remove(&self, py: Python<'_>, subject: String) -> PyResult<()> {
        self.change(py, move |gallery| gallery.remove(&subject))
    }

    fn list(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |gallery| json(&gallery.list()))
    }

    fn calibration(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |gallery| json(&gallery.calibration()))
    }

    /// Its warning, if it has one.
    fn calibrate(&self, py: Python<'_>, false_accepts: f64) -> PyResult<Option<String>> {
        self.change(py, move |gallery| Ok(gallery.calibrate(false_accepts)?.warning()))
    }

    fn identify(&self, py: Python<'_>, walk: Vec<Bout<'_>>) -> PyResult<String> {
        let walk = convert::walk(&walk)?;
        self.ask(py, move |gallery| json(&gallery.identify(&walk)?))
    }

    fn verify(&self, py: Python<'_>, subject: String, walk: Vec<Bout<'_>>) -> PyResult<String> {
        let walk = convert::walk(&walk)?;
        self.ask(py, move |gallery| json(&gallery.verify(&subject, &walk)?))
    }
}
