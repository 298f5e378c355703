//! The front end for J*.

mod ast;
mod lexer;
mod lower;
mod modules;
mod parser;
mod token;

use super::FrontEnd;
use super::encoding::Encoding;

pub const FRONT_END: FrontEnd = FrontEnd {
    name: "jstar",
    extension: "jsr",
    encoding: Encoding::Bytes,
    show_tree: |context, file| context.parse(file, parser::parse).map(|tree| format!("{tree:#?}")),
    lower: lower::lower,
};
