//! Who walked when, for a terminal and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use super::text_table::{Table, percent, printable};
use crate::gallery::{Decision, Span, Timeline};

pub(super) const DAY_SECONDS: f64 = 86_400.0;
/// A terminal is shown this many spans.
const SPANS_SHOWN: usize = 40;

/// A [`Timeline`], set against the person who should have worn the device. It displays as tables.
///
/// ```
/// use gaitprint::{gallery::Gallery, report::TimelineReport, synth};
/// let (ann, settings) = (synth::Walker::new(1), synth::Settings::default());
/// let mut gallery = Gallery::default();
/// gallery.enroll("ann", ann.signal(&settings, 0)?.into())?;
/// let timeline = gallery.timeline(&ann.recording(&settings, 1)?.into(), "")?;
/// assert!(TimelineReport::new(timeline, Some("ann")).to_string().contains("uncalibrated"));
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug)]
pub struct TimelineReport {
    pub(super) timeline: Timeline,
    pub(super) wearer: Option<String>,
    is_wearer_given: bool,
}

/// Seconds of walking.
#[derive(Default)]
struct Shares {
    wearer: f64,
    others: f64,
    unknown: f64,
}

impl Shares {
    fn all(&self) -> f64 {
        self.wearer + self.others + self.unknown
    }

    fn not_the_wearers(&self) -> Option<f64> {
        (self.all() > 0.0).then(|| (self.others + self.unknown) / self.all())
    }
}

impl TimelineReport {
    /// With no `wearer`, whoever is named for longest is taken to be the expected one.
    pub fn new(timeline: Timeline, wearer: Option<&str>) -> Self {
        let most_named = walkers(&timeline).into_iter().find_map(|(name, _)| name);
        let is_wearer_given = wearer.is_some();
        Self { wearer: wearer.or(most_named).map(str::to_owned), is_wearer_given, timeline }
    }

    /// The share of the walking that was someone else's or unknown; `None` if there was no walking,
    /// or no threshold.
    pub fn not_the_wearers(&self) -> Option<f64> {
        self.shares(0.0, f64::INFINITY).not_the_wearers().filter(|_| self.is_calibrated())
    }

    /// A JSON object of `spans`, `end`, `warnings`, `wearer` and `not_the_wearers`.
    pub fn to_json(&self) -> String {
        let mut object = serde_json::json!(self.timeline);
        object["wearer"] = self.wearer.clone().into();
        object["not_the_wearers"] = self.not_the_wearers().into();
        object.to_string()
    }

    fn is_calibrated(&self) -> bool {
        self.timeline.spans.iter().all(|span| span.decision != Decision::Uncalibrated)
    }

    fn shares(&self, from_s: f64, to_s: f64) -> Shares {
        let mut shares = Shares::default();
        for span in &self.timeline.spans {
            *match span.subject {
                None => &mut shares.unknown,
                _ if span.subject == self.wearer => &mut shares.wearer,
                _ => &mut shares.others,
            } += (span.end_s.min(to_s) - span.start_s.max(from_s)).max(0.0);
        }
        shares
    }

    pub(super) fn headline(&self) -> String {
        let shares = self.shares(0.0, f64::INFINITY);
        let walking =
            format!("Walking: {} in {}.", clock(shares.all()), clock(self.timeline.end_s));
        let share = |seconds: f64| percent(seconds / shares.all());
        match (&self.wearer, self.not_the_wearers()) {
            _ if self.timeline.spans.is_empty() => "No walking was found.".to_owned(),
            (_, None) => format!("{walking} The gallery is uncalibrated, so nobody is named."),
            (None, _) => {
                format!("{walking} All of it is unknown, so none is an expected wearer's.")
            }
            (Some(wearer), Some(rest)) => format!(
                "{walking} {}% of it was not the expected wearer's: {}% is other enrolled people's, and {}% is unknown. The expected wearer is {wearer}{}.",
                percent(rest),
                share(shares.others),
                share(shares.unknown),
                if self.is_wearer_given { "" } else { ", who is named most" }
            ),
        }
    }

    /// The days that hold some of the recording, counted from its first sample.
    pub(super) fn days(&self) -> usize {
        ((self.timeline.end_s / DAY_SECONDS).ceil() as usize).max(1)
    }

    /// The days that have walking, counted from 0.
    pub(super) fn days_walked(&self) -> Vec<usize> {
        let ends = self.timeline.spans.iter().flat_map(|span| [span.start_s, span.end_s]);
        let mut days: Vec<usize> = ends.map(|time| (time / DAY_SECONDS) as usize).collect();
        days.dedup();
        days
    }

    pub(super) fn tables(&self, most_spans: usize) -> Vec<Table> {
        let all = self.shares(0.0, f64::INFINITY).all();
        let people = walkers(&self.timeline).into_iter().map(|(name, seconds)| {
            vec![name.unwrap_or("(unknown)").to_owned(), clock(seconds), percent(seconds / all)]
        });
        let days = self.days_walked().into_iter().filter(|_| self.days() > 1).map(|day| {
            let shares = self.shares(day as f64 * DAY_SECONDS, (day + 1) as f64 * DAY_SECONDS);
            let times = [shares.all(), shares.wearer, shares.others, shares.unknown].map(clock);
            [(day + 1).to_string()]
                .into_iter()
                .chain(times)
                .chain([percent(shares.not_the_wearers())])
                .collect()
        });
        let spans = self.timeline.spans.iter().map(|span| {
            let score = span.score.map_or("-".to_owned(), |score| format!("{score:.2}"));
            vec![walker(span).to_owned(), clock(span.start_s), clock(span.end_s), score]
        });
        let by_day = ["day", "walking", "wearer", "others", "unknown", "not the wearer's %"];
        let mut tables = vec![
            Table::new("By walker", 1, &["walker", "walking", "%"], people),
            Table::new("By day", 1, &by_day, days),
        ];
        tables.retain(|_| self.is_calibrated());
        tables.push(
            Table::new("Spans", 1, &["walker", "start", "end", "score"], spans).limited(most_spans),
        );
        tables.retain(|table| !table.is_empty());
        tables
    }
}

/// Each walker's seconds, most first. `None` stands for the unknown.
pub(super) fn walkers(timeline: &Timeline) -> Vec<(Option<&str>, f64)> {
    let mut seconds: BTreeMap<Option<&str>, f64> = BTreeMap::new();
    for span in &timeline.spans {
        *seconds.entry(span.subject.as_deref()).or_default() += span.seconds();
    }
    let mut walkers: Vec<_> = seconds.into_iter().collect();
    walkers.sort_by(|a, b| b.1.total_cmp(&a.1));
    walkers
}

fn walker(span: &Span) -> &str {
    let nameless =
        if span.decision == Decision::Uncalibrated { "(uncalibrated)" } else { "(unknown)" };
    span.subject.as_deref().unwrap_or(nameless)
}

/// As `h:mm:ss`.
fn clock(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60)
}

impl fmt::Display for TimelineReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", printable(&self.headline()))?;
        self.tables(SPANS_SHOWN).iter().try_for_each(|table| write!(f, "\n\n{table}"))
    }
}
