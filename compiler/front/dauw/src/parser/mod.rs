//! Builds the syntax tree by recursive descent. This file has the lines, declarations, control flow and annotations.

mod operators;

use cranelift_entity::EntityRef;
use quartet_front::diagnostic::{Checked, Diagnostic, Parsed};
use quartet_front::syntax::{self, Parser as _, Token, Tokens, Vocabulary};
use quartet_ir::source::{FileId, SourceFile, Span};

use super::ast::{
    Annotation, AnnotationKind, Expr, ExprKind, Function, Ident, Loop, LoopHeader, Name, Node, NodeId, Slot,
};
use super::lexer::lex;
use super::token::Kind;

pub fn parse(file: FileId, source: &SourceFile) -> Checked<Expr> {
    let tokens = Tokens::new(lex(file, &source.bytes), &source.bytes);
    let tree = Parser { tokens, node_count: 0, last_end: 0 }.parse_file(|parser| {
        let start = parser.tokens.span();
        let lines = parser.lines(&Kind::EndOfFile, Parser::top_level_line)?;
        Ok(parser.node(start, ExprKind::Block(lines)))
    });
    tree.map_err(super::classified)
}

struct Parser {
    tokens: Tokens<Kind>,
    node_count: usize,
    /// Where the latest node ends.
    last_end: u32,
}

impl syntax::Parser for Parser {
    type Kind = Kind;

    const CONTINUATIONS: &[&str] = &[];

    fn tokens(&mut self) -> &mut Tokens<Kind> {
        &mut self.tokens
    }

    fn statement_length(tokens: &[Token<Kind>], least: usize) -> Option<usize> {
        let mut depth = 0;
        let ends_line = |(token, length): (&Token<Kind>, usize)| {
            depth += i32::from(token.kind == Kind::Indent) - i32::from(token.kind == Kind::Dedent);
            (token.kind == Kind::Newline && depth <= 0 && length >= least).then_some(length)
        };
        tokens.iter().zip(1..).find_map(ends_line).or(Some(tokens.len()))
    }
}

impl Parser {
    fn lines<T>(&mut self, end: &Kind, line: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut lines = Vec::new();
        while !self.tokens.eat(end) {
            let parsed = self.recovering(|this| {
                let parsed = line(this)?;
                this.end_of_line()?;
                Ok(parsed)
            })?;
            lines.extend(parsed);
        }
        Ok(lines)
    }

    fn end_of_line(&mut self) -> Parsed<()> {
        let hint = match self.tokens.peek() {
            Kind::Indent if self.tokens.ahead(1).kind == Kind::Else => "put `else` level with the line of its `if`",
            Kind::Indent => "a block follows `=`, `then`, `else`, `do` or `yield`; in brackets a line can go on",
            Kind::Else => "no `if` is open here",
            _ => return self.tokens.expect(&Kind::Newline).map(drop),
        };
        self.tokens.unexpected(Kind::Newline).with_hint(hint).fail()
    }

    fn top_level_line(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let kind = if self.eat_soft_keyword("type") {
            let name = self.name()?;
            self.tokens.expect(&Kind::Assign)?;
            let opening = self.tokens.expect(&Kind::OpenBrace)?;
            ExprKind::Type(name, self.list(opening, &Kind::CloseBrace, Self::field)?)
        } else if self.eat_soft_keyword("impl") {
            let name = self.name()?;
            self.tokens.expect(&Kind::Indent)?;
            ExprKind::Impl(name, self.lines(&Kind::Dedent, Self::function)?)
        } else {
            return self.line();
        };
        Ok(self.node(start, kind))
    }

    /// Reads a word that is a keyword only without backticks and before a name.
    fn eat_soft_keyword(&mut self, word: &str) -> bool {
        self.tokens.span().range().len() == word.len()
            && matches!(self.tokens.ahead(1).kind, Kind::Name(_))
            && self.tokens.eat(&Kind::Name(word.into()))
    }

