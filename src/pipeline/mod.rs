//! The one trait of a recognition method, and the methods that are built in.
//!
//! [`AnyPipeline::by_name`] gives any of [`NAMES`]. Each module makes its pipelines from
//! settings, cites its paper, and lists where it departs from it.

mod any;
mod blend;
mod bouts;
mod catalogue;
mod config;
mod fusion;
mod held;
mod method;
mod paper;
mod screening;
mod sensors;
mod step;
mod swap;
mod trace;

pub mod comparisons;
pub mod derawi;
pub mod patches;
pub mod sondrol;
pub mod sun;
pub mod thang;
pub mod zhang;

pub use any::{AnyModel, AnyPipeline, AnyTemplate};
pub use catalogue::{DEFAULT_NAMES, NAMES};
pub use config::Config;
pub use held::Held;
pub use method::{Person, Pipeline, Scores};
use method::{everyone, having};
pub(crate) use screening::Sketch;
use sensors::{BySensor, SensorModels};
pub use step::{Output, Step};
