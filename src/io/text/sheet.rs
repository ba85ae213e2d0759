//! Manifests and scores, which the csv crate reads: their header, and the place of each row.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};

use super::lines::Lines;
use super::{not_text, number};
use crate::diagnostic::{Code, Diagnostic};
use crate::error::{Error, Place, Result};
use crate::io::limits::{MAX_COLUMNS, MAX_LINE_BYTES};
use crate::io::source::{AnyInput, Input, Part};

const MAX_BYTES: u64 = 2 << 30;
/// How far down the header may be.
const MAX_TITLE_LINES: usize = 100;
/// A row is longer only if a stray quote has swallowed the lines after it.
const MAX_ROW_BYTES: usize = 4 * MAX_LINE_BYTES;

pub struct Sheet<'a> {
    pub place: Place,
    /// In lower case, with underscores for spaces. An empty column has an empty name.
    pub names: Vec<String>,
    pub separator: u8,
    reader: csv::Reader<LineFeed<'a>>,
}

pub struct SheetRow {
    pub place: Place,
    record: csv::StringRecord,
    /// Whether an apostrophe before a formula is the mark that [`as_text`] adds, or is part of the text.
    pub is_marked: bool,
}

/// Hands the csv crate one line at a time, since its own count of lines leaves out blank ones.
struct LineFeed<'a> {
    input: Box<AnyInput<'a>>,
    lines: Lines,
    line: io::Cursor<Vec<u8>>,
    is_unended: bool,
    /// The first line of the row that is being read, and the bytes of the row so far.
    row_line: Option<usize>,
    row_bytes: usize,
    error: Option<Error>,
}

impl LineFeed<'_> {
    fn advance(&mut self) -> Result<()> {
        if self.row_bytes <= MAX_ROW_BYTES
            && let Some(line) = self.lines.next(&mut *self.input)?
        {
            self.line.set_position(0);
            line.bytes.clone_into(self.line.get_mut());
            // Some editors and loggers end a file with these.
            while self.line.get_mut().pop_if(|last| matches!(last, 0 | 0x1A)).is_some() {}
            if !self.line.get_ref().is_empty() {
                self.row_line.get_or_insert(line.number);
                self.row_bytes += line.bytes.len();
            }
            self.line.get_mut().push(b'\n');
            self.is_unended = !line.ended;
        }
        Ok(())
    }
}

impl Read for LineFeed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            self.error = self.advance().err();
        }
        self.line.read(buffer)
    }
}

impl<'a> Sheet<'a> {
    /// A file that will be held in memory, and so has a limit.
    pub fn open(part: &Part, required: &[&str]) -> Result<Self> {
        let mut input: Box<AnyInput<'_>> = Box::new(part.open::<File>()?);
        input.limit(MAX_BYTES)?;
        Self::of_input(input, required)
    }

    /// As [`Sheet::open`], for any source.
    pub fn read(source: impl Read + 'a, place: Place, required: &[&str]) -> Result<Self> {
        let mut input: Box<AnyInput<'_>> = Box::new(Input::plain(source, place));
        input.limit(MAX_BYTES)?;
        Self::of_input(input, required)
    }

    /// A file of any size, which may lie in an archive.
    pub fn of_part(part: &Part, required: &[&str]) -> Result<Self> {
        Self::of_input(Box::new(part.open::<File>()?), required)
    }

