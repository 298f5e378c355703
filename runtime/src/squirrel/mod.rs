//! Squirrel's operators and library.

pub mod pattern;
pub mod random;
