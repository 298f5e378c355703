//! The library's `native` declarations. The front end binds each to the built-in that has its qualified name.

mod enums;
mod functions;
mod io;
pub mod list;
mod math;
mod pattern;
pub mod re;
mod scalars;
mod standard;
pub mod string;
mod sys;
mod tables;
