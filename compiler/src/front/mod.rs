//! The front ends, and what they share. Text goes in; IR and diagnostics come out.
//!
//! No front end knows another, LLVM or the file system.

pub mod cursor;
pub mod dauw;
pub mod diagnostic;
pub mod jstar;
pub mod nougaro;
pub mod squirrel;
pub mod tokens;
