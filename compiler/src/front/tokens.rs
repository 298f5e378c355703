//! The position of a parser in a list of tokens, its common errors, and the limits on nesting.

use std::fmt::Display;

use super::diagnostic::{Diagnostic, Parsed};
use crate::source::Span;

/// How deep brackets, blocks and prefix operators may nest. The driver's stack is sized for it.
pub const NESTING_LIMIT: usize = 1_000;

/// How long a chain such as `a + b + c` or `a.b().c` may be. Its tree is as deep as the chain is long.
pub const CHAIN_LIMIT: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Token<K> {
    pub kind: K,
    pub span: Span,
}

/// `K`'s `Display` words a token for a message: "`)`", "a number", "the end of the file".
pub struct Tokens<K> {
    tokens: Vec<Token<K>>,
    next: usize,
    nesting: usize,
}

impl<K: Clone + PartialEq + Display> Tokens<K> {
    /// The last of `tokens` marks the end of the file, and is seen for ever once it is reached.
    pub fn new(tokens: Vec<Token<K>>) -> Self {
        assert!(!tokens.is_empty(), "a lexer ends its output with a token for the end of the file");
        Self { tokens, next: 0, nesting: 0 }
    }

    pub fn peek(&self) -> &K {
        &self.ahead(0).kind
    }

    pub fn ahead(&self, distance: usize) -> &Token<K> {
        &self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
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
        self.next = (self.next + 1).min(self.tokens.len() - 1);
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
            Ok(self.bump().span)
        } else if self.next + 1 == self.tokens.len() {
            Diagnostic::error(opening, format!("this is never closed by {kind}")).fail()
        } else {
            self.unexpected(kind).with_related(opening, "to close this").fail()
        }
    }

    pub fn unexpected(&self, wanted: impl Display) -> Diagnostic {
        Diagnostic::error(self.span(), format!("expected {wanted}, found {}", self.peek()))
    }

    /// Refuses a chain that has grown to `length` links, if that is too long.
    pub fn check_chain(&self, length: usize) -> Parsed<()> {
        if length <= CHAIN_LIMIT {
            return Ok(());
        }
        Diagnostic::error(self.span(), format!("this chain has more than {CHAIN_LIMIT} links"))
            .with_hint("split it into several statements")
            .fail()
    }
}

/// What every recursive-descent parser does alike.
pub trait Parser: Sized {
    type Kind: Clone + PartialEq + Display;

    fn tokens(&mut self) -> &mut Tokens<Self::Kind>;

    /// Runs a rule that may recurse, within [`NESTING_LIMIT`].
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let tokens = self.tokens();
        if tokens.nesting >= NESTING_LIMIT {
            return Diagnostic::error(tokens.span(), format!("this is nested more than {NESTING_LIMIT} levels deep"))
                .fail();
        }
        tokens.nesting += 1;
        let result = rule(self);
        self.tokens().nesting -= 1;
        result
    }
}
