//! The blocks of one or more files to a recording in SI units.
//!
//! [`Blocks`] does it. A whole [`Reading`] and a live [`Stream`] are two of its users.

mod blocks;
mod calibration;
mod companion;
mod export;
mod fillers;
mod follower;
mod format;
mod holes;
mod merger;
mod stream;
mod track;
mod whole;

pub use blocks::Blocks;
pub use export::{Export, recordings};
pub use stream::Stream;
pub use whole::{Reading, read, read_from};
