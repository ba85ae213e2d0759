//! Bytes to lines, in any encoding and with any line ending, in bounded memory.

use std::borrow::Cow;
use std::io::{Cursor, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::MOST_LINE_BYTES;
use crate::{Error, Place, Result};

const CHUNK: usize = 1 << 16;

/// The source without its byte-order mark, and in UTF-8 if it was UTF-16 or `encoding` is given.
pub fn decoded<'a>(
    mut source: impl Read + 'a,
    place: &Place,
    encoding: Option<&'static Encoding>,
) -> Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    source
        .by_ref()
        .take(4)
        .read_to_end(&mut start)
        .map_err(|cause| Error::io(&place.path, cause))?;
    let packed = match start.as_slice() {
        b"PK\x03\x04" => Some("a zip archive or a workbook: unpack it, or save it as CSV"),
        [0xD0, 0xCF, 0x11, 0xE0] => Some("a workbook: save it as CSV"),
        [0x1F, 0x8B, ..] => Some("compressed with gzip: unpack it"),
        [0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF] => Some("UTF-32: save it as UTF-8"),
        _ => None,
    };
    if let Some(packed) = packed {
        return Err(place.error(format!("this is {packed}")));
    }
    let encoding = encoding.or(match start.as_slice() {
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
        _ => None,
    });
    if start.starts_with(b"\xEF\xBB\xBF") {
        start.drain(..3);
    }
    let whole = Cursor::new(start).chain(source);
    Ok(match encoding {
        None => Box::new(whole),
        some => {
            Box::new(DecodeReaderBytesBuilder::new().encoding(some).strip_bom(true).build(whole))
        }
    })
}

/// Text that is UTF-8, or else Windows-1252.
pub fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// A line without its ending.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub bytes: &'a [u8],
    /// False if the file stopped before the line's ending.
    pub ended: bool,
}

/// A line that was kept while the layout was being found.
pub struct HeadLine {
    pub number: usize,
    pub bytes: Vec<u8>,
    ended: bool,
}

impl HeadLine {
    pub fn as_line(&self) -> Line<'_> {
        Line { number: self.number, bytes: &self.bytes, ended: self.ended }
    }
}

/// Yields each line as soon as it has arrived, so that it serves a live stream too.
pub struct Lines<'a> {
    source: Box<dyn Read + 'a>,
    place: Place,
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    after_return: bool,
    number: usize,
    bytes_left: u64,
}

impl<'a> Lines<'a> {
    pub fn new(source: Box<dyn Read + 'a>, place: &Place, most_bytes: u64) -> Self {
        let (place, buffer) = (place.clone(), vec![0; CHUNK]);
        Self {
            source,
            place,
            buffer,
            unread: 0..0,
            after_return: false,
            number: 0,
            bytes_left: most_bytes,
        }
    }

    /// Up to `count` lines that are not blank, after the first `skip` lines.
    pub fn head(&mut self, skip: usize, count: usize) -> Result<Vec<HeadLine>> {
        let (mut head, mut bytes) = (Vec::new(), 0);
        while head.len() < count && bytes < 8 * MOST_LINE_BYTES {
            let Some(line) = self.next()? else { break };
            if line.number > skip && !is_blank(line.bytes) {
                bytes += line.bytes.len();
                head.push(HeadLine {
                    number: line.number,
                    bytes: line.bytes.to_vec(),
                    ended: line.ended,
                });
            }
        }
        Ok(head)
    }

    pub fn next(&mut self) -> Result<Option<Line<'_>>> {
        let mut searched = 0;
        let (length, ended) = loop {
            let (unread, _) = self.buffered();
            let ending = memchr::memchr2(b'\n', b'\r', &unread[searched..]).map(|at| searched + at);
            let is_return = ending.is_some_and(|at| unread[at] == b'\r');
            searched = unread.len();
            if ending.unwrap_or(searched) > MOST_LINE_BYTES {
                let problem = format!("the line is over the limit of {MOST_LINE_BYTES} bytes");
                return Err(self.place.line(self.number + 1).error(problem));
            }
            if let Some(length) = ending {
                self.after_return = is_return;
                break (length, true);
            }
            if !self.refill()? {
                if searched == 0 {
                    return Ok(None);
                }
                break (searched, false);
            }
        };
        let start = self.unread.start;
        self.unread.start += length + usize::from(ended);
        self.number += 1;
        Ok(Some(Line { number: self.number, bytes: &self.buffer[start..start + length], ended }))
    }

    /// The bytes that have arrived and are not yet read, and how many lines came before them.
    pub fn buffered(&mut self) -> (&[u8], usize) {
        if !self.unread.is_empty() && std::mem::take(&mut self.after_return) {
            self.unread.start += usize::from(self.buffer[self.unread.start] == b'\n');
        }
        (&self.buffer[self.unread.clone()], self.number)
    }

    /// Passes over whole `lines` of what is [buffered](Self::buffered), with their endings.
    pub fn consume(&mut self, bytes: usize, lines: usize) {
        self.unread.start += bytes;
        self.number += lines;
    }

    /// Reads more after the unread bytes. False at the end of the source.
    fn refill(&mut self) -> Result<bool> {
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        if self.unread.end == self.buffer.len() {
            self.buffer.resize(2 * self.buffer.len(), 0);
        }
        let count = loop {
            match self.source.read(&mut self.buffer[self.unread.end..]) {
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                other => break other.map_err(|cause| Error::io(&self.place.path, cause))?,
            }
        };
        self.bytes_left =
            self.bytes_left.checked_sub(count as u64).ok_or_else(|| too_big(&self.place))?;
        self.unread.end += count;
        Ok(count > 0)
    }
}

pub fn too_big(place: &Place) -> Error {
    place.error(format!("the file is over the limit of {} GiB", super::MOST_BYTES >> 30))
}

/// Empty, or nothing but the separators and quotes that a spreadsheet saves for an empty row.
pub fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| matches!(byte, b' ' | b'\t' | b',' | b';' | b'|' | b'"' | 0 | 0x1A))
}