    fn field(&mut self) -> Parsed<Slot> {
        let name = self.name()?;
        self.tokens.expect(&Kind::Colon)?;
        Ok(Slot { name, annotation: Some(self.annotation()?) })
    }

    /// An expression that is a whole line, and so may declare a name in its block.
    fn line(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let kind = match self.tokens.peek() {
            Kind::Def if self.tokens.ahead(2).kind == Kind::OpenParen => ExprKind::Function(self.function()?.into()),
            Kind::Def | Kind::Let => {
                self.tokens.bump();
                let slot = self.slot()?;
                self.tokens.expect(&Kind::Assign)?;
                ExprKind::Variable(slot.into(), self.value()?.into())
            }
            _ => return self.value(),
        };
        Ok(self.node(start, kind))
    }

    fn expression(&mut self) -> Parsed<Expr> {
        let line = self.line()?;
        let declares = matches!(line.kind, ExprKind::Variable(..) | ExprKind::Function(_));
        Ok(if declares { self.node(line.span, ExprKind::Block(vec![line])) } else { line })
    }

    fn function(&mut self) -> Parsed<Function> {
        self.tokens.expect(&Kind::Def)?;
        let name = self.name()?;
        self.signature(name)
    }

    fn signature(&mut self, name: Ident) -> Parsed<Function> {
        let opening = self.tokens.expect(&Kind::OpenParen)?;
        let parameters = self.list(opening, &Kind::CloseParen, Self::slot)?;
        let result = self.optional_annotation()?;
        self.tokens.expect(&Kind::Assign)?;
        Ok(Function { name, parameters, result, body: self.value()? })
    }

    fn slot(&mut self) -> Parsed<Slot> {
        Ok(Slot { name: self.name()?, annotation: self.optional_annotation()? })
    }

    fn value(&mut self) -> Parsed<Expr> {
        self.nested(|this| {
            let start = this.tokens.span();
            let kind = match this.tokens.peek().clone() {
                Kind::If => this.conditional()?,
                Kind::For | Kind::While | Kind::Until => this.repetition()?,
                _ if this.tokens.eat(&Kind::Indent) => ExprKind::Block(this.lines(&Kind::Dedent, Self::line)?),
                _ if this.tokens.eat(&Kind::Echo) => ExprKind::Echo(this.value()?.into()),
                _ if this.tokens.eat(&Kind::Return) => ExprKind::Return(this.returned()?),
                _ if this.tokens.eat(&Kind::Break) => ExprKind::Break,
                _ if this.tokens.eat(&Kind::Continue) => ExprKind::Continue,
                _ => return this.assignment(),
            };
            Ok(this.node(start, kind))
        })
    }

    fn returned(&mut self) -> Parsed<Option<Box<Expr>>> {
        let next = self.tokens.peek();
        let is_bare = next.is_closing_bracket()
            || matches!(next, Kind::Newline | Kind::Else | Kind::Comma | Kind::Then | Kind::Do | Kind::Yield);
        Ok(if is_bare { None } else { Some(self.value()?.into()) })
    }

    fn assignment(&mut self) -> Parsed<Expr> {
        let target = self.operation()?;
        if !self.tokens.eat(&Kind::Assign) {
            return Ok(target);
        }
        if !matches!(target.kind, ExprKind::Name(_) | ExprKind::Field(..) | ExprKind::Index(..)) {
            return Diagnostic::error(target.span, "only a name, a field or an item can be assigned").fail();
        }
        let value = self.value()?;
        Ok(self.node(target.span, ExprKind::Assign(target.into(), value.into())))
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        let mut branches = Vec::new();
        while self.tokens.eat(&Kind::If) {
            let condition = self.operation()?;
            if self.tokens.at(&Kind::Assign) {
                return self.tokens.unexpected(Kind::Then).with_hint("`==` compares").fail();
            }
            self.tokens.expect(&Kind::Then)?;
            branches.push((condition, self.expression()?));
            if !self.tokens.eat(&Kind::Else) {
                return Ok(ExprKind::If(branches, None));
            }
        }
        Ok(ExprKind::If(branches, Some(self.expression()?.into())))
    }

