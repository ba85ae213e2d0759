//! The ways to a manifest.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::description::Description;
use super::list::Manifest;
use super::listing::{Listing, is_archive};
use super::recognition::{self, Find};
use super::rows::Rows;
use super::stretch_list::{self, ListNames};
use super::{csv_rows, described_rows, people_table, skipped, tree};
use crate::dataset::filter::Filter;
use crate::dataset::provenance::{Provenance, Span};
use crate::diagnostic::{Code, Diagnostic};
use crate::error::{Error, Place, Result};
use crate::io::options::ReadOptions;
use crate::io::source::{self, Part};
use crate::io::text::sheet::Sheet;

/// Which walks a [`Manifest`] lists, and how their files are read.
///
/// ```no_run
/// use gaitprint::io::{Manifest, ManifestOptions};
/// let mut options = ManifestOptions::default();
/// options.pattern = Some("{activity}_{trial}/sub_{subject}.csv".into());
/// (options.keep, options.enroll) = (vec!["activity=wlk".into()], vec!["trial=7".into()]);
/// let dataset = gaitprint::Dataset::load(&Manifest::open_with("download", &options)?)?;
/// # gaitprint::Result::<()>::Ok(())
/// ```
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ManifestOptions {
    /// The folder that the paths of a manifest or a description start from, in place of its own.
    pub root: Option<PathBuf>,
    /// Lists the files of a folder or a zip archive whose paths fit it. `{name}` takes a part of one
    /// file's or folder's name as that column of a manifest, and `*` passes over one.
    pub pattern: Option<String>,
    /// The path is one table of many people's samples, whom this column names: a name, or a number
    /// from 1. Each has one walk, which enrols. `7` and `007`, or `Bo` and `bo`, are one person.
    pub subject_column: Option<String>,
    /// Each is `LABEL=A,B`, and keeps the rows with one of those values. It replaces what a
    /// description keeps of that label.
    pub keep: Vec<String>,
    /// Each is `LABEL=A,B`. The rows that meet them all enrol, and the rest probe, a cohort aside.
    pub enroll: Vec<String>,
    /// A folder of lists that a [benchmark](crate::benchmark) wrote. Of a set that has a description,
    /// only the stretches in its list are used.
    pub lists: Option<PathBuf>,
    /// A table of each person's labels. Names are in `subject`, or else the first column.
    pub people: Option<PathBuf>,
    /// Whether names that differ only in case, spacing or the form of a number are one person's.
    /// With `None`, a data set that has such names is not evaluated.
    pub merge_names: Option<bool>,
    /// For each option that a row does not set. They override those of a description.
    #[serde(skip)]
    pub read: ReadOptions,
}

/// The data sets at one path, of which there is at least one, and what else is there.
pub(crate) struct Found {
    /// Each under a name of its own.
    pub sets: Vec<(String, Result<Manifest>)>,
    pub skipped: Vec<Diagnostic>,
}

