//! The position of a parser in a list of tokens, and its common errors.

use std::fmt::Display;

use quartet_ir::source::Span;

use super::parser::Depth;
use super::recovery::Recovery;
use super::{Cursor, Vocabulary};
use crate::diagnostic::{Diagnostic, Parsed};

#[derive(Clone, Debug)]
pub struct Token<K> {
    pub kind: K,
    pub span: Span,
}

/// What a lexer gives. It goes on after an error, without the rest of that line.
pub struct Lexed<K> {
    /// The last marks the end of the file, and is seen for ever once it is reached.
    pub tokens: Vec<Token<K>>,
    pub errors: Vec<Diagnostic>,
}

pub struct Tokens<K> {
    pub(super) tokens: Vec<Token<K>>,
    pub(super) next: usize,
    pub(super) depth: Depth,
    pub(super) recovery: Recovery,
}

impl<K> Default for Lexed<K> {
    fn default() -> Self {
        Self { tokens: Vec::new(), errors: Vec::new() }
    }
}

impl<K> Lexed<K> {
    /// Adds the token that lies between `start` and the cursor, or the error.
    pub fn push(&mut self, kind: Parsed<K>, start: usize, cursor: &mut Cursor) {
        match kind {
            Ok(kind) => self.tokens.push(Token { kind, span: cursor.span_from(start) }),
            Err(error) => {
                self.errors.push(*error);
                cursor.skip_line();
            }
        }
    }

    /// For a language whose strings may span lines. There a missing quote makes each later one open what it should
    /// close, so the fault lies in an earlier string, one that ran over its line.
    pub fn endless_string(&self, opening: Span, cursor: &Cursor) -> Diagnostic {
        let error = Diagnostic::error(opening, "this string is never closed");
        let spans = self.tokens.iter().map(|token| token.span);
        let mut overrun = spans.filter(|span| span.range().len() > 1 && cursor.bytes_of(*span).contains(&b'\n'));
        let error =
            overrun.clone().chain([opening]).fold(error, |error, string| cursor.blame_curly_quote(error, string));
        match overrun.next() {
            Some(first) if error.hint.is_none() => {
                error.with_related(Span { end: first.start + 1, ..first }, "this one runs on past the end of its line")
            }
            _ => error,
        }
    }
}

impl<K: Vocabulary> Tokens<K> {
    pub fn new(Lexed { tokens, errors }: Lexed<K>, source: &[u8]) -> Self {
        assert!(!tokens.is_empty(), "a lexer ends its output with a token for the end of the file");
        Self { recovery: Recovery::new(&tokens, errors, source), tokens, next: 0, depth: Depth::default() }
    }

    pub fn peek(&self) -> &K {
        &self.ahead(0).kind
    }

    pub fn ahead(&self, distance: usize) -> &Token<K> {
        &self.tokens[(self.next + distance).min(self.last())]
    }

    /// The token that was read last.
    pub fn previous(&self) -> &Token<K> {
        &self.tokens[self.next.saturating_sub(1)]
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.ahead(0).span
    }

    /// From `start` to the token that was read last.
    pub fn span_from(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    pub fn at(&self, kind: &K) -> bool {
        self.peek() == kind
    }

    pub fn bump(&mut self) -> Token<K> {
        let token = self.ahead(0).clone();
        self.next = (self.next + 1).min(self.last());
        token
    }

    pub fn eat(&mut self, kind: &K) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub fn expect(&mut self, kind: &K) -> Parsed<Span> {
        if self.at(kind) { Ok(self.bump().span) } else { self.unexpected(kind).fail() }
    }

    /// Like [`Self::expect`], for the token that closes what began at `opening`.
    pub fn expect_closing(&mut self, kind: &K, opening: Span) -> Parsed<Span> {
        if self.at(kind) {
            self.compare_indentation(opening);
            Ok(self.bump().span)
        } else if self.next == self.last() {
            self.never_closed(kind, opening).fail()
        } else {
            self.unexpected(kind).with_related(opening, "to close this").fail()
        }
    }

    pub fn unexpected(&self, wanted: impl Display) -> Diagnostic {
        Diagnostic::error(self.span(), format!("expected {wanted}, found {}", self.peek()))
    }

    /// The index of the token for the end of the file.
    pub(super) fn last(&self) -> usize {
        self.tokens.len() - 1
    }
}