    fn of_input(mut input: Box<AnyInput<'a>>, required: &[&str]) -> Result<Self> {
        not_text::begin(&mut *input, None)?;
        let (place, mut lines) = (input.place.clone(), Lines::default());
        let is_binary = not_text::has_control_bytes(input.unread());
        let (names, separator) =
            find_header(&mut *input, &mut lines, required).map_err(|error| match is_binary {
                true => place.error(format!("{}: save it as UTF-8", not_text::BINARY)),
                false => error,
            })?;
        let header = place.line(lines.number);
        if names.len() > MAX_COLUMNS {
            return Err(
                header.error(format!("{} columns, over the limit of {MAX_COLUMNS}", names.len()))
            );
        }
        if let Some(at) =
            (0..names.len()).find(|&at| !names[at].is_empty() && names[..at].contains(&names[at]))
        {
            return Err(header.cell(at).error(format!("the column `{}` appears twice", names[at])));
        }
        let (line, is_unended, row_line, row_bytes, error) = Default::default();
        let feed = LineFeed { input, lines, line, is_unended, row_line, row_bytes, error };
        Ok(Self { place, names, separator, reader: reader(feed, separator) })
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    /// Whether the last line that was read lacks its ending, as that of a file that was cut off does.
    pub fn stops_in_mid_line(&self) -> bool {
        self.reader.get_ref().is_unended
    }

    /// A warning if the rows so far are not Unicode, so that their encoding had to be guessed.
    pub fn encoding_warning(&self) -> Option<Diagnostic> {
        let name = self.reader.get_ref().input.encoding().name();
        let problem = format!("the text is not UTF-8, and was read as {name}");
        (!name.starts_with("UTF"))
            .then(|| Diagnostic::new(Code::LegacyEncoding, problem).within(&self.place))
    }

    /// The next row below the header that is neither empty nor a repeat of the header.
    pub fn next_row(&mut self) -> Result<Option<SheetRow>> {
        let mut record = csv::StringRecord::new();
        loop {
            let is_read = self.reader.read_record(&mut record);
            let feed = self.reader.get_mut();
            feed.error.take().map_or(Ok(()), Err)?;
            if !is_read.map_err(|error| self.place.error(error))? {
                return Ok(None);
            }
            let place = self.place.line(feed.row_line.take().unwrap_or(feed.lines.number));
            let is_garbled = feed.input.has_encoding_errors();
            feed.row_bytes = 0;
            self.check(&record, &place, is_garbled)?;
            let is_header =
                record.iter().zip(&self.names).all(|(cell, name)| column_name(cell) == *name);
            if !is_header && record.iter().any(|cell| !cell.trim().is_empty()) {
                return Ok(Some(SheetRow { place, record, is_marked: true }));
            }
        }
    }

    /// The rest of those rows.
    pub fn rows(&mut self) -> Result<Vec<SheetRow>> {
        std::iter::from_fn(|| self.next_row().transpose()).collect()
    }

    fn check(&self, record: &csv::StringRecord, place: &Place, is_garbled: bool) -> Result<()> {
        let width = self.names.len();
        if record.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
            return Err(place.error(format!(
                "expected {width} cells, found {}: put quotes around a cell that holds the separator",
                record.len()
            )));
        }
        let is_row = |line: &str| line.matches(self.separator as char).count() + 1 >= width;
        for (column, cell) in record.iter().enumerate() {
            if cell.contains('\n') && (cell.ends_with('\n') || cell.lines().skip(1).any(is_row)) {
                return Err(place.cell(column).error("a quote is opened here and not closed"));
            } else if is_garbled && cell.contains(char::REPLACEMENT_CHARACTER) {
                let problem =
                    "this is in another encoding than the rows above: save the file as UTF-8";
                return Err(place.cell(column).error(problem));
            }
        }
        Ok(())
    }
}

impl SheetRow {
    /// A cell's text, trimmed and without the mark that [`as_text`] adds. Empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self.record.get(column).unwrap_or_default().trim_end_matches('\0').trim();
        // After a blank, the csv crate takes quotes as part of the text.
        let spaced = self.record.get(column).is_some_and(|raw| raw.starts_with(' '));
        let cell = cell
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
            .filter(|_| spaced)
            .unwrap_or(cell);
        cell.strip_prefix('\'').filter(|rest| self.is_marked && needs_mark(rest)).unwrap_or(cell)
    }

    /// Whether the cell is a formula without a mark, which [`as_text`] never writes.
    pub fn lacks_mark(&self, column: usize) -> bool {
        self.record
            .get(column)
            .is_some_and(|cell| needs_mark(cell.trim()) && !cell.trim().starts_with('\''))
    }

    /// As [`SheetRow::cell`], but not trimmed.
    pub fn verbatim(&self, column: usize) -> &str {
        let cell = self.record.get(column).unwrap_or_default();
        cell.strip_prefix('\'').filter(|rest| needs_mark(rest)).unwrap_or(cell)
    }

    /// The cell of the column `name`, which must not be empty.
    pub fn required(&self, column: usize, name: &str) -> Result<&str> {
        let cell = Some(self.cell(column)).filter(|cell| !cell.is_empty());
        cell.ok_or_else(|| self.place.cell(column).error(format!("`{name}` is empty")))
    }

    /// How many cells the row has.
    pub fn width(&self) -> usize {
        self.record.len()
    }

    /// A cell's finite number, with either decimal mark; `None` if it is empty.
    pub fn number(&self, column: usize) -> Result<Option<f64>> {
        let cell = self.cell(column);
        let number = || {
            number::typed(cell).ok_or_else(|| {
                self.place
                    .cell(column)
                    .error(format!("expected a number, found {:?}", shortened(cell)))
            })
        };
        (!cell.is_empty()).then(number).transpose()
    }
}

