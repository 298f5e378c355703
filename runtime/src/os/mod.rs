//! The operating system: streams, signals, clocks, commands, and the end of the process.
//!
//! It deals in bytes, and knows nothing of values or of the collector.

#[allow(unsafe_code)]
mod allocator;
#[allow(unsafe_code)]
pub mod calendar;
pub mod console;
#[cfg(windows)]
#[allow(unsafe_code)]
mod entropy;
pub mod process;
#[allow(unsafe_code)]
pub mod signals;
pub mod streams;
pub mod system;
