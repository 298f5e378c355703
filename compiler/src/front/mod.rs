//! The front ends, and what they share. Text goes in; IR and diagnostics come out.
//!
//! No front end knows another, LLVM or the file system.

pub mod context;
mod dauw;
pub mod diagnostic;
pub mod encoding;
mod jstar;
mod nougaro;
mod provided;
mod scopes;
mod squirrel;
mod syntax;

use self::context::Context;
use self::encoding::Encoding;
use crate::ir::Program;
use crate::source::FileId;

/// All that the driver knows of a language. Each of the functions gives nothing only after reporting an error.
pub struct FrontEnd {
    /// What `--lang` takes, beside the extension.
    pub name: &'static str,
    pub extension: &'static str,
    pub encoding: Encoding,
    /// The syntax tree of one file, for `--emit ast`.
    pub show_tree: fn(&mut Context, FileId) -> Option<String>,
    /// The whole program that starts at this file.
    pub lower: fn(&mut Context, FileId) -> Option<Program>,
}

pub const FRONT_ENDS: &[&FrontEnd] = &[&nougaro::FRONT_END, &squirrel::FRONT_END, &jstar::FRONT_END, &dauw::FRONT_END];
