//! The front end for Nougaro.

mod ast;
mod lexer;
mod library;
mod load;
mod lower;
mod parser;
mod resolve;
mod token;

use super::FrontEnd;
use super::encoding::Encoding;

pub const FRONT_END: FrontEnd = FrontEnd {
    name: "nougaro",
    extension: "noug",
    encoding: Encoding::Text,
    show_tree: |context, file| context.parse(file, parser::parse).map(|tree| format!("{tree:#?}")),
    lower: |context, file| load::load(context, file).map(|units| lower::lower(&units)),
};
