//! What the front ends share. Each language is a crate of its own beside this one.
//!
//! Text goes in; IR and diagnostics come out. No front end knows another, LLVM or the file system.

#![forbid(clippy::disallowed_methods, clippy::disallowed_types)]

pub mod branching;
pub mod context;
pub mod data;
pub mod diagnostic;
pub mod encoding;
pub mod provided;
pub mod scopes;
pub mod search_path;
pub mod syntax;

use quartet_ir::Program;
use quartet_ir::source::FileId;

use self::context::Context;
use self::encoding::Encoding;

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
