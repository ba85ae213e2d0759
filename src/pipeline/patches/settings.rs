use serde::{Deserialize, Serialize};

use crate::check;
use crate::error::Result;

/// The settings of `patches`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The samples in a short patch, of the acceleration and the gyroscope. Default 24.
    pub direction_points: usize,
    /// The time between them, at a stride of 1.1 s. Default 0.0145.
    pub direction_step_seconds: f64,
    /// That step grows with the stride to this power, from 0 to 1. Default 0.25.
    pub stride_exponent: f64,
    /// The samples in a long patch, of the acceleration alone. Default 24.
    pub long_points: usize,
    /// The time between them, at a stride of 1.1 s. Default 0.032.
    pub long_step_seconds: f64,
    /// That step grows with the stride to this power, from 0 to 1. Default 0.75.
    pub long_stride_exponent: f64,
    /// [`Shape::sharpening`](crate::patch::Shape::sharpening) of short and long patches. Default 0.
    pub direction_sharpening: f64,
    /// The standard deviation of their blur, in steps, from 0 to 1. Default 0.4.
    pub blur: f64,
    /// See [`WhitenedSpectra::new`](crate::patch::WhitenedSpectra::new). Default 0.7.
    pub flattening: f64,
    /// See [`Search::share`](crate::patch::Search::share). It is a share of at most a minute of each
    /// person's walking. Default 0.125.
    pub search_share: f64,
    /// See [`Search::steadiness`](crate::patch::Search::steadiness). Default 0.25.
    pub steadiness: f64,
    /// About the time between a probe's patches. Default 0.25.
    pub hop_seconds: f64,
    /// The most patches of one length in a bout of a probe. A longer bout has them further apart.
    /// Default 240.
    pub most_patches: usize,
    /// The weight of the short patches in a score. At 0 they are not computed. Default 2.
    pub short_weight: f64,
    /// That of the long patches. Default 1.
    pub long_weight: f64,
    /// Z-norm: the share, from 0 to 1, of other people's mean score against a person that is taken
    /// off that person's scores. Default 0.5.
    pub z_norm_share: f64,
    /// The probe's mirror image is matched too, and scores this many standard deviations less. `None`
    /// suits a study in which every device stays on one side. Default 2.
    pub mirror_penalty: Option<f64>,
    /// The share of the scores' trend with the people's stride that is taken off: a fast probe
    /// resembles everyone who enrolled fast. Default 0.75.
    pub stride_trend: f64,
    /// At most this many people are searched in full: of four times as many with the most alike mean
    /// stride, those whom a few patches match best. `None` searches everyone in full. Default 100.
    pub shortlist: Option<usize>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            direction_points: 24,
            direction_step_seconds: 0.0145,
            stride_exponent: 0.25,
            long_points: 24,
            long_step_seconds: 0.032,
            long_stride_exponent: 0.75,
            direction_sharpening: 0.0,
            blur: 0.4,
            flattening: 0.7,
            search_share: 0.125,
            steadiness: 0.25,
            hop_seconds: 0.25,
            most_patches: 240,
            short_weight: 2.0,
            long_weight: 1.0,
            z_norm_share: 0.5,
            mirror_penalty: Some(2.0),
            stride_trend: 0.75,
            shortlist: Some(100),
        }
    }
}

impl Settings {
    pub(super) fn check(&self) -> Result<()> {
        for (name, points) in
            [("direction_points", self.direction_points), ("long_points", self.long_points)]
        {
            check::range(name, points, 2..=256)?;
        }
        for (name, seconds) in [
            ("direction_step_seconds", self.direction_step_seconds),
            ("long_step_seconds", self.long_step_seconds),
        ] {
            check::range(name, seconds, 0.002..=0.5)?;
        }
        for (name, share) in [
            ("stride_exponent", self.stride_exponent),
            ("long_stride_exponent", self.long_stride_exponent),
            ("direction_sharpening", self.direction_sharpening),
            ("blur", self.blur),
            ("flattening", self.flattening),
            ("search_share", self.search_share),
            ("steadiness", self.steadiness),
            ("z_norm_share", self.z_norm_share),
            ("stride_trend", self.stride_trend),
        ] {
            check::range(name, share, 0.0..=1.0)?;
        }
        check::range("hop_seconds", self.hop_seconds, 0.002..=10.0)?;
        check::range("most_patches", self.most_patches, 8..=100_000)?;
        check::range("short_weight", self.short_weight, 0.0..=1e6)?;
        check::range("long_weight", self.long_weight, 0.0..=1e6)?;
        let total_weight = self.short_weight + self.long_weight;
        check::range("the sum of short_weight and long_weight", total_weight, 1e-6..=2e6)?;
        check::range("mirror_penalty", self.mirror_penalty.unwrap_or(0.0), 0.0..=100.0)?;
        check::range("shortlist", self.shortlist.unwrap_or(1), 1..=1_000_000_000)
    }
}
