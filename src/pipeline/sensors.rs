//! Pairing the sensors of a probe with those of a gallery.

use std::collections::BTreeSet;

use super::{Person, Scores};
use crate::{Error, Result, Signal, Walk};

/// One template for each usable sensor of a walk.
#[derive(Clone, Debug)]
pub struct BySensor<T> {
    templates: Vec<(String, T)>,
    notes: Vec<String>,
}

impl<T> BySensor<T> {
    /// A sensor that fails is left out with a note, unless all do.
    pub(super) fn of(walk: &Walk, template: impl Fn(&str, &Signal) -> Result<T>) -> Result<Self> {
        let results = walk.sensors().map(|(name, signal)| (name, template(name, signal)));
        let (templates, notes) = survivors(results)?;
        Ok(Self {
            templates: templates.into_iter().map(|(name, own)| (name.to_owned(), own)).collect(),
            notes,
        })
    }

    pub(super) fn parts(&self, parts: impl Fn(&T) -> Vec<T>) -> Vec<Self> {
        let each = self.templates.iter().flat_map(|(name, template)| {
            parts(template)
                .into_iter()
                .map(|part| Self { templates: vec![(name.clone(), part)], notes: Vec::new() })
        });
        each.collect()
    }

    fn get(&self, is_wanted: impl Fn(&str) -> bool) -> Option<&T> {
        self.templates.iter().find(|(name, _)| is_wanted(name)).map(|(_, template)| template)
    }
}

type Named<'a, T> = Vec<(&'a str, T)>;

/// The sensors that succeeded and a note for each other one; the first error if none did.
fn survivors<'a, T>(
    results: impl Iterator<Item = (&'a str, Result<T>)>,
) -> Result<(Named<'a, T>, Vec<String>)> {
    let (mut kept, mut failed) = (Vec::new(), Vec::new());
    for (name, result) in results {
        match result {
            Ok(value) => kept.push((name, value)),
            Err(error) => failed.push((name, error)),
        }
    }
    match failed.first() {
        Some(("", error)) if kept.is_empty() => Err(error.clone()),
        Some((name, error)) if kept.is_empty() => {
            Err(error.clone().within(format!("sensor {name}")))
        }
        _ => Ok((
            kept,
            failed
                .iter()
                .map(|(name, error)| format!("sensor {name} was left out: {error}"))
                .collect(),
        )),
    }
}

/// One model for each sensor of a gallery.
#[derive(Clone, Debug)]
pub struct SensorModels<M> {
    sensors: Vec<Fitted<M>>,
    everyone: usize,
    pub(super) enrolled: usize,
    /// Whether the gallery has several sensors.
    pub(super) is_fused: bool,
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
struct Fitted<M> {
    name: String,
    /// Who has this sensor, as indices among the enrolled people and then the cohort.
    people: Vec<usize>,
    model: M,
}

/// What a pipeline is given to fit one sensor's model.
pub(super) struct SensorGallery<'a, 'b, T> {
    /// Those who have the sensor, the cohort last.
    pub people: &'b [Person<'a, T>],
    pub enrolled: usize,
    pub is_fused: bool,
}

impl<M> SensorModels<M> {
    pub(super) fn fit<T>(
        enrolled: &[Person<'_, BySensor<T>>],
        cohort: &[Person<'_, BySensor<T>>],
        fit: impl Fn(SensorGallery<'_, '_, T>) -> Result<M>,
    ) -> Result<Self> {
        let everyone = super::everyone(enrolled, cohort)?;
        let walks = enrolled.iter().flat_map(|person| &person.templates);
        let mut names: BTreeSet<&str> =
            walks.flat_map(|walk| &walk.templates).map(|(name, _)| name.as_str()).collect();
        // Beside one named sensor, an unnamed one can only be the same.
        if names.len() == 2 {
            names.remove("");
        }
        let is_fused = names.len() > 1;
        let fits = names.into_iter().map(|name| {
            let is_same =
                |own: &str| own == name || (!is_fused && (own.is_empty() || name.is_empty()));
            let (indices, people) = super::having(&everyone, |walk| walk.get(is_same));
            let enrolled = indices.partition_point(|&index| index < enrolled.len());
            let model = fit(SensorGallery { people: &people, enrolled, is_fused });
            (name, model.map(|model| Fitted { name: name.to_owned(), people: indices, model }))
        });
        let (sensors, notes) = survivors(fits)?;
        let sensors = sensors.into_iter().map(|(_, fitted)| fitted).collect();
        Ok(Self { sensors, everyone: everyone.len(), enrolled: enrolled.len(), is_fused, notes })
    }

    /// The scores of everyone, cohort included, under each sensor that the probe shares.
    pub(super) fn score<T>(
        &self,
        probe: &BySensor<T>,
        score: impl Fn(&M, &T) -> Result<Scores>,
    ) -> Result<Vec<Scores>> {
        let mut notes = [self.notes.as_slice(), &probe.notes].concat();
        let mut results = Vec::new();
        for sensor in &self.sensors {
            let template = match (probe.get(|name| name == sensor.name), probe.templates.as_slice())
            {
                (Some(template), _) => template,
                (None, [(name, only)]) if !self.is_fused => {
                    if !name.is_empty() && !sensor.name.is_empty() {
                        notes.push(format!(
                            "sensor {name} was compared with the enrolled sensor {}",
                            sensor.name
                        ));
                    }
                    only
                }
                (None, _) => {
                    notes.push(format!(
                        "scored without sensor {}, which the probe lacks",
                        sensor.name
                    ));
                    continue;
                }
            };
            let scores = score(&sensor.model, template)
                .map(|scores| spread(scores, &sensor.people, self.everyone));
            results.push((sensor.name.as_str(), scores));
        }
        if results.is_empty() {
            let enrolled: Vec<&str> =
                self.sensors.iter().map(|sensor| sensor.name.as_str()).collect();
            let found: Vec<&str> = probe.templates.iter().map(|(name, _)| name.as_str()).collect();
            return Err(Error::invalid(
                "the probe's sensors",
                format!("one of {enrolled:?}"),
                format!("{found:?}"),
            ));
        }
        let (kept, failures) = survivors(results.into_iter())?;
        Ok(kept
            .into_iter()
            .map(|(_, scores)| scores.with_notes(notes.iter().chain(&failures)))
            .collect())
    }
}

/// Puts the scores of `people` in their places among `everyone`.
pub(super) fn spread(mut scores: Scores, people: &[usize], everyone: usize) -> Scores {
    let mut values = vec![None; everyone];
    people.iter().zip(&scores.values).for_each(|(&person, &value)| values[person] = value);
    scores.values = values;
    scores
}
