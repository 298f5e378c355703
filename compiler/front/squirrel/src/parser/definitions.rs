//! The bodies of tables and classes, and functions.

use std::mem;
use std::rc::Rc;

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::Parser as _;
use quartet_ir::source::Span;

use super::{Parser, key_named};
use crate::ast::{Class, Expr, ExprKind, Function, Member, Slot, Stmt, StmtKind};
use crate::token::Kind;

impl Parser<'_> {
    pub(super) fn table(&mut self, opening: Span, closer: Kind) -> Parsed<Vec<Slot>> {
        let mut slots = Vec::new();
        while self.has_more(&closer, opening)? {
            slots.push(if let Kind::String(_) = self.tokens.peek() {
                let key = self.primary()?;
                self.expect(Kind::Colon)?;
                Slot { key, value: self.expression()? }
            } else {
                self.slot()?
            });
            self.eat(Kind::Comma);
        }
        Ok(slots)
    }

    /// A slot in a form that tables and classes share.
    fn slot(&mut self) -> Parsed<Slot> {
        let start = self.tokens.span();
        if !self.eat(Kind::Function) && !self.at(Kind::Constructor) {
            return self.assigned_slot();
        }
        let name = self.name()?;
        Ok(Slot { key: key_named(&name, self.tokens.previous().span), value: self.function(start, Some(name))? })
    }

    pub(super) fn assigned_slot(&mut self) -> Parsed<Slot> {
        let opening = self.tokens.span();
        let key = if self.eat(Kind::OpenBracket) {
            let key = self.sequence()?;
            self.close(Kind::CloseBracket, opening)?;
            key
        } else {
            self.key()?
        };
        self.expect(Kind::Assign)?;
        Ok(Slot { key, value: self.expression()? })
    }

    pub(super) fn class(&mut self) -> Parsed<ExprKind> {
        let base = if self.eat(Kind::Extends) { Some(self.expression()?) } else { None };
        let attributes = self.attributes()?;
        let opening = self.expect(Kind::OpenBrace)?;
        let mut members = Vec::new();
        while self.has_more(&Kind::CloseBrace, opening)? {
            members.extend(self.recovering(Self::member)?);
        }
        Ok(ExprKind::Class(Class { base, attributes, members }.into()))
    }

    fn member(&mut self) -> Parsed<Member> {
        let member = Member { attributes: self.attributes()?, is_static: self.eat(Kind::Static), slot: self.slot()? };
        self.eat(Kind::Semicolon);
        Ok(member)
    }

    fn attributes(&mut self) -> Parsed<Option<Expr>> {
        let opening = self.tokens.span();
        if !self.eat(Kind::OpenAttributes) {
            return Ok(None);
        }
        let slots = self.table(opening, Kind::CloseAttributes)?;
        Ok(Some(self.finish(opening, ExprKind::Table(slots))))
    }

    /// What follows a function's name.
    pub(super) fn function(&mut self, start: Span, name: Option<Rc<str>>) -> Parsed<Expr> {
        self.function_with(start, name, Self::statement)
    }

    pub(super) fn lambda_body(&mut self) -> Parsed<Stmt> {
        let result = self.expression()?;
        Ok(Stmt { span: result.span, kind: StmtKind::Return(Some(result)) })
    }

    pub(super) fn function_with(
        &mut self,
        start: Span,
        name: Option<Rc<str>>,
        body: fn(&mut Self) -> Parsed<Stmt>,
    ) -> Parsed<Expr> {
        let mut function = Function::new(name, start);
        let opening = self.tokens.span();
        if self.eat(Kind::OpenBracket) {
            function.environment = Some(self.expression()?);
            self.close(Kind::CloseBracket, opening)?;
        }
        self.parameters(&mut function)?;
        let outer_saw_yield = mem::take(&mut self.saw_yield);
        function.body.push(body(self)?);
        function.is_generator = mem::replace(&mut self.saw_yield, outer_saw_yield);
        Ok(self.finish(start, ExprKind::Function(function.into())))
    }

    fn parameters(&mut self, function: &mut Function) -> Parsed<()> {
        let opening = self.expect(Kind::OpenParen)?;
        while !self.at(Kind::CloseParen) {
            let at = self.tokens.span();
            if self.eat(Kind::Ellipsis) {
                if !function.defaults.is_empty() {
                    return Diagnostic::error(at, "a function with default parameters cannot also take `...`").fail();
                }
                function.vargv = Some(self.bind("vargv".into()));
                break;
            }
            function.parameters.push(self.binding()?);
            if self.eat(Kind::Assign) {
                function.defaults.push(self.expression()?);
            } else if !function.defaults.is_empty() {
                return Diagnostic::error(at, "this parameter needs a default, as the one before it has one").fail();
            }
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        self.close(Kind::CloseParen, opening).map(drop)
    }
}
