//! Private tools that every layer may use.

pub mod cache;
pub mod check;
pub mod numeric;
pub mod output;
pub mod simd;
pub mod spelling;
pub mod stop;
