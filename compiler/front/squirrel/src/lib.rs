//! The front end for Squirrel.

#![forbid(clippy::disallowed_methods, clippy::disallowed_types)]

mod ast;
mod lexer;
mod library;
mod load;
mod lower;
mod parser;
mod patterns;
mod resolve;
mod spelling;
mod survey;
mod token;

use quartet_front::FrontEnd;
use quartet_front::encoding::Encoding;

pub const FRONT_END: FrontEnd = FrontEnd {
    name: "squirrel",
    extension: "nut",
    encoding: Encoding::Bytes,
    show_tree: |context, file| context.parse(file, parser::parse).map(|tree| format!("{:#?}", tree.body)),
    lower: |context, file| load::load(context, file).map(|units| lower::lower(&units, context)),
};
