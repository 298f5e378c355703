//! Expressions, from the loosest to the tightest.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::Parser as _;
use quartet_ir::Logical;
use quartet_ir::source::Span;

use super::{Parser, index, key_named};
use crate::ast::{Arithmetic, Assignment, Binary, Call, Expr, ExprKind, Fixity, Literal, Slot, Unary};
use crate::token::Kind;

enum Infix {
    Logical(Logical),
    Binary(Binary),
}

/// The operator that a token stands for between two operands, and how tightly it binds.
fn infix(token: &Kind) -> Option<(u8, Infix)> {
    let (tightness, operator) = match token {
        Kind::Or => return Some((1, Infix::Logical(Logical::Or))),
        Kind::And => return Some((2, Infix::Logical(Logical::And))),
        Kind::BitOr => (3, Binary::BitOr),
        Kind::BitXor => (4, Binary::BitXor),
        Kind::BitAnd => (5, Binary::BitAnd),
        Kind::Equal => (6, Binary::Equal),
        Kind::NotEqual => (6, Binary::NotEqual),
        Kind::ThreeWay => (6, Binary::ThreeWay),
        Kind::Less => (7, Binary::Less),
        Kind::LessOrEqual => (7, Binary::LessOrEqual),
        Kind::Greater => (7, Binary::Greater),
        Kind::GreaterOrEqual => (7, Binary::GreaterOrEqual),
        Kind::In => (7, Binary::In),
        Kind::Instanceof => (7, Binary::Instanceof),
        Kind::ShiftLeft => (8, Binary::ShiftLeft),
        Kind::ShiftRight => (8, Binary::ShiftRight),
        Kind::ShiftRightUnsigned => (8, Binary::ShiftRightUnsigned),
        Kind::Arithmetic(sum @ (Arithmetic::Add | Arithmetic::Subtract)) => (9, Binary::Arithmetic(*sum)),
        Kind::Arithmetic(product) => (10, Binary::Arithmetic(*product)),
        _ => return None,
    };
    Some((tightness, Infix::Binary(operator)))
}

