//! J*'s tokens. A line end is one, since it ends a statement.

use std::fmt;

use super::ast::{Literal, Name};
use crate::front::cursor::Cursor;
use crate::front::diagnostic::{Diagnostic, Parsed};
use crate::front::tokens::Token;
use crate::source::FileId;

macro_rules! kinds {
    (keywords { $($keyword:ident $word:literal,)* } symbols { $($symbol:ident $text:literal,)* }) => {
        #[derive(Clone, PartialEq, Debug)]
        pub enum Kind {
            Name(Name),
            Literal(Literal),
            Newline,
            EndOfFile,
            $($keyword,)*
            $($symbol,)*
        }

        const KEYWORDS: &[(&str, Kind)] = &[$(($word, Kind::$keyword),)*];
        const SYMBOLS: &[(&str, Kind)] = &[$(($text, Kind::$symbol),)*];
    };
}

kinds! {
    keywords {
        And "and", As "as", Begin "begin", Break "break", Class "class", Construct "construct", Continue "continue",
        Elif "elif", Else "else", End "end", Ensure "ensure", Except "except", For "for", Fun "fun", If "if",
        Import "import", In "in", Is "is", Native "native", Or "or", Raise "raise", Return "return", Static "static",
        Super "super", Try "try", Var "var", While "while", With "with", Yield "yield",
    }
    symbols {
        OpenParen "(", CloseParen ")", OpenBracket "[", CloseBracket "]", OpenBrace "{", CloseBrace "}",
        Comma ",", Dot ".", Ellipsis "...", Colon ":", Semicolon ";", At "@", Arrow "=>",
        Plus "+", Minus "-", Star "*", Slash "/", Percent "%", Caret "^", Bang "!", Hash "#", DoubleHash "##",
        Ampersand "&", Pipe "|", Tilde "~", ShiftLeft "<<", ShiftRight ">>",
        Less "<", LessEqual "<=", Greater ">", GreaterEqual ">=", Equal "==", NotEqual "!=",
        Assign "=", PlusAssign "+=", MinusAssign "-=", StarAssign "*=", SlashAssign "/=", PercentAssign "%=",
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(out, "`{name}`"),
            Self::Literal(Literal::Null) => out.write_str("`null`"),
            Self::Literal(Literal::Bool(truth)) => write!(out, "`{truth}`"),
            Self::Literal(Literal::String(_)) => out.write_str("a string"),
            Self::Literal(_) => out.write_str("a number"),
            Self::Newline => out.write_str("the end of the line"),
            Self::EndOfFile => out.write_str("the end of the file"),
            _ => {
                let spelling = KEYWORDS.iter().chain(SYMBOLS).find(|(_, kind)| kind == self);
                write!(out, "`{}`", spelling.map_or("", |(text, _)| text))
            }
        }
    }
}

pub fn lex(file: FileId, bytes: &[u8]) -> Parsed<Vec<Token<Kind>>> {
    let mut cursor = Cursor::new(file, bytes);
    let mut tokens = Vec::new();
    loop {
        skip_blanks(&mut cursor);
        let start = cursor.offset();
        let kind = token(&mut cursor)?;
        let is_last = kind == Kind::EndOfFile;
        tokens.push(Token { kind, span: cursor.span_from(start) });
        if is_last {
            return Ok(tokens);
        }
    }
}

fn skip_blanks(cursor: &mut Cursor) {
    loop {
        cursor.eat_while(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        if cursor.eat("//") {
            cursor.eat_while(|byte| byte != b'\n');
        } else if !cursor.eat("\\\n") && !cursor.eat("\\\r\n") {
            return;
        }
    }
}

fn token(cursor: &mut Cursor) -> Parsed<Kind> {
    Ok(match *cursor.rest() {
        [] => Kind::EndOfFile,
        [b'\n', ..] => {
            cursor.bump();
            Kind::Newline
        }
        [b'0', b'x', ..] => Kind::Literal(hexadecimal(cursor)?),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => Kind::Literal(decimal(cursor)),
        [quote @ (b'"' | b'\''), ..] => Kind::Literal(string(cursor, quote)?),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => match cursor.eat_word() {
            "null" => Kind::Literal(Literal::Null),
            word @ ("true" | "false") => Kind::Literal(Literal::Bool(word == "true")),
            word => match KEYWORDS.iter().find(|(text, _)| *text == word) {
                Some((_, keyword)) => keyword.clone(),
                None => Kind::Name(word.into()),
            },
        },
        _ => cursor.eat_longest(SYMBOLS).ok_or_else(|| cursor.stray_character())?,
    })
}

fn hexadecimal(cursor: &mut Cursor) -> Parsed<Literal> {
    let start = cursor.offset();
    cursor.eat("0x");
    let digits = cursor.eat_while(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
    if matches!(cursor.peek(), Some(b'A'..=b'F')) {
        cursor.eat_word();
        return Diagnostic::error(cursor.span_from(start), "hexadecimal digits must be in lower case").fail();
    }
    let digits = digits.iter().filter_map(|digit| char::from(*digit).to_digit(16));
    // Summing doubles rounds at each digit, so an integer is used for as long as it lasts.
    let exact = digits.clone().try_fold(0_u128, |sum, digit| sum.checked_mul(16)?.checked_add(digit.into()));
    Ok(Literal::Count(
        exact.map_or_else(|| digits.fold(0.0, |sum, digit| sum * 16.0 + f64::from(digit)), |sum| sum as f64),
    ))
}

/// An exponent may lack its digits.
fn decimal(cursor: &mut Cursor) -> Literal {
    let start = cursor.offset();
    cursor.eat_while(|byte| byte.is_ascii_digit());
    let has_point = matches!(cursor.rest(), [b'.', b'0'..=b'9', ..]) && cursor.eat(".");
    cursor.eat_while(|byte| byte.is_ascii_digit());
    if cursor.eat("e-") || cursor.eat("e+") || cursor.eat("e") {
        cursor.eat_while(|byte| byte.is_ascii_digit());
    }
    let text = String::from_utf8_lossy(cursor.bytes_from(start));
    let number = text.trim_end_matches(['e', '+', '-']).parse().expect("these are the digits of a number");
    if has_point { Literal::Measure(number) } else { Literal::Count(number) }
}

fn string(cursor: &mut Cursor, quote: u8) -> Parsed<Literal> {
    let start = cursor.offset();
    cursor.bump();
    let opening = cursor.span_from(start);
    let mut text = Vec::new();
    loop {
        text.extend(cursor.eat_while(|byte| byte != quote && byte != b'\\'));
        let escape = cursor.offset();
        if cursor.bump() == Some(quote) {
            return Ok(Literal::String(text.into()));
        }
        text.push(
            match cursor.bump_char().map(u32::from).or_else(|| cursor.bump().map(u32::from)).and_then(char::from_u32) {
                None => return Diagnostic::error(opening, "this string is never closed").fail(),
                Some('0') => 0,
                Some('a') => 0x07,
                Some('b') => 0x08,
                Some('t') => b'\t',
                Some('n') => b'\n',
                Some('v') => 0x0B,
                Some('f') => 0x0C,
                Some('r') => b'\r',
                Some(same @ ('\\' | '"' | '\'')) => same as u8,
                Some(other) => {
                    let message = format!("unknown escape `\\{}`", other.escape_debug());
                    let hint = r#"the escapes are \0 \a \b \f \n \r \t \v \\ \" and \'"#;
                    return Diagnostic::error(cursor.span_from(escape), message).with_hint(hint).fail();
                }
            },
        );
    }
}
