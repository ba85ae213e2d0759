//! The ways to a manifest.

use std::io::Read;
use std::path::Path;

use super::list::Manifest;
use super::{people_table, rows, tree, zju_tree};
use crate::io::options::ReadOptions;
use crate::io::text::sheet::Sheet;
use crate::{Place, Result};

impl Manifest {
    /// Reads a CSV, whose paths are relative to its own folder; or lists a folder that has one
    /// subfolder per person, or ZJU-GaitAcc's layout.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::open_with_root(path, path.parent().unwrap_or(Path::new("")))
    }

    /// As [`Manifest::open`], with a CSV's paths relative to `root`.
    pub fn open_with_root(path: impl AsRef<Path>, root: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.is_dir() {
            rows::manifest(&Sheet::open(path, rows::REQUIRED)?, root.as_ref())
        } else if zju_tree::is_layout(path) {
            zju_tree::manifest(path)
        } else {
            tree::manifest(path)
        }
    }

    /// Reads a CSV from any source. `name` stands for it in messages.
    pub fn read_from(source: impl Read, name: &str, root: impl AsRef<Path>) -> Result<Self> {
        rows::manifest(&Sheet::read(source, Place::file(name), rows::REQUIRED)?, root.as_ref())
    }

    /// Lists the people in one table of samples, whom `subject_column` names, by a name or a number
    /// from 1. Each has one walk, which enrols: all of their rows that `options` keep.
    ///
    /// The table is read once to find where each person's rows lie, and loading the walks then
    /// reads only those. Values that differ only in case, or as `7` and `007` do, are one person.
    ///
    /// ```no_run
    /// let mut options = gaitprint::io::ReadOptions::default();
    /// options.set("where", "2=Walking")?;
    /// let manifest = gaitprint::io::Manifest::from_table("WISDM_ar_v1.1_raw.txt", "1", &options)?;
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn from_table(
        path: impl AsRef<Path>,
        subject_column: &str,
        options: &ReadOptions,
    ) -> Result<Self> {
        people_table::manifest(path.as_ref(), subject_column, options)
    }
}
