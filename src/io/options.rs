//! What a user can tell the reader.

use std::path::PathBuf;

use super::cells::Dialect;
use crate::{Error, GRAVITY, Result, check};

/// Overrides for what the reader would detect. Each is also a manifest column and a flag.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Names by position, separated by spaces: `time ax ay az gx gy gz`, with `_` to skip one.
    pub columns: Option<String>,
    /// The sampling rate. It times a counter, and a file with no clock or with one that disagrees.
    pub rate_hz: Option<f64>,
    /// The unit of a numeric time column.
    pub time_unit: Option<TimeUnit>,
    /// The unit of acceleration.
    pub acc_unit: Option<AccUnit>,
    /// The unit of rotation rate.
    pub gyro_unit: Option<GyroUnit>,
    /// The gyroscope, when it is a file of its own.
    pub gyro_path: Option<PathBuf>,
    /// The sign of the file's acceleration.
    pub sign: Option<Sign>,
    /// The ASCII character between cells. A space stands for any run of blanks.
    pub separator: Option<char>,
    /// The decimal mark: `.` or `,`.
    pub decimal: Option<char>,
    /// The text encoding, by its WHATWG label, such as `utf-16le` or `shift_jis`.
    pub encoding: Option<String>,
    /// Lines to pass over before looking for the header.
    pub skip_lines: Option<usize>,
}

/// The unit of a time column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// `s`
    Seconds,
    /// `ms`
    Milliseconds,
    /// `us`
    Microseconds,
    /// `ns`
    Nanoseconds,
}

/// The unit of acceleration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AccUnit {
    /// `m/s2`
    MetresPerSecondSquared,
    /// `g`
    G,
    /// `mg`
    MilliG,
}

/// The unit of rotation rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GyroUnit {
    /// `rad/s`
    RadiansPerSecond,
    /// `deg/s`
    DegreesPerSecond,
}

/// Which way a file's acceleration points when the device is at rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sign {
    /// Up: `android`. This is the crate's own convention, and that of most wearables.
    Android,
    /// Down: `apple`. The reader negates the acceleration, and leaves the gyroscope as it is.
    Apple,
}

impl TimeUnit {
    pub(super) const NAMES: [(&str, Self); 4] = [
        ("s", Self::Seconds),
        ("ms", Self::Milliseconds),
        ("us", Self::Microseconds),
        ("ns", Self::Nanoseconds),
    ];

    pub(super) fn per_second(self) -> f64 {
        match self {
            Self::Seconds => 1.0,
            Self::Milliseconds => 1e3,
            Self::Microseconds => 1e6,
            Self::Nanoseconds => 1e9,
        }
    }
}

impl AccUnit {
    pub(super) const NAMES: [(&str, Self); 3] =
        [("g", Self::G), ("m/s2", Self::MetresPerSecondSquared), ("mg", Self::MilliG)];

    pub(super) fn in_si(self) -> f64 {
        match self {
            Self::MetresPerSecondSquared => 1.0,
            Self::G => GRAVITY,
            Self::MilliG => GRAVITY / 1000.0,
        }
    }
}

impl GyroUnit {
    pub(super) const NAMES: [(&str, Self); 2] =
        [("rad/s", Self::RadiansPerSecond), ("deg/s", Self::DegreesPerSecond)];

    pub(super) fn in_si(self) -> f64 {
        match self {
            Self::RadiansPerSecond => 1.0,
            Self::DegreesPerSecond => 1f64.to_radians(),
        }
    }
}

impl ReadOptions {
    /// The options, as a manifest's columns spell them.
    pub(super) const NAMES: [&str; 11] = [
        "columns",
        "rate",
        "time_unit",
        "acc_unit",
        "gyro_unit",
        "gyro_path",
        "sign",
        "separator",
        "decimal",
        "encoding",
        "skip_lines",
    ];

