//! What the reader assumed, and what it repaired.

#[derive(Clone, Debug, Default)]
pub struct Log {
    pub assumed: Vec<String>,
    pub warnings: Vec<String>,
}

impl Log {
    pub fn assume(&mut self, what: impl Into<String>) {
        self.assumed.push(what.into());
    }

    pub fn warn(&mut self, what: impl Into<String>) {
        self.warnings.push(what.into());
    }

    /// Warns of something that happened `count` times, unless it never did.
    pub fn tally(&mut self, count: usize, what: impl std::fmt::Display) {
        if count > 0 {
            self.warn(format!("{what}: {count}"));
        }
    }

    /// Adds the lines of another log, each behind `prefix`.
    pub fn add(&mut self, prefix: &str, other: &Self) {
        self.assumed.extend(other.assumed.iter().map(|line| format!("{prefix}{line}")));
        self.warnings.extend(other.warnings.iter().map(|line| format!("{prefix}{line}")));
    }
}