impl Parser<'_> {
    /// Expressions joined by commas.
    pub(super) fn sequence(&mut self) -> Parsed<Expr> {
        let mut parts = self.separated(&Kind::Comma, Self::expression)?;
        Ok(if parts.len() == 1 { parts.remove(0) } else { self.finish(parts[0].span, ExprKind::Sequence(parts)) })
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(Self::assignment_or_conditional)
    }

    fn assignment_or_conditional(&mut self) -> Parsed<Expr> {
        let left = self.binary(0)?;
        let start = left.span;
        if self.eat(Kind::Question) {
            let then = self.expression()?.into();
            self.expect(Kind::Colon)?;
            let otherwise = self.expression()?.into();
            return Ok(self.finish(start, ExprKind::Conditional { condition: left.into(), then, otherwise }));
        }
        let how = match self.tokens.peek() {
            Kind::Assign => Assignment::Set,
            Kind::NewSlot => Assignment::NewSlot,
            Kind::Compound(operator) => Assignment::Compound(*operator),
            _ => return Ok(left),
        };
        self.tokens.bump();
        let value = self.expression()?.into();
        Ok(self.finish(start, ExprKind::Assign { how, target: left.into(), value }))
    }

    /// A run of operators that bind more tightly than `looser`.
    fn binary(&mut self, looser: u8) -> Parsed<Expr> {
        let mut left = self.postfixed()?;
        let mut length = 0;
        while let Some((tightness, operator)) = infix(self.tokens.peek()).filter(|(tightness, _)| *tightness > looser) {
            length += 1;
            self.tokens.check_chain(length)?;
            let token = self.tokens.bump();
            if self.at(Kind::Assign) && self.tokens.span().start == token.span.end {
                return Diagnostic::error(self.tokens.span_from(token.span), "this is not an assignment operator")
                    .with_hint("only `+`, `-`, `*`, `/` and `%` combine with `=`")
                    .fail();
            }
            let (start, right) = (left.span, self.binary(tightness)?.into());
            let kind = match operator {
                Infix::Logical(operator) => ExprKind::Logical(operator, left.into(), right),
                Infix::Binary(operator) => ExprKind::Binary(operator, left.into(), right),
            };
            left = self.finish(start, kind);
        }
        Ok(left)
    }

    pub(super) fn postfixed(&mut self) -> Parsed<Expr> {
        let mut operand = self.primary()?;
        let start = operand.span;
        let mut length = 0;
        loop {
            length += 1;
            self.tokens.check_chain(length)?;
            operand = match self.tokens.peek() {
                Kind::Dot => {
                    self.tokens.bump();
                    index(operand, self.key()?)
                }
                Kind::OpenBracket => {
                    if self.at_line_start() {
                        return Diagnostic::error(self.tokens.span(), "a line cannot begin with `[` after a value")
                            .with_hint("end the line before with `;` or `,`, or move an index up to that line")
                            .fail();
                    }
                    let opening = self.tokens.bump().span;
                    let key = self.expression()?.into();
                    self.close(Kind::CloseBracket, opening)?;
                    self.finish(start, ExprKind::Index { object: operand.into(), key })
                }
                Kind::OpenParen => {
                    let arguments = self.arguments()?;
                    let call = Call { callee: operand, this: None, arguments, initializers: self.initializers()? };
                    self.finish(start, ExprKind::Call(call.into()))
                }
                step @ (Kind::Increment | Kind::Decrement) if !self.at_line_start() => {
                    let by = if *step == Kind::Increment { 1 } else { -1 };
                    self.tokens.bump();
                    let step = ExprKind::Step { by, fixity: Fixity::Postfix, target: operand.into() };
                    return Ok(self.finish(start, step));
                }
                _ => return Ok(operand),
            };
        }
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        let opening = self.expect(Kind::OpenParen)?;
        let mut arguments = Vec::new();
        while self.has_more(&Kind::CloseParen, opening)? {
            arguments.push(self.expression()?);
            if self.eat(Kind::Comma) && self.at(Kind::CloseParen) {
                let error = self.tokens.unexpected("an argument");
                return error.with_related(self.tokens.previous().span, "a call cannot end in a comma").fail();
            }
        }
        Ok(arguments)
    }

    fn initializers(&mut self) -> Parsed<Vec<Slot>> {
        let opening = self.tokens.span();
        let mut slots = Vec::new();
        if self.eat(Kind::OpenBrace) {
            while self.has_more(&Kind::CloseBrace, opening)? {
                slots.push(self.assigned_slot()?);
                self.eat(Kind::Comma);
            }
        }
        Ok(slots)
    }

    pub(super) fn primary(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let kind = match self.tokens.bump().kind {
            Kind::Name(name) => ExprKind::Name(name),
            Kind::Integer(value) => ExprKind::Literal(Literal::Integer(value)),
            Kind::Float(value) => ExprKind::Literal(Literal::Float(value)),
            Kind::String(text) => ExprKind::Literal(Literal::String(text)),
            Kind::Null => ExprKind::Literal(Literal::Null),
            Kind::True => ExprKind::Literal(Literal::Bool(true)),
            Kind::False => ExprKind::Literal(Literal::Bool(false)),
            Kind::Line => ExprKind::Literal(Literal::Integer(self.source.line_at(start.start).into())),
            Kind::File => key_named(&self.source.path.to_string_lossy(), start).kind,
            Kind::Constructor => ExprKind::Name("constructor".into()),
            Kind::This => ExprKind::This,
            Kind::Base => ExprKind::Base,
            Kind::Function => return self.function(start, None),
            Kind::Class => self.class()?,
            Kind::Rawcall => self.rawcall(start)?,
            Kind::Typeof => ExprKind::Unary(Unary::Typeof, self.operand()?),
            Kind::Clone => ExprKind::Unary(Unary::Clone, self.operand()?),
            Kind::Resume => ExprKind::Unary(Unary::Resume, self.operand()?),
            Kind::Delete => ExprKind::Delete(self.operand()?),
            Kind::Not => ExprKind::Unary(Unary::Not, self.operand()?),
            Kind::BitNot => self.folding_prefix(Unary::BitNot)?,
            Kind::Arithmetic(Arithmetic::Subtract) => self.folding_prefix(Unary::Negate)?,
            Kind::Increment => ExprKind::Step { by: 1, fixity: Fixity::Prefix, target: self.operand()? },
            Kind::Decrement => ExprKind::Step { by: -1, fixity: Fixity::Prefix, target: self.operand()? },
            Kind::DoubleColon => index(Expr { kind: ExprKind::Root, span: start }, self.key()?).kind,
            Kind::At => return self.function_with(start, None, Self::lambda_body),
            Kind::OpenBrace => ExprKind::Table(self.table(start, Kind::CloseBrace)?),
            Kind::OpenBracket => self.array(start)?,
            Kind::OpenParen => {
                let inner = self.sequence()?;
                self.close(Kind::CloseParen, start)?;
                ExprKind::Sequence(vec![inner])
            }
            found => return Diagnostic::error(start, format!("expected an expression, found {found}")).fail(),
        };
        Ok(self.finish(start, kind))
    }

    fn operand(&mut self) -> Parsed<Box<Expr>> {
        self.nested(Self::postfixed).map(Box::new)
    }

    /// `-` and `~` become part of a number that follows them, so `-1.5 .tointeger()` converts -1.5.
    fn folding_prefix(&mut self, operator: Unary) -> Parsed<ExprKind> {
        let folded = match (operator, self.tokens.peek()) {
            (Unary::Negate, Kind::Integer(value)) => Literal::Integer(value.wrapping_neg()),
            (Unary::Negate, Kind::Float(value)) => Literal::Float(-value),
            (Unary::BitNot, Kind::Integer(value)) => Literal::Integer(!value),
            _ => return Ok(ExprKind::Unary(operator, self.operand()?)),
        };
        self.tokens.bump();
        Ok(ExprKind::Literal(folded))
    }

    fn rawcall(&mut self, start: Span) -> Parsed<ExprKind> {
        let mut arguments = self.arguments()?.into_iter();
        let (Some(callee), this @ Some(_)) = (arguments.next(), arguments.next()) else {
            return Diagnostic::error(self.tokens.span_from(start), "`rawcall` needs a function and its `this`").fail();
        };
        Ok(ExprKind::Call(
            Call { callee, this, arguments: arguments.collect(), initializers: self.initializers()? }.into(),
        ))
    }

    fn array(&mut self, opening: Span) -> Parsed<ExprKind> {
        let mut items = Vec::new();
        while self.has_more(&Kind::CloseBracket, opening)? {
            items.push(self.expression()?);
            self.eat(Kind::Comma);
        }
        Ok(ExprKind::Array(items))
    }
}
