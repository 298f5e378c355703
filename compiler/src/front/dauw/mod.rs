//! The front end for Dauw.

mod ast;
mod check;
mod layout;
mod lexer;
mod library;
mod lower;
mod parser;
mod resolve;
mod token;
mod types;

use super::FrontEnd;
use super::context::Context;
use super::diagnostic::Diagnostic;
use super::encoding::Encoding;
use crate::ir::Program;
use crate::source::{FileId, Span};

pub const FRONT_END: FrontEnd = FrontEnd {
    name: "dauw",
    extension: "dauw",
    encoding: Encoding::Text,
    show_tree: |context, file| parse(context, file).map(|tree| format!("{tree:#?}")),
    lower: compile,
};

fn compile(context: &mut Context, file: FileId) -> Option<Program> {
    let tree = parse(context, file)?;
    let lowered = resolve::resolve(&tree, context.has_host)
        .and_then(|names| Ok(lower::lower(&tree, &names, &check::check(&tree, &names)?)));
    lowered.map_err(|errors| report(context, errors)).ok()
}

fn parse(context: &mut Context, file: FileId) -> Option<ast::Expr> {
    let tree = lexer::lex(file, &context.sources[file].bytes).and_then(parser::parse);
    tree.map_err(|error| report(context, vec![*error])).ok()
}

fn report(context: &mut Context, mut errors: Vec<Diagnostic>) {
    errors.sort_by_key(|error| error.at.start);
    for error in errors {
        context.report(if error.class.is_none() { error.with_class("SyntaxError") } else { error });
    }
}

/// Why a program is rejected. An error without a class is a `SyntaxError`.
#[derive(Clone, Copy)]
enum ErrorClass {
    Name,
    TypeMismatch,
    TypeUnresolved,
    ValueOverflow,
}

impl ErrorClass {
    fn at(self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(span, message).with_class(match self {
            Self::Name => "NameError",
            Self::TypeMismatch => "TypeMismatchError",
            Self::TypeUnresolved => "TypeUnresolvedError",
            Self::ValueOverflow => "ValueOverflowError",
        })
    }
}
