//! From a pipeline and walks to normalised scores. Evaluation, galleries, live decisions and Python
//! all get theirs here.
//!
//! | Modules | Job |
//! |---|---|
//! | `interface`, `paper` | What a method implements: [`Pipeline`], or for a published one `Paper` |
//! | `erased` | Hides its types |
//! | `any`, `flow` | [`AnyPipeline`], and a walk's way through the next three |
//! | `shortlist` | Picks whom to compare in a large gallery |
//! | `template` | Splits a walk into bouts, and pools their scores |
//! | `branches`, `fusion` | Splits a bout by sensor or by pipeline, passes the cohort, and fuses the scores |
//! | `matcher` | A fitted pipeline, with its people's names and a [`Normalisation`] |

mod any;
mod branches;
mod config;
mod erased;
mod explanation;
mod flow;
mod fusion;
pub(crate) mod gyroscope;
mod interface;
mod matcher;
mod normalisation;
pub(crate) mod paper;
pub(crate) mod references;
mod reliability;
mod scale;
mod scores;
pub(crate) mod shortlist;
mod step;
mod swap;
mod template;
pub(crate) mod trace;

pub use any::AnyPipeline;
pub(crate) use any::Variants;
pub use config::Config;
pub use explanation::{Explained, Explanation};
pub use flow::AnyModel;
pub use fusion::{Fusion, FusionRule};
pub use interface::{Breakdown, Person, Pipeline};
pub(crate) use matcher::{Matcher, people};
pub use normalisation::Normalisation;
pub use references::References;
pub use scale::ScoreScale;
pub use scores::Scores;
pub(crate) use shortlist::Index;
pub use step::{Output, Step};
pub use template::AnyTemplate;
