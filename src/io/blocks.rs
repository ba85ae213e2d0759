//! A recording, a block of samples at a time.

use std::fs::File;
use std::io::Read;
use std::marker::PhantomData;
use std::path::Path;

use super::{ReadOptions, Reading, Sign, read, read_from};
use crate::{Recording, Result};

/// A recording as consecutive blocks, whose times count from its first sample.
pub struct Blocks<R = File> {
    reading: Reading,
    given: usize,
    source: PhantomData<R>,
}

impl Blocks {
    /// Opens a file or an export folder.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Ok(Self { reading: read(path, options)?, given: 0, source: PhantomData })
    }
}

impl<R: Read> Blocks<R> {
    /// Reads from any source. `name` stands for it in messages.
    pub fn new(source: R, name: &str, options: &ReadOptions) -> Result<Self> {
        Ok(Self { reading: read_from(source, name, options)?, given: 0, source: PhantomData })
    }

    /// The share of the recording that has been read, from 0 to 1.
    pub fn progress(&self) -> Option<f64> {
        Some(self.given as f64 / self.reading.recording.acc().len() as f64)
    }

    /// The usual sampling rate.
    pub fn rate_hz(&self) -> f64 {
        self.reading.recording.rate_hz()
    }

    /// Whether the blocks have a gyroscope.
    pub fn has_gyro(&self) -> bool {
        self.reading.recording.gyro().is_some()
    }

    /// The sign that the file was taken to have.
    pub fn sign(&self) -> Sign {
        self.reading.sign
    }

    /// What the reader has detected or assumed.
    pub fn assumed(&self) -> Vec<String> {
        self.reading.assumed.clone()
    }

    /// What it has repaired, left out or doubted.
    pub fn warnings(&self) -> Vec<String> {
        self.reading.warnings.clone()
    }
}

impl<R: Read> Iterator for Blocks<R> {
    type Item = Result<Recording>;

    fn next(&mut self) -> Option<Self::Item> {
        let rows = self.given..self.reading.recording.acc().len().min(self.given + 4096);
        self.given = rows.end;
        (!rows.is_empty()).then(|| self.reading.recording.slice(rows))
    }
}
