//! Blocks and statements.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::Parser as _;
use quartet_ir::source::Span;

use super::Parser;
use crate::ast::{
    Body, Declaration, Declared, ExprKind, Handler, Identifier, Import, Imported, Statement, StatementKind,
};
use crate::token::Kind;

impl Parser {
    pub(super) fn block(&mut self) -> Parsed<Body> {
        let mut body = Vec::new();
        self.skip_newlines();
        while !self.at_block_end() {
            let span = self.tokens.span();
            let kind = self.recovering(|parser| parser.nested(Self::statement))?;
            body.extend(kind.map(|kind| Statement { kind, span }));
            self.skip_newlines();
        }
        Ok(body)
    }

    /// A block and the `end` of what began at `opening`.
    pub(super) fn closed_block(&mut self, opening: Span) -> Parsed<Body> {
        let body = self.block()?;
        self.tokens.expect_closing(&Kind::End, opening)?;
        Ok(body)
    }

    fn at_block_end(&self) -> bool {
        matches!(
            self.tokens.peek(),
            Kind::EndOfFile | Kind::End | Kind::Else | Kind::Elif | Kind::Except | Kind::Ensure
        )
    }

    fn at_statement_end(&self) -> bool {
        self.at_block_end() || matches!(self.tokens.peek(), Kind::Newline | Kind::Semicolon)
    }

    pub(super) fn end_statement(&mut self) -> Parsed<()> {
        if !self.at_statement_end() {
            return self.tokens.unexpected("the end of the line or `;`").fail();
        }
        self.tokens.eat(&Kind::Semicolon);
        Ok(())
    }

    fn statement(&mut self) -> Parsed<StatementKind> {
        Ok(match self.tokens.peek() {
            Kind::At | Kind::Static | Kind::Var | Kind::Fun | Kind::Native | Kind::Class => {
                StatementKind::Declaration(self.declaration()?)
            }
            Kind::If => self.conditional_statement()?,
            Kind::For => self.for_loop()?,
            Kind::Try => self.try_statement()?,
            Kind::While => {
                self.traits.loops = true;
                let opening = self.advance();
                let condition = Some(self.expression()?);
                StatementKind::Loop { start: None, condition, step: None, body: self.closed_block(opening)? }
            }
            Kind::Begin => {
                let opening = self.advance();
                StatementKind::Block(self.closed_block(opening)?)
            }
            Kind::With => {
                let opening = self.advance();
                let resource = self.expression()?;
                self.skip_newlines();
                StatementKind::With { resource, name: self.identifier()?, body: self.closed_block(opening)? }
            }
            _ => {
                let statement = self.simple_statement()?;
                self.end_statement()?;
                statement
            }
        })
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        let start = self.tokens.span();
        Ok(if self.tokens.eat(&Kind::Break) {
            StatementKind::Break
        } else if self.tokens.eat(&Kind::Continue) {
            StatementKind::Continue
        } else if self.tokens.eat(&Kind::Return) {
            StatementKind::Return(if self.at_statement_end() { None } else { Some(self.expression()?) })
        } else if self.accept(&Kind::Raise) {
            StatementKind::Raise(self.expression()?)
        } else if self.accept(&Kind::Import) {
            StatementKind::Import(self.import()?)
        } else {
            let expr = self.expression()?;
            if !matches!(expr.kind, ExprKind::Call(..) | ExprKind::Assign { .. } | ExprKind::Yield(_)) {
                return Diagnostic::error(self.tokens.span_from(start), "this expression is not a statement")
                    .with_hint("only a call, an assignment or a `yield` can stand alone")
                    .fail();
            }
            StatementKind::Expr(expr)
        })
    }

    fn conditional_statement(&mut self) -> Parsed<StatementKind> {
        let opening = self.advance();
        let mut branches = vec![(self.expression()?, self.block()?)];
        while self.accept(&Kind::Elif) {
            branches.push((self.expression()?, self.block()?));
        }
        let otherwise = if self.accept(&Kind::Else) { self.block()? } else { Vec::new() };
        self.tokens.expect_closing(&Kind::End, opening)?;
        Ok(StatementKind::If { branches, otherwise })
    }

    fn for_loop(&mut self) -> Parsed<StatementKind> {
        self.traits.loops = true;
        let opening = self.advance();
        let span = self.tokens.span();
        let start = match self.tokens.peek() {
            Kind::Semicolon => None,
            Kind::Var => {
                let kind = self.variables()?;
                self.skip_newlines();
                match kind {
                    Declared::Variables(pattern, None) if self.accept(&Kind::In) => {
                        let iterable = self.expression()?;
                        return Ok(StatementKind::ForIn { pattern, iterable, body: self.closed_block(opening)? });
                    }
                    _ => {
                        Some(StatementKind::Declaration(Declaration { is_static: false, decorators: Vec::new(), kind }))
                    }
                }
            }
            _ => Some(StatementKind::Expr(self.expression()?)),
        };
        if self.tokens.at(&Kind::In) {
            return self.tokens.unexpected(Kind::Semicolon).with_hint("write `for var name in items`").fail();
        }
        self.tokens.expect(&Kind::Semicolon)?;
        let condition = if self.tokens.at(&Kind::Semicolon) { None } else { Some(self.expression()?) };
        self.tokens.expect(&Kind::Semicolon)?;
        let step = if self.at_expression() { Some(self.expression()?) } else { None };
        let start = start.map(|kind| Box::new(Statement { kind, span }));
        Ok(StatementKind::Loop { start, condition, step, body: self.closed_block(opening)? })
    }

    fn try_statement(&mut self) -> Parsed<StatementKind> {
        let opening = self.advance();
        let body = self.block()?;
        let mut handlers = Vec::new();
        while self.accept(&Kind::Except) {
            let class = self.expression()?;
            self.skip_newlines();
            handlers.push(Handler { class, name: self.identifier()?, body: self.block()? });
        }
        let ensure = if self.accept(&Kind::Ensure) { Some(self.block()?) } else { None };
        if handlers.is_empty() && ensure.is_none() {
            return self.tokens.unexpected("`except` or `ensure`").with_related(opening, "for this").fail();
        }
        self.tokens.expect_closing(&Kind::End, opening)?;
        Ok(StatementKind::Try { body, handlers, ensure })
    }

    fn import(&mut self) -> Parsed<Import> {
        let mut modules = vec![self.identifier()?];
        while self.accept(&Kind::Dot) {
            let (child, parent) = (self.identifier()?, &modules[modules.len() - 1]);
            modules.push(Identifier {
                name: format!("{}.{}", parent.name, child.name).into(),
                span: parent.span.to(child.span),
            });
            self.tokens.check_chain(modules.len())?;
        }
        let binds = if self.accept(&Kind::As) {
            Imported::As(self.identifier()?)
        } else if self.accept(&Kind::For) {
            let mut names = vec![self.identifier()?];
            while self.accept(&Kind::Comma) {
                names.push(self.identifier()?);
            }
            Imported::Members(names)
        } else {
            Imported::Outermost
        };
        Ok(Import { modules, binds })
    }
}
