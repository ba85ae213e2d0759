//! Pipelines, built in or written in Python, and their fitted models.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use rayon::prelude::*;

use super::call::{in_python, long};
use super::convert::{self, Bout};
use crate::data::Walk;
use crate::error::Result;
use crate::eval::cell_of;
use crate::scoring::{self, AnyPipeline, Config, Matcher, Normalisation, Person, Pipeline, Scores};

#[pyclass(frozen, name = "Pipeline", module = "gaitprint._native")]
pub struct PyPipeline(pub AnyPipeline);

#[pymethods]
impl PyPipeline {
    /// The settings are JSON text, or a file's.
    #[staticmethod]
    fn built_in(name: &str, config: &str, file: Option<PathBuf>) -> PyResult<Self> {
        let config = file.map_or_else(|| config.parse(), Config::open)?;
        Ok(Self(AnyPipeline::configured(name, &config)?))
    }

    #[staticmethod]
    fn written(name: String, steps: Py<PyAny>, takes_all_sensors: bool) -> Self {
        let written = Written(Arc::new(steps));
        Self(match takes_all_sensors {
            true => AnyPipeline::new(name, written),
            false => AnyPipeline::per_sensor(name, written),
        })
    }

    #[staticmethod]
    fn fused(members: Vec<PyRef<'_, Self>>) -> PyResult<Self> {
        Ok(Self(AnyPipeline::fuse(members.iter().map(|member| member.0.clone()))?))
    }

    fn renamed(&self, name: String) -> Self {
        Self(self.0.clone().renamed(name))
    }

    fn with_version(&self, version: String) -> Self {
        Self(self.0.clone().with_version(version))
    }

    /// `make` takes a setting's name and its value as JSON.
    fn with_variants(&self, make: Py<PyAny>) -> Self {
        let make = Arc::new(make);
        Self(self.0.clone().with_variants(move |setting, value| {
            let (make, arguments) = (make.clone(), (setting.to_owned(), value.to_string()));
            in_python(move |py| {
                Ok(make.call1(py, arguments)?.extract::<Py<Self>>(py)?.get().0.clone())
            })
        }))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    /// `step` is `channel`, `denoising` or `cycles`, and `own` is called as the Rust closure is.
    fn swapped(&self, step: &str, name: &str, function: Py<PyAny>) -> PyResult<Self> {
        let function = Arc::new(function);
        Ok(Self(match step {
            "channel" => self.0.with_channel(name, move |signal| {
                let (function, walk) = (function.clone(), Walk::new(signal.clone()));
                in_python(move |py| {
                    function.call1(py, (convert::walk_out(py, &walk)?,))?.extract(py)
                })
            }),
            "denoising" => self
                .0
                .with_denoising(name, move |series, rate_hz| on_series(&function, series, rate_hz)),
            _ => self.0.with_cycles(name, move |series, rate_hz| {
                let ends: Vec<(usize, usize)> = on_series(&function, series, rate_hz)?;
                Ok(ends.into_iter().map(|(first, last)| first..=last).collect())
            }),
        }?))
    }

    /// As JSON.
    fn steps(&self, py: Python<'_>, walk: Vec<Bout<'_>>) -> PyResult<String> {
        let (pipeline, walk) = (self.0.clone(), convert::walk(&walk)?);
        long(py, move || convert::json(&pipeline.steps(&walk)?))
    }

    /// The model, and why each walk that was left out gave no template.
    fn fit(
        &self,
        py: Python<'_>,
        walks: Vec<Vec<Bout<'_>>>,
        subjects: Vec<String>,
    ) -> PyResult<(PyModel, Vec<String>)> {
        let (pipeline, walks) = (self.0.clone(), all(&walks)?);
        long(py, move || {
            let templates: Vec<_> = walks.par_iter().map(|walk| pipeline.template(walk)).collect();
            crate::error::require_one(&templates).map_err(|error| error.within("walk 0"))?;
            let failures = templates.iter().enumerate();
            let failures = failures.filter_map(|(at, template)| {
                Some(format!("walk {at}: {}", template.as_ref().err()?))
            });
            let usable = subjects.iter().zip(&templates);
            let people = scoring::people(
                usable.filter_map(|(name, template)| Some((&**name, template.as_ref().ok()?))),
            );
            let matcher = Matcher::fit(&pipeline, [&[], &people, &[]], Normalisation::Raw)?;
            Ok((PyModel(matcher), failures.collect()))
        })
    }
}

fn on_series<T: for<'py> FromPyObjectOwned<'py> + Send + 'static>(
    step: &Object,
    series: &[f64],
    rate_hz: f64,
) -> Result<T> {
    let (step, series) = (step.clone(), series.to_vec());
    in_python(move |py| {
        step.call1(py, (convert::series_out(py, series), rate_hz))?.extract(py).map_err(Into::into)
    })
}

