//! What is kept on disk between runs: galleries, and results that need not be made again.
//!
//! # A gallery's file
//!
//! **Format 2** is an SQLite database with the `application_id` `GAIT` and the `user_version` 2. Each table
//! has the columns `record`, in CBOR, and `key`, the record's 64-bit XXH3.
//!
//! | Table | Record |
//! |---|---|
//! | `header` | `pipeline`, `settings` or `own_settings`, `scoring`, the rate as `false_accepts` (earlier, within `calibration`), the number of `walks`, `keys`, the wrapping sum of theirs, and optionally `spare_walks`, a copy of their records |
//! | `walks` | `subject`, `cohort`, `number`, `labels`, `seconds`, the key of its `samples`, its index as `sketch`, and optionally their `digest`, `added` (Unix time) and `adapted` |
//! | `samples` | A list of bouts: `name`, `rate_hz`, any `cycle_marks` or `padding`, and `acc` and `gyro` as x, y, z in little-endian `f64` and SI units |
//!
//! **Format 1** is `GAITPRINT`, the bytes 0, 13 and 10, a 32-bit version, the header, a CBOR map for each walk
//! (`subject`, `cohort`, `labels`, `sensors`), and a CRC-32. It opens whole, and its next change saves it as format 2.

pub(crate) mod cache;
mod contents;
mod database;
mod format_1;
mod gallery_file;
mod pages;
mod records;
mod repair;

pub use gallery_file::GalleryFile;