impl Manifest {
    /// Opens one of these:
    ///
    /// - a CSV, whose paths are relative to its own folder;
    /// - the description of a data set, whose name ends in `.json`;
    /// - a folder or a zip archive that holds a published set, at any depth;
    /// - a zip archive with a `manifest.csv`, or a folder with one and no subfolder, as exports are;
    /// - a folder that has one subfolder per person.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ManifestOptions::default())
    }

    /// As [`Manifest::open`], with a pattern, a choice of rows, or reading options.
    pub fn open_with(path: impl AsRef<Path>, options: &ManifestOptions) -> Result<Self> {
        let path = path.as_ref();
        let mut sets = Self::open_each(path, options, &RefCell::default())?.sets;
        if sets.len() > 1 {
            let names: Vec<&str> = sets.iter().map(|(name, _)| name.as_str()).collect();
            let problem = format!(
                "this holds several published sets ({}): name the folder of one, or benchmark \
                 them all",
                names.join(", ")
            );
            return Err(Place::file(path).error(problem));
        }
        sets.remove(0).1
    }

    pub(crate) fn open_each(
        path: &Path,
        options: &ManifestOptions,
        list_names: &RefCell<ListNames>,
    ) -> Result<Found> {
        let opener = Opener::new(options, list_names)?;
        let is_json = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json"));
        let manifest = match (&options.subject_column, &options.pattern) {
            (Some(_), Some(_)) => {
                Err(Error::invalid("the options", "`subject_column` or `pattern`", "both"))
            }
            (Some(column), None) => opener.plain(people_table::rows(path, column, &options.read)?),
            (None, Some(pattern)) => opener.by_pattern(path, pattern),
            _ if path.is_dir() || (is_archive(path) && path.is_file()) => {
                return opener.recognised(path);
            }
            _ if skipped::needs_unpacking(path) => Err(Place::file(path).error(skipped::UNPACK)),
            _ if is_json => opener.by_description(path).map(|mut manifest| {
                manifest.files.extend(std::path::absolute(path));
                manifest
            }),
            _ => {
                let root = options.root.as_deref().or(path.parent()).unwrap_or(Path::new(""));
                opener.plain(csv_rows::rows(
                    Sheet::open(&Part::file(path), csv_rows::REQUIRED)?,
                    root,
                )?)
            }
        }?;
        let described = manifest.provenance().map(|provenance| provenance.name.clone());
        let name = described.unwrap_or_else(|| short_name(path));
        Ok(Found { sets: vec![(name, Ok(manifest))], skipped: Vec::new() })
    }

    /// Reads a CSV from any source. `name` stands for it in messages.
    pub fn read_from(source: impl Read, name: &str, root: impl AsRef<Path>) -> Result<Self> {
        let root = Some(root.as_ref().to_owned());
        Self::read_with(source, name, &ManifestOptions { root, ..ManifestOptions::default() })
    }

    pub(crate) fn read_with(
        source: impl Read,
        name: &str,
        options: &ManifestOptions,
    ) -> Result<Self> {
        let sheet = Sheet::read(source, Place::file(name), csv_rows::REQUIRED)?;
        Opener::new(options, &RefCell::default())?
            .plain(csv_rows::rows(sheet, &options.root.clone().unwrap_or_default())?)
    }
}

/// A file's name without its ending, or a folder's, which may be given as `.`.
fn short_name(path: &Path) -> String {
    let folder = path.canonicalize().ok().filter(|path| path.is_dir());
    let name = folder.as_deref().map_or(path.file_stem(), Path::file_name);
    name.unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

struct Opener<'a> {
    options: &'a ManifestOptions,
    list_names: &'a RefCell<ListNames>,
    keep: Filter,
    enroll: Filter,
}

impl<'a> Opener<'a> {
    fn new(options: &'a ManifestOptions, list_names: &'a RefCell<ListNames>) -> Result<Self> {
        let (keep, enroll) =
            (Filter::parse("keep", &options.keep)?, Filter::parse("enroll", &options.enroll)?);
        Ok(Self { options, list_names, keep, enroll })
    }

    /// Rows that have no description.
    fn plain(&self, mut rows: Rows) -> Result<Manifest> {
        if self.options.lists.is_some() {
            let expected = "a published set, or one with a description";
            return Err(Error::invalid("the data for `lists`", expected, "other data"));
        }
        self.options.people.iter().try_for_each(|path| rows.add_labels_from(&Part::file(path)))?;
        let manifest = rows.into_manifest(&self.keep, &self.enroll, self.options.merge_names)?;
        // A table's rows have the options already, less the conditions that chose its people.
        let has_options = self.options.subject_column.is_some();
        Ok(if has_options { manifest } else { manifest.with_defaults(&self.options.read) })
    }

