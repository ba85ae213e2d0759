//! Keeping, of a recording that passes block by block, only what a pipeline will be given.

use std::ops::Range;

use super::finder::Finder;
use super::selection::{MAX_WALKING_SECONDS, Selection};
use super::stretch::Stretch;
use crate::data::Recording;
use crate::diagnostic::Diagnostic;
use crate::error::{Error, Result};

/// The bouts of walking in a recording, as the commands find them. If they last longer than
/// [`MAX_WALKING_SECONDS`], that much is sampled evenly from them. No walking is an error.
///
/// ```
/// use gaitprint::{Walk, segment, synth};
/// let bouts = segment::bouts(&synth::Walker::new(1).recording(&Default::default(), 0)?)?;
/// let walk = Walk::from_bouts(bouts.into_iter().map(|bout| ("", bout.signal)))?;
/// assert!((walk.seconds() - 20.0).abs() < 0.1);
/// # gaitprint::Result::<()>::Ok(())
/// ```
pub fn bouts(recording: &Recording) -> Result<Vec<Stretch>> {
    let mut gatherer = Gatherer::new(None, MAX_WALKING_SECONDS)?;
    gatherer.push(recording, |_| ())?;
    Ok(gatherer.finish(&recording.span_s(), recording.recorded_seconds(), |_| ())?.0)
}

/// Gathers the seconds that were asked for, or else the walking.
#[derive(Debug)]
pub(crate) enum Gatherer {
    Given { seconds: Range<f64>, samples: Option<Recording> },
    Found { finder: Finder, selection: Selection },
}

impl Gatherer {
    /// `most_seconds` limits the walking that is found, and not a stretch that was asked for.
    pub fn new(seconds: Option<Range<f64>>, most_seconds: f64) -> Result<Self> {
        let selection = Selection::new(most_seconds)?;
        Ok(match seconds {
            Some(seconds) => Self::Given { seconds, samples: None },
            None => Self::Found { finder: Finder::default(), selection },
        })
    }

    /// `see` is shown the rows that may be used, before any resampling, here or in `finish`.
    pub fn push(&mut self, block: &Recording, see: impl FnMut(&Recording)) -> Result<()> {
        match self {
            Self::Given { seconds, samples } => block.append_to(samples, block.within(seconds)),
            Self::Found { finder, selection } => select(finder.push(block)?, selection, see),
        }
    }

    /// Whether any of these seconds may yet be among the bouts.
    pub fn holds(&self, seconds: &Range<f64>) -> bool {
        match self {
            Self::Given { .. } => true,
            Self::Found { selection, .. } => selection.holds(seconds),
        }
    }

    /// The bouts, and what was asked for or found and is not in them. The times are those of
    /// the whole recording, for the error if there is nothing.
    pub fn finish(
        self,
        span_s: &Range<f64>,
        recorded_seconds: f64,
        mut see: impl FnMut(&Recording),
    ) -> Result<(Vec<Stretch>, Vec<Diagnostic>)> {
        match self {
            Self::Given { seconds, samples: None } => {
                Err(crate::data::nothing_within(&seconds, span_s))
            }
            Self::Given { seconds, samples: Some(samples) } => {
                let stretch = Stretch::of(&samples, Some(seconds))?;
                see(&samples.between(stretch.span_s.clone())?);
                let warnings = stretch.diagnostics.clone();
                Ok((vec![stretch], warnings))
            }
            Self::Found { mut finder, mut selection } => {
                select(finder.finish()?, &mut selection, see)?;
                match selection.finish()? {
                    (bouts, _) if bouts.is_empty() => {
                        Err(Error::NoWalking { seconds: recorded_seconds })
                    }
                    (bouts, note) => Ok((bouts, note.into_iter().collect())),
                }
            }
        }
    }
}

fn select(
    parts: Vec<Recording>,
    selection: &mut Selection,
    see: impl FnMut(&Recording),
) -> Result<()> {
    parts.iter().for_each(see);
    parts.iter().try_for_each(|part| selection.push(Stretch::whole(part)?))
}
