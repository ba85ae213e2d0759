//! Columns found by their names.

use std::collections::BTreeMap;

use super::names::{Name, Sensor, Unit, mentions};
use super::{Columns, Rows, TimeColumn, Triple};
use crate::io::text::{HeadLine, to_text};
use crate::io::{AccUnit, GyroUnit, Log};
use crate::{Place, Result, numeric};

pub struct Header {
    names: Vec<Name>,
    triples: Vec<Triple>,
    place: Place,
}

/// The nearest of the last `lines` above the samples that names three axes; failing that, the last
/// line if it is about as wide as the samples. A row of units below the header is joined to it.
pub fn find(
    lines: &[Vec<&[u8]>],
    head: &[HeadLine],
    rows: &Rows<'_>,
    place: &Place,
) -> Option<Header> {
    let parse = |at: usize| {
        let mut names = names(&lines[at], rows);
        for below in lines[at + 1..].iter().map(|cells| self::names(cells, rows)) {
            names
                .iter_mut()
                .zip(below)
                .for_each(|(name, below)| name.unit = name.unit.or(below.unit));
        }
        Header { triples: motion_triples(&names), names, place: place.line(head[at].number) }
    };
    let near = (lines.len().saturating_sub(4)..lines.len()).rev();
    let is_wide =
        |header: &Header| header.width() + 1 >= rows.width() && header.width() <= 2 * rows.width();
    near.map(parse).find(|header| !header.triples.is_empty()).or_else(|| {
        // Between blanks, any title is as wide as a table.
        let is_title = rows.dialect.separator == b' ' && lines.last()?.len() != rows.width();
        // A stream that is joined in mid-row begins with a row's end.
        let is_row = lines.last()?.iter().any(|cell| rows.dialect.number(cell).is_some());
        Some(parse(lines.len() - 1)).filter(|header| is_wide(header) && !is_title && !is_row)
    })
}

fn names(cells: &[&[u8]], rows: &Rows<'_>) -> Vec<Name> {
    let mut texts: Vec<String> = Vec::new();
    let blanks = rows.dialect.separator == b' ';
    for text in cells.iter().map(|cell| to_text(cell)) {
        match texts.last_mut() {
            Some(name) if blanks && text.starts_with(['(', '[']) => *name += &text,
            None if blanks && ["#", "%", "//"].contains(&&*text) => {}
            _ => texts.push(text.into_owned()),
        }
    }
    texts.iter().map(|text| Name::parse(text)).collect()
}

/// Axes named x, y and z; failing those, axes that are numbered.
fn motion_triples(names: &[Name]) -> Vec<Triple> {
    let lettered = triples(names, ['x', 'y', 'z']);
    if !lettered.is_empty() {
        return lettered;
    }
    let mut numbered = triples(names, ['0', '1', '2']);
    if numbered.is_empty() {
        numbered = triples(names, ['1', '2', '3']);
    }
    numbered.retain(|triple| {
        triple.stem == "axis" || Sensor::of_words(&triple.stem) != Sensor::Unnamed
    });
    numbered
}

/// Each three names that differ only in one of three `axes`, in the order of their columns.
fn triples(names: &[Name], axes: [char; 3]) -> Vec<Triple> {
    let mut families: BTreeMap<String, [Vec<usize>; 3]> = BTreeMap::new();
    for (column, name) in names.iter().enumerate() {
        for (at, letter) in name.stem.match_indices(axes) {
            let shared = [&name.stem[..at], &name.stem[at + 1..]].concat();
            let columns = &mut families.entry(shared).or_default()
                [usize::from(letter.as_bytes()[0] - axes[0] as u8)];
            if columns.last() != Some(&column) {
                columns.push(column);
            }
        }
    }
    let mut triples = Vec::new();
    for (stem, [xs, ys, zs]) in families {
        for ((&x, &y), &z) in xs.iter().zip(&ys).zip(&zs) {
            let unit = names[x].unit.or(names[y].unit).or(names[z].unit);
            triples.push(Triple {
                columns: [x, y, z],
                sensor: Sensor::of_columns(&stem, unit),
                unit,
                stem: stem.clone(),
            });
        }
    }
    triples.sort_by_key(|triple| triple.columns);
    triples
}

/// Which of several like sensors to prefer: the whole, calibrated, wide-range one.
fn merit(triple: &Triple) -> i32 {
    let has = |words: &[&str]| i32::from(mentions(&triple.stem, words));
    let kind = match triple.sensor {
        Sensor::Linear => -20,
        Sensor::Unnamed => -10,
        _ => 0,
    };
    kind + 4 * has(&["total", "incl"])
        + 4 * i32::from(triple.stem == "gf")
        + has(&["gyr"])
        + has(&["wr", "wide"])
        - 4 * has(&["raw", "uncal", "highg", "filt"])
}

impl Header {
    pub fn width(&self) -> usize {
        self.names.len()
    }

    /// A column that says which sensor or device each row is from, and keeps changing.
    pub fn turns(&self, rows: &Rows<'_>) -> Option<usize> {
        const NAMES: [&str; 7] =
            ["sensor", "sensortype", "sensorname", "sensorid", "type", "device", "deviceid"];
        (0..self.width())
            .find(|&column| NAMES.contains(&&*self.names[column].stem) && rows.takes_turns(column))
    }

