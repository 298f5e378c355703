//! A recursive-descent parser. Line ends are skipped only where the grammar says so.

mod declarations;
mod expressions;
mod statements;

use quartet_front::diagnostic::{Checked, Parsed};
use quartet_front::syntax::{self, Parser as _, Tokens};
use quartet_ir::source::{FileId, SourceFile, Span};

use super::ast::{Body, Identifier, Traits};
use super::lexer::lex;
use super::token::Kind;

pub fn parse(file: FileId, source: &SourceFile) -> Checked<Body> {
    let tokens = Tokens::new(lex(file, &source.bytes), &source.bytes);
    Parser { tokens, traits: Traits::default(), doublings: 0 }.parse_file(|parser| {
        let body = parser.block()?;
        if parser.tokens.at(&Kind::EndOfFile) { Ok(body) } else { parser.tokens.unexpected("a statement").fail() }
    })
}

struct Parser {
    tokens: Tokens<Kind>,
    /// Of the function that is being parsed, so far.
    traits: Traits,
    /// How deep compound assignments lie within each other's targets, in the expression that is being parsed.
    doublings: usize,
}

impl syntax::Parser for Parser {
    type Kind = Kind;

    const CONTINUATIONS: &[&str] = &["elif", "else", "end", "ensure", "except"];

    fn tokens(&mut self) -> &mut Tokens<Kind> {
        &mut self.tokens
    }
}

impl Parser {
    fn skip_newlines(&mut self) {
        while self.tokens.eat(&Kind::Newline) {}
    }

    /// Moves past the next token, after which the line may be broken.
    fn advance(&mut self) -> Span {
        let span = self.tokens.bump().span;
        self.skip_newlines();
        span
    }

    /// Like [`Self::advance`], if the next token is `kind`.
    fn accept(&mut self, kind: &Kind) -> bool {
        let found = self.tokens.at(kind);
        if found {
            self.advance();
        }
        found
    }

    /// Like [`Self::advance`], for a token that must be `kind`.
    fn require(&mut self, kind: &Kind) -> Parsed<Span> {
        let span = self.tokens.expect(kind)?;
        self.skip_newlines();
        Ok(span)
    }

    fn identifier(&mut self) -> Parsed<Identifier> {
        let Kind::Name(name) = self.tokens.peek().clone() else { return self.tokens.unexpected("a name").fail() };
        Ok(Identifier { name, span: self.tokens.bump().span })
    }

    /// Elements between `open` and `close`, with commas between them and perhaps after the last.
    fn delimited<T>(
        &mut self,
        open: &Kind,
        close: &Kind,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let opening = self.require(open)?;
        let mut elements = Vec::new();
        while !self.tokens.at(close) && !self.tokens.at(&Kind::EndOfFile) {
            elements.push(element(self)?);
            self.skip_newlines();
            if !self.accept(&Kind::Comma) {
                break;
            }
        }
        self.tokens.expect_closing(close, opening)?;
        Ok(elements)
    }
}
