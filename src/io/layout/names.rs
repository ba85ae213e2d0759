//! What the name of a column or a file says about its contents.

use crate::io::{AccUnit, GyroUnit, TimeUnit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Acc(AccUnit),
    Gyro(GyroUnit),
    Time(TimeUnit),
    /// Of a quantity that is not motion, such as a magnetic field or an angle.
    Other,
}

/// The spellings of each unit, word by word. A longer spelling comes before its own parts.
const UNITS: [(Unit, &[&str]); 10] = [
    (
        Unit::Acc(AccUnit::MetresPerSecondSquared),
        &["m s 2", "m sec 2", "m s s", "ms 2", "mps 2", "mss"],
    ),
    (
        Unit::Gyro(GyroUnit::RadiansPerSecond),
        &["rad s", "rad sec", "radians s", "rad per s", "rads", "radps", "rps"],
    ),
    (
        Unit::Gyro(GyroUnit::DegreesPerSecond),
        &["deg s", "deg sec", "degrees s", "deg per s", "degs", "degps", "dps", "d s"],
    ),
    (Unit::Acc(AccUnit::MilliG), &["mg"]),
    (Unit::Acc(AccUnit::G), &["g"]),
    (Unit::Other, &["m s", "u t", "ut", "gauss", "deg", "rad"]),
    (Unit::Time(TimeUnit::Nanoseconds), &["ns", "nsec", "nanos", "nanoseconds"]),
    (Unit::Time(TimeUnit::Microseconds), &["us", "usec", "micros", "microseconds"]),
    (Unit::Time(TimeUnit::Milliseconds), &["ms", "msec", "millis", "milliseconds"]),
    (Unit::Time(TimeUnit::Seconds), &["s", "sec", "secs", "seconds"]),
];

const ACCELERATION: &[&str] =
    &["acc", "acel", "beschleunig", "versnelling", "gforce", "加速度", "가속도", "ускорен"];