fn all(walks: &[Vec<Bout<'_>>]) -> PyResult<Vec<Walk>> {
    walks.iter().map(|walk| convert::walk(walk)).collect()
}

#[pyclass(frozen, name = "Model", module = "gaitprint._native")]
pub struct PyModel(Matcher);

/// A walk's scores and notes, or else why it has none.
type Scored = (Vec<Option<f64>>, Vec<String>, Option<String>);

#[pymethods]
impl PyModel {
    #[getter]
    fn people(&self) -> Vec<String> {
        self.0.names.clone()
    }

    fn score(&self, py: Python<'_>, walks: Vec<Vec<Bout<'_>>>) -> PyResult<Vec<Scored>> {
        let (matcher, walks) = (self.0.clone(), all(&walks)?);
        let score = move |walk: &Walk| match matcher
            .pipeline
            .template(walk)
            .and_then(|probe| matcher.score(&probe))
        {
            Ok(scores) => (scores.values, scores.notes, None),
            Err(error) => (Vec::new(), Vec::new(), Some(error.to_string())),
        };
        long(py, move || Ok(walks.par_iter().map(score).collect()))
    }
}

type Object = Arc<Py<PyAny>>;

/// A Python object with the three methods of a pipeline.
struct Written(Object);

impl Pipeline for Written {
    type Template = Object;
    type Model = Object;

    fn template(&self, walk: &Walk) -> Result<Object> {
        let (steps, walk) = (self.0.clone(), walk.clone());
        in_python(move |py| {
            steps.call_method1(py, "template", (convert::walk_out(py, &walk)?,)).map(Arc::new)
        })
    }

    fn fit(&self, enrolled: &[Person<Object>], cohort: &[Person<Object>]) -> Result<Object> {
        self.train(&[], enrolled, cohort)
    }

    fn train(
        &self,
        training: &[Person<Object>],
        enrolled: &[Person<Object>],
        cohort: &[Person<Object>],
    ) -> Result<Object> {
        let copied = |person: &Person<'_, Object>| -> (String, Vec<Object>) {
            (person.name.to_owned(), person.templates.iter().copied().cloned().collect())
        };
        let groups = [training, enrolled, cohort]
            .map(|people| people.iter().map(copied).collect::<Vec<_>>());
        let steps = self.0.clone();
        in_python(move |py| {
            let [training, enrolled, cohort] = groups.each_ref().map(|people| {
                let lend = |templates: &[Object]| {
                    Vec::from_iter(templates.iter().map(|template| template.clone_ref(py)))
                };
                Vec::from_iter(people.iter().map(|(name, templates)| (name, lend(templates))))
            });
            steps.call_method1(py, "train", (training, enrolled, cohort)).map(Arc::new)
        })
    }

    fn score(&self, model: &Object, probe: &Object) -> Result<Scores> {
        let (steps, model, probe) = (self.0.clone(), model.clone(), probe.clone());
        let values: Vec<f64> =
            in_python(move |py| steps.call_method1(py, "score", (&*model, &*probe))?.extract(py))?;
        let values =
            values.into_iter().map(|value| Ok(Some(cell_of(value)?).filter(|v| v.is_finite())));
        Ok(Scores::new(values.collect::<Result<Vec<_>>>()?))
    }
}
