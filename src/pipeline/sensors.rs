//! Pairing the sensors of a probe with those of a gallery.

use std::collections::BTreeSet;

use super::{Person, Scores};
use crate::{Error, Result, Signal, Walk};

/// One template for each usable sensor of a walk.
#[derive(Clone, Debug)]
pub struct BySensor<T> {
    templates: Vec<(Option<String>, T)>,
    notes: Vec<String>,
}

impl<T> BySensor<T> {
    /// `template` is given each sensor alone, and its signal. A sensor that fails is left out with a
    /// note, unless all do.
    pub(super) fn of(walk: &Walk, template: impl Fn(&Walk, &Signal) -> Result<T>) -> Result<Self> {
        let results = walk.by_sensor().map(|(name, alone)| {
            (name, alone.signal().and_then(|signal| template(&alone, signal)))
        });
        let (templates, notes) = survivors(results)?;
        Ok(Self {
            templates: templates
                .into_iter()
                .map(|(name, own)| (name.map(str::to_owned), own))
                .collect(),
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

    fn get(&self, is_wanted: impl Fn(Option<&str>) -> bool) -> Option<&T> {
        self.templates
            .iter()
            .find(|(name, _)| is_wanted(name.as_deref()))
            .map(|(_, template)| template)
    }
}

type Named<'a, T> = Vec<(Option<&'a str>, T)>;

/// A sensor's name in a message.
fn called(name: Option<&str>) -> &str {
    name.unwrap_or("(unnamed)")
}

/// The sensors that succeeded and a note for each other one; the first error if none did.
fn survivors<'a, T>(
    results: impl Iterator<Item = (Option<&'a str>, Result<T>)>,
) -> Result<(Named<'a, T>, Vec<String>)> {
    let (mut kept, mut failed) = (Vec::new(), Vec::new());
    for (name, result) in results {
        match result {
            Ok(value) => kept.push((name, value)),
            Err(error) => failed.push((name, error)),
        }
    }
    match failed.first() {
        Some((None, error)) if kept.is_empty() => Err(error.clone()),
        Some((Some(name), error)) if kept.is_empty() => {
            Err(error.clone().within(format!("sensor {name}")))
        }
        _ => Ok((
            kept,
            failed
                .iter()
                .map(|(name, error)| format!("sensor {} was left out: {error}", called(*name)))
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
    name: Option<String>,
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
        let mut names: BTreeSet<Option<&str>> =
            walks.flat_map(|walk| &walk.templates).map(|(name, _)| name.as_deref()).collect();
        // Beside one named sensor, an unnamed one can only be the same.
        if names.len() == 2 {
            names.remove(&None);
        }
        let is_fused = names.len() > 1;
        let fits = names.into_iter().map(|name| {
            let is_same =
                |own: Option<&str>| own == name || (!is_fused && (own.is_none() || name.is_none()));
            let (indices, people) = super::having(&everyone, |walk| walk.get(is_same));
            let enrolled = indices.partition_point(|&index| index < enrolled.len());
            let model = fit(SensorGallery { people: &people, enrolled, is_fused });
            (
                name,
                model.map(|model| Fitted { name: name.map(str::to_owned), people: indices, model }),
            )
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
            let template = match (
                probe.get(|name| name == sensor.name.as_deref()),
                probe.templates.as_slice(),
            ) {
                (Some(template), _) => template,
                (None, [(name, only)]) if !self.is_fused => {
                    if let (Some(name), Some(enrolled)) = (name, &sensor.name) {
                        notes.push(format!(
                            "sensor {name} was compared with the enrolled sensor {enrolled}"
                        ));
                    }
                    only
                }
                (None, _) => {
                    notes.push(format!(
                        "scored without sensor {}, which the probe lacks",
                        called(sensor.name.as_deref())
                    ));
                    continue;
                }
            };
            let scores = score(&sensor.model, template)
                .map(|scores| spread(scores, &sensor.people, self.everyone));
            results.push((sensor.name.as_deref(), scores));
        }
        if results.is_empty() {
            let enrolled: Vec<&str> =
                self.sensors.iter().map(|sensor| called(sensor.name.as_deref())).collect();
            let found: Vec<&str> =
                probe.templates.iter().map(|(name, _)| called(name.as_deref())).collect();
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
