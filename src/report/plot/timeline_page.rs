//! The page of who walked when.

use super::Plot;
use super::axis::Axis;
use super::chart::{Chart, Mark, Point};
use super::html::Page;
use crate::Result;
use crate::gallery::Span;
use crate::report::timeline_report::{DAY_SECONDS, TimelineReport, walkers};

const WIDTH: u32 = 1700;
const ROW_HEIGHT: u32 = 70;
/// Beyond this, only the days with walking have a row: a clock that jumps must not fill the page.
const MOST_EMPTY_DAYS: usize = 62;
const MOST_SPANS: usize = 500;
/// The styles of the wearer and of others who are named, and then of the remaining people together.
/// Orange comes last, since it is close to the colour of the unknown.
const NAMED_STYLES: [usize; 5] = [0, 3, 6, 5, 1];
const REST_STYLE: usize = 2;
const UNKNOWN_STYLE: usize = 4;

impl TimelineReport {
    /// The spans, in a row for each day from the first sample, coloured by walker.
    pub fn plot(&self) -> Result<Plot> {
        let days = if self.days() > MOST_EMPTY_DAYS {
            self.days_walked()
        } else {
            (0..self.days()).collect()
        };
        let row_seconds = self.timeline.end_s.clamp(1.0, DAY_SECONDS);
        let (x, unit) = Axis::time(0.0..row_seconds);
        let hours = (0..=8).map(|tick| (f64::from(3 * tick), (3 * tick).to_string()));
        let x = if self.days() > 1 { Axis::new("Hours into the day", 0.0..24.0, hours) } else { x };
        let names =
            days.iter().zip(0..).map(|(day, row)| (f64::from(row), format!("Day {}", day + 1)));
        let rows = days.len().max(1);
        let y = Axis::new("", rows as f64 - 0.5..-0.5, names);
        let mut chart = Chart::new("Who walked when", x, y, (WIDTH, ROW_HEIGHT * rows as u32));

        // A short span in a long day is widened until it can be seen.
        let least = 3.0 * row_seconds / f64::from(WIDTH);
        let boxes = |belongs: &dyn Fn(&Span) -> bool| {
            let mut boxes: Vec<([Point; 2], f64)> = Vec::new();
            for span in self.timeline.spans.iter().filter(|span| belongs(span)) {
                for (day, row) in days.iter().zip(0..) {
                    let (dawn, row) = (*day as f64 * DAY_SECONDS, f64::from(row));
                    let (start, end) =
                        ((span.start_s - dawn).max(0.0), (span.end_s - dawn).min(DAY_SECONDS));
                    if start < end {
                        boxes.push((
                            [
                                (start / unit, row - 0.38),
                                (end.max(start + least) / unit, row + 0.38),
                            ],
                            1.0,
                        ));
                    }
                }
            }
            boxes
        };
        let others = walkers(&self.timeline).into_iter().filter_map(|(name, _)| name);
        let others = others.filter(|&name| Some(name) != self.wearer.as_deref());
        let named: Vec<&str> =
            self.wearer.as_deref().into_iter().chain(others).take(NAMED_STYLES.len()).collect();
        let own = named.iter().zip(NAMED_STYLES).map(|(&name, style)| {
            (name, style, boxes(&|span| span.subject.as_deref() == Some(name)))
        });
        let rest =
            boxes(&|span| span.subject.as_deref().is_some_and(|name| !named.contains(&name)));
        let nameless =
            if self.not_the_wearers().is_some() { "(unknown)" } else { "(uncalibrated)" };
        let rest = [
            ("(other people)", REST_STYLE, rest),
            (nameless, UNKNOWN_STYLE, boxes(&|span| span.subject.is_none())),
        ];
        for (name, style, boxes) in own.chain(rest).filter(|(.., boxes)| !boxes.is_empty()) {
            chart = chart.with(name, style, Mark::Boxes(boxes));
        }
        chart.plot("timeline")
    }

    /// One page that needs no other file, with the plot and the tables.
    pub fn to_html(&self, title: &str) -> Result<String> {
        let mut page = Page::new(title);
        page.paragraph(&self.headline());
        page.plots(&[self.plot()?]);
        page.paragraph(
            "Times and days count from the first sample. Short spans are drawn wider than they are. Unknown \
             walking may be a stranger's, or an enrolled person's in other shoes, on stairs, or with the \
             device worn elsewhere.",
        );
        page.list("Warnings", &self.timeline.warnings);
        self.tables(MOST_SPANS).iter().for_each(|table| page.table(table));
        Ok(page.finish())
    }
}
