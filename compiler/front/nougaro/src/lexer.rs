//! Turns source text into tokens and the file's metas.

use num_bigint::BigInt;
use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::{Cursor, Lexed, Vocabulary};
use quartet_ir::source::FileId;

use super::ast::{BinaryOp, Metas, Number};
use super::token::Kind;

const NO_BREAK_SPACES: [&str; 2] = ["\u{A0}", "\u{202F}"];

pub fn lex(file: FileId, source: &[u8]) -> (Lexed<Kind>, Metas) {
    let source = comment_out_ignored_lines(source);
    let mut lexer = Lexer { cursor: Cursor::new(file, &source), lexed: Lexed::default(), metas: Metas::default() };
    while lexer.cursor.peek().is_some() {
        let start = lexer.cursor.offset();
        if let Err(error) = lexer.advance() {
            lexer.lexed.push(Err(error), start, &mut lexer.cursor);
        }
    }
    lexer.push(Kind::EndOfFile, source.len());
    (lexer.lexed, lexer.metas)
}

/// Overwrites with `#` every line from one `NOUGAROIGNORE` marker to the next, which keeps all offsets.
fn comment_out_ignored_lines(source: &[u8]) -> Vec<u8> {
    let mut result = source.to_vec();
    let mut ignoring = false;
    for line in result.split_mut(|byte| matches!(byte, b'\n' | b'\r')) {
        let is_marker = str::from_utf8(line).is_ok_and(is_ignore_marker);
        if ignoring || is_marker {
            line.fill(b'#');
        }
        ignoring ^= is_marker;
    }
    result
}

fn is_ignore_marker(line: &str) -> bool {
    let Some(prefix) = line.trim_matches([' ', '\t', '\u{A0}', '\u{202F}']).strip_suffix("NOUGAROIGNORE") else {
        return false;
    };
    let signs = prefix.strip_suffix(' ').unwrap_or(prefix);
    signs.len() == 2 && signs.chars().all(|sign| "#@/%!$;".contains(sign))
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    lexed: Lexed<Kind>,
    metas: Metas,
}

