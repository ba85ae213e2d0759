//! A list of the stretches of a data set's files that a result rests on. With it, the same samples
//! are taken from another copy of the set, which may have more files or longer ones.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;

use super::rows::{Row, Rows};
use crate::dataset::ListedStretch;
use crate::error::{Error, Result};
use crate::io::source::Part;
use crate::io::text::sheet::{Sheet, SheetRow, as_text};

const REQUIRED: [&str; 5] = ["path", "sensor", "gyroscope", "start", "end"];
/// An uneven clock gives other samples when a piece is resampled alone than within its bout.
const FURTHER: [&str; 3] = ["cut_from_start", "cut_from_end", "walk"];

/// The names of the lists of one benchmark, of which no two are the same on any file system.
#[derive(Default)]
pub struct ListNames(BTreeSet<String>);

impl ListNames {
    /// That of the next data set, which is called `set`.
    pub fn next(&mut self, set: &str) -> String {
        let stem = set.replace(|c: char| !c.is_alphanumeric() && c != '_', "-");
        let numbered = (2..).map(|number| format!("{stem}-{number}.csv"));
        let mut names = std::iter::once(format!("{stem}.csv")).chain(numbered);
        names.find(|name| self.0.insert(name.to_lowercase())).unwrap_or_default()
    }
}

pub fn to_csv(stretches: &[ListedStretch]) -> Result<Vec<u8>> {
    // Rounded outwards, so that the first and the last sample stay within.
    let cells = |seconds: &Option<Range<f64>>| {
        let ends =
            seconds.as_ref().map(|span| [(span.start * 1e4).floor(), (span.end * 1e4).ceil()]);
        ends.map(|ends| ends.map(|end| (end / 1e4).to_string())).unwrap_or_default()
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(REQUIRED.iter().chain(&FURTHER)).map_err(Error::other)?;
    for ListedStretch { path, walk, sensor, has_gyro_path, seconds, cut_from } in stretches {
        let ([start, end], [from, to]) = (cells(seconds), cells(cut_from));
        let gyroscope = if *has_gyro_path { "apart" } else { "" };
        let walk = as_text(if walk == path { "" } else { walk });
        let row = [&*as_text(path), &as_text(sensor), gyroscope, &start, &end, &from, &to, &walk];
        writer.write_record(row).map_err(Error::other)?;
    }
    writer.into_inner().map_err(Error::other)
}

/// A row for each listed stretch, as a bout of its file's walk. Files that are not listed go.
pub fn apply(list: &Path, rows: &Rows) -> Result<Vec<Row>> {
    let mut sheet = Sheet::open(&Part::file(list), &REQUIRED)?;
    let [path, sensor, gyroscope, start, end] =
        REQUIRED.map(|name| sheet.column(name).unwrap_or_default());
    // A cell past the end of a row is empty.
    let [from, to, walk] = FURTHER.map(|name| sheet.column(name).unwrap_or(usize::MAX));
    let mut lines: BTreeMap<[String; 3], Vec<SheetRow>> = BTreeMap::new();
    for line in sheet.rows()? {
        let key = [path, sensor, walk].map(|column| line.cell(column).to_owned());
        lines.entry(key).or_default().push(line);
    }
    lines.retain(|[path, ..], _| !rows.left_out.contains(path));
    let mut listed = Vec::new();
    for row in &rows.rows {
        let (path, sensor) =
            (&row.source.name, row.labels.get("sensor").map_or("", String::as_str));
        let mut take = |walk: &str| lines.remove(&[path, sensor, walk].map(str::to_owned));
        for line in take(&row.id).or_else(|| take("")).unwrap_or_default() {
            let mut bout = row.clone();
            bout.walk.get_or_insert_with(|| row.id.clone());
            let source = &mut bout.source;
            source.bout = Some(listed.len().to_string());
            (source.start, source.end) = (line.number(start)?, line.number(end)?);
            if let Some((from, to)) = line.number(from)?.zip(line.number(to)?) {
                source.trimmed_to = source.seconds();
                (source.start, source.end) = (Some(from), Some(to));
            }
            if line.cell(gyroscope).is_empty() {
                source.options.gyro_path = None;
            } else if source.options.gyro_path.is_none() {
                let problem = format!("the data lack the gyroscope's file for {path}");
                return Err(line.place.error(problem));
            }
            listed.push(bout);
        }
    }
    match lines.first_key_value() {
        Some(([path, ..], first)) => Err(first[0]
            .place
            .error(format!("the data lack {} of the listed files, such as {path}", lines.len()))),
        None if listed.is_empty() => Err(sheet.place.error("the list has a header and no rows")),
        None => Ok(listed),
    }
}
