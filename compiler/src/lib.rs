//! An ahead-of-time compiler for Nougaro, Squirrel, J* and Dauw.

pub mod front;
pub mod ir;
pub mod ops;
pub mod source;
