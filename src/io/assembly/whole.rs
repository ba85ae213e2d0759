//! A recording's blocks, joined.

use std::io::Read;
use std::path::Path;

use super::reading_pass::{Blocks, into_recording};
use crate::io::block::Block;
use crate::io::decoder::Pace;
use crate::io::limits::MOST_ROWS;
use crate::io::options::{ReadOptions, Sign};
use crate::{Recording, Result};

/// A recording, with what it took to read it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The samples, in SI units and the crate's sign, from time 0.
    pub recording: Recording,
    /// The sign that the file was taken to have.
    pub sign: Sign,
    /// What the reader detected or assumed.
    pub assumed: Vec<String>,
    /// What it repaired, left out or doubts.
    pub warnings: Vec<String>,
}

/// Reads a file, an archive, or an app's export folder, as one recording in memory.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading> {
    join(Blocks::of_path(path.as_ref(), options, Pace::Whole)?)
}

/// Reads a recording from any source. `name` stands for it in messages.
pub fn read_from(source: impl Read, name: &str, options: &ReadOptions) -> Result<Reading> {
    join(Blocks::of_source(source, name, options, Pace::Whole)?)
}

fn join(mut blocks: Blocks<impl Read>) -> Result<Reading> {
    let mut all = Block::default();
    while blocks.fill(&mut all)? {
        if all.len() > MOST_ROWS {
            return Err(blocks
                .place()
                .error(format!("the file is over the limit of {MOST_ROWS} rows")));
        }
    }
    let (sign, assumed, warnings) = (blocks.sign(), blocks.assumed(), blocks.warnings());
    Ok(Reading { recording: into_recording(all), sign, assumed, warnings })
}
