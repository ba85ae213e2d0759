//! Everything but the reader, in one binary so that it links once.

mod activity;
mod attitude;
mod bouts;
mod contract;
mod cutting;
mod datasets;
mod examples;
mod fusion;
mod gallery;
mod gallery_file;
mod intervals;
mod live;
mod long;
mod long_real;
mod measures;
mod misleading;
mod papers;
mod peers;
mod properties;
mod protocols;
mod real;
mod real_papers;
mod reports;
mod sparse;
mod steps;
mod support;
