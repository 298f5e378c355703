//! The front end for Dauw.

#![forbid(clippy::disallowed_methods, clippy::disallowed_types)]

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

use quartet_front::FrontEnd;
use quartet_front::context::Context;
use quartet_front::diagnostic::Diagnostic;
use quartet_front::encoding::Encoding;
use quartet_ir::Program;
use quartet_ir::source::{FileId, Span};

pub const FRONT_END: FrontEnd = FrontEnd {
    name: "dauw",
    extension: "dauw",
    encoding: Encoding::Text,
    show_tree: |context, file| context.parse(file, parser::parse).map(|tree| format!("{tree:#?}")),
    lower: compile,
};

fn compile(context: &mut Context, file: FileId) -> Option<Program> {
    let tree = context.parse(file, parser::parse)?;
    let mut errors = Vec::new();
    let names = resolve::resolve(&tree, context.has_host, &mut errors);
    let known = check::check(&tree, &names, &mut errors);
    context.accept(if errors.is_empty() { Ok(lower::lower(&tree, &names, &known)) } else { Err(classified(errors)) })
}

fn classified(errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    errors
        .into_iter()
        .map(|error| if error.class.is_none() { error.with_class("SyntaxError") } else { error })
        .collect()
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
