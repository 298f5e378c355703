//! The position of a lexer in a source text, and the error for a character that starts no token.

use quartet_ir::source::{FileId, Span};

use super::lookalikes::Lookalike;
use crate::diagnostic::Diagnostic;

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
            cursor.skip_line();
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
        let byte = self.peek()?;
        self.offset += 1;
        Some(byte)
    }

    pub fn bump_char(&mut self) -> Option<char> {
        let character = self.peek_char()?;
        self.offset += character.len_utf8();
        Some(character)
    }

    /// Moves past a `+` or a `-`, if one comes next.
    pub fn eat_sign(&mut self) {
        if matches!(self.peek(), Some(b'+' | b'-')) {
            self.offset += 1;
        }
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

    /// Moves up to the end of the line.
    pub fn skip_line(&mut self) {
        self.eat_while(|byte| byte != b'\n');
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

    pub fn bytes_of(&self, span: Span) -> &'a [u8] {
        &self.bytes[span.range()]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start..self.offset)
    }

    /// Moves past the next character and reports that it starts no token.
    pub fn stray_character(&mut self) -> Diagnostic {
        let start = self.offset;
        let Some(character) = self.bump_char() else {
            let byte = self.bump().unwrap_or_default();
            let at = self.span_from(start);
            return match Lookalike::of_windows_1252(byte) {
                Some(found) => {
                    Diagnostic::error(at, format!("unexpected {} (0x{byte:02X} in Windows-1252)", found.name))
                        .with_hint(found.hint())
                }
                None => Diagnostic::error(at, format!("unexpected byte 0x{byte:02X}"))
                    .with_hint("outside strings and comments, only ASCII is allowed"),
            };
        };
        let at = self.span_from(start);
        let code = u32::from(character);
        match Lookalike::of(character) {
            Some(found) => {
                Diagnostic::error(at, format!("unexpected {} (U+{code:04X})", found.name)).with_hint(found.hint())
            }
            None if character.is_ascii_graphic() => {
                Diagnostic::error(at, format!("unexpected character `{character}`"))
            }
            None => {
                Diagnostic::error(at, format!("unexpected character `{}` (U+{code:04X})", character.escape_debug()))
            }
        }
    }

    /// The error for a string that starts at `opening`, or for anything else in quotes that must end on its line.
    pub fn unclosed_on_line(&self, opening: Span, what: &str) -> Diagnostic {
        self.blame_curly_quote(Diagnostic::error(opening, format!("this {what} is not closed on its line")), opening)
    }

    /// Adds to an error without a hint the last curly quote on the first line of `string`, which may be meant to end
    /// it.
    pub(super) fn blame_curly_quote(&self, error: Diagnostic, string: Span) -> Diagnostic {
        let (mut line, mut last) = (Self { offset: string.start as usize, ..*self }, None);
        while error.hint.is_none() && !matches!(line.peek(), None | Some(b'\n')) {
            let start = line.offset;
            let found =
                line.bump_char().map_or_else(|| line.bump().and_then(Lookalike::of_windows_1252), Lookalike::of);
            last = found
                .filter(|found| found.name.ends_with("quote"))
                .map(|found| (found, line.span_from(start)))
                .or(last);
        }
        match last {
            Some((quote, at)) => {
                error.with_related(at, format!("a {} closes nothing", quote.name)).with_hint(quote.hint())
            }
            None => error,
        }
    }
}
