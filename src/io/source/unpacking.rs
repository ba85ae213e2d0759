//! Readers that unpack, count and check the bytes that pass through them.

use std::io::{self, Chain, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use flate2::read::MultiGzDecoder;

pub const GZIP_MARK: [u8; 2] = [0x1F, 0x8B];

/// How far a source has been read, in bytes as they are stored.
#[derive(Clone, Default)]
pub struct Meter {
    read: Arc<AtomicU64>,
    pub total: Option<u64>,
    /// The size of the file on disk that the source is, or lies in.
    pub on_disk: u64,
}

impl Meter {
    pub fn of(total: u64, on_disk: u64) -> Self {
        Self { total: Some(total), on_disk, ..Self::default() }
    }

    pub fn read(&self) -> u64 {
        self.read.load(Ordering::Relaxed)
    }

    pub fn add(&self, bytes: u64) {
        self.read.fetch_add(bytes, Ordering::Relaxed);
    }

    pub fn count<R>(&self, source: R) -> Counted<R> {
        Counted(source, self.clone())
    }
}

pub struct Counted<R>(R, Meter);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.add(count as u64))
    }
}

/// Fails at the end of a source whose CRC-32 is not the expected one.
pub struct Checked<R> {
    source: flate2::CrcReader<R>,
    expected: Option<u32>,
}

impl<R: Read> Checked<R> {
    pub fn new(source: R, expected: Option<u32>) -> Self {
        Self { source: flate2::CrcReader::new(source), expected }
    }
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        if count == 0 && self.expected.is_some_and(|sum| sum != self.source.crc().sum()) {
            return Err(io::Error::new(ErrorKind::InvalidData, "its checksum is wrong"));
        }
        Ok(count)
    }
}

/// A source with the bytes that were taken to tell its kind.
type Peeked<R> = Chain<Cursor<Vec<u8>>, R>;

/// The bytes of a source, which is `Send` if `R` is.
pub enum Unpacked<R> {
    Plain(Peeked<Counted<R>>),
    Gzip(Box<MultiGzDecoder<Peeked<Counted<R>>>>),
    /// Another source, that the reader opened itself.
    Opened(Box<dyn Read + Send>),
}

impl<R: Read> Unpacked<R> {
    pub fn new(mut source: Counted<R>) -> io::Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(2).read_to_end(&mut start)?;
        let is_gzip = start == GZIP_MARK;
        let whole = Cursor::new(start).chain(source);
        Ok(if is_gzip {
            Self::Gzip(Box::new(MultiGzDecoder::new(whole)))
        } else {
            Self::Plain(whole)
        })
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(source) => source.read(buffer),
            Self::Gzip(source) => source.read(buffer),
            Self::Opened(source) => source.read(buffer),
        }
    }
}
