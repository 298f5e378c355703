//! A recursive-descent parser. It is greedy: a line end stops a statement only where nothing could continue it.

mod expressions;
mod statements;

use std::rc::Rc;

use cranelift_entity::EntityRef;

use super::ast::{Binding, Expr, ExprKind, Function, Literal, LocalId};
use super::lexer::{Keyword, Kind, Symbol, lex};
use crate::front::diagnostic::Parsed;
use crate::front::tokens::{self, Tokens};
use crate::source::{FileId, SourceFile, Span};

/// Parses a source text as the body of a function that takes any number of arguments.
pub fn parse(file: FileId, source: &SourceFile) -> Parsed<Function> {
    let lexed = lex(file, &source.bytes)?;
    let tokens = Tokens::new(lexed.tokens);
    let mut parser = Parser { source, tokens, line_openers: lexed.line_openers, locals: 0, saw_yield: false };
    let vargv = Some(parser.bind("vargv".into()));
    let mut body = Vec::new();
    while !parser.tokens.at(&Kind::End) {
        body.push(parser.terminated_statement()?);
    }
    Ok(Function {
        name: Some("main".into()),
        environment: None,
        parameters: Vec::new(),
        defaults: Vec::new(),
        vargv,
        body,
        is_generator: parser.saw_yield,
        uses_base: false,
        span: Span::new(file, 0..0),
    })
}

struct Parser<'a> {
    source: &'a SourceFile,
    tokens: Tokens<Kind>,
    line_openers: Vec<u32>,
    locals: usize,
    /// Whether the function being parsed has a `yield` so far.
    saw_yield: bool,
}

impl tokens::Parser for Parser<'_> {
    type Kind = Kind;

    fn tokens(&mut self) -> &mut Tokens<Kind> {
        &mut self.tokens
    }
}

impl Parser<'_> {
    fn at(&self, symbol: Symbol) -> bool {
        self.tokens.at(&Kind::Symbol(symbol))
    }

    fn eat(&mut self, symbol: Symbol) -> bool {
        self.tokens.eat(&Kind::Symbol(symbol))
    }

    fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        self.tokens.eat(&Kind::Keyword(keyword))
    }

    fn expect(&mut self, symbol: Symbol) -> Parsed<Span> {
        self.tokens.expect(&Kind::Symbol(symbol))
    }

    fn close(&mut self, symbol: Symbol, opening: Span) -> Parsed<Span> {
        self.tokens.expect_closing(&Kind::Symbol(symbol), opening)
    }

    /// Moves past `closer` if it comes next, and tells whether the list that began at `opening` has another item.
    fn has_more(&mut self, closer: Symbol, opening: Span) -> Parsed<bool> {
        if self.at(closer) || self.tokens.at(&Kind::End) {
            return self.close(closer, opening).map(|_| false);
        }
        Ok(true)
    }

    fn at_line_start(&self) -> bool {
        self.line_openers.binary_search(&self.tokens.span().start).is_ok()
    }

    fn at_statement_end(&self) -> bool {
        matches!(self.tokens.peek(), Kind::End | Kind::Symbol(Symbol::CloseBrace | Symbol::Semicolon))
            || self.at_line_start()
    }

    fn name(&mut self) -> Parsed<Rc<str>> {
        let name = match self.tokens.peek() {
            Kind::Name(name) => name.clone(),
            Kind::Keyword(Keyword::Constructor) => "constructor".into(),
            keyword @ Kind::Keyword(_) => {
                let hint = format!("{keyword} is a keyword; a slot of that name is written `[\"...\"]`");
                return self.tokens.unexpected("a name").with_hint(hint).fail();
            }
            _ => return self.tokens.unexpected("a name").fail(),
        };
        self.tokens.bump();
        Ok(name)
    }

    /// A name as the key of a slot.
    fn key(&mut self) -> Parsed<Expr> {
        let name = self.name()?;
        Ok(key_named(&name, self.tokens.previous().span))
    }

    fn binding(&mut self) -> Parsed<Binding> {
        self.name().map(|name| self.bind(name))
    }

    fn bind(&mut self, name: Rc<str>) -> Binding {
        self.locals += 1;
        Binding { id: LocalId::new(self.locals - 1), name }
    }

    fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.tokens.span_from(start) }
    }
}

fn key_named(name: &str, span: Span) -> Expr {
    Expr { kind: ExprKind::Literal(Literal::String(name.as_bytes().into())), span }
}

fn index(object: Expr, key: Expr) -> Expr {
    Expr { span: object.span.to(key.span), kind: ExprKind::Index { object: object.into(), key: key.into() } }
}