    /// Sets an option from text, as a manifest's column or a flag spells it.
    ///
    /// ```
    /// let mut options = gaitprint::io::ReadOptions::default();
    /// options.set("acc_unit", "g")?;
    /// assert_eq!(options.acc_unit, Some(gaitprint::io::AccUnit::G));
    /// assert!(options.set("rate", "fast").is_err());
    /// # gaitprint::Result::<()>::Ok(())
    /// ```
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let mut set = self.clone();
        let not_a = |kind| Error::invalid(name, kind, format!("{text:?}"));
        match name {
            "columns" => set.columns = Some(text.to_owned()),
            "rate" => {
                let number = text.trim().trim_end_matches(['H', 'h', 'Z', 'z']).trim();
                set.rate_hz =
                    Some(Dialect::typed_number(number).ok_or_else(|| not_a("a number of Hz"))?);
            }
            "time_unit" => set.time_unit = Some(choose(name, text, &TimeUnit::NAMES)?),
            "acc_unit" => set.acc_unit = Some(choose(name, text, &AccUnit::NAMES)?),
            "gyro_unit" => set.gyro_unit = Some(choose(name, text, &GyroUnit::NAMES)?),
            "gyro_path" => set.gyro_path = Some(text.into()),
            "sign" => {
                set.sign = Some(choose(
                    name,
                    text,
                    &[("android", Sign::Android), ("apple", Sign::Apple)],
                )?);
            }
            "separator" => {
                let named = [("tab", '\t'), ("space", ' '), ("comma", ','), ("semicolon", ';')];
                set.separator = Some(text.parse().or_else(|_| choose(name, text, &named))?);
            }
            "decimal" => {
                set.decimal = Some(
                    text.parse()
                        .or_else(|_| choose(name, text, &[("point", '.'), ("comma", ',')]))?,
                );
            }
            "encoding" => set.encoding = Some(text.to_owned()),
            "skip_lines" => {
                set.skip_lines = Some(text.trim().parse().map_err(|_| not_a("a whole number"))?)
            }
            _ => return Err(Error::invalid("the option", Self::NAMES.join(", "), name)),
        }
        set.check()?;
        *self = set;
        Ok(())
    }

    /// These options, with each one that is not set taken from `defaults`.
    pub(super) fn or(self, defaults: &Self) -> Self {
        let defaults = defaults.clone();
        Self {
            columns: self.columns.or(defaults.columns),
            rate_hz: self.rate_hz.or(defaults.rate_hz),
            time_unit: self.time_unit.or(defaults.time_unit),
            acc_unit: self.acc_unit.or(defaults.acc_unit),
            gyro_unit: self.gyro_unit.or(defaults.gyro_unit),
            gyro_path: self.gyro_path,
            sign: self.sign.or(defaults.sign),
            separator: self.separator.or(defaults.separator),
            decimal: self.decimal.or(defaults.decimal),
            encoding: self.encoding.or(defaults.encoding),
            skip_lines: self.skip_lines.or(defaults.skip_lines),
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        if let Some(rate_hz) = self.rate_hz {
            check::range("rate", rate_hz, 0.001..=1e5)?;
        }
        if let Some(columns) = &self.columns {
            super::layout::Positions::parse(columns)?;
        }
        if let Some(mark) =
            self.separator.filter(|c| !c.is_ascii() || c.is_alphanumeric() || *c == '"')
        {
            return Err(Error::invalid("separator", "an ASCII mark or blank", format!("{mark:?}")));
        }
        if let Some(mark) = self.decimal.filter(|mark| !matches!(mark, '.' | ',')) {
            return Err(Error::invalid("decimal", "a point or a comma", format!("{mark:?}")));
        }
        self.text_encoding().map(drop)
    }

    pub(super) fn text_encoding(&self) -> Result<Option<&'static encoding_rs::Encoding>> {
        let known = |label: &String| {
            encoding_rs::Encoding::for_label(label.as_bytes()).ok_or_else(|| {
                Error::invalid("encoding", "a label such as utf-8 or windows-1252", label)
            })
        };
        self.encoding.as_ref().map(known).transpose()
    }
}

/// The choice that `text` names, whatever its case and however it writes a square, a micro or a degree.
pub(super) fn choose<T: Copy>(name: &str, text: &str, choices: &[(&str, T)]) -> Result<T> {
    let plain = text.to_lowercase().replace([' ', '^'], "").replace('²', "2");
    let plain = plain.replace(['µ', 'μ'], "u").replace('°', "deg");
    let found = choices.iter().find(|(word, _)| *word == plain).map(|&(_, choice)| choice);
    found.ok_or_else(|| {
        let words: Vec<&str> = choices.iter().map(|&(word, _)| word).collect();
        Error::invalid(name, format!("one of {}", words.join(", ")), format!("{text:?}"))
    })
}

/// The word for one of `choices`.
pub(super) fn word<T: PartialEq>(choice: T, choices: &[(&'static str, T)]) -> &'static str {
    choices.iter().find(|(_, other)| *other == choice).map_or("", |&(word, _)| word)
}
