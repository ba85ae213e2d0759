//! The tables of a [`Report`], and how it displays.

use std::fmt;

use super::Report;
use super::text_table::{Table, number, percent, percent_interval, printable};
use crate::eval::Summary;

impl Report {
    fn each_summary(&self, row: impl Fn(&Summary) -> Option<Vec<String>>) -> Vec<Vec<String>> {
        self.summaries
            .iter()
            .filter_map(|summary| Some([vec![summary.name.clone()], row(summary)?].concat()))
            .collect()
    }

    pub(super) fn main_table(&self) -> Table {
        let header = [
            "pipeline",
            "rank-1",
            "95% interval",
            "EER",
            "95% interval",
            "EER standardised",
            "probes",
            "failed",
            "seconds",
        ];
        let rows = self.each_summary(|summary| {
            Some(vec![
                percent(summary.rank1),
                percent_interval(summary.rank1_interval),
                percent(summary.eer),
                percent_interval(summary.eer_interval),
                percent(summary.eer_cohort),
                summary.probes.to_string(),
                summary.failed.to_string(),
                summary.seconds.map_or("-".to_owned(), |seconds| format!("{seconds:.2}")),
            ])
        });
        Table::new("Identification and verification, in %", 1, &header, rows)
    }

    pub(super) fn difference_table(&self) -> Table {
        let rows = self.differences.iter().map(|difference| {
            vec![
                format!("{} − {}", difference.name, difference.minus),
                percent(difference.rank1),
                percent_interval(difference.rank1_interval),
                percent(difference.eer),
                percent_interval(difference.eer_interval),
            ]
        });
        Table::new(
            "Paired differences from the best, in points",
            1,
            &["pipelines", "rank-1", "95% interval", "EER", "95% interval"],
            rows,
        )
    }

    pub(super) fn open_set_table(&self) -> Table {
        let rows = self.each_summary(|summary| {
            let rates = summary.open_set?;
            let shares = [
                rates.p1,
                rates.p2,
                rates.p3,
                rates.e1,
                rates.e2,
                rates.e3,
                rates.false_negatives,
                rates.false_positives,
            ];
            Some(
                shares.into_iter().chain(summary.detection_at_far_1_percent).map(percent).collect(),
            )
        });
        let header =
            ["pipeline", "p1", "p2", "p3", "e1", "e2", "e3", "FN", "FP", "detected at 1% FAR"];
        Table::new(
            "Open set, in %, at thresholds chosen on the probes (so optimistic)",
            1,
            &header,
            rows,
        )
    }

    pub(super) fn verification_table(&self) -> Table {
        let rows = self.each_summary(|summary| {
            let thesis = summary
                .sondrol
                .map_or([None; 3], |rates| [rates.overlap, rates.far, rates.frr].map(Some));
            let shares = [summary.rank5, summary.auc, summary.frr_at_far_1_percent]
                .into_iter()
                .chain(thesis);
            Some(shares.map(percent).collect())
        });
        let header = [
            "pipeline",
            "rank-5",
            "AUC",
            "FRR at 1% FAR",
            "Søndrol overlap",
            "Søndrol FAR",
            "Søndrol FRR",
        ];
        Table::new(
            "Further measures, in %; Søndrol's FAR and FRR divide by all comparisons",
            1,
            &header,
            rows,
        )
    }

    pub(super) fn separation_table(&self) -> Table {
        let rows = self.each_summary(|summary| {
            let s = summary.separation?;
            let p = |p: f64| if p < 1e-12 { "< 1e-12".to_owned() } else { number(p) };
            let moments =
                [s.genuine_mean, s.genuine_deviation, s.impostor_mean, s.impostor_deviation, s.t];
            Some(
                moments
                    .map(number)
                    .into_iter()
                    .chain([p(s.t_p), s.u.to_string(), p(s.u_p)])
                    .collect(),
            )
        });
        let header = [
            "pipeline",
            "genuine mean",
            "deviation",
            "impostor mean",
            "deviation",
            "t",
            "p",
            "U",
            "p",
        ];
        Table::new(
            "Genuine against impostor scores: Student's t and Mann-Whitney U",
            1,
            &header,
            rows,
        )
    }

    pub(super) fn label_table(&self) -> Table {
        let rows = self.summaries.iter().flat_map(|summary| {
            summary.by_label.iter().map(|group| {
                let words =
                    [&summary.name, &group.label, &group.value].map(String::clone).into_iter();
                words
                    .chain([group.probes.to_string()])
                    .chain([group.rank1, group.eer, group.eer_cohort].map(percent))
                    .collect()
            })
        });
        Table::new(
            "By label, in %",
            3,
            &["pipeline", "label", "value", "probes", "rank-1", "EER", "EER standardised"],
            rows,
        )
        .limited(600)
    }

    /// What each pipeline fell back to, and why its walks failed, with how often.
    pub(super) fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        for (run, summary) in self.runs.iter().zip(&self.summaries) {
            let name = &summary.name;
            if let Some(error) = run.error() {
                let failed = if run.probes().is_empty() { "" } else { "every probe failed: " };
                remarks.push(format!("{name}: {failed}{error}"));
                continue;
            }
            if let [first, ..] = run.failed_enrolments() {
                let count = run.failed_enrolments().len();
                remarks
                    .push(format!("{name}: failed enrolments: {count}, such as {}", first.reason));
            }
            if let Some((id, reason)) =
                run.probes().iter().find_map(|probe| Some((&probe.id, probe.failure.as_ref()?)))
            {
                remarks.push(format!(
                    "{name}: failed probes: {}, such as {id}: {reason}",
                    summary.failed
                ));
            }
            remarks.extend(summary.notes.iter().take(8).map(|(note, count)| {
                format!("{name}: {note} ({count} of {} probes)", summary.probes)
            }));
        }
        remarks
    }

    fn tables(&self) -> Vec<Table> {
        let mut tables = vec![self.main_table(), self.difference_table(), self.open_set_table()];
        if self.is_detailed {
            tables.extend([self.verification_table(), self.separation_table(), self.label_table()]);
        }
        tables.retain(|table| !table.is_empty());
        tables
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.headline())?;
        self.tables().iter().try_for_each(|table| write!(f, "\n\n{table}"))?;
        for (index, remark) in self.remarks().iter().enumerate() {
            write!(f, "{}\n  {}", if index == 0 { "\n\nNotes" } else { "" }, printable(remark))?;
        }
        Ok(())
    }
}
