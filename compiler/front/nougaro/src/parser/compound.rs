//! The forms that have a body: conditionals, loops, functions and classes. Each starts after its keyword, which is at
//! `opening`.

use quartet_front::diagnostic::Parsed;
use quartet_ir::source::Span;

use super::Parser;
use crate::ast::{BinaryOp, Expr, ExprKind, Function, Ident, Loop, LoopKind};
use crate::token::Kind;

impl Parser {
    pub(super) fn conditional(&mut self, opening: Span) -> Parsed<ExprKind> {
        let mut branches = Vec::new();
        loop {
            let condition = self.expression()?;
            self.tokens.expect(&Kind::Then)?;
            let is_block = self.tokens.at(&Kind::Newline);
            let body =
                if is_block { self.statements(&[Kind::Elif, Kind::Else, Kind::End])? } else { self.statement()? };
            branches.push((condition, body));
            if self.tokens.eat(&Kind::Elif) {
                continue;
            }
            let otherwise = self.after(&Kind::Else, |parser| parser.body(opening).map(Box::new))?;
            if is_block && otherwise.is_none() {
                self.tokens.expect_closing(&Kind::End, opening)?;
            }
            return Ok(ExprKind::If { branches, otherwise });
        }
    }

    pub(super) fn repetition(&mut self, opening: Span) -> Parsed<ExprKind> {
        let keyword = self.tokens.previous().kind.clone();
        let label = self.label()?;
        let (kind, body) = match keyword {
            Kind::Do => self.do_while(opening)?,
            Kind::Loop => (LoopKind::Forever, self.body(opening)?),
            _ => {
                let kind = if keyword == Kind::For { self.for_header()? } else { LoopKind::While(self.expression()?) };
                self.tokens.expect(&Kind::Then)?;
                (kind, self.body(opening)?)
            }
        };
        Ok(ExprKind::Loop(Box::new(Loop { label, kind, body })))
    }

    fn for_header(&mut self) -> Parsed<LoopKind> {
        let variable = self.name()?;
        if self.tokens.eat(&Kind::Operator(BinaryOp::In)) {
            return Ok(LoopKind::Each { variable, items: self.expression()? });
        }
        if !self.tokens.eat(&Kind::Assign(None)) {
            return self.tokens.unexpected("`in` or `=`").fail();
        }
        let start = self.expression()?;
        self.tokens.expect(&Kind::To)?;
        let end = self.expression()?;
        Ok(LoopKind::Range { variable, start, end, step: self.after(&Kind::Step, Self::expression)? })
    }

    fn do_while(&mut self, opening: Span) -> Parsed<(LoopKind, Expr)> {
        let body = if self.tokens.at(&Kind::Newline) { self.statements(&[Kind::Then])? } else { self.statement()? };
        self.tokens.expect_closing(&Kind::Then, opening)?;
        self.tokens.expect(&Kind::Loop)?;
        self.tokens.expect(&Kind::While)?;
        Ok((LoopKind::DoWhile(self.expression()?), body))
    }

    pub(super) fn function(&mut self, opening: Span) -> Parsed<ExprKind> {
        let name = if self.tokens.at(&Kind::OpenParen) { None } else { Some(self.name()?) };
        if !self.tokens.at(&Kind::OpenParen) {
            return self.tokens.unexpected(Kind::OpenParen).fail();
        }
        let required = self.bracketed(&Kind::CloseParen, Self::required_parameter)?;
        let mut optional = Vec::new();
        if self.tokens.at(&Kind::OpenParen) {
            optional = self.bracketed(&Kind::CloseParen, |parser| {
                let name = parser.name()?;
                parser.tokens.expect(&Kind::Assign(None))?;
                Ok((name, parser.expression()?))
            })?;
        }
        let body = self.definition_body(opening)?;
        Ok(ExprKind::Def(name, Box::new(Function { required, optional, body })))
    }

    fn required_parameter(&mut self) -> Parsed<Ident> {
        let name = self.name()?;
        if self.tokens.at(&Kind::Assign(None)) {
            let hint = "optional parameters have brackets of their own, as in `def f(a)(b = 1)`";
            return self.tokens.unexpected("`,` or `)`").with_hint(hint).fail();
        }
        Ok(name)
    }

    pub(super) fn class(&mut self, opening: Span) -> Parsed<ExprKind> {
        let name = self.optional_name();
        let parent = self.after(&Kind::OpenParen, |parser| {
            let bracket = parser.tokens.previous().span;
            parser.skip_newlines();
            let parent = parser.optional_name();
            parser.skip_newlines();
            parser.tokens.expect_closing(&Kind::CloseParen, bracket)?;
            Ok(parent)
        })?;
        Ok(ExprKind::Class { name, parent: parent.flatten(), body: Box::new(self.definition_body(opening)?) })
    }

    fn definition_body(&mut self, opening: Span) -> Parsed<Expr> {
        if self.tokens.eat(&Kind::Arrow) {
            self.expression()
        } else if self.tokens.at(&Kind::Newline) {
            self.block(opening)
        } else {
            self.tokens.unexpected("`->` or the end of the line").fail()
        }
    }

    /// One statement on this line, or a block on the following ones.
    fn body(&mut self, opening: Span) -> Parsed<Expr> {
        if self.tokens.at(&Kind::Newline) { self.block(opening) } else { self.statement() }
    }

    fn block(&mut self, opening: Span) -> Parsed<Expr> {
        let block = self.statements(&[Kind::End])?;
        self.tokens.expect_closing(&Kind::End, opening)?;
        Ok(block)
    }
}
