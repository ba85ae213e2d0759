//! One file of a recording, on disk or in an archive.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::read::DeflateDecoder;

use super::archive::Member;
use super::input::Input;
use super::unpacking::{Checked, Meter, Unpacked};
use crate::io::{limits, names};
use crate::{Error, Place, Result};

#[derive(Clone)]
pub struct Part {
    /// A member's is that of its archive, followed by its own.
    pub path: PathBuf,
    member: Option<Member>,
}

impl Part {
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().to_owned(), member: None }
    }

    pub(super) fn member(archive: &Path, member: Member) -> Self {
        Self { path: archive.join(&member.name), member: Some(member) }
    }

    pub fn stem(&self) -> String {
        names::file_stem(&self.path)
    }

    /// Unpacked, in bytes.
    pub fn size(&self) -> u64 {
        let on_disk = || self.path.metadata().map_or(0, |metadata| metadata.len());
        self.member.as_ref().map_or_else(on_disk, |member| member.size)
    }

    /// Whether it is no pipe, and so can be opened again.
    pub fn is_stored(&self) -> bool {
        self.member.is_some() || self.path.is_file()
    }

    /// Its bytes, unpacked. `R` is free, so that an opened part can stand in for a given source.
    pub fn open<R: Read>(&self) -> Result<Input<Unpacked<R>>> {
        let place = Place::file(&self.path);
        match &self.member {
            Some(member) if !member.can_be_unpacked => Err(place.error(
                "this member is encrypted, or packed in an unusual way: unpack the archive first",
            )),
            Some(member) => {
                open_member(member, &place).map_err(|cause| Error::io(&self.path, cause))
            }
            None => open_file(&place),
        }
    }
}

fn open_file<R: Read>(place: &Place) -> Result<Input<Unpacked<R>>> {
    let failed = |cause| Error::io(&place.path, cause);
    let file = File::open(&place.path).map_err(failed)?;
    let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|own| own.len());
    let meter = size.map_or_else(Meter::default, |size| Meter::of(size, size));
    let again = size.and_then(|_| file.try_clone().ok());
    let source = Unpacked::new(meter.count(file)).map_err(failed)?;
    let is_packed = matches!(source, Unpacked::Gzip(_));
    if let Some(size) = size.filter(|_| is_packed)
        && let Some(problem) = limits::unpacking_fault(gzip_size(&place.path, size), size)
    {
        return Err(place.error(problem));
    }
    let mut input = Input::plain(Unpacked::Opened(Box::new(source)), place.clone());
    (input.meter, input.is_packed, input.file) = (meter, is_packed, again.filter(|_| !is_packed));
    Ok(input)
}

/// At least how much a gzip file unpacks to. A cut-off file ends in chance bytes instead of its
/// size, so a large one is believed only if the file's start unpacks at such a ratio too.
fn gzip_size(path: &Path, packed: u64) -> u64 {
    const TRIED_BYTES: u64 = 1 << 14;
    let size = || -> io::Result<u64> {
        let (mut file, mut last) = (File::open(path)?, [0; 4]);
        file.seek(SeekFrom::End(-4))?;
        file.read_exact(&mut last)?;
        let stated = u64::from(u32::from_le_bytes(last));
        if limits::unpacking_fault(stated, packed).is_none() {
            return Ok(stated);
        }
        file.rewind()?;
        let (mut start, unpacked) = (Vec::new(), Meter::default());
        file.take(TRIED_BYTES).read_to_end(&mut start)?;
        let tried = start.len() as u64;
        let mut source = unpacked.count(flate2::read::MultiGzDecoder::new(Cursor::new(start)));
        io::copy(&mut source, &mut io::sink()).ok();
        Ok(stated.min(unpacked.read().saturating_mul(packed) / tried.max(1)))
    };
    size().unwrap_or(0)
}

fn open_member<R: Read>(member: &Member, place: &Place) -> io::Result<Input<Unpacked<R>>> {
    let meter = Meter::of(member.packed_size, member.on_disk);
    let packed = meter.count(member.packed_bytes()?);
    let bytes: Box<dyn Read + Send> =
        if member.is_deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) };
    let source = Unpacked::new(Meter::default().count(Checked::new(bytes, member.checksum)))?;
    let mut input = Input::plain(Unpacked::Opened(Box::new(source)), place.clone());
    (input.meter, input.is_packed) = (meter, true);
    Ok(input)
}
