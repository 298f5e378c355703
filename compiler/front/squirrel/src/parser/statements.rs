//! Statements, and where they end.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::Parser as _;
use quartet_ir::source::Span;

use super::{Parser, index, key_named};
use crate::ast::{Arithmetic, Assignment, Constant, Expr, ExprKind, Literal, Stmt, StmtKind};
use crate::token::Kind;

impl Parser<'_> {
    /// A statement and whatever separates it from the next.
    pub(super) fn terminated_statement(&mut self) -> Parsed<Stmt> {
        let statement = self.statement()?;
        let ends_itself = matches!(self.tokens.previous().kind, Kind::CloseBrace | Kind::Semicolon);
        if !ends_itself || self.at_line_start() {
            self.end_statement()?;
        }
        Ok(statement)
    }

    fn end_statement(&mut self) -> Parsed<()> {
        if self.eat(Kind::Semicolon) || self.at_statement_end() {
            return Ok(());
        }
        self.tokens.unexpected("`;` or a new line after this statement").fail()
    }

    pub(super) fn statement(&mut self) -> Parsed<Stmt> {
        let start = self.tokens.span();
        let kind = self.nested(|parser| parser.statement_kind(start))?;
        Ok(Stmt { kind, span: self.tokens.span_from(start) })
    }

    fn statement_kind(&mut self, start: Span) -> Parsed<StmtKind> {
        let rule: fn(&mut Self, Span) -> Parsed<StmtKind> = match self.tokens.peek() {
            Kind::Semicolon => |_, _| Ok(StmtKind::Block(Vec::new())),
            Kind::OpenBrace => Self::block,
            Kind::If => |parser, _| parser.if_statement(),
            Kind::While => |parser, _| parser.while_loop(),
            Kind::Do => |parser, _| parser.do_loop(),
            Kind::For => |parser, _| parser.for_loop(),
            Kind::Foreach => |parser, _| parser.foreach_loop(),
            Kind::Switch => |parser, _| parser.switch(),
            Kind::Try => |parser, _| parser.try_statement(),
            Kind::Local => |parser, _| parser.locals(),
            Kind::Const => |parser, _| parser.constant(),
            Kind::Enum => |parser, _| parser.enumeration(),
            Kind::Function => Self::function_statement,
            Kind::Class => Self::class_statement,
            Kind::Break => |_, _| Ok(StmtKind::Break),
            Kind::Continue => |_, _| Ok(StmtKind::Continue),
            Kind::Throw => |parser, _| parser.sequence().map(StmtKind::Throw),
            Kind::Return => |parser, _| parser.optional_operand().map(StmtKind::Return),
            Kind::Yield => |parser, _| {
                parser.saw_yield = true;
                parser.optional_operand().map(StmtKind::Yield)
            },
            _ => return self.sequence().map(StmtKind::Expr),
        };
        self.tokens.bump();
        rule(self, start)
    }

    fn optional_operand(&mut self) -> Parsed<Option<Expr>> {
        if self.at_statement_end() { Ok(None) } else { self.sequence().map(Some) }
    }

    fn block(&mut self, opening: Span) -> Parsed<StmtKind> {
        let statements = self.statements()?;
        self.close(Kind::CloseBrace, opening)?;
        Ok(StmtKind::Block(statements))
    }

    fn statements(&mut self) -> Parsed<Vec<Stmt>> {
        let mut statements = Vec::new();
        while !matches!(self.tokens.peek(), Kind::EndOfFile | Kind::CloseBrace | Kind::Case | Kind::Default) {
            statements.extend(self.recovering(Self::terminated_statement)?);
        }
        Ok(statements)
    }

    fn condition(&mut self) -> Parsed<Expr> {
        let opening = self.expect(Kind::OpenParen)?;
        let condition = self.sequence()?;
        self.close(Kind::CloseParen, opening)?;
        Ok(condition)
    }

    fn if_statement(&mut self) -> Parsed<StmtKind> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.condition()?, self.branch()?));
            if !self.eat(Kind::Else) {
                return Ok(StmtKind::If { branches, otherwise: None });
            }
            if !self.eat(Kind::If) {
                return Ok(StmtKind::If { branches, otherwise: Some(self.branch()?.into()) });
            }
        }
    }

    fn branch(&mut self) -> Parsed<Stmt> {
        if self.at(Kind::OpenBrace) { self.statement() } else { self.terminated_statement() }
    }

    fn while_loop(&mut self) -> Parsed<StmtKind> {
        let condition = Some(self.condition()?);
        Ok(StmtKind::For { start: None, condition, step: None, body: self.statement()?.into() })
    }

    fn do_loop(&mut self) -> Parsed<StmtKind> {
        let body = self.statement()?.into();
        self.expect(Kind::While)?;
        Ok(StmtKind::DoWhile { body, condition: self.condition()? })
    }

    fn for_loop(&mut self) -> Parsed<StmtKind> {
        let opening = self.expect(Kind::OpenParen)?;
        let start = if self.at(Kind::Local) {
            Some(self.statement()?)
        } else {
            self.sequence_before(Kind::Semicolon)?.map(|start| Stmt { span: start.span, kind: StmtKind::Expr(start) })
        };
        self.expect(Kind::Semicolon)?;
        let condition = self.sequence_before(Kind::Semicolon)?;
        self.expect(Kind::Semicolon)?;
        let step = self.sequence_before(Kind::CloseParen)?;
        self.close(Kind::CloseParen, opening)?;
        Ok(StmtKind::For { start: start.map(Box::new), condition, step, body: self.statement()?.into() })
    }

    fn sequence_before(&mut self, end: Kind) -> Parsed<Option<Expr>> {
        if self.at(end) { Ok(None) } else { self.sequence().map(Some) }
    }

    fn foreach_loop(&mut self) -> Parsed<StmtKind> {
        let opening = self.expect(Kind::OpenParen)?;
        let first = self.binding()?;
        let (key, value) = if self.eat(Kind::Comma) { (Some(first), self.binding()?) } else { (None, first) };
        self.expect(Kind::In)?;
        let container = self.expression()?;
        self.close(Kind::CloseParen, opening)?;
        Ok(StmtKind::Foreach { key, value, container, body: self.statement()?.into() })
    }

    fn switch(&mut self) -> Parsed<StmtKind> {
        let subject = self.condition()?;
        let opening = self.expect(Kind::OpenBrace)?;
        let mut cases = Vec::new();
        while self.eat(Kind::Case) {
            let label = self.expression()?;
            self.expect(Kind::Colon)?;
            cases.push((label, self.statements()?));
        }
        let mut default = Vec::new();
        let default_at = self.tokens.span();
        if self.eat(Kind::Default) {
            self.expect(Kind::Colon)?;
            default = self.statements()?;
            if self.at(Kind::Case) {
                return Diagnostic::error(self.tokens.span(), "a `case` cannot follow `default`")
                    .with_related(default_at, "move this to the end of the `switch`")
                    .fail();
            }
        }
        self.close(Kind::CloseBrace, opening)?;
        Ok(StmtKind::Switch { subject, cases, default })
    }

    fn try_statement(&mut self) -> Parsed<StmtKind> {
        let body = self.statement()?.into();
        self.expect(Kind::Catch)?;
        let opening = self.expect(Kind::OpenParen)?;
        let error = self.binding()?;
        self.close(Kind::CloseParen, opening)?;
        Ok(StmtKind::Try { body, error, handler: self.statement()?.into() })
    }

    fn locals(&mut self) -> Parsed<StmtKind> {
        let start = self.tokens.span();
        if self.eat(Kind::Function) {
            let binding = self.binding()?;
            let function = self.function(start, Some(binding.name.clone()))?;
            return Ok(StmtKind::Local(vec![(binding, Some(function))]));
        }
        let mut locals = Vec::new();
        loop {
            let binding = self.binding()?;
            if self.at(Kind::NewSlot) {
                return self.tokens.unexpected("`=`").with_hint("`<-` makes a slot, and a local is no slot").fail();
            }
            locals.push((binding, if self.eat(Kind::Assign) { Some(self.expression()?) } else { None }));
            if !self.eat(Kind::Comma) {
                return Ok(StmtKind::Local(locals));
            }
        }
    }

    fn constant(&mut self) -> Parsed<StmtKind> {
        let name = self.name()?;
        self.expect(Kind::Assign)?;
        let value = self.scalar()?;
        if !self.eat(Kind::Semicolon) && !self.at_statement_end() {
            let error = self.tokens.unexpected("the end of the `const`");
            return error.with_hint("a constant is one literal, not an expression").fail();
        }
        Ok(StmtKind::Constant(name, Constant::Scalar(value)))
    }

    fn enumeration(&mut self) -> Parsed<StmtKind> {
        let name = self.name()?;
        let opening = self.expect(Kind::OpenBrace)?;
        let mut members = Vec::new();
        // Only members without a value of their own are counted.
        let mut counted = 0;
        while self.has_more(&Kind::CloseBrace, opening)? {
            let member = self.name()?;
            let value = if self.eat(Kind::Assign) {
                self.scalar()?
            } else {
                counted += 1;
                Literal::Integer(counted - 1)
            };
            members.push((member.as_bytes().into(), value));
            self.eat(Kind::Comma);
        }
        Ok(StmtKind::Constant(name, Constant::Enum(members.into())))
    }

    fn scalar(&mut self) -> Parsed<Literal> {
        let negated = self.eat(Kind::Arithmetic(Arithmetic::Subtract));
        let value = match (negated, self.tokens.peek()) {
            (false, Kind::Integer(value)) => Literal::Integer(*value),
            (true, Kind::Integer(value)) => Literal::Integer(value.wrapping_neg()),
            (false, Kind::Float(value)) => Literal::Float(*value),
            (true, Kind::Float(value)) => Literal::Float(-value),
            (false, Kind::String(text)) => Literal::String(text.clone()),
            (false, Kind::True) => Literal::Bool(true),
            (false, Kind::False) => Literal::Bool(false),
            (false, _) => return self.tokens.unexpected("a number, a string, `true` or `false`").fail(),
            (true, _) => return self.tokens.unexpected("a number").fail(),
        };
        self.tokens.bump();
        Ok(value)
    }

    /// `function A::B::f(...)` means `this.A.B.f <- function(...)`, even where `A` names a local.
    fn function_statement(&mut self, start: Span) -> Parsed<StmtKind> {
        let mut target = Expr { kind: ExprKind::This, span: self.tokens.span() };
        let mut length = 0;
        let name = loop {
            length += 1;
            self.tokens.check_chain(length)?;
            let name = self.name()?;
            target = index(target, key_named(&name, self.tokens.previous().span));
            if !self.eat(Kind::DoubleColon) {
                break name;
            }
        };
        let function = self.function(start, Some(name))?;
        Ok(self.declaration(start, target, function))
    }

    fn class_statement(&mut self, start: Span) -> Parsed<StmtKind> {
        let target = self.postfixed()?;
        let class = self.class()?;
        let class = self.finish(start, class);
        Ok(self.declaration(start, target, class))
    }

    fn declaration(&self, start: Span, target: Expr, value: Expr) -> StmtKind {
        let assign = ExprKind::Assign { how: Assignment::NewSlot, target: target.into(), value: value.into() };
        StmtKind::Expr(self.finish(start, assign))
    }
}
