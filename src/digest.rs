//! The key of whatever is kept or shared between runs: a checksum of all that decides it.

use serde::Serialize;
use xxhash_rust::xxh3::Xxh3;

/// Raised by any release that changes a score. Galleries store it beside their indices.
pub const SCORING: u32 = 6;
/// Raised by any release that changes what is read from a file, or how scores are measured.
const MEASURES_VERSION: u32 = 1;

/// Takes values and contents, never a file's size or date, and never code.
#[derive(Clone, Default)]
pub struct Digest(Box<Xxh3>);

impl Digest {
    /// For a result of this `kind`. No such key outlives the release that made it.
    pub fn of(kind: &str) -> Self {
        Self::default().with(&(kind, env!("CARGO_PKG_VERSION"), SCORING, MEASURES_VERSION))
    }

    pub fn with(self, value: &impl Serialize) -> Self {
        self.with_bytes(format!("{}\n", serde_json::json!(value)).as_bytes())
    }

    pub fn with_bytes(mut self, bytes: &[u8]) -> Self {
        self.0.update(bytes);
        self
    }

    pub fn key(&self) -> u128 {
        self.0.digest128()
    }
}
