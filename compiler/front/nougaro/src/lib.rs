//! The front end for Nougaro.

#![forbid(clippy::disallowed_methods, clippy::disallowed_types)]

mod ast;
mod lexer;
mod library;
mod load;
mod lower;
mod parser;
mod resolve;
mod spelling;
mod token;

use quartet_front::FrontEnd;
use quartet_front::context::Context;
use quartet_front::encoding::Encoding;
use quartet_ir::Program;
use quartet_ir::source::FileId;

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
