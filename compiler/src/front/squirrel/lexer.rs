//! Squirrel's tokens. A line end is no token: it is a flag on the token that follows it.

use std::fmt;
use std::rc::Rc;

use super::ast::{Arithmetic, Text};
use crate::front::cursor::Cursor;
use crate::front::diagnostic::{Diagnostic, Parsed};
use crate::front::tokens::Token;
use crate::source::FileId;

#[derive(Clone, PartialEq, Debug)]
pub enum Kind {
    Name(Rc<str>),
    Integer(i64),
    Float(f32),
    String(Text),
    Keyword(Keyword),
    Symbol(Symbol),
    End,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Keyword {
    Base,
    Break,
    Case,
    Catch,
    Class,
    Clone,
    Const,
    Constructor,
    Continue,
    Default,
    Delete,
    Do,
    Else,
    Enum,
    Extends,
    False,
    File,
    For,
    Foreach,
    Function,
    If,
    In,
    Instanceof,
    Line,
    Local,
    Null,
    Rawcall,
    Resume,
    Return,
    Static,
    Switch,
    This,
    Throw,
    True,
    Try,
    Typeof,
    While,
    Yield,
}

const KEYWORDS: [(&str, Keyword); 38] = [
    ("base", Keyword::Base),
    ("break", Keyword::Break),
    ("case", Keyword::Case),
    ("catch", Keyword::Catch),
    ("class", Keyword::Class),
    ("clone", Keyword::Clone),
    ("const", Keyword::Const),
    ("constructor", Keyword::Constructor),
    ("continue", Keyword::Continue),
    ("default", Keyword::Default),
    ("delete", Keyword::Delete),
    ("do", Keyword::Do),
    ("else", Keyword::Else),
    ("enum", Keyword::Enum),
    ("extends", Keyword::Extends),
    ("false", Keyword::False),
    ("__FILE__", Keyword::File),
    ("for", Keyword::For),
    ("foreach", Keyword::Foreach),
    ("function", Keyword::Function),
    ("if", Keyword::If),
    ("in", Keyword::In),
    ("instanceof", Keyword::Instanceof),
    ("__LINE__", Keyword::Line),
    ("local", Keyword::Local),
    ("null", Keyword::Null),
    ("rawcall", Keyword::Rawcall),
    ("resume", Keyword::Resume),
    ("return", Keyword::Return),
    ("static", Keyword::Static),
    ("switch", Keyword::Switch),
    ("this", Keyword::This),
    ("throw", Keyword::Throw),
    ("true", Keyword::True),
    ("try", Keyword::Try),
    ("typeof", Keyword::Typeof),
    ("while", Keyword::While),
    ("yield", Keyword::Yield),
];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Symbol {
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    OpenAttributes,
    CloseAttributes,
    Comma,
    Semicolon,
    Colon,
    DoubleColon,
    Dot,
    Ellipsis,
    Question,
    At,
    Assign,
    NewSlot,
    Arithmetic(Arithmetic),
    Compound(Arithmetic),
    Increment,
    Decrement,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    ThreeWay,
    And,
    Or,
    Not,
    BitAnd,
    BitOr,
    BitXor,
    BitNot,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
}

const SYMBOLS: [(&str, Symbol); 47] = [
    ("(", Symbol::OpenParen),
    (")", Symbol::CloseParen),
    ("[", Symbol::OpenBracket),
    ("]", Symbol::CloseBracket),
    ("{", Symbol::OpenBrace),
    ("}", Symbol::CloseBrace),
    ("</", Symbol::OpenAttributes),
    ("/>", Symbol::CloseAttributes),
    (",", Symbol::Comma),
    (";", Symbol::Semicolon),
    (":", Symbol::Colon),
    ("::", Symbol::DoubleColon),
    (".", Symbol::Dot),
    ("...", Symbol::Ellipsis),
    ("?", Symbol::Question),
    ("@", Symbol::At),
    ("=", Symbol::Assign),
    ("<-", Symbol::NewSlot),
    ("+", Symbol::Arithmetic(Arithmetic::Add)),
    ("-", Symbol::Arithmetic(Arithmetic::Subtract)),
    ("*", Symbol::Arithmetic(Arithmetic::Multiply)),
    ("/", Symbol::Arithmetic(Arithmetic::Divide)),
    ("%", Symbol::Arithmetic(Arithmetic::Modulo)),
    ("+=", Symbol::Compound(Arithmetic::Add)),
    ("-=", Symbol::Compound(Arithmetic::Subtract)),
    ("*=", Symbol::Compound(Arithmetic::Multiply)),
    ("/=", Symbol::Compound(Arithmetic::Divide)),
    ("%=", Symbol::Compound(Arithmetic::Modulo)),
    ("++", Symbol::Increment),
    ("--", Symbol::Decrement),
    ("==", Symbol::Equal),
    ("!=", Symbol::NotEqual),
    ("<", Symbol::Less),
    ("<=", Symbol::LessOrEqual),
    (">", Symbol::Greater),
    (">=", Symbol::GreaterOrEqual),
    ("<=>", Symbol::ThreeWay),
    ("&&", Symbol::And),
    ("||", Symbol::Or),
    ("!", Symbol::Not),
    ("&", Symbol::BitAnd),
    ("|", Symbol::BitOr),
    ("^", Symbol::BitXor),
    ("~", Symbol::BitNot),
    ("<<", Symbol::ShiftLeft),
    (">>", Symbol::ShiftRight),
    (">>>", Symbol::ShiftRightUnsigned),
];

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn spelling<T: PartialEq>(table: &[(&'static str, T)], wanted: &T) -> &'static str {
            table.iter().find(|(_, entry)| entry == wanted).map_or("", |(text, _)| text)
        }
        match self {
            Self::Name(name) => write!(out, "`{name}`"),
            Self::Integer(_) | Self::Float(_) => out.write_str("a number"),
            Self::String(_) => out.write_str("a string"),
            Self::Keyword(keyword) => write!(out, "`{}`", spelling(&KEYWORDS, keyword)),
            Self::Symbol(symbol) => write!(out, "`{}`", spelling(&SYMBOLS, symbol)),
            Self::End => out.write_str("the end of the file"),
        }
    }
}

pub struct Lexed {
    pub tokens: Vec<Token<Kind>>,
    /// The offsets of the tokens that come first on their lines, in order. A line end inside `/* */` does not count.
    pub line_openers: Vec<u32>,
}

pub fn lex(file: FileId, bytes: &[u8]) -> Parsed<Lexed> {
    let mut cursor = Cursor::new(file, bytes);
    cursor.eat("\u{FEFF}");
    let mut lexed = Lexed { tokens: Vec::new(), line_openers: Vec::new() };
    loop {
        let opens_line = skip_blanks(&mut cursor)?;
        let start = cursor.offset();
        let kind = token(&mut cursor)?;
        if opens_line {
            lexed.line_openers.push(start as u32);
        }
        let is_last = kind == Kind::End;
        lexed.tokens.push(Token { kind, span: cursor.span_from(start) });
        if is_last {
            return Ok(lexed);
        }
    }
}

/// Moves past spaces and comments, and tells whether a line ended among them.
fn skip_blanks(cursor: &mut Cursor) -> Parsed<bool> {
    let mut line_ended = false;
    loop {
        line_ended |= cursor.eat_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')).contains(&b'\n');
        let start = cursor.offset();
        if cursor.eat("//") || cursor.eat("#") {
            cursor.eat_while(|byte| byte != b'\n');
        } else if cursor.eat("/*") {
            let opening = cursor.span_from(start);
            while !cursor.eat("*/") {
                if cursor.bump().is_none() {
                    return Diagnostic::error(opening, "this comment is never closed by `*/`").fail();
                }
            }
        } else {
            return Ok(line_ended);
        }
    }
}

fn token(cursor: &mut Cursor) -> Parsed<Kind> {
    let start = cursor.offset();
    match cursor.peek() {
        None => Ok(Kind::End),
        Some(b'0'..=b'9') => number(cursor),
        Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => {
            let word = cursor.eat_word();
            let keyword = KEYWORDS.iter().find(|(text, _)| *text == word);
            Ok(keyword.map_or_else(|| Kind::Name(word.into()), |(_, keyword)| Kind::Keyword(*keyword)))
        }
        Some(b'"') => Ok(Kind::String(quoted(cursor, b'"')?.into())),
        Some(b'\'') => match quoted(cursor, b'\'')?[..] {
            [byte] => Ok(Kind::Integer((byte as i8).into())),
            _ => Diagnostic::error(cursor.span_from(start), "a character literal holds exactly one byte")
                .with_hint("strings are written in double quotes")
                .fail(),
        },
        Some(b'@') if cursor.peek_at(1) == Some(b'"') => verbatim(cursor),
        Some(_) => cursor.eat_longest(&SYMBOLS).map(Kind::Symbol).ok_or_else(|| cursor.stray_character().into()),
    }
}

fn number(cursor: &mut Cursor) -> Parsed<Kind> {
    let start = cursor.offset();
    if cursor.eat("0x") || cursor.eat("0X") {
        let digits = cursor.eat_while(|byte| byte.is_ascii_hexdigit());
        if digits.len() > 16 {
            return Diagnostic::error(cursor.span_from(start), "a hexadecimal number has at most 16 digits").fail();
        }
        return Ok(Kind::Integer(wrapping_value(digits, 16)));
    }
    let digits = cursor.eat_while(|byte| byte.is_ascii_digit());
    if let [b'0', b'0'..=b'7', ..] = digits {
        if digits.iter().any(|digit| *digit > b'7') {
            return Diagnostic::error(cursor.span_from(start), "this octal number holds a digit above 7")
                .with_hint("a leading zero makes a number octal")
                .fail();
        }
        return Ok(Kind::Integer(wrapping_value(digits, 8)));
    }
    if !matches!(cursor.peek(), Some(b'.' | b'e' | b'E')) {
        return Ok(Kind::Integer(wrapping_value(digits, 10)));
    }
    cursor.eat(".");
    cursor.eat_while(|byte| byte.is_ascii_digit());
    if cursor.eat("e") || cursor.eat("E") {
        let _ = cursor.eat("+") || cursor.eat("-");
        cursor.eat_while(|byte| byte.is_ascii_digit());
    }
    let value = String::from_utf8_lossy(cursor.bytes_from(start)).parse::<f64>();
    // Further points and digits belong to the token but not to its value.
    cursor.eat_while(|byte| byte == b'.' || byte.is_ascii_digit());
    match value {
        Ok(value) => Ok(Kind::Float(value as f32)),
        Err(_) => Diagnostic::error(cursor.span_from(start), "this number's exponent has no digits").fail(),
    }
}

fn wrapping_value(digits: &[u8], radix: u32) -> i64 {
    let values = digits.iter().filter_map(|digit| char::from(*digit).to_digit(radix));
    values.fold(0, |total: i64, digit| total.wrapping_mul(radix.into()).wrapping_add(digit.into()))
}

fn quoted(cursor: &mut Cursor, quote: u8) -> Parsed<Vec<u8>> {
    let start = cursor.offset();
    cursor.bump();
    let mut bytes = Vec::new();
    loop {
        bytes.extend(cursor.eat_while(|byte| byte != quote && byte != b'\\' && byte != b'\n'));
        match cursor.peek() {
            Some(b'\\') => escape(cursor, &mut bytes)?,
            Some(b'\n') | None => {
                return Diagnostic::error(cursor.span_from(start), "this string is not closed on its line")
                    .with_hint("only a verbatim string, `@\"...\"`, may span lines")
                    .fail();
            }
            Some(_) => {
                cursor.bump();
                return Ok(bytes);
            }
        }
    }
}

fn escape(cursor: &mut Cursor, bytes: &mut Vec<u8>) -> Parsed<()> {
    let start = cursor.offset();
    cursor.bump();
    match cursor.bump_char() {
        Some('t') => bytes.push(b'\t'),
        Some('a') => bytes.push(0x07),
        Some('b') => bytes.push(0x08),
        Some('n') => bytes.push(b'\n'),
        Some('r') => bytes.push(b'\r'),
        Some('v') => bytes.push(0x0B),
        Some('f') => bytes.push(0x0C),
        Some('0') => bytes.push(0),
        Some(itself @ ('\\' | '"' | '\'')) => bytes.push(itself as u8),
        Some('x') => bytes.push(escaped_code(cursor, start, 2)? as u8),
        Some('u') => push_utf8(bytes, escaped_code(cursor, start, 4)?),
        Some('U') => push_utf8(bytes, escaped_code(cursor, start, 8)?),
        _ => {
            return Diagnostic::error(cursor.span_from(start), "unknown escape sequence")
                .with_hint("write `\\\\` for a backslash, or use a verbatim string, `@\"...\"`")
                .fail();
        }
    }
    Ok(())
}

fn escaped_code(cursor: &mut Cursor, start: usize, most_digits: usize) -> Parsed<u32> {
    let first = cursor.offset();
    while cursor.offset() - first < most_digits && cursor.peek().is_some_and(|byte| byte.is_ascii_hexdigit()) {
        cursor.bump();
    }
    match cursor.bytes_from(first) {
        [] => Diagnostic::error(cursor.span_from(start), "this escape needs hexadecimal digits").fail(),
        digits => Ok(wrapping_value(digits, 16) as u32),
    }
}

/// Surrogates are encoded like any other code point, and a code beyond Unicode gives nothing.
fn push_utf8(bytes: &mut Vec<u8>, code: u32) {
    match char::from_u32(code) {
        Some(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        None if code <= 0xFFFF => bytes.extend([0xED, 0x80 | (code >> 6 & 0x3F) as u8, 0x80 | (code & 0x3F) as u8]),
        None => {}
    }
}

fn verbatim(cursor: &mut Cursor) -> Parsed<Kind> {
    let start = cursor.offset();
    cursor.eat("@\"");
    let opening = cursor.span_from(start);
    let mut bytes = Vec::new();
    loop {
        bytes.extend(cursor.eat_while(|byte| byte != b'"'));
        if cursor.eat("\"\"") {
            bytes.push(b'"');
        } else if cursor.eat("\"") {
            return Ok(Kind::String(bytes.into()));
        } else {
            return Diagnostic::error(opening, "this string is never closed").fail();
        }
    }
}
