//! The tokens, and how each is spelled.

use std::fmt;

use num_bigint::BigInt;

use super::ast::{BinaryOp, Name, Number};

#[derive(Clone, PartialEq, Debug)]
pub enum Kind {
    Number(Number),
    /// The `e3` of `2e3`.
    Exponent(BigInt),
    Text(String),
    Name(Name),
    Operator(BinaryOp),
    /// `=`, or an operator that edits a variable, such as `+=`.
    Assign(Option<BinaryOp>),
    Increment,
    Decrement,
    Tilde,
    /// `|` where the meta `legacyAbs` holds.
    AbsBar,
    Append,
    Overwrite,
    Arrow,
    Default,
    Dot,
    Comma,
    Colon,
    Question,
    Dollar,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    As,
    Assert,
    Break,
    Class,
    Continue,
    Def,
    Del,
    Do,
    Elif,
    Else,
    End,
    Export,
    For,
    If,
    Import,
    Loop,
    Not,
    Read,
    Return,
    Step,
    Then,
    To,
    Var,
    While,
    Write,
    /// A line end or `;`.
    Newline,
    EndOfFile,
}

pub const KEYWORDS: &[(&str, Kind)] = &[
    ("and", Kind::Operator(BinaryOp::And)),
    ("as", Kind::As),
    ("assert", Kind::Assert),
    ("break", Kind::Break),
    ("class", Kind::Class),
    ("continue", Kind::Continue),
    ("def", Kind::Def),
    ("del", Kind::Del),
    ("do", Kind::Do),
    ("elif", Kind::Elif),
    ("else", Kind::Else),
    ("end", Kind::End),
    ("export", Kind::Export),
    ("for", Kind::For),
    ("if", Kind::If),
    ("import", Kind::Import),
    ("in", Kind::Operator(BinaryOp::In)),
    ("loop", Kind::Loop),
    ("not", Kind::Not),
    ("or", Kind::Operator(BinaryOp::Or)),
    ("read", Kind::Read),
    ("return", Kind::Return),
    ("step", Kind::Step),
    ("then", Kind::Then),
    ("to", Kind::To),
    ("var", Kind::Var),
    ("while", Kind::While),
    ("write", Kind::Write),
    ("xor", Kind::Operator(BinaryOp::Xor)),
];

pub const SYMBOLS: &[(&str, Kind)] = &[
    ("+", Kind::Operator(BinaryOp::Add)),
    ("-", Kind::Operator(BinaryOp::Subtract)),
    ("*", Kind::Operator(BinaryOp::Multiply)),
    ("/", Kind::Operator(BinaryOp::Divide)),
    ("//", Kind::Operator(BinaryOp::FloorDivide)),
    ("%", Kind::Operator(BinaryOp::Modulo)),
    ("^", Kind::Operator(BinaryOp::Power)),
    ("&", Kind::Operator(BinaryOp::BitAnd)),
    ("|", Kind::Operator(BinaryOp::BitOr)),
    ("^^", Kind::Operator(BinaryOp::BitXor)),
    ("==", Kind::Operator(BinaryOp::Equal)),
    ("!=", Kind::Operator(BinaryOp::NotEqual)),
    ("<", Kind::Operator(BinaryOp::Less)),
    ("<=", Kind::Operator(BinaryOp::LessEqual)),
    (">", Kind::Operator(BinaryOp::Greater)),
    (">=", Kind::Operator(BinaryOp::GreaterEqual)),
    ("=", Kind::Assign(None)),
    ("+=", Kind::Assign(Some(BinaryOp::Add))),
    ("-=", Kind::Assign(Some(BinaryOp::Subtract))),
    ("*=", Kind::Assign(Some(BinaryOp::Multiply))),
    ("/=", Kind::Assign(Some(BinaryOp::Divide))),
    ("//=", Kind::Assign(Some(BinaryOp::FloorDivide))),
    ("%=", Kind::Assign(Some(BinaryOp::Modulo))),
    ("^=", Kind::Assign(Some(BinaryOp::Power))),
    ("&&=", Kind::Assign(Some(BinaryOp::And))),
    ("||=", Kind::Assign(Some(BinaryOp::Or))),
    ("^^^=", Kind::Assign(Some(BinaryOp::Xor))),
    ("&=", Kind::Assign(Some(BinaryOp::BitAnd))),
    ("|=", Kind::Assign(Some(BinaryOp::BitOr))),
    ("^^=", Kind::Assign(Some(BinaryOp::BitXor))),
    ("===", Kind::Assign(Some(BinaryOp::Equal))),
    ("<<=", Kind::Assign(Some(BinaryOp::Less))),
    ("<==", Kind::Assign(Some(BinaryOp::LessEqual))),
    (">>=", Kind::Assign(Some(BinaryOp::Greater))),
    (">==", Kind::Assign(Some(BinaryOp::GreaterEqual))),
    ("++", Kind::Increment),
    ("--", Kind::Decrement),
    ("~", Kind::Tilde),
    (">>", Kind::Append),
    ("!>>", Kind::Overwrite),
    ("->", Kind::Arrow),
    ("<default>", Kind::Default),
    (".", Kind::Dot),
    (",", Kind::Comma),
    (":", Kind::Colon),
    ("?", Kind::Question),
    ("$", Kind::Dollar),
    ("(", Kind::OpenParen),
    (")", Kind::CloseParen),
    ("[", Kind::OpenBracket),
    ("]", Kind::CloseBracket),
];

impl Kind {
    pub fn is_keyword(&self) -> bool {
        KEYWORDS.iter().any(|(_, keyword)| keyword == self)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(_) => formatter.write_str("a number"),
            Self::Exponent(_) => formatter.write_str("an exponent"),
            Self::Text(_) => formatter.write_str("a string"),
            Self::Name(name) => write!(formatter, "`{name}`"),
            Self::AbsBar => formatter.write_str("`|`"),
            Self::Newline => formatter.write_str("the end of the line"),
            Self::EndOfFile => formatter.write_str("the end of the file"),
            spelled => {
                let entry = KEYWORDS.iter().chain(SYMBOLS).find(|(_, kind)| kind == spelled);
                write!(formatter, "`{}`", entry.map_or("", |(text, _)| text))
            }
        }
    }
}
