//! From a manifest to walks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use rayon::prelude::*;

use super::{Dataset, Entry, copies};
use crate::error::require_one;
use crate::io::{self, Listed, Manifest, Role, Source};
use crate::segment::Stretch;
use crate::{Error, Result, Signal, Walk};

/// Stretches that merely touch share a sample, which is no overlap.
const LEAST_OVERLAP_SECONDS: f64 = 0.05;

/// One row's use of a file.
struct Use<'a> {
    index: usize,
    walk: &'a Listed,
    source: &'a Source,
}

/// What came of one file.
#[derive(Default)]
struct Loaded {
    /// For each use, the index of its walk, its sensor and its signal.
    signals: Vec<(usize, String, Result<Signal>)>,
    /// For each use, the index of its walk and the checksums of its rows, before any resampling.
    checksums: Vec<(usize, Vec<u64>)>,
    overlaps: Vec<String>,
    repairs: Vec<String>,
    any_overlap: bool,
}

impl Dataset {
    /// Reads a manifest's walks, each file once, on all threads.
    ///
    /// A row that cannot be read is a warning, and a failure in any evaluation. It is an error only
    /// if no row can be read.
    pub fn load(manifest: &Manifest) -> Result<Self> {
        let mut files: BTreeMap<PathBuf, Vec<Use<'_>>> = BTreeMap::new();
        for (index, walk) in manifest.walks.iter().enumerate() {
            for source in &walk.sources {
                let file = source.path.canonicalize().unwrap_or_else(|_| source.path.clone());
                files.entry(file).or_default().push(Use { index, walk, source });
            }
        }
        let loaded: Vec<Loaded> = files.par_iter().map(|(_, uses)| load_file(uses)).collect();

        let mut sensors = vec![Vec::new(); manifest.walks.len()];
        let (mut failures, mut overlaps, mut repairs) =
            (Vec::new(), Vec::new(), manifest.warnings.clone());
        let has_overlaps = loaded.iter().any(|file| file.any_overlap);
        let mut checksums = vec![Vec::new(); manifest.walks.len()];
        for file in loaded {
            file.checksums.into_iter().for_each(|(index, sums)| checksums[index].extend(sums));
            file.signals
                .into_iter()
                .for_each(|(index, sensor, signal)| sensors[index].push((sensor, signal)));
            overlaps.extend(file.overlaps);
            repairs.extend(file.repairs);
        }
        let entries = manifest.walks.iter().zip(sensors).map(|(listed, sensors)| {
            failures
                .extend(sensors.iter().filter_map(|(_, signal)| signal.as_ref().err().cloned()));
            let Listed { id, subject, role, labels, .. } = listed.clone();
            Entry { id, subject, role, labels, walk: walk(sensors) }
        });
        let mut dataset = Self::undoubted(entries)?;
        require_one(dataset.entries.iter().map(|entry| &entry.walk))
            .map_err(|error| error.within(manifest.total_failure()))?;
        dataset.warnings =
            failures.iter().map(Error::to_string).chain(overlaps).chain(repairs).collect();
        Ok(Self { has_overlaps, ..dataset }.doubted(checksums))
    }
}

/// The walk of the sensors that were read; the first error if none was.
fn walk(sensors: Vec<(String, Result<Signal>)>) -> Result<Walk> {
    require_one(sensors.iter().map(|(_, signal)| signal))?;
    Walk::from_sensors(sensors.into_iter().filter_map(|(name, signal)| Some((name, signal.ok()?))))
}

fn load_file(uses: &[Use<'_>]) -> Loaded {
    let path = &uses[0].source.path;
    let mut loaded = Loaded::default();
    let mut readings: Vec<(&io::ReadOptions, Result<io::Reading>)> = Vec::new();
    let mut spans = Vec::new();
    for Use { index, walk, source } in uses {
        let known = readings.iter().position(|(options, _)| **options == source.options);
        let known = known.unwrap_or_else(|| {
            let reading = io::read(path, &source.options);
            let warnings = reading.iter().flat_map(|reading| &reading.warnings);
            loaded.repairs.extend(warnings.map(|warning| format!("{}: {warning}", path.display())));
            readings.push((&source.options, reading));
            readings.len() - 1
        });
        let seconds = source
            .start
            .or(source.end)
            .map(|_| source.start.unwrap_or(0.0)..source.end.unwrap_or(f64::INFINITY));
        let stretch = readings[known].1.as_ref().map_err(Error::clone).and_then(|reading| {
            Stretch::of(&reading.recording, seconds).map_err(|error| error.within(path.display()))
        });
        let row = source.place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default();
        let signal = stretch.and_then(|Stretch { signal, span_s, warnings }| {
            loaded.repairs.extend(
                warnings.iter().map(|warning| format!("{row}{}: {warning}", path.display())),
            );
            let rows =
                readings[known].1.iter().flat_map(|all| all.recording.between(span_s.clone()));
            loaded.checksums.extend(rows.map(|rows| (*index, copies::checksums(rows.acc()))));
            spans.push((*walk, span_s.clone()));
            let Some(marks) = &source.cycle_marks else { return Ok(signal) };
            signal
                .with_cycle_marks(&marks.iter().map(|mark| mark - span_s.start).collect::<Vec<_>>())
        });
        let signal = signal.map_err(|error| source.place.iter().fold(error, Error::within));
        loaded.signals.push((*index, source.sensor.clone(), signal));
    }
    loaded.overlaps = overlaps(&spans);
    spans.sort_by(|a, b| a.1.start.total_cmp(&b.1.start));
    loaded.any_overlap = spans.windows(2).any(|pair| {
        pair[0].0.id != pair[1].0.id && pair[0].1.end - pair[1].1.start > LEAST_OVERLAP_SECONDS
    });
    loaded
}

fn overlaps(spans: &[(&Listed, Range<f64>)]) -> Vec<String> {
    let (probes, others): (Vec<_>, Vec<_>) =
        spans.iter().partition(|(walk, _)| walk.role == Role::Probe);
    let found = probes.iter().filter_map(|(probe, span)| {
        let shared = |other: &Range<f64>| span.end.min(other.end) - span.start.max(other.start);
        let (walk, other) = others.iter().find(|(_, other)| shared(other) > LEAST_OVERLAP_SECONDS)?;
        let role = if walk.role == Role::Gallery { "gallery" } else { "cohort" };
        let seconds = shared(other);
        Some(format!("the probe {} overlaps the {role} walk {} by {seconds:.1} s, which distorts the results", probe.id, walk.id))
    });
    found.collect()
}
