//! The flags that choose the walks of a data set.

use std::path::{Path, PathBuf};

use clap::Args;
use gaitprint::Result;
use gaitprint::eval::Vary;
use gaitprint::io::{Manifest, ManifestOptions, ReadOptions};

#[derive(Args)]
#[command(next_help_heading = "Data")]
pub struct DataFlags {
    /// Take people and labels from paths, as in '{activity}_{trial}/sub_{subject}.csv'
    #[arg(long, conflicts_with = "root")]
    pattern: Option<String>,
    /// Only the rows with one of these values. May be repeated
    #[arg(long, value_name = "LABEL=A,B")]
    keep: Vec<String>,
    /// These rows enrol, and the rest probe. May be repeated
    #[arg(long, value_name = "LABEL=A,B")]
    enroll: Vec<String>,
    /// The folder that the paths of a manifest or a description start from
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    /// The data are one table of many people, whom this column names: a name, or a number from 1
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["root", "pattern"])]
    pub subject_column: Option<String>,
    /// Use only the stretches in these lists, which `benchmark` wrote
    #[arg(long, value_name = "DIR")]
    lists: Option<PathBuf>,
    /// A table of each person's labels. Names are in `subject`, or else the first column
    #[arg(long, value_name = "FILE")]
    people: Option<PathBuf>,
    /// Names that differ only in case, spacing or a number's form are one person; with =false, they are not
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub merge_names: Option<bool>,
}

impl DataFlags {
    pub fn options(&self, read: ReadOptions) -> ManifestOptions {
        let mut options = ManifestOptions::default();
        options.pattern.clone_from(&self.pattern);
        options.keep.clone_from(&self.keep);
        options.enroll.clone_from(&self.enroll);
        options.root.clone_from(&self.root);
        options.subject_column.clone_from(&self.subject_column);
        options.lists.clone_from(&self.lists);
        options.merge_names = self.merge_names;
        options.people.clone_from(&self.people);
        options.read = read;
        options
    }

    /// The manifest at `path`. Without a path, these flags would do nothing, and are refused.
    pub fn manifest(&self, path: Option<&Path>, read: ReadOptions) -> Result<Option<Manifest>> {
        let paths = [&self.root, &self.lists, &self.people].iter().any(|path| path.is_some());
        let names = self.pattern.is_some() || self.subject_column.is_some();
        if path.is_none() && (paths || names || self.keep.len() + self.enroll.len() > 0) {
            let flags =
                "--pattern, --keep, --enroll, --root, --people, --subject-column and --lists";
            return Err(gaitprint::Error::other(format!("{flags} need a manifest or a folder")));
        }
        path.map(|path| Manifest::open_with(path, &self.options(read))).transpose()
    }
}

/// The flags that `evaluate` and `benchmark` share, for the experiments of a paper.
#[derive(Args)]
#[command(next_help_heading = "Experiments")]
pub struct ExperimentFlags {
    /// These people train the methods that learn. May be repeated. In `benchmark`, `others` is every other set
    #[arg(long, value_name = "DATA")]
    pub train: Vec<PathBuf>,
    /// One run for each value, and a curve. NAME is probe-seconds, probe-strides, enroll-seconds, people, rate (Hz), noise (m/s²), rotation (degrees) or PIPELINE.SETTING
    #[arg(long, value_name = "NAME=A,B,C")]
    pub vary: Option<Vary>,
    /// Also give the results for each value of this label; a number is put into bins. May be repeated
    #[arg(long, value_name = "LABEL")]
    pub by: Vec<String>,
}
