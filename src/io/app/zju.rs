//! ZJU-GaitAcc's files: three long rows x, y and z, beside a file that marks the useful part.

use std::path::Path;

use crate::io::source::Volume;

pub const RATE_HZ: f64 = 100.0;
pub const MARKS: &str = "useful.txt";

/// The rate of the file at `path`, if it is one of these.
pub fn rate_hz(path: &Path, volume: &Volume) -> Option<f64> {
    volume.find(&path.with_file_name(MARKS)).map(|_| RATE_HZ)
}
