//! The front end for Nougaro.

mod ast;
mod lexer;
mod library;
mod load;
mod lower;
mod parser;
mod resolve;
mod spelling;
mod token;

use super::FrontEnd;
use super::context::Context;
use super::encoding::Encoding;
use crate::ir::Program;
use crate::source::FileId;

pub const FRONT_END: FrontEnd = FrontEnd {
    name: "nougaro",
    extension: "noug",
    encoding: Encoding::Text,
    show_tree: |context, file| context.parse(file, parser::parse).map(|tree| format!("{tree:#?}")),
    lower: compile,
};

fn compile(context: &mut Context, main: FileId) -> Option<Program> {
    let units = load::load(context, main)?;
    let files: Vec<_> = units.all.values().map(|unit| &unit.tree.body).collect();
    let scopes = resolve::resolve(&files, units.has_scripts(), units.has_host);
    context.diagnostics.extend(spelling::warnings(&files, &scopes));
    Some(lower::lower(&units, &scopes))
}
