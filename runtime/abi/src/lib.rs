//! The tags and memory layouts that generated code and the runtime share.
//!
//! The runtime uses these types directly, and the compiler takes its offsets from them with `offset_of!`. Every
//! target is 64-bit and little-endian, so the offsets on the host hold on all of them.

#![no_std]

pub mod layout;
pub mod program;
mod role;
mod tag;

pub use role::Role;
pub use tag::{Tag, TagSet};

/// The largest magnitude of a [`Tag::Whole`]. Up to here a double holds every integer exactly.
pub const WHOLE_LIMIT: i64 = (1 << 53) - 1;

/// Makes `fn …`, a function or a type, `unsafe extern` in the convention of calls that return a value.
///
/// That is C's, except on Windows, whose own would return the two words through memory.
#[macro_export]
#[cfg(not(windows))]
macro_rules! value_call {
    ($(#[$attribute:meta])* fn $($rest:tt)*) => { $(#[$attribute])* unsafe extern "C" fn $($rest)* };
}

#[macro_export]
#[cfg(windows)]
macro_rules! value_call {
    ($(#[$attribute:meta])* fn $($rest:tt)*) => { $(#[$attribute])* unsafe extern "sysv64" fn $($rest)* };
}