fn shortened(cell: &str) -> String {
    cell.chars().take(40).collect()
}

fn reader<R: Read>(text: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text)
}

fn column_name(cell: &str) -> String {
    let cell = cell.trim().trim_matches('"').trim();
    let cell = cell.strip_prefix('\'').filter(|rest| needs_mark(rest)).unwrap_or(cell);
    let mut name = cell.to_lowercase();
    if name.starts_with(char::is_alphanumeric) {
        name = name.replace([' ', '-', '\u{a0}'], "_");
    }
    // Taken for a label, `Start (s)` would silently lose its meaning.
    let words: Vec<&str> =
        name.split(['_', '(', ')', '[', ']', '（', '）']).filter(|w| !w.is_empty()).collect();
    match words[..] {
        [plain @ ("start" | "end"), "s" | "sec" | "seconds"] | [plain @ "rate", "hz"] => {
            plain.into()
        }
        _ => name,
    }
}

/// Reads up to the first line that, under some separator, names all the `required` columns.
fn find_header(
    input: &mut AnyInput<'_>,
    lines: &mut Lines,
    required: &[&str],
) -> Result<(Vec<String>, u8)> {
    let place = input.place.clone();
    let (mut nearest, mut is_empty) = ((place.clone(), required.to_vec()), true);
    while lines.number < MAX_TITLE_LINES
        && let Some(line) = lines.next(input)?
    {
        // Setting up a CSV reader costs far more than seeing that a title cannot be the header.
        let lower = String::from_utf8_lossy(line.bytes).to_lowercase();
        let is_title = !required.is_empty()
            && !required.iter().flat_map(|name| name.split('_')).any(|word| lower.contains(word));
        is_empty &= lower.trim().is_empty();
        for &separator in b",;\t|".iter().filter(|_| !is_title) {
            let record = reader(line.bytes, separator).into_records().next().and_then(Result::ok);
            let names: Vec<String> = record.iter().flatten().map(column_name).collect();
            let mut missing = required.to_vec();
            missing.retain(|name| !names.iter().any(|found| found == name));
            // Where no name is required, the header is the first line that has several.
            let count = names.iter().filter(|name| !name.is_empty()).count();
            if missing.is_empty() && (count > 1 || !required.is_empty()) {
                return Ok((names, separator));
            } else if missing.len() < nearest.1.len() {
                nearest = (place.line(line.number), missing);
            }
        }
    }
    if is_empty {
        return Err(place.error("the file is empty"));
    } else if required.is_empty() {
        return Err(place.error("expected a header with two columns or more"));
    }
    Err(nearest.0.error(format!(
        "expected a header with the columns {}; missing: {}",
        required.join(", "),
        nearest.1.join(", ")
    )))
}

/// Whether a spreadsheet would run the text, or would once the marks before it were gone.
fn needs_mark(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@'])
        || text.starts_with(['\t', '\r'])
}

/// The text, behind an apostrophe if a spreadsheet would run it as a formula.
pub fn as_text(text: &str) -> Cow<'_, str> {
    if needs_mark(text) { format!("'{text}").into() } else { text.into() }
}