impl Lexer<'_> {
    /// Reads one token, blank, comment or meta.
    fn advance(&mut self) -> Parsed<()> {
        let start = self.cursor.offset();
        match self.cursor.rest() {
            _ if self.eat_blank() => {}
            _ if self.eat_statement_end() => self.push(Kind::Newline, start),
            [b'#', ..] => self.line_comment(),
            [b'/', b'*', ..] => self.block_comment(),
            [b'\\', ..] => {
                self.cursor.bump();
                self.skip_trailing_blanks();
                if !self.eat_statement_end() {
                    return self.error(start, "`\\` must be followed by the end of the line or `;`").fail();
                }
            }
            [b'%' | b'-' | b'@' | b'$', rest @ ..] if rest.starts_with(b"@meta ") => {
                self.cursor.bump();
                self.meta()?;
            }
            [b'@', ..] => self.meta()?,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number()?,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                let kind = Kind::of_word(self.cursor.eat_word());
                self.push(kind, start);
            }
            _ if self.cursor.eat("\"") => self.string(start, &["\""])?,
            _ if self.cursor.eat("'") => self.string(start, &["'"])?,
            _ if self.cursor.eat("«") => self.guillemet_string(start)?,
            _ => self.symbol()?,
        }
        Ok(())
    }

    fn push(&mut self, kind: Kind, start: usize) {
        self.lexed.push(Ok(kind), start, &mut self.cursor);
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.cursor.span_from(start), message)
    }

    fn eat_any(&mut self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.cursor.eat(text))
    }

    fn eat_blank(&mut self) -> bool {
        self.eat_any(&[" ", "\t"]) || self.eat_any(&NO_BREAK_SPACES)
    }

    fn skip_trailing_blanks(&mut self) {
        let mut ahead = self.cursor.clone();
        ahead.eat_while(|byte| matches!(byte, b' ' | b'\t'));
        if ahead.peek() == Some(b'\n') {
            self.cursor = ahead;
        }
    }

    fn eat_line_end(&mut self) -> bool {
        self.eat_any(&["\n", "\r"])
    }

    fn eat_statement_end(&mut self) -> bool {
        self.eat_line_end() || self.cursor.eat(";")
    }

    fn line_comment(&mut self) {
        self.cursor.bump();
        // After `#`, a meta that is late or malformed is only a comment.
        if self.cursor.rest().starts_with(b"@meta ") && self.meta().is_ok() {
            return;
        }
        self.cursor.eat_while(|byte| !matches!(byte, b'\n' | b'\r'));
    }

    /// A comment that is never closed runs to the end of the file.
    fn block_comment(&mut self) {
        self.cursor.eat("/*");
        let mut depth = 1_usize;
        while depth > 0 {
            if self.cursor.eat("*/") {
                depth -= 1;
            } else if self.cursor.eat("/*") {
                depth += 1;
            } else if self.cursor.bump().is_none() {
                break;
            }
        }
    }

    fn meta(&mut self) -> Parsed<()> {
        let start = self.cursor.offset();
        if !self.cursor.eat("@meta") {
            return self.cursor.stray_character().fail();
        }
        if self.lexed.tokens.iter().rev().any(|token| token.kind != Kind::Newline) {
            return self.error(start, "a meta must come before all code").fail();
        }
        let mut word = || if self.eat_blank() { self.cursor.eat_while(|byte| byte.is_ascii_alphabetic()) } else { b"" };
        let (name, argument) = (word(), word());
        while self.eat_blank() {}
        if name.is_empty() || !matches!(self.cursor.peek(), None | Some(b'\n' | b'\r' | b';')) {
            return self
                .error(start, "this meta is malformed")
                .with_hint("write `@meta name` or `@meta name argument`, in letters, on a line of its own")
                .fail();
        }
        match name {
            b"legacyAbs" => self.metas.legacy_abs = true,
            b"nbspBetweenFrenchGuillemets" => self.metas.spaces_in_guillemets = true,
            b"appendNoneOnBreak" => self.metas.append_none_on_break = true,
            b"appendNoneOnContinue" => self.metas.append_none_on_continue = true,
            b"setTheTestValueTo" => self.metas.test_value = Some(String::from_utf8_lossy(argument).into_owned()),
            _ => {}
        }
        Ok(())
    }

    fn symbol(&mut self) -> Parsed<()> {
        let start = self.cursor.offset();
        let incomplete = [
            ("||", "the logical operator is `or`"),
            ("&&", "the logical operator is `and`"),
            ("^^^", "the logical operator is `xor`"),
            ("<<", "there are no shifts; multiply by a power of 2"),
        ];
        for (text, hint) in incomplete {
            if self.cursor.peek_at(text.len()) != Some(b'=') && self.cursor.eat(text) {
                return self.error(start, format!("`{text}` is not an operator")).with_hint(hint).fail();
            }
        }
        match self.cursor.eat_longest(Kind::SYMBOLS) {
            Some(Kind::Operator(BinaryOp::BitOr)) if self.metas.legacy_abs => self.push(Kind::AbsBar, start),
            Some(kind) => self.push(kind, start),
            None if self.cursor.peek() == Some(b'!') => {
                return self.cursor.stray_character().with_hint("the logical operator is `not`").fail();
            }
            None => return self.cursor.stray_character().fail(),
        }
        Ok(())
    }

    fn number(&mut self) -> Parsed<()> {
        let start = self.cursor.offset();
        let radix = self.cursor.eat_longest(&[("0x", 16), ("0X", 16), ("0o", 8), ("0O", 8), ("0b", 2), ("0B", 2)]);
        let number = match radix {
            Some(radix) => Number::Int(self.integer(start, radix)?),
            None => self.decimal(start)?,
        };
        self.push(Kind::Number(number), start);

        let start = self.cursor.offset();
        let negative = match self.cursor.rest() {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+', b'0'..=b'9', ..] => false,
            [b'e' | b'E', b'-', b'0'..=b'9', ..] => true,
            _ => return Ok(()),
        };
        self.cursor.eat_while(|byte| !byte.is_ascii_digit());
        let exponent = self.integer(start, 10)?;
        if self.cursor.eat(".") {
            return self.error(start, "an exponent must be an integer").fail();
        }
        self.push(Kind::Exponent(if negative { -exponent } else { exponent }), start);
        Ok(())
    }

    fn decimal(&mut self, start: usize) -> Parsed<Number> {
        let whole = self.digits(start, 10)?;
        if !self.cursor.eat(".") {
            return Ok(Number::Int(whole.parse().unwrap_or_default()));
        }
        let fraction = self.digits(start, 10)?;
        if self.cursor.eat(".") {
            return self.error(start, "a number cannot have two dots").fail();
        }
        Ok(Number::float(format!("{whole}.{fraction}").parse().unwrap_or_default()))
    }

    fn integer(&mut self, start: usize, radix: u32) -> Parsed<BigInt> {
        let digits = self.digits(start, radix)?;
        if let Some(digit) = self.cursor.peek().filter(u8::is_ascii_digit) {
            self.cursor.bump();
            return self.error(start, format!("`{}` is not a digit in base {radix}", char::from(digit))).fail();
        }
        BigInt::parse_bytes(digits.as_bytes(), radix)
            .ok_or_else(|| self.error(start, "this number has no digits").into())
    }

    /// A run of digits, which may be empty, without its underscores.
    fn digits(&mut self, start: usize, radix: u32) -> Parsed<String> {
        let run = self.cursor.eat_while(|byte| byte == b'_' || char::from(byte).is_digit(radix));
        if run.starts_with(b"_") || run.ends_with(b"_") {
            return self.error(start, "an underscore in a number must stand between digits").fail();
        }
        Ok(run.iter().filter(|byte| **byte != b'_').map(|byte| char::from(*byte)).collect())
    }

    fn guillemet_string(&mut self, start: usize) -> Parsed<()> {
        if !self.metas.spaces_in_guillemets {
            self.string(start, &["»"])
        } else if self.eat_any(&NO_BREAK_SPACES) {
            self.string(start, &["\u{A0}»", "\u{202F}»"])
        } else {
            self.error(start, "expected a no-break space after `«`")
                .with_hint("the meta `nbspBetweenFrenchGuillemets` asks for one inside each guillemet")
                .fail()
        }
    }

    /// Reads on from after the opening quote.
    fn string(&mut self, start: usize, closers: &[&str]) -> Parsed<()> {
        let opening = self.cursor.span_from(start);
        let mut text = String::new();
        while !self.eat_any(closers) {
            if self.cursor.eat("\\") && self.escape(&mut text)? {
                continue;
            }
            match if self.eat_line_end() { Some('\n') } else { self.cursor.bump_char() } {
                Some(character) => text.push(character),
                None => return self.lexed.endless_string(opening, &self.cursor).fail(),
            }
        }
        self.push(Kind::Text(text), start);
        Ok(())
    }

    /// Reads what follows a backslash, unless that stands for itself.
    fn escape(&mut self, text: &mut String) -> Parsed<bool> {
        let start = self.cursor.offset() - 1;
        let code = if let Some(code) = self.cursor.eat_longest(&[("n", '\n'), ("t", '\t')]) {
            code.into()
        } else if let Some(length) = self.cursor.eat_longest(&[("x", 2), ("u", 4), ("U", 8)]) {
            self.hexadecimal_escape(start, length)?
        } else if self.cursor.eat("N") {
            self.named_escape(start)?.into()
        } else {
            return Ok(false);
        };
        // A string cannot hold a lone surrogate.
        text.push(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
        Ok(true)
    }

    fn hexadecimal_escape(&mut self, start: usize, length: usize) -> Parsed<u32> {
        let mut code = 0;
        for _ in 0..length {
            let Some(digit) = self.cursor.peek().and_then(|byte| char::from(byte).to_digit(16)) else {
                return self.error(start, format!("this escape needs {length} hexadecimal digits")).fail();
            };
            self.cursor.bump();
            code = code << 4 | digit;
        }
        if code > char::MAX.into() {
            return self.error(start, "the last Unicode code point is 10FFFF").fail();
        }
        Ok(code)
    }

    fn named_escape(&mut self, start: usize) -> Parsed<char> {
        let opened = self.cursor.eat("{");
        let name = String::from_utf8_lossy(
            self.cursor.eat_while(|byte| byte.is_ascii_alphanumeric() || b" -".contains(&byte)),
        );
        if !opened || !self.cursor.eat("}") {
            return self.error(start, "expected the name of a character in braces, as in `\\N{BLACK STAR}`").fail();
        }
        unicode_names2::character(&name)
            .ok_or_else(|| self.error(start, format!("no character is named `{name}`")).into())
    }
}