    pub fn columns(
        self,
        rows: &Rows<'_>,
        wanted: Sensor,
        rate_hz: Option<f64>,
        log: &mut Log,
    ) -> Result<Columns> {
        if rows.width() > self.width() && !self.triples.is_empty() {
            let problem = format!(
                "the header names {} columns, but the rows have {}",
                self.width(),
                rows.width()
            );
            return Err(self.place.needs("columns", problem));
        }
        let is_acc = wanted == Sensor::Acceleration;
        let suits = |triple: &Triple| match triple.sensor {
            Sensor::Unnamed => true,
            Sensor::Linear => is_acc,
            // Only its file's name tells a gravity sensor's `x (m/s²)` from an accelerometer's.
            Sensor::Acceleration => is_acc || wanted == Sensor::Gravity,
            sensor => sensor == wanted,
        };
        let Some(mut main) = self.best(rows, suits)? else {
            let what = if is_acc { "acceleration" } else { "this sensor" };
            let problem = format!(
                "no motion columns: none of the {} names is x, y or z of {what}",
                self.width()
            );
            return Err(self.place.needs("columns", problem));
        };
        if main.is_core_motion() {
            main.unit = main.unit.or(Some(Unit::Acc(AccUnit::G)));
        }
        let (mut gyro, mut extra) = (None, None);
        if is_acc {
            gyro = self.best(rows, |triple| triple.sensor == Sensor::Gyroscope)?;
            extra = self
                .best(rows, |triple| matches!(triple.sensor, Sensor::Gravity | Sensor::DutyPeriod))
                .unwrap_or(None);
            let is_turning = |name: &&Name| {
                Sensor::of_words(&name.stem) == Sensor::Gyroscope
                    || ["wx", "wy", "wz"].contains(&&*name.stem)
            };
            if gyro.is_none() && self.names.iter().filter(is_turning).count() >= 2 {
                log.warn("the gyroscope has no three columns named x, y and z, and was left out; to name them, set the option `columns`");
            }
        } else {
            main.sensor = wanted;
            // Sensor Logger names no units, and writes this sensor in SI on every system.
            if wanted == Sensor::Gyroscope
                && self.names.iter().any(|name| name.stem == "secondselapsed")
            {
                main.unit = main.unit.or(Some(Unit::Gyro(GyroUnit::RadiansPerSecond)));
            }
        }
        let time = self.time(rows, &main, rate_hz);
        if time.is_none() && self.names.iter().any(Name::is_time) {
            log.assume("the time columns are empty or do not advance");
        }
        Ok(Columns { time, main, gyro, extra, label: None })
    }

    /// The best of the triples that `suits`, preferring those that hold numbers. A tie is refused.
    fn best(&self, rows: &Rows<'_>, suits: impl Fn(&Triple) -> bool) -> Result<Option<Triple>> {
        let merit = |triple: &Triple| (!rows.numbers(triple.columns[0]).is_empty(), merit(triple));
        let mut found: Vec<&Triple> = self.triples.iter().filter(|triple| suits(triple)).collect();
        found.sort_by_cached_key(|triple| std::cmp::Reverse(merit(triple)));
        if let [first, second, ..] = found[..]
            && merit(first) == merit(second)
        {
            let problem = format!(
                "{} and {} hold the same kind of sensor",
                first.describe(),
                second.describe()
            );
            return Err(self.place.needs("columns", problem));
        }
        Ok(found.first().map(|&triple| triple.clone()))
    }

    /// The best clock: the sensor's own, then one that advances in every row, then a counter.
    fn time(&self, rows: &Rows<'_>, main: &Triple, rate_hz: Option<f64>) -> Option<TimeColumn> {
        let merit = |column: usize| {
            let name = &self.names[column];
            if name.is_counter() {
                // With a rate, a counter is exact, and beats a clock that repeats itself.
                return rows.counts(column).then_some(if rate_hz.is_some() { 1.5 } else { 0.0 });
            }
            let in_triple = self.triples.iter().any(|triple| triple.columns.contains(&column));
            if !name.is_time() {
                return rows
                    .ticks(column)
                    .filter(|&share| column == 0 && !in_triple && share > 0.9)
                    .map(|_| 0.5);
            }
            let shared =
                name.stem.chars().zip(main.stem.chars()).take_while(|(a, b)| a == b).count();
            let own = if shared >= 3 { 2.0 } else { 0.0 };
            match rows.ticks(column) {
                Some(share) => Some(1.0 + own + (share * 5.0).round() / 5.0),
                // A clock that stumbles is still the clock: it is repaired or refused later.
                None => rows.steps(column).iter().any(|&step| step != 0.0).then_some(0.25),
            }
        };
        let merits: Vec<f64> =
            (0..self.width()).map(|column| merit(column).unwrap_or(-1.0)).collect();
        let column = numeric::argmax(merits.iter().copied());
        let name = &self.names[column];
        (merits[column] >= 0.0).then(|| TimeColumn {
            column,
            unit: if let Some(Unit::Time(unit)) = name.unit { Some(unit) } else { None },
            is_counter: name.is_counter(),
            is_fine_ticks: name.stem == "sampletimefine",
        })
    }
}
