//! The position of a lexer in a source text, and the error for a character that starts no token.

use super::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

#[derive(Clone)]
pub struct Cursor<'a> {
    file: FileId,
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Cursor<'a> {
    /// Starts at the beginning of `bytes`, or at the end of a first line that begins with `#!`.
    pub fn new(file: FileId, bytes: &'a [u8]) -> Self {
        let mut cursor = Self { file, bytes, offset: 0 };
        if cursor.eat("#!") {
            cursor.eat_while(|byte| byte != b'\n');
        }
        cursor
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The bytes that are not yet read.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> Option<u8> {
        self.rest().get(ahead).copied()
    }

    /// The next character, if the next bytes are UTF-8.
    pub fn peek_char(&self) -> Option<char> {
        let rest = self.rest();
        rest[..rest.len().min(4)].utf8_chunks().next()?.valid().chars().next()
    }

    pub fn bump(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.offset += 1)
    }

    pub fn bump_char(&mut self) -> Option<char> {
        self.peek_char().inspect(|character| self.offset += character.len_utf8())
    }

    /// Moves past `text` if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text.as_bytes());
        if found {
            self.offset += text.len();
        }
        found
    }

    pub fn eat_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().take_while(|byte| wanted(**byte)).count();
        self.offset += length;
        &rest[..length]
    }

    /// Moves past a run of ASCII letters, digits and underscores.
    pub fn eat_word(&mut self) -> &'a str {
        str::from_utf8(self.eat_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')).unwrap_or_default()
    }

    /// Moves past the longest of `symbols` that comes next.
    pub fn eat_longest<T: Clone>(&mut self, symbols: &[(&str, T)]) -> Option<T> {
        let matching = symbols.iter().filter(|(text, _)| self.rest().starts_with(text.as_bytes()));
        let (text, token) = matching.max_by_key(|(text, _)| text.len())?;
        self.offset += text.len();
        Some(token.clone())
    }

    pub fn bytes_from(&self, start: usize) -> &'a [u8] {
        &self.bytes[start..self.offset]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start..self.offset)
    }

    /// Moves past the next character and reports that it starts no token.
    pub fn stray_character(&mut self) -> Diagnostic {
        let start = self.offset;
        let Some(character) = self.bump_char() else {
            let byte = self.bump().unwrap_or_default();
            return Diagnostic::error(self.span_from(start), format!("unexpected byte 0x{byte:02X}"))
                .with_hint("outside strings and comments, only ASCII is allowed");
        };
        let at = self.span_from(start);
        let code = u32::from(character);
        match lookalike(character) {
            Some((name, meant)) => Diagnostic::error(at, format!("unexpected {name} (U+{code:04X})"))
                .with_hint(format!("this often comes from pasted text; you probably meant {meant}")),
            None if character.is_ascii_graphic() => {
                Diagnostic::error(at, format!("unexpected character `{character}`"))
            }
            None => {
                Diagnostic::error(at, format!("unexpected character `{}` (U+{code:04X})", character.escape_debug()))
            }
        }
    }
}

/// The name of a character that word processors put in place of an ASCII one, and what it stands for.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{201C}' | '\u{201D}' | '\u{201E}' => ("curly double quote", "a straight quote, `\"`"),
        '\u{2018}' | '\u{2019}' | '\u{201A}' => ("curly single quote", "a straight quote, `'`"),
        '\u{A0}' | '\u{202F}' | '\u{2007}' => ("no-break space", "an ordinary space"),
        '\u{200B}' | '\u{FEFF}' => ("zero-width space", "nothing here"),
        '\u{2013}' | '\u{2014}' | '\u{2212}' => ("long dash", "a minus sign, `-`"),
        '\u{2026}' => ("ellipsis character", "three dots, `...`"),
        '\u{D7}' => ("multiplication sign", "an asterisk, `*`"),
        _ => return None,
    })
}
