//! Reading recordings. Every walk here is simulated, except in `real`.

mod clocks;
mod folders;
mod inspection;
mod loggers;
mod phones;
mod properties;
mod real;
mod refusals;
mod stream;
mod support;
mod text;
mod units;
mod walking;
