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
use super::context::Context;
use super::encoding::Encoding;
use crate::source::FileId;

pub const FRONT_END: FrontEnd = FrontEnd {
    name: "nougaro",
    extension: "noug",
    encoding: Encoding::Text,
    show_tree: |context, file| parse(context, file).map(|tree| format!("{tree:#?}")),
    lower: |context, file| load::load(context, file).map(|units| lower::lower(&units)),
};

fn parse(context: &mut Context, file: FileId) -> Option<ast::File> {
    let tree = parser::parse(file, &context.sources[file].bytes);
    context.accept(tree)
}
