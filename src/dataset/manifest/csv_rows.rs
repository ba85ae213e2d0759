//! The rows of a CSV.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::cycle_marks;
use super::export::MANIFEST_NAME;
use super::listing::Listing;
use super::rows::{Row, Rows};
use crate::diagnostic::{Code, Diagnostic};
use crate::error::Result;
use crate::io::source::Part;
use crate::io::text::sheet::{Sheet, SheetRow};

pub const REQUIRED: &[&str] = &["subject", "path"];

/// The one manifest of an archive, or that of a folder with no subfolder. Subfolders are people.
pub fn exported_manifest(listing: &Listing) -> Option<&Part> {
    if listing.top.is_dir() {
        let name = format!("{}{MANIFEST_NAME}", listing.base);
        return listing.files.get(&name).filter(|_| listing.folders.is_empty());
    }
    let mut manifests = listing.files.values().filter(|part| part.path.ends_with(MANIFEST_NAME));
    manifests.next().filter(|_| manifests.next().is_none())
}

/// The rows of a manifest among these files, which may be an archive's.
pub fn listed_rows(manifest: &Part, listing: &Listing) -> Result<Rows> {
    let root = manifest.path.parent().unwrap_or(&listing.top);
    let mut rows = rows(Sheet::open(manifest, REQUIRED)?, root)?;
    let parts = BTreeMap::from_iter(listing.files.values().map(|part| (&part.path, part)));
    for source in rows.rows.iter_mut().map(|row| &mut row.source) {
        let paths = [&source.path].into_iter().chain(&source.options.gyro_path);
        source.options.members =
            paths.filter_map(|path| Some((*parts.get(path)?).clone())).collect();
    }
    rows.files.extend(manifest.is_member().then(|| listing.top.clone()));
    Ok(rows)
}

pub fn rows(mut sheet: Sheet<'_>, root: &Path) -> Result<Rows> {
    let mut lines = sheet.rows()?;
    let sheet = &sheet;
    // Where `=1` stands as it is, `'=1` is another name.
    let subjects = sheet.column("subject").unwrap_or_default();
    let is_marked = !lines.iter().any(|line| line.lacks_mark(subjects));
    lines.iter_mut().for_each(|line| line.is_marked = is_marked);
    if lines.is_empty() {
        return Err(sheet.place.error("the manifest has a header and no rows"));
    }
    check_thousands(sheet, &lines)?;
    let role_column = sheet
        .column("role")
        .filter(|&column| lines.iter().any(|line| !line.cell(column).is_empty()));
    let rows =
        lines.iter().map(|line| row(sheet, line, role_column, root)).collect::<Result<_>>()?;
    let mut warnings = Vec::from_iter(sheet.encoding_warning());
    if let [.., before, last] = &lines[..]
        && sheet.stops_in_mid_line()
        && last.width() < before.width()
    {
        let problem = "the last row lacks some cells, and may be cut off";
        warnings.push(Diagnostic::new(Code::CutOff, problem).within(&last.place));
    }
    let files = [sheet.place.path.clone()].into();
    Ok(Rows { rows, warnings, files, ..Rows::default() })
}

fn row(sheet: &Sheet<'_>, line: &SheetRow, role_column: Option<usize>, root: &Path) -> Result<Row> {
    let required = |name| line.required(sheet.column(name).unwrap_or_default(), name);
    let (subject, path) = (required("subject")?, required("path")?);
    let mut row = Row::new(path, subject, locate(root, path));
    row.source.place = Some(line.place.clone());
    let (marks_column, cycle_marks) = cycle_marks::of(sheet, line)?.unzip();
    for (column, name) in sheet.names.iter().enumerate() {
        let cell = line.cell(column);
        match name.as_str() {
            "" | "path" => {}
            _ if marks_column == Some(column)
                || (cell.is_empty() && role_column != Some(column)) => {}
            "start" => row.source.start = line.number(column)?,
            "end" => row.source.end = line.number(column)?,
            "gyro_path" => row.source.options.gyro_path = Some(locate(root, cell)),
            _ => row.set(name, cell).map_err(|error| line.place.cell(column).error(error))?,
        }
    }
    cycle_marks::set(&mut row.source, cycle_marks);

    let chosen = row.source.options.conditions.describe();
    let rows = if chosen.is_empty() { path.to_owned() } else { format!("{path}[{chosen}]") };
    row.id = match (&row.walk, row.source.start, row.source.end) {
        (Some(walk), ..) => format!("{subject}/{walk}"),
        (None, None, None) => rows,
        (None, start, end) => {
            let end = end.map(|end| end.to_string()).unwrap_or_default();
            format!("{rows}@{}-{end}", start.unwrap_or(0.0))
        }
    };
    Ok(row)
}

/// Refuses a number such as `1,300` where its mark may not be the sheet's decimal mark.
fn check_thousands(sheet: &Sheet<'_>, rows: &[SheetRow]) -> Result<()> {
    let columns = ["start", "end", "rate"].map(|name| sheet.column(name));
    let cells = rows.iter().flat_map(|row| columns.iter().flatten().map(move |&at| (row, at)));
    let (mut decimals, mut doubtful) = (BTreeSet::new(), Vec::new());
    for (row, column) in cells {
        let cell = row.cell(column);
        let Some((at, mark)) = cell.rmatch_indices(['.', ',']).next() else { continue };
        if (1..=3).contains(&at) && cell.len() == at + 4 && !cell.starts_with('0') {
            doubtful.push((row, column, mark));
        } else {
            decimals.insert(mark);
        }
    }
    if decimals.is_empty() {
        decimals.extend(["."].into_iter().chain((sheet.separator == b';').then_some(",")));
    }
    match doubtful.iter().find(|(.., mark)| !decimals.contains(mark)) {
        Some(&(row, column, _)) => Err(row.place.cell(column).error(format!(
            "{:?} could be thousands or a fraction: write thousands without a mark",
            row.cell(column)
        ))),
        None => Ok(()),
    }
}

/// A path as it may have been typed on Windows.
fn locate(root: &Path, typed: &str) -> PathBuf {
    let path = root.join(typed);
    if typed.contains('\\') && !path.exists() { root.join(typed.replace('\\', "/")) } else { path }
}
