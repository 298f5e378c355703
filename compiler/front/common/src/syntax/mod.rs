//! What all the lexers and parsers are made of.

mod cursor;
mod escapes;
mod lookalikes;
mod parser;
mod recovery;
mod tokens;
mod vocabulary;

pub use cursor::Cursor;
pub use escapes::c_escape;
pub use parser::Parser;
pub use tokens::{Lexed, Token, Tokens};
pub use vocabulary::Vocabulary;
