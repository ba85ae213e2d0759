//! The core as a JavaScript module. It converts and calls, and holds no method.
//!
//! `examples/phone/build` compiles it for WebAssembly. The doc comments become its TypeScript docs.

mod convert;
mod gallery;
mod live;
mod walks;
