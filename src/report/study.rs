//! The results of several runs, side by side.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use serde_json::json;

use crate::eval::{Difference, Measured, Run, Summary};
use crate::io::sheet::as_text;
use crate::pipeline::Config;
use crate::{Dataset, Error, Result, numeric};

/// The measures of some runs. It displays as tables for a terminal.
///
/// ```
/// use gaitprint::{Dataset, eval, pipeline::AnyPipeline, report::Report};
/// let dataset = Dataset::simulated(3)?;
/// let run = eval::run(&AnyPipeline::by_name("patches")?, &dataset, &Default::default())?;
/// let report = Report::new(vec![run]).with_dataset(&dataset);
/// assert!(report.to_string().contains("simulated") && report.to_json().contains(r#""rank1": 1.0"#));
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) runs: Vec<Run>,
    pub(super) summaries: Vec<Summary>,
    pub(super) differences: Vec<Difference>,
    #[cfg_attr(not(feature = "plots"), allow(dead_code, reason = "only the page shows it"))]
    pub(super) command: Option<String>,
    pub(super) name: Option<String>,
    /// Those about the scores, and then those of the data set.
    warnings: Vec<String>,
    about_scores: usize,
    is_simulated: bool,
    pub(super) is_detailed: bool,
}

impl Report {
    /// Measures the runs, and sets each against the one with the best rank-1.
    pub fn new(runs: Vec<Run>) -> Self {
        // One run at a time, since measuring takes a few times the memory of its scores.
        let summaries: Vec<Summary> = runs.iter().map(Run::summary).collect();
        let best = numeric::argmax(summaries.iter().map(|summary| summary.rank1.unwrap_or(0.0)));
        let others = runs.iter().enumerate().filter(|&(index, _)| index != best);
        let reference = LazyCell::new(|| Measured::new(&runs[best]));
        // Runs on other people have no paired difference.
        let differences =
            others.filter_map(|(_, run)| Measured::new(run).less(&reference).ok()).collect();
        drop(reference);
        let mut warnings: Vec<String> = runs.iter().flat_map(|run| run.warnings.clone()).collect();
        let measured = runs.iter().zip(&summaries);
        warnings.extend(measured.filter_map(|(run, summary)| may_be_distances(run, summary)));
        let mut said = BTreeSet::new();
        warnings.retain(|warning| said.insert(warning.clone()));
        Self {
            runs,
            summaries,
            differences,
            command: None,
            name: None,
            about_scores: warnings.len(),
            warnings,
            is_simulated: false,
            is_detailed: false,
        }
    }

    /// Carries the data set's warnings, and whether it is simulated.
    pub fn with_dataset(mut self, dataset: &Dataset) -> Self {
        self.warnings.splice(self.about_scores.., dataset.warnings().iter().cloned());
        let simulated = dataset.is_simulated().then(|| "Simulated walkers".to_owned());
        Self { name: self.name.or(simulated), is_simulated: dataset.is_simulated(), ..self }
    }

    /// Names the data set, which heads the page.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Records the command that repeats the runs, quoted for a POSIX shell.
    pub fn with_command(self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let quoted = words.into_iter().map(|word| {
            let word = word.as_ref();
            let is_plain = !word.is_empty()
                && word.chars().all(|c| c.is_alphanumeric() || "-_./,+=:@".contains(c));
            if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
        });
        Self { command: Some(quoted.collect::<Vec<_>>().join(" ")), ..self }
    }

    /// Whether the display includes the further measures and the results by label.
    pub fn with_details(self, is_detailed: bool) -> Self {
        Self { is_detailed, ..self }
    }

    /// The runs.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The measures of each run.
    pub fn summaries(&self) -> &[Summary] {
        &self.summaries
    }

    /// Why the figures may mislead: scores that are incomplete or may be distances, probes that
    /// are shorter than was asked for, and then the data set's warnings.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `{"pipelines": [...], "differences": [...], ...}`, with one [`Summary`] per pipeline.
    pub fn to_json(&self) -> String {
        let report = json!({
            "pipelines": self.summaries,
            "differences": self.differences,
            "dataset": self.name,
            "simulated": self.is_simulated,
            "warnings": self.warnings,
            "settings": self.config(),
            "version": env!("CARGO_PKG_VERSION"),
        });
        format!("{report:#}\n")
    }

    /// The table of pipelines as CSV, with rates in percent.
    pub fn to_csv(&self) -> Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let rates = ["rank1", "eer", "eer_cohort"]
            .map(|rate| ["", "_low", "_high"].map(|end| format!("{rate}{end}_percent")));
        let header =
            ["pipeline"].into_iter().chain(rates.as_flattened().iter().map(String::as_str));
        writer.write_record(header.chain(["probes", "failed", "seconds"])).map_err(Error::other)?;
        for s in &self.summaries {
            let rates = [
                (s.rank1, s.rank1_interval),
                (s.eer, s.eer_interval),
                (s.eer_cohort, s.eer_cohort_interval),
            ];
            let rates = rates.map(|(rate, interval)| {
                [rate, interval.map(|ends| ends.low), interval.map(|ends| ends.high)]
            });
            let rates = rates.as_flattened().iter().map(|rate| rate.map(|rate| 100.0 * rate));
            let numbers = rates.chain([Some(s.probes as f64), Some(s.failed as f64), s.seconds]);
            let cells =
                numbers.map(|number| number.map(|number| number.to_string()).unwrap_or_default());
            writer
                .write_record([as_text(&s.name).into_owned()].into_iter().chain(cells))
                .map_err(Error::other)?;
        }
        String::from_utf8(writer.into_inner().map_err(Error::other)?).map_err(Error::other)
    }

    pub(super) fn config(&self) -> Config {
        let mut whole = Config::default();
        self.runs.iter().flat_map(|run| &run.config).for_each(|own| whole.merge(own));
        whole
    }

    /// What the figures are about.
    pub(super) fn headline(&self) -> String {
        let people = self.summaries.iter().map(|summary| summary.people).max().unwrap_or(0);
        let mut headline = match self.is_simulated {
            true => format!(
                "{people} simulated walkers are enrolled. These rates say nothing about real people."
            ),
            false => format!("People enrolled: {people}."),
        };
        let mut notes =
            self.runs.iter().flat_map(|run| run.probes()).flat_map(|probe| &probe.notes);
        if notes.any(|note| note == crate::eval::HALVES_NOTE) {
            headline += " Halves of one walk flatter a method: they share the day, the shoes and the \
                way that the device sits. Expect worse on another day.";
        }
        if let Some(piece) = self.runs.iter().find_map(|run| run.piece) {
            headline +=
                &format!(" This is shard {} alone: join all shards for the results.", piece.shard);
        }
        if self.warnings[..self.about_scores].iter().any(|warning| warning.contains("incomplete")) {
            headline += " The scores may be incomplete: see the warnings.";
        }
        headline
    }
}

/// Scores where lower is more alike do worse than chance, which a built-in pipeline's are not.
fn may_be_distances(run: &Run, summary: &Summary) -> Option<String> {
    let is_reversed = summary.separation.map_or(summary.failed == 0, |scores| scores.t < 0.0)
        && (summary.auc? < 0.4 || summary.eer_cohort > Some(0.6));
    (is_reversed && run.config.is_none()).then(|| {
        format!(
            "{}: the scores do worse than chance, so they may be distances: higher must be more \
             alike, so negate them",
            run.name()
        )
    })
}