    /// The published sets at `path`; if there are none, it is an export or a folder of people.
    fn recognised(&self, path: &Path) -> Result<Found> {
        let (listing, descriptions) = (Listing::of(path)?, Description::published()?);
        let mut finds = recognition::published(&descriptions, &listing);
        if let Some(manifest) = csv_rows::exported_manifest(&listing).filter(|_| finds.is_empty()) {
            let manifest = self.plain(csv_rows::listed_rows(manifest, &listing)?)?;
            return Ok(Found { sets: vec![(short_name(path), Ok(manifest))], skipped: Vec::new() });
        } else if finds.is_empty() && path.is_dir() {
            let sets = vec![(short_name(path), Ok(self.plain(tree::rows(path)?)?))];
            let mut loose = source::entries(path)?;
            loose.retain(|path| !path.is_dir());
            return Ok(Found { sets, skipped: skipped::with_remedies(&loose) });
        } else if finds.is_empty() {
            let problem = "no published set was recognised in the archive, and no manifest.csv: give a pattern \
                 of its paths";
            return Err(Place::file(path).error(format!("{problem}{}", listing.causes())));
        }
        let skipped = skipped::beside(&finds, &listing);
        for at in (0..finds.len()).rev() {
            if finds[..at].iter().any(|earlier| finds[at].is_copy_of(earlier)) {
                finds.remove(at);
            }
        }
        let open = |find: &Find<'_>| {
            let name = &find.description.name;
            let is_alone =
                finds.iter().filter(|other| other.description.name == *name).count() == 1;
            let folder =
                find.root.strip_prefix(&listing.base).unwrap_or_default().trim_end_matches('/');
            let name = if is_alone { name.clone() } else { format!("{name} in ./{folder}") };
            let rows = self.rows_of(find, &listing);
            (name, rows.and_then(|rows| self.described(rows, find.description)))
        };
        Ok(Found { sets: finds.iter().map(open).collect(), skipped })
    }

    /// A user's table replaces that of a published set. A description of theirs names it by its path.
    fn takes_table_of(&self, description: &Description) -> bool {
        description.is_published && self.options.people.is_none()
    }

    fn rows_of(&self, find: &Find<'_>, listing: &Listing) -> Result<Rows> {
        let keep = self.keep.or(&find.description.keep);
        let mut rows = described_rows::rows(find, listing, &self.options.read, &keep)?;
        if let Some((_, table)) =
            find.people_table(listing).filter(|_| self.takes_table_of(find.description))
        {
            rows.add_labels_from(table)?;
        }
        // Only what could not be listed within the set, or in an archive around it, concerns it.
        let root = listing.locate(find.root);
        let within = listing
            .faults
            .iter()
            .filter(|(path, _)| path.starts_with(&root) || root.starts_with(path));
        rows.files.extend(find.files.iter().map(|file| file.part.path.clone()));
        // Tables of windows have their people and labels in further files.
        rows.files.extend(find.description.windows.as_ref().map(|_| root.clone()));
        rows.warnings.extend(within.map(|(_, fault)| fault.clone()));
        Ok(rows)
    }

    fn matching(&self, description: &Description, listing: &Listing) -> Result<Rows> {
        let (find, note) = recognition::described(description, listing)?;
        let mut rows = self.rows_of(&find, listing)?;
        rows.warnings.extend(note);
        Ok(rows)
    }

    /// Files of a published set are read as its description says, whatever the pattern.
    fn by_pattern(&self, path: &Path, pattern: &str) -> Result<Manifest> {
        let (description, listing) = (Description::of_pattern(pattern)?, Listing::of(path)?);
        let mut rows = self.matching(&description, &listing)?;
        let descriptions = Description::published()?;
        let finds = recognition::published(&descriptions, &listing);
        let is_plain = |find: &&Find<'_>| {
            find.description.windows.is_none() && find.description.sensors.is_empty()
        };
        for find in finds.iter().filter(is_plain) {
            let known = self.rows_of(find, &listing)?.rows.into_iter();
            let known: BTreeMap<_, _> =
                known.map(|row| (row.source.path, row.source.options)).collect();
            for source in rows.rows.iter_mut().map(|row| &mut row.source) {
                if let Some(defaults) = known.get(&source.path) {
                    source.options = std::mem::take(&mut source.options).or(defaults);
                }
            }
        }
        self.plain(rows)
    }

    fn by_description(&self, path: &Path) -> Result<Manifest> {
        let description = Description::open(path)?;
        let beside = path.parent().unwrap_or(Path::new(""));
        let folder = self.options.root.clone().unwrap_or_else(|| beside.join(&description.folder));
        let labelled = |mut rows: Rows| match &description.people_table {
            Some(table) if self.options.people.is_none() => {
                rows.add_labels_from(&Part::file(beside.join(table))).map(|()| rows)
            }
            _ => Ok(rows),
        };
        let Some(manifest) = &description.manifest else {
            let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { &folder };
            return self.described(
                labelled(self.matching(&description, &Listing::of(folder)?)?)?,
                &description,
            );
        };
        let rows = csv_rows::rows(
            Sheet::open(&Part::file(beside.join(manifest)), csv_rows::REQUIRED)?,
            &folder,
        )?;
        let mut read = ReadOptions::default();
        description
            .read
            .0
            .iter()
            .try_for_each(|(name, value)| read.set(name, &value.to_string()))?;
        Ok(self
            .described(labelled(rows)?, &description)?
            .with_defaults(&self.options.read)
            .with_defaults(&read))
    }

    /// The rows by the description's protocol, except where the options choose otherwise.
    fn described(&self, mut rows: Rows, description: &Description) -> Result<Manifest> {
        let Description { name, credit, bibtex, terms, source, note, is_published, .. } =
            description.clone();
        self.options.people.iter().try_for_each(|path| rows.add_labels_from(&Part::file(path)))?;
        let list_name = self.list_names.borrow_mut().next(&name);
        if let Some(lists) = &self.options.lists {
            rows.rows = stretch_list::apply(&lists.join(&list_name), &rows)?;
            rows.files.insert(lists.join(&list_name));
        }
        let keep = self.keep.or(&description.keep);
        let has_own_protocol = self.enroll.is_empty();
        let enroll = if has_own_protocol { &description.enroll } else { &self.enroll };
        let mut manifest = rows.into_manifest(&keep, enroll, self.options.merge_names)?;
        if self.keep.is_empty() && has_own_protocol {
            // A part of a download lacks some of the values that its description names.
            manifest.warnings.retain(|warning| warning.code != Code::UnusedValue);
        }
        manifest.list_name = Some(list_name);
        manifest.takes_halves = has_own_protocol && description.halves;

        let enrols = match manifest.has_roles {
            _ if manifest.takes_halves => {
                "the first half of each person's walking enrols, and the second probes".to_owned()
            }
            _ if !enroll.is_empty() => format!("{enroll} enrols, and the rest probe"),
            true => "each row has its role".to_owned(),
            false => "each person's first session or walk enrols, and the rest probe".to_owned(),
        };
        let kept: Filter = keep.without("subject");
        let protocol = if kept.is_empty() { enrols } else { format!("of {kept}, {enrols}") };
        let span = if manifest.takes_halves {
            Some(Span::OneWalk)
        } else {
            description.span.filter(|_| has_own_protocol)
        };
        let people = manifest.walks.iter().map(|walk| &walk.subject).collect::<BTreeSet<_>>().len();
        let people_published = description.people;
        if let Some(whole) = people_published.filter(|&whole| people < whole) {
            let problem = format!(
                "{name} has {whole} people, and {} of them are missing: the figures are not those \
                 of the whole set",
                whole - people
            );
            manifest.warnings.insert(0, Diagnostic::new(Code::MissingPeople, problem));
        }
        manifest.provenance = Some(Provenance {
            name,
            is_published,
            credit,
            bibtex,
            terms,
            source,
            note,
            protocol,
            span,
            people,
            people_published,
        });
        Ok(manifest)
    }
}
