//! Cuts source text into tokens.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::{Cursor, Lexed, Vocabulary, c_escape};
use quartet_ir::source::FileId;

use super::ast::Literal;
use super::token::Kind;

pub fn lex(file: FileId, bytes: &[u8]) -> Lexed<Kind> {
    let (mut cursor, mut lexed) = (Cursor::new(file, bytes), Lexed::default());
    while lexed.tokens.last().is_none_or(|last| last.kind != Kind::EndOfFile) {
        skip_blanks(&mut cursor);
        let start = cursor.offset();
        lexed.push(token(&mut cursor, &lexed), start, &mut cursor);
    }
    lexed
}

fn skip_blanks(cursor: &mut Cursor) {
    let is_blank = |byte| matches!(byte, b' ' | b'\t' | b'\r');
    loop {
        cursor.eat_while(is_blank);
        if cursor.eat("//") {
            return cursor.skip_line();
        }
        let mut joined = cursor.clone();
        if !joined.eat("\\") {
            return;
        }
        joined.eat_while(is_blank);
        if !joined.eat("\n") {
            return;
        }
        *cursor = joined;
    }
}

fn token(cursor: &mut Cursor, earlier: &Lexed<Kind>) -> Parsed<Kind> {
    Ok(match *cursor.rest() {
        [] => Kind::EndOfFile,
        [b'\n', ..] => {
            cursor.bump();
            Kind::Newline
        }
        [b'0', b'x', ..] => Kind::Literal(hexadecimal(cursor)?),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => Kind::Literal(decimal(cursor)),
        [quote @ (b'"' | b'\''), ..] => Kind::Literal(string(cursor, quote, earlier)?),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => match cursor.eat_word() {
            "null" => Kind::Literal(Literal::Null),
            word @ ("true" | "false") => Kind::Literal(Literal::Bool(word == "true")),
            word => Kind::of_word(word),
        },
        _ => cursor.eat_longest(Kind::SYMBOLS).ok_or_else(|| cursor.stray_character())?,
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
    let mut digits = digits.iter().filter_map(|digit| char::from(*digit).to_digit(16)).skip_while(|digit| *digit == 0);
    // To round only once, the first digits are summed as an integer, whose last bit says if any other is not zero.
    let leading = digits.by_ref().take(16).fold(0, |sum, digit| sum << 4 | u64::from(digit));
    let sticky = digits.clone().any(|digit| digit != 0);
    Ok(Literal::Count(digits.fold((leading | u64::from(sticky)) as f64, |number, _| number * 16.0)))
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

fn string(cursor: &mut Cursor, quote: u8, earlier: &Lexed<Kind>) -> Parsed<Literal> {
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
        let Some(letter) = cursor.bump_char().or_else(|| cursor.bump().map(char::from)) else {
            return earlier.endless_string(opening, cursor).fail();
        };
        text.push(c_escape(letter).ok_or_else(|| {
            Diagnostic::error(cursor.span_from(escape), format!("unknown escape `\\{}`", letter.escape_debug()))
                .with_hint(r#"the escapes are \0 \a \b \f \n \r \t \v \\ \" and \'"#)
        })?);
    }
}
