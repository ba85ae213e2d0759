//! The page of one recording, stage by stage.

use std::ops::Range;

use nalgebra::Vector3;

use super::axis::Axis;
use super::chart::{Chart, Mark, Point};
use super::html::Page;
use super::{Plot, step_plots};
use crate::pipeline::{AnyPipeline, Pipeline};
use crate::report::Inspection;
use crate::segment::Stretch;
use crate::{Recording, Result, attitude, denoise, numeric};

const WIDE: (u32, u32) = (1700, 400);
/// A long series is drawn as its extremes in this many spans of time.
const COLUMNS: f64 = 700.0;
const LONGEST_TRACED_COLUMN_SECONDS: f64 = 0.2;
/// At least a stride, so that an outline is smooth.
const OUTLINE_COLUMN_SECONDS: f64 = 1.6;
const EXCERPT_SECONDS: f64 = 12.0;
const MAGNITUDE: &str = "Magnitude (m/s²)";

impl Inspection {
    /// The recording's axes, walking and tilt; then, for an excerpt of its walking, Derawi's
    /// denoised signal and cycles, Søndrol's spectrum and Zhang's signature points. A stage that does not apply has no plot.
    pub fn plots(&self) -> Result<Vec<Plot>> {
        Ok([self.whole_plots()?, self.excerpt_plots().unwrap_or_default()].concat())
    }

    /// One page that needs no other file, with the summary and the plots.
    pub fn to_html(&self, title: &str) -> Result<String> {
        self.page(title, None)
    }

    /// As [`to_html`](Self::to_html), with all the [steps](Pipeline::steps) of one pipeline on the excerpt.
    pub fn to_html_with(&self, title: &str, pipeline: &AnyPipeline) -> Result<String> {
        self.page(title, Some(pipeline))
    }

    fn page(&self, title: &str, pipeline: Option<&AnyPipeline>) -> Result<String> {
        let mut page = Page::new(title);
        page.code(&self.to_string());
        page.list("Warnings", self.warnings());
        page.heading("The whole recording");
        page.plots(&self.whole_plots()?);
        if self.recording.span_s().end - self.recording.span_s().start
            > COLUMNS * LONGEST_TRACED_COLUMN_SECONDS
        {
            page.paragraph(
                "At this length, each series is drawn as its lowest and its highest values.",
            );
        }
        if !self.recording.has_gravity() {
            page.paragraph("There is no gravity in the acceleration, so the tilt is unknown.");
        }
        page.heading(if self.walking.is_empty() {
            "An excerpt, though no walking was found"
        } else {
            "An excerpt of the walking"
        });
        let drawn = match pipeline {
            Some(pipeline) => {
                page.paragraph(&format!("The steps of {}, in order.", pipeline.name()));
                self.add_steps(&mut page, pipeline)
            }
            None => self.excerpt_plots().map(|plots| page.plots(&plots)),
        };
        if let Err(error) = drawn {
            page.paragraph(&format!("The stages cannot run: {error}."));
        }
        Ok(page.finish())
    }

    fn whole_plots(&self) -> Result<Vec<Plot>> {
        let recording = &self.recording;
        let axes = |title, unit, samples: &[[f64; 3]]| {
            let chart = over_time(
                recording,
                title,
                Axis::around(unit, samples.as_flattened().iter().copied()),
            );
            let lines = |axis| envelope(recording, &numeric::axis(samples, axis));
            ["x", "y", "z"]
                .into_iter()
                .zip(0..)
                .fold(chart, |chart, (name, axis)| chart.with(name, axis, lines(axis)))
        };
        let mut plots = vec![
            axes("Acceleration", "Acceleration (m/s²)", recording.acc()).plot("acceleration")?,
        ];
        if let Some(gyro) = recording.gyro() {
            plots.push(axes("Gyroscope", "Rotation (rad/s)", gyro).plot("gyroscope")?);
        }
        let magnitude = numeric::norms(recording.acc());
        let y = Axis::around(MAGNITUDE, magnitude.iter().copied());
        let found = self
            .walking
            .iter()
            .map(|span| ([(span.start, y.range.start), (span.end, y.range.end)], 0.3))
            .collect();
        let walking =
            over_time(recording, "Walking found", y).with("walking", 1, Mark::Boxes(found));
        plots.push(walking.with("magnitude", 0, envelope(recording, &magnitude)).plot("walking")?);
        if recording.has_gravity() {
            let (source, tilt) = tilt_degrees(recording)?;
            let chart = over_time(
                recording,
                "Tilt from the usual pose",
                Axis::around("Tilt (degrees)", tilt.iter().copied().chain([0.0])),
            );
            plots.push(chart.with(source, 0, envelope(recording, &tilt)).plot("tilt")?);
        }
        Ok(plots)
    }

