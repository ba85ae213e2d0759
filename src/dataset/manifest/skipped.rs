//! What a folder holds besides the data sets that were found in it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::listing::{Listing, is_archive};
use super::recognition::Find;
use crate::diagnostic::{Code, Diagnostic};

const OTHER_ARCHIVES: [&str; 8] = [".tar", ".tgz", ".tar.gz", ".bz2", ".xz", ".zst", ".7z", ".rar"];
/// More loose files than this are counted, and not named one by one.
const MAX_NAMED: usize = 20;

/// Whether it is an archive that cannot be read as it is.
pub fn needs_unpacking(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    OTHER_ARCHIVES.iter().any(|ending| name.ends_with(ending))
}

pub const UNPACK: &str = "of archives, only a zip is read: unpack this one";

/// The outermost files and folders of which no set uses anything, each with its remedy. A
/// download's other files, such as its read-me and its further sensors, are part of it.
pub fn beside(finds: &[Find<'_>], listing: &Listing) -> Vec<Diagnostic> {
    fn outwards_in(path: &str) -> impl Iterator<Item = &str> {
        path.match_indices('/').map(|(at, _)| &path[..at]).chain([path])
    }
    /// Such as `hoang/ID01` of `hoang/ID01_M_Rotation.txt`. One person's files share it.
    fn prefix(path: &str) -> &str {
        let name = path.rfind('/').map_or(0, |at| at + 1);
        path[name..].find(['_', '-', '.', ' ']).map_or(path, |end| &path[..name + end])
    }
    let files = finds.iter().flat_map(|find| &find.files);
    let used_prefixes: BTreeSet<&str> = files.clone().map(|file| prefix(file.listed)).collect();
    let tables = finds.iter().filter_map(|find| Some(&**find.people_table(listing)?.0));
    let used: BTreeSet<&str> =
        files.map(|file| file.listed).chain(tables).flat_map(outwards_in).collect();
    let mut unused = BTreeSet::new();
    for (path, part) in listing.files.iter().filter(|(_, part)| !part.is_member()) {
        let outermost = outwards_in(path).skip(1).find(|name| !used.contains(name));
        let Some(outermost) = outermost else { continue };
        let folder = &outermost[..outermost.rfind('/').map_or(0, |at| at + 1)];
        let is_in_a_set =
            finds.iter().any(|find| folder != find.root && folder.starts_with(find.root));
        let is_loose = outermost == path && !is_archive(&part.path);
        if needs_unpacking(&part.path) {
            unused.insert(&**path);
        } else if !(is_in_a_set
            || (is_loose && (folder != listing.base || used_prefixes.contains(prefix(path))))
            || (is_archive(&part.path) && part.path.with_extension("").is_dir()))
        {
            unused.insert(outermost);
        }
    }
    let faults: BTreeMap<_, _> = listing.faults.iter().map(|(path, fault)| (path, fault)).collect();
    let paths = unused.into_iter().map(|path| listing.locate(path));
    let (broken, unknown): (Vec<_>, Vec<_>) = paths.partition(|path| faults.contains_key(path));
    let broken = broken.iter().map(|path| faults[path].clone());
    broken.chain(with_remedies(&unknown)).collect()
}

/// Says of each path what would have it used.
pub fn with_remedies(paths: &[impl AsRef<Path>]) -> Vec<Diagnostic> {
    let note = |path: &Path| {
        let remedy = match needs_unpacking(path) {
            true => UNPACK,
            false => {
                "it was not recognised: if it is a data set, give its path as well, with a \
                      pattern or a description if it needs one"
            }
        };
        Diagnostic::new(Code::Skipped, remedy).within(path.display())
    };
    let is_loose = |path: &&Path| path.is_file() && !is_archive(path) && !needs_unpacking(path);
    let (loose, others): (Vec<&Path>, Vec<&Path>) =
        paths.iter().map(AsRef::as_ref).partition(is_loose);
    let mut notes = Vec::from_iter(others.into_iter().map(note));
    match loose.len() {
        ..=MAX_NAMED => notes.extend(loose.into_iter().map(note)),
        count => notes.push(note(loose[0]).within(format_args!("{count} files, such as"))),
    }
    notes
}
