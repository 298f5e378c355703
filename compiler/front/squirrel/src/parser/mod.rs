//! A recursive-descent parser. It is greedy: a line end stops a statement only where nothing could continue it.

mod definitions;
mod expressions;
mod statements;

use std::rc::Rc;

use cranelift_entity::EntityRef;
use quartet_front::diagnostic::{Checked, Parsed};
use quartet_front::syntax::{self, Parser as _, Tokens, Vocabulary};
use quartet_ir::source::{FileId, SourceFile, Span};

use super::ast::{Binding, Expr, ExprKind, Function, Literal, LocalId};
use super::lexer::lex;
use super::token::Kind;

/// Parses a source text as the body of a function that takes any number of arguments.
pub fn parse(file: FileId, source: &SourceFile) -> Checked<Function> {
    let (lexed, line_openers) = lex(file, &source.bytes);
    let tokens = Tokens::new(lexed, &source.bytes);
    Parser { source, tokens, line_openers, locals: 0, saw_yield: false }.parse_file(|parser| {
        let mut main = Function::new(Some("main".into()), Span::new(file, 0..0));
        main.vargv = Some(parser.bind("vargv".into()));
        while !parser.at(Kind::EndOfFile) {
            main.body.extend(parser.recovering(Parser::terminated_statement)?);
        }
        Ok(Function { is_generator: parser.saw_yield, ..main })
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

impl syntax::Parser for Parser<'_> {
    type Kind = Kind;

    const CONTINUATIONS: &'static [&'static str] = &["{", "catch", "else"];

    fn tokens(&mut self) -> &mut Tokens<Kind> {
        &mut self.tokens
    }
}

impl Parser<'_> {
    fn at(&self, kind: Kind) -> bool {
        self.tokens.at(&kind)
    }

    fn eat(&mut self, kind: Kind) -> bool {
        self.tokens.eat(&kind)
    }

    fn expect(&mut self, kind: Kind) -> Parsed<Span> {
        self.tokens.expect(&kind)
    }

    fn close(&mut self, kind: Kind, opening: Span) -> Parsed<Span> {
        self.tokens.expect_closing(&kind, opening)
    }

    /// Moves past `closer` if it comes next, and tells whether the list that began at `opening` has another item.
    fn has_more(&mut self, closer: &Kind, opening: Span) -> Parsed<bool> {
        if self.tokens.at(closer) || self.at(Kind::EndOfFile) {
            return self.tokens.expect_closing(closer, opening).map(|_| false);
        }
        Ok(true)
    }

    fn at_line_start(&self) -> bool {
        self.line_openers.binary_search(&self.tokens.span().start).is_ok()
    }

    fn at_statement_end(&self) -> bool {
        matches!(self.tokens.peek(), Kind::EndOfFile | Kind::CloseBrace | Kind::Semicolon) || self.at_line_start()
    }

    fn name(&mut self) -> Parsed<Rc<str>> {
        let name = match self.tokens.peek() {
            Kind::Name(name) => name.clone(),
            Kind::Constructor => "constructor".into(),
            keyword if keyword.is_keyword() => {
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
