//! Opening and saving, safely against crashes and against other processes.

use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, BufWriter};
use std::path::{Path, PathBuf};

use super::{Gallery, format};
use crate::pipeline::AnyPipeline;
use crate::{Error, Result};

impl Gallery {
    /// Opens a gallery whose pipeline is built in. A damaged, cut or newer file is refused.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        open(path.as_ref(), None)
    }

    /// Opens a gallery with a pipeline of your own, which must have the name that it was saved under.
    pub fn open_with(path: impl AsRef<Path>, pipeline: AnyPipeline) -> Result<Self> {
        open(path.as_ref(), Some(pipeline))
    }

    /// As [`Gallery::open`], from a file's bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        format::read(io::Cursor::new(bytes), None)
    }

    /// Replaces the file, all at once or not at all. On Unix only its owner can read it.
    ///
    /// To change a file that another process may change too, use [`Gallery::update`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = target(path.as_ref());
        let _lock = lock(&path)?;
        self.replace(&path)
    }

    /// Opens, changes and saves a file under a lock, so that two updates at once lose neither.
    /// If `change` fails, the file stays as it was.
    ///
    /// With a `pipeline`, a missing file starts as an empty gallery, and an existing one must have
    /// that pipeline's name.
    ///
    /// ```
    /// use gaitprint::{gallery::Gallery, pipeline::AnyPipeline, synth};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("people.gallery");
    /// let walk = synth::Walker::new(1).signal(&Default::default(), 0)?;
    /// Gallery::update(&path, Some(AnyPipeline::by_name("patches")?), |gallery| gallery.enroll("ann", walk.into()))?;
    /// assert_eq!(Gallery::open(&path)?.list()[0].subject, "ann");
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn update<T>(
        path: impl AsRef<Path>,
        pipeline: Option<AnyPipeline>,
        change: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let path = target(path.as_ref());
        if pipeline.is_none() {
            // No lock is left beside a file that is not there.
            path.metadata().map_err(|cause| Error::io(&path, cause))?;
        }
        let _lock = lock(&path)?;
        let mut gallery = match pipeline {
            Some(pipeline) if !path.try_exists().map_err(|cause| Error::io(&path, cause))? => {
                Self::new(pipeline)
            }
            // A built-in pipeline keeps the settings that are stored.
            Some(pipeline) if pipeline.config().is_some() => {
                let gallery = open(&path, None)?;
                format::check_pipeline(gallery.pipeline.name(), &pipeline)
                    .map_err(|error| error.within(path.display()))?;
                gallery
            }
            own => open(&path, own)?,
        };
        let result = change(&mut gallery)?;
        gallery.replace(&path)?;
        Ok(result)
    }

    fn replace(&self, path: &Path) -> Result<()> {
        // One fixed name, so that what a killed save left is overwritten, and keeps nobody's data.
        let draft = beside(path, ".saving");
        let written = (|| {
            std::fs::remove_file(&draft).ok();
            let file = private().create_new(true).open(&draft)?;
            format::write(self, BufWriter::new(&file))?;
            file.sync_all()?;
            std::fs::rename(&draft, path)
        })();
        if let Err(cause) = written {
            std::fs::remove_file(&draft).ok();
            return Err(Error::io(path, cause));
        }
        // Not every system can sync a folder, and the file is whole either way.
        File::open(path.parent().unwrap_or(path).join("."))
            .and_then(|folder| folder.sync_all())
            .ok();
        Ok(())
    }
}

fn open(path: &Path, own: Option<AnyPipeline>) -> Result<Gallery> {
    if path.is_dir() {
        return Err(Error::other("this is a folder, not a gallery file").within(path.display()));
    }
    let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
    format::read(BufReader::with_capacity(1 << 16, file), own)
        .map_err(|error| error.within(path.display()))
}

/// Saving through a link must replace the file that it points to, or old data would stay there.
fn target(path: &Path) -> PathBuf {
    if path.is_symlink() {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    } else {
        path.to_owned()
    }
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

/// The gallery file is replaced by each save, so the lock is on an empty file beside it. The system
/// releases it when the process ends, however it ends.
fn lock(path: &Path) -> Result<File> {
    let locked = private()
        .create(true)
        .open(beside(path, ".lock"))
        .and_then(|file| file.lock().map(|()| file));
    locked.map_err(|cause| Error::io(path, cause))
}
