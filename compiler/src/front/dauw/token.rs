//! The kinds of token, and how they are spelt.

use std::fmt;

use super::ast::{BinaryOp, Name};

#[derive(Clone, PartialEq, Debug)]
pub enum Kind {
    Name(Name),
    /// Without a sign, which the parser adds. A magnitude that does not fit is `u64::MAX`, here and in the next.
    Int(u64),
    HexInt(u64),
    Real(f64),
    Rune(char),
    /// A string is its opening quote, then any `Text`, names and parenthesised expressions, and its closing quote.
    OpenQuote,
    Text(String),
    CloseQuote,

    And,
    Break,
    Continue,
    Def,
    Let,
    Discard,
    Do,
    Echo,
    Else,
    False,
    For,
    If,
    In,
    Not,
    Nothing,
    Or,
    Return,
    Save,
    Then,
    True,
    Until,
    While,
    Yield,

    Operator(BinaryOp),
    Assign,
    Hash,
    Dollar,
    Bar,
    Ampersand,
    Question,
    Comma,
    Dot,
    Colon,
    Backslash,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,

    Newline,
    Indent,
    Dedent,
    EndOfFile,
}

pub const KEYWORDS: &[(&str, Kind)] = &[
    ("and", Kind::And),
    ("break", Kind::Break),
    ("continue", Kind::Continue),
    ("def", Kind::Def),
    ("discard", Kind::Discard),
    ("do", Kind::Do),
    ("echo", Kind::Echo),
    ("else", Kind::Else),
    ("false", Kind::False),
    ("for", Kind::For),
    ("if", Kind::If),
    ("in", Kind::In),
    ("let", Kind::Let),
    ("not", Kind::Not),
    ("nothing", Kind::Nothing),
    ("or", Kind::Or),
    ("return", Kind::Return),
    ("save", Kind::Save),
    ("then", Kind::Then),
    ("true", Kind::True),
    ("until", Kind::Until),
    ("while", Kind::While),
    ("yield", Kind::Yield),
];

pub const SYMBOLS: &[(&str, Kind)] = &[
    ("+", Kind::Operator(BinaryOp::Add)),
    ("-", Kind::Operator(BinaryOp::Subtract)),
    ("*", Kind::Operator(BinaryOp::Multiply)),
    ("/", Kind::Operator(BinaryOp::Divide)),
    ("//", Kind::Operator(BinaryOp::Quotient)),
    ("%", Kind::Operator(BinaryOp::Remainder)),
    ("..", Kind::Operator(BinaryOp::Range)),
    ("<=>", Kind::Operator(BinaryOp::Compare)),
    ("<", Kind::Operator(BinaryOp::Less)),
    ("<=", Kind::Operator(BinaryOp::LessEqual)),
    (">", Kind::Operator(BinaryOp::Greater)),
    (">=", Kind::Operator(BinaryOp::GreaterEqual)),
    ("=~", Kind::Operator(BinaryOp::Match)),
    ("!~", Kind::Operator(BinaryOp::NoMatch)),
    ("==", Kind::Operator(BinaryOp::Equal)),
    ("!=", Kind::Operator(BinaryOp::NotEqual)),
    ("===", Kind::Operator(BinaryOp::Identical)),
    ("!==", Kind::Operator(BinaryOp::NotIdentical)),
    ("=", Kind::Assign),
    ("#", Kind::Hash),
    ("$", Kind::Dollar),
    ("|", Kind::Bar),
    ("&", Kind::Ampersand),
    ("?", Kind::Question),
    (",", Kind::Comma),
    (".", Kind::Dot),
    (":", Kind::Colon),
    ("\\", Kind::Backslash),
    ("(", Kind::OpenParen),
    (")", Kind::CloseParen),
    ("[", Kind::OpenBracket),
    ("]", Kind::CloseBracket),
    ("{", Kind::OpenBrace),
    ("}", Kind::CloseBrace),
];

impl Kind {
    /// The text of a keyword or symbol.
    pub fn spelling(&self) -> &'static str {
        KEYWORDS.iter().chain(SYMBOLS).find(|(_, kind)| kind == self).map_or("", |(text, _)| text)
    }

    pub fn is_keyword(&self) -> bool {
        KEYWORDS.iter().any(|(_, keyword)| keyword == self)
    }

    pub fn is_closing_bracket(&self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::CloseBrace)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(out, "`{name}`"),
            Self::Int(_) | Self::HexInt(_) | Self::Real(_) => out.write_str("a number"),
            Self::Rune(_) => out.write_str("a rune"),
            Self::OpenQuote | Self::Text(_) | Self::CloseQuote => out.write_str("a string"),
            Self::Newline => out.write_str("the end of the line"),
            Self::Indent => out.write_str("an indented line"),
            Self::Dedent => out.write_str("the end of the block"),
            Self::EndOfFile => out.write_str("the end of the file"),
            spelt => write!(out, "`{}`", spelt.spelling()),
        }
    }
}
