//! What the first rows of samples show about each column.

use super::names::Sensor;
use crate::io::cells::Dialect;
use crate::io::stamp::Stamps;
use crate::io::text::to_text;

pub struct Rows<'a> {
    pub cells: Vec<Vec<&'a [u8]>>,
    pub dialect: Dialect,
}

impl Rows<'_> {
    /// The usual number of cells.
    pub fn width(&self) -> usize {
        let mut widths: Vec<usize> = self.cells.iter().map(Vec::len).collect();
        widths.sort_unstable();
        widths[widths.len() * 3 / 4]
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        self.cells.iter().map(move |cells| cells.get(column).copied().unwrap_or_default())
    }

    /// A column's finite numbers.
    pub fn numbers(&self, column: usize) -> Vec<f64> {
        self.column(column)
            .filter_map(|cell| self.dialect.number(cell))
            .filter(|n| n.is_finite())
            .collect()
    }

    pub fn stamps(&self, column: usize) -> Stamps {
        Stamps::like(self.column(column), self.dialect)
    }

    /// The steps from each readable time of a column to the next; none if most are unreadable.
    pub fn steps(&self, column: usize) -> Vec<f64> {
        let mut stamps = self.stamps(column);
        let times = self.column(column).map(|cell| stamps.offset(cell, self.dialect));
        let times: Vec<f64> = times.filter(|time| time.is_finite()).collect();
        if 2 * times.len() < self.cells.len() {
            return Vec::new();
        }
        times.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    /// The share of steps that go forward, if the column runs like a clock.
    pub fn ticks(&self, column: usize) -> Option<f64> {
        let steps = self.steps(column);
        let forward = steps.iter().filter(|&&step| step > 0.0).count();
        let backward = steps.iter().filter(|&&step| step < 0.0).count();
        (forward > 0 && forward >= 8 * backward).then(|| forward as f64 / steps.len() as f64)
    }

    /// Whether the column mostly goes up by one.
    pub fn counts(&self, column: usize) -> bool {
        let steps = self.steps(column);
        2 * steps.iter().filter(|&&step| step == 1.0).count() > steps.len()
    }

    /// A column of text that names an accelerometer in some rows and another sensor in others.
    pub fn sensor_label(&self) -> Option<usize> {
        (0..self.width()).find(|&column| {
            let is_word = |cell: &&[u8]| cell.first().is_some_and(u8::is_ascii_alphabetic);
            let mut labels: Vec<&[u8]> = self.column(column).filter(is_word).collect();
            labels.sort_unstable();
            labels.dedup();
            let sensors: Vec<Sensor> =
                labels.iter().take(32).map(|label| Sensor::of_label(&to_text(label))).collect();
            // An activity called "accelerating" is not a sensor: it neither alternates row by row,
            // nor shares its column with a gyroscope.
            let is_other =
                |sensor: &Sensor| !matches!(sensor, Sensor::Acceleration | Sensor::Unnamed);
            sensors.contains(&Sensor::Acceleration)
                && (sensors.iter().any(is_other) || self.takes_turns(column))
        })
    }

    /// Whether the column keeps changing between a few values.
    pub fn takes_turns(&self, column: usize) -> bool {
        let mut cells: Vec<&[u8]> = self.column(column).collect();
        cells.dedup();
        let runs = cells.len();
        cells.sort_unstable();
        cells.dedup();
        cells.len() <= 16 && runs > 4 * cells.len()
    }
}
