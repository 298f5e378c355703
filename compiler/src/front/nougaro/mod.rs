//! The front end for Nougaro.

pub mod ast;
mod lexer;
pub mod parser;
mod token;
