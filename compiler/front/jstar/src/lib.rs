//! The front end for J*.

#![forbid(clippy::disallowed_methods, clippy::disallowed_types)]

mod ast;
mod lexer;
mod lower;
mod modules;
mod parser;
mod token;

use quartet_front::FrontEnd;
use quartet_front::encoding::Encoding;

pub const FRONT_END: FrontEnd = FrontEnd {
    name: "jstar",
    extension: "jsr",
    encoding: Encoding::Bytes,
    show_tree: |context, file| context.parse(file, parser::parse).map(|tree| format!("{tree:#?}")),
    lower: lower::lower,
};