const ROTATION: &[&str] = &[
    "gyr",
    "giro",
    "rotationrate",
    "angularvel",
    "angularrate",
    "angvel",
    "omega",
    "drehrate",
    "陀螺",
    "角速度",
    "гироскоп",
];
const NOT_MOTION: &[&str] = &[
    "magnetom",
    "magnetic",
    "magnetf",
    "compass",
    "orientation",
    "attitude",
    "euler",
    "angle",
    "quat",
    "bias",
    "drift",
    "accuracy",
    "angularacc",
    "barometer",
    "location",
    "metadata",
];
const WITHOUT_GRAVITY: &[&str] = &[
    "linear",
    "linacc",
    "acclin",
    "user",
    "free",
    "without",
    "bodyacc",
    "ohne",
    "linéaire",
    "lineal",
];
const TIME: &[&str] = &[
    "time", "stamp", "epoc", "elapsed", "second", "date", "clock", "zeit", "temps", "tiempo",
    "tempo", "时间",
];
const COUNTER: &[&str] = &["count", "packet", "sample", "seq", "frame", "index"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensor {
    Acceleration,
    /// Acceleration with gravity taken out.
    Linear,
    Gravity,
    Gyroscope,
    /// The periods against which an accelerometer's duty cycles are measured.
    DutyPeriod,
    /// Plain x, y and z.
    Unnamed,
    Other,
}

/// A column's name, taken apart.
#[derive(Clone, Debug)]
pub struct Name {
    /// The name's letters and digits in lower case, without its unit.
    pub stem: String,
    pub unit: Option<Unit>,
}

impl Name {
    pub fn parse(text: &str) -> Self {
        let text: String = text.chars().take(200).collect();
        let mut spaced = format!(" {} ", words(&text));
        let spellings =
            UNITS.iter().flat_map(|&(unit, spellings)| spellings.iter().map(move |s| (unit, s)));
        let mut unit = None;
        for (candidate, spelling) in spellings {
            let Some(at) = spaced.rfind(&format!(" {spelling} ")) else { continue };
            // The g of `g_x` and `gFx` names a sensor, and the S of `S1_time` a device.
            if at == 0 && spelling.len() == 1 && spaced.len() > 3 {
                continue;
            }
            if at > 0 {
                spaced.replace_range(at..=at + spelling.len(), "");
            }
            unit = Some(candidate);
            break;
        }
        Self { stem: spaced.replace(' ', ""), unit }
    }

    pub fn is_time(&self) -> bool {
        let short =
            ["t", "ts", "utc", "s", "sec", "secs", "ms", "us", "ns", "millis", "micros", "nanos"];
        mentions(&self.stem, TIME) || short.contains(&self.stem.as_str())
    }

    pub fn is_counter(&self) -> bool {
        let short = ["", "n", "i", "idx", "no", "nr", "id", "row", "unnamed0"];
        !self.is_time() && (mentions(&self.stem, COUNTER) || short.contains(&self.stem.as_str()))
    }
}

/// Lower-case words, split at marks, at capitals, and between letters and digits.
fn words(text: &str) -> String {
    // UTF-8 that has been through Windows-1252 has an Â before each ², ° and µ.
    let text = text
        .replace('Â', "")
        .replace('²', "2")
        .replace(['°', 'º'], " deg ")
        .replace(['µ', 'μ'], "u");
    let mut words = String::new();
    let mut last = ' ';
    for next in text.chars() {
        let next = if next.is_alphanumeric() { next } else { ' ' };
        let starts_word = last == ' '
            || (last.is_lowercase() && next.is_uppercase())
            || last.is_numeric() != next.is_numeric();
        if next != ' ' {
            if starts_word && !words.is_empty() {
                words.push(' ');
            }
            words.extend(next.to_lowercase());
        }
        last = next;
    }
    words
}

pub fn mentions(stem: &str, words: &[&str]) -> bool {
    words.iter().any(|word| stem.contains(word))
}

impl Sensor {
    /// The sensor of three columns, from the name that they share once x, y and z are taken out.
    pub fn of_columns(stem: &str, unit: Option<Unit>) -> Self {
        match (Self::of_words(stem), stem, unit) {
            // A compass's gauss and milligauss are spelled like g and mg.
            (Self::Unnamed, "m" | "b", _) | (Self::Unnamed, _, Some(Unit::Other)) => Self::Other,
            (Self::Unnamed, ..) if stem.starts_with("mag") => Self::Other,
            (Self::Unnamed, "g", Some(Unit::Acc(_))) => Self::Gravity,
            (Self::Unnamed, _, Some(Unit::Gyro(_))) => Self::Gyroscope,
            (Self::Unnamed, "la" | "lin" | "lacc" | "ua", _) => Self::Linear,
            (Self::Unnamed, "a" | "gf", _) | (Self::Unnamed, _, Some(Unit::Acc(_))) => {
                Self::Acceleration
            }
            (Self::Unnamed, "g" | "w" | "ω" | "gy", _) => Self::Gyroscope,
            (Self::Unnamed, "t2", _) => Self::DutyPeriod,
            (Self::Unnamed, "" | "axis" | "value" | "values" | "val" | "data" | "raw", _) => {
                Self::Unnamed
            }
            (Self::Unnamed, ..) => Self::Other,
            (named, ..) => named,
        }
    }

    /// The sensor that a file's name, or a cell that labels its row, mentions.
    pub fn of_label(text: &str) -> Self {
        let stem = words(text).replace(' ', "");
        match Self::of_words(&stem) {
            Self::Unnamed if stem == "mag" => Self::Other,
            Self::Gyroscope if mentions(&stem, ACCELERATION) => Self::Unnamed,
            // In `acc_user01`, the word is about the person.
            Self::Linear if !mentions(&stem, &["linear", "useracc", "without"]) => {
                Self::Acceleration
            }
            sensor => sensor,
        }
    }

    pub fn of_words(stem: &str) -> Self {
        if mentions(stem, NOT_MOTION) {
            Self::Other
        } else if mentions(stem, ROTATION) {
            Self::Gyroscope
        } else if !mentions(stem, ACCELERATION) {
            if stem.contains("grav") { Self::Gravity } else { Self::Unnamed }
        } else if mentions(stem, WITHOUT_GRAVITY) || mentions(stem, &["nograv", "excludinggrav"]) {
            Self::Linear
        } else if stem.contains("grav") && !mentions(stem, &["incl", "with"]) {
            Self::Gravity
        } else {
            Self::Acceleration
        }
    }
}

/// What is left of a file's name without the words for its sensor. The files of one recording share it.
pub fn recording_key(file_stem: &str) -> String {
    let about_sensor = |word: &&str| {
        Sensor::of_words(word) != Sensor::Unnamed
            || ["total", "linear", "uncalibrated", "hz"].contains(word)
    };
    let words = words(file_stem);
    let words: Vec<&str> = words.split(' ').collect();
    // Some loggers name each file after its own rate: `100.000Hz`.
    let in_rate = |at: usize| {
        words[at..].iter().take(3).find(|word| word.parse::<u64>().is_err()) == Some(&"hz")
    };
    let kept = words.iter().enumerate().filter(|&(at, word)| !about_sensor(word) && !in_rate(at));
    kept.map(|(_, word)| *word).collect::<Vec<_>>().join(" ")
}
