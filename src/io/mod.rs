//! Recordings and manifests, from files as people really export them.
//!
//! [`read`] finds the encoding, separator, decimal mark, header, columns, units and clock by general
//! rules. It reports what it assumed and repaired. Where two readings are plausible, it refuses and
//! names the [`ReadOptions`] field that settles it.
//!
//! ```
//! let mut csv = String::from("Time (ms);X (g);Y (g);Z (g)\n");
//! (0..100).for_each(|row| csv += &format!("{};0,0;0,0;1,0\n", 20 * row));
//! let reading = gaitprint::io::read_from(csv.as_bytes(), "export", &Default::default())?;
//! assert_eq!(reading.recording.acc()[0], [0.0, 0.0, gaitprint::GRAVITY]);
//! assert_eq!(reading.recording.rate_hz().round(), 50.0);
//! # gaitprint::Result::<()>::Ok(())
//! ```

mod blocks;
mod cells;
mod clock;
mod clock_repair;
mod companion;
mod decimal;
mod folders;
mod layout;
mod manifest;
mod options;
mod plain_row;
mod reader;
mod scaling;
pub(crate) mod sheet;
mod stamp;
mod stream;
mod table;
mod text;
mod track;
mod units;

pub use blocks::Blocks;
pub(crate) use manifest::{Listed, Source};
pub use manifest::{Manifest, Role};
pub use options::{AccUnit, GyroUnit, ReadOptions, Sign, TimeUnit};
pub use reader::{Reading, read, read_from};
pub use stream::Stream;

/// The most bytes read from one recording: 8 GiB.
pub const MOST_BYTES: u64 = 8 << 30;
/// The most rows in one recording: over five days at 100 Hz.
pub const MOST_ROWS: usize = 50_000_000;
/// The longest line, in bytes.
pub const MOST_LINE_BYTES: usize = 1 << 20;
/// The most columns in a table.
pub const MOST_COLUMNS: usize = 2000;

/// What the reader assumed, and what it repaired.
#[derive(Debug, Default)]
struct Log {
    assumed: Vec<String>,
    warnings: Vec<String>,
}

impl Log {
    fn assume(&mut self, what: impl Into<String>) {
        self.assumed.push(what.into());
    }

    fn warn(&mut self, what: impl Into<String>) {
        self.warnings.push(what.into());
    }

    /// Warns of something that happened `count` times, unless it never did.
    fn tally(&mut self, count: usize, what: impl std::fmt::Display) {
        if count > 0 {
            self.warn(format!("{what}: {count}"));
        }
    }
}
