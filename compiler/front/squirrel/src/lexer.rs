//! Cuts source text into tokens.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::{Cursor, Lexed, Vocabulary, c_escape};
use quartet_ir::source::FileId;

use super::token::Kind;

/// Also gives the offsets of the tokens that come first on their lines. A line end inside `/* */` does not count.
pub fn lex(file: FileId, bytes: &[u8]) -> (Lexed<Kind>, Vec<u32>) {
    let (mut cursor, mut lexed, mut line_openers) = (Cursor::new(file, bytes), Lexed::default(), Vec::new());
    while lexed.tokens.last().is_none_or(|last| last.kind != Kind::EndOfFile) {
        let opens_line = skip_blanks(&mut cursor);
        let start = cursor.offset();
        if opens_line == Ok(true) {
            line_openers.push(start as u32);
        }
        lexed.push(opens_line.and_then(|_| token(&mut cursor)), start, &mut cursor);
    }
    (lexed, line_openers)
}

/// Moves past spaces and comments, and tells whether a line ended among them.
fn skip_blanks(cursor: &mut Cursor) -> Parsed<bool> {
    let mut line_ended = false;
    loop {
        line_ended |= cursor.eat_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')).contains(&b'\n');
        let start = cursor.offset();
        if cursor.eat("//") || cursor.eat("#") {
            cursor.skip_line();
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
        None => Ok(Kind::EndOfFile),
        Some(b'0'..=b'9') => number(cursor),
        Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => Ok(Kind::of_word(cursor.eat_word())),
        Some(b'"') => Ok(Kind::String(quoted(cursor, b'"')?.into())),
        Some(b'\'') => match quoted(cursor, b'\'')?[..] {
            [byte] => Ok(Kind::Integer((byte as i8).into())),
            _ => Diagnostic::error(cursor.span_from(start), "a character literal holds exactly one byte")
                .with_hint("strings are written in double quotes")
                .fail(),
        },
        Some(b'@') if cursor.peek_at(1) == Some(b'"') => verbatim(cursor),
        Some(_) => cursor.eat_longest(Kind::SYMBOLS).ok_or_else(|| cursor.stray_character().into()),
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
        cursor.eat_sign();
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
                let error = cursor.unclosed_on_line(cursor.span_from(start), "string");
                let hint = error.hint.clone().unwrap_or("only a verbatim string, `@\"...\"`, may span lines".into());
                return error.with_hint(hint).fail();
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
        Some('x') => bytes.push(escaped_code(cursor, start, 2)? as u8),
        Some('u') => push_utf8(bytes, escaped_code(cursor, start, 4)?),
        Some('U') => push_utf8(bytes, escaped_code(cursor, start, 8)?),
        other => bytes.push(other.and_then(c_escape).ok_or_else(|| {
            Diagnostic::error(cursor.span_from(start), "unknown escape sequence")
                .with_hint("write `\\\\` for a backslash, or use a verbatim string, `@\"...\"`")
        })?),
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