    fn repetition(&mut self) -> Parsed<ExprKind> {
        let header = match self.tokens.bump().kind {
            Kind::While => LoopHeader::While(self.operation()?),
            Kind::Until => LoopHeader::Until(self.operation()?),
            _ => {
                let variable = self.name()?;
                self.tokens.expect(&Kind::In)?;
                LoopHeader::For(variable, self.operation()?)
            }
        };
        let yields = self.tokens.eat(&Kind::Yield);
        if !yields && !self.tokens.eat(&Kind::Do) {
            return self.tokens.unexpected("`do` or `yield`").fail();
        }
        Ok(ExprKind::Loop(Loop { header, yields, body: self.expression()? }.into()))
    }

    fn optional_annotation(&mut self) -> Parsed<Option<Annotation>> {
        self.tokens.eat(&Kind::Colon).then(|| self.annotation()).transpose()
    }

    fn annotation(&mut self) -> Parsed<Annotation> {
        self.nested(|this| {
            this.combined(&Kind::Bar, AnnotationKind::Either, |this| {
                this.combined(&Kind::Ampersand, AnnotationKind::Both, Self::simple_annotation)
            })
        })
    }

    fn combined(
        &mut self,
        separator: &Kind,
        combine: fn(Vec<Annotation>) -> AnnotationKind,
        part: fn(&mut Self) -> Parsed<Annotation>,
    ) -> Parsed<Annotation> {
        let start = self.tokens.span();
        let mut parts = self.separated(separator, part)?;
        Ok(if parts.len() == 1 { parts.remove(0) } else { self.node(start, combine(parts)) })
    }

    fn simple_annotation(&mut self) -> Parsed<Annotation> {
        let start = self.tokens.span();
        let annotation = match self.tokens.peek().clone() {
            Kind::Name(_) => {
                let (name, opening) = (self.name()?.kind, self.tokens.span());
                let mut arguments = Vec::new();
                if self.tokens.eat(&Kind::OpenBracket) {
                    arguments = self.separated(&Kind::Comma, Self::annotation)?;
                    self.tokens.expect_closing(&Kind::CloseBracket, opening)?;
                }
                self.node(start, AnnotationKind::Named(name, arguments))
            }
            _ if self.tokens.eat(&Kind::OpenParen) => {
                let inner = self.annotation()?;
                self.tokens.expect_closing(&Kind::CloseParen, start)?;
                inner
            }
            _ => return self.tokens.unexpected("a type").fail(),
        };
        let is_optional = self.tokens.eat(&Kind::Question);
        Ok(if is_optional { self.node(start, AnnotationKind::Optional(annotation.into())) } else { annotation })
    }

    fn name(&mut self) -> Parsed<Ident> {
        match self.tokens.peek() {
            Kind::Name(name) => {
                let (name, span) = (Name::clone(name), self.tokens.bump().span);
                Ok(self.node(span, name))
            }
            other if other.is_keyword() => {
                self.tokens.unexpected("a name").with_hint("a reserved word is a name only between backticks").fail()
            }
            _ => self.tokens.unexpected("a name").fail(),
        }
    }

    /// The items after an opening bracket, and the closing one. A comma may follow the last.
    fn list<T>(&mut self, opening: Span, closing: &Kind, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.at(closing) && !self.tokens.at(&Kind::EndOfFile) {
            items.push(item(self)?);
            if !self.tokens.eat(&Kind::Comma) {
                break;
            }
        }
        self.tokens.expect_closing(closing, opening)?;
        Ok(items)
    }

    /// A node from `start` to the token that was read last.
    fn node<T>(&mut self, start: Span, kind: T) -> Node<T> {
        self.node_count += 1;
        let mut span = self.tokens.span_from(start);
        // The token that ends a block lies on the next line, which is no part of the node.
        if self.tokens.previous().kind == Kind::Dedent {
            span.end = self.last_end.max(start.end);
        }
        self.last_end = span.end;
        Node { id: NodeId::new(self.node_count), span, kind }
    }
}