    /// The middle of the longest stretch of walking; failing that, the start.
    fn excerpt(&self) -> Range<f64> {
        let longest = self
            .walking
            .get(numeric::argmax(self.walking.iter().map(|span| span.end - span.start)));
        let start = longest.map_or(self.recording.span_s().start, |span| {
            span.start.max((span.start + span.end - EXCERPT_SECONDS) / 2.0)
        });
        start..longest.map_or(f64::INFINITY, |span| span.end).min(start + EXCERPT_SECONDS)
    }

    fn excerpt_plots(&self) -> Result<Vec<Plot>> {
        let Stretch { signal, span_s, .. } = Stretch::of(&self.recording, Some(self.excerpt()))?;
        step_plots::overview(&signal.into(), span_s.start)
    }

    fn add_steps(&self, page: &mut Page, pipeline: &AnyPipeline) -> Result<()> {
        let Stretch { signal, span_s, .. } = Stretch::of(&self.recording, Some(self.excerpt()))?;
        step_plots::add_all(page, &pipeline.steps(&signal.into())?, span_s.start)
    }
}

fn over_time(recording: &Recording, title: &str, y: Axis) -> Chart {
    Chart::new(
        title,
        Axis::linear("Time (s)", recording.span_s().start, recording.span_s().end),
        y,
        WIDE,
    )
}

/// One value per sample, as lines that break at the gaps wide enough to see. Where single steps
/// would be too narrow to see, they are the lines of the lowest and of the highest values.
fn envelope(recording: &Recording, values: &[f64]) -> Mark {
    let (times, span) = (recording.times_s(), recording.span_s());
    let column = (span.end - span.start) / COLUMNS;
    let is_outline = column > LONGEST_TRACED_COLUMN_SECONDS;
    let column = if is_outline { column.max(OUTLINE_COLUMN_SECONDS) } else { column };
    let (mut pieces, mut first): (Vec<[Vec<Point>; 2]>, _) = (Vec::new(), 0);
    while first < times.len() {
        if first == 0 || times[first] - times[first - 1] >= Recording::GAP_SECONDS.max(column) {
            pieces.push(Default::default());
        }
        let end = times.partition_point(|&time| time < times[first] + column).max(first + 1);
        let within = values[first..end].iter().copied();
        let extremes = [numeric::argmin(within.clone()), numeric::argmax(within)];
        for (line, extreme) in pieces.last_mut().into_iter().flatten().zip(extremes) {
            line.push((times[first + extreme], values[first + extreme]));
        }
        first = end;
    }
    let traced = |piece: [Vec<Point>; 2]| {
        let mut line = piece.concat();
        line.sort_by(|a, b| a.0.total_cmp(&b.0));
        line.dedup();
        line
    };
    Mark::Lines(if is_outline {
        pieces.into_flattened()
    } else {
        pieces.into_iter().map(traced).collect()
    })
}

/// The angle between "up" in the sensor's axes and its mean, and where "up" came from.
fn tilt_degrees(recording: &Recording) -> Result<(&'static str, Vec<f64>)> {
    let (source, ups): (_, Vec<Vector3<f64>>) = if recording.gyro().is_some() {
        (
            "by gyroscope",
            attitude::corrected_in_recording(recording)?
                .iter()
                .map(|attitude| attitude.inverse() * Vector3::z())
                .collect(),
        )
    } else {
        let [x, y, z] = numeric::axes(recording.acc())
            .map(|axis| denoise::gaussian(&axis, 0.5 * recording.rate_hz().max(1.0)));
        (
            "by mean gravity",
            x?.into_iter().zip(y?).zip(z?).map(|((x, y), z)| Vector3::new(x, y, z)).collect(),
        )
    };
    let usual: Vector3<f64> = ups.iter().sum();
    Ok((source, ups.iter().map(|up| up.angle(&usual).to_degrees()).collect()))
}
