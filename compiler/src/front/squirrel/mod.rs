//! The Squirrel front end.

pub mod ast;
mod lexer;
pub mod parser;
pub mod resolve;
