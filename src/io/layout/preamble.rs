//! What the lines above the samples say.

use super::names::mentions;
use crate::io::cells::Dialect;
use crate::io::text::{HeadLine, to_text};
use crate::{Place, Result};

/// The sampling rate that the lines state. Fails if they announce activity counts.
pub fn stated_rate(lines: &[HeadLine], place: &Place) -> Result<Option<f64>> {
    let (mut rate_hz, mut is_raw) = (None, false);
    for line in lines {
        let text = to_text(&line.bytes).to_lowercase();
        let epoch = text.split_once("epoch period").map(|(_, period)| period);
        let sums_epochs = epoch.is_some_and(|period| period.contains(|c| matches!(c, '1'..='9')));
        is_raw |= epoch.is_some() && !sums_epochs;
        if sums_epochs || (!is_raw && text.contains("axis1") && text.contains("axis2")) {
            let problem =
                "this file holds activity counts, not acceleration: export the raw samples";
            return Err(place.line(line.number).error(problem));
        }
        rate_hz = rate_hz.or_else(|| rate_in(&text));
    }
    Ok(rate_hz)
}

fn rate_in(text: &str) -> Option<f64> {
    if mentions(text, &["filter", "cutoff", "cut-off", "bandwidth"]) && !text.contains(" at ") {
        return None;
    }
    let in_number = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
    let before_unit = text
        .split_once("hz")
        .and_then(|(before, _)| before.trim_end().rsplit(|c| !in_number(c)).next());
    let after_words = || {
        let (_, after) = text
            .split_once("rate")
            .or(text.split_once("frequency"))
            .filter(|_| text.contains("sampl"))?;
        // The number must follow at once: a header can hold these words, and a digit further on.
        let mut words = after.split(|c: char| !in_number(c) && !c.is_alphabetic());
        words.find(|word| !["", "in", "hz"].contains(&word.trim_matches([',', '.'])))
    };
    let number = |part: &str| Dialect::typed_number(part.trim_matches([',', '.']));
    before_unit
        .and_then(number)
        .or_else(|| number(after_words()?))
        .filter(|rate| (0.001..=1e5).contains(rate))
}
