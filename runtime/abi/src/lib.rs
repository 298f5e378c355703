//! The tags and memory layouts that generated code and the runtime share.
//!
//! The runtime uses these types directly, and the compiler takes its offsets from them with `offset_of!`. Every
//! target is 64-bit and little-endian, so the offsets on the host hold on all of them.

#![no_std]

pub mod dauw;
pub mod layout;
pub mod program;
mod tag;

pub use tag::{Tag, TagSet};

/// The largest magnitude of a [`Tag::Whole`]. Up to here a double holds every integer exactly.
pub const WHOLE_LIMIT: i64 = (1 << 53) - 1;
