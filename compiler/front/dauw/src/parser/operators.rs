//! Operators by precedence, and their operands.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::{Parser as _, Vocabulary};
use quartet_ir::Logical;
use quartet_ir::source::Span;

use super::Parser;
use crate::ErrorClass;
use crate::ast::{BinaryOp, Expr, ExprKind, Ident, Literal, UnaryOp};
use crate::token::Kind;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Anything,
    Or,
    And,
    Equality,
    Order,
    Compare,
    Range,
    Sum,
    Product,
}

impl Precedence {
    fn of(token: &Kind) -> Option<Self> {
        use BinaryOp::*;
        Some(match token {
            Kind::Or => Self::Or,
            Kind::And => Self::And,
            Kind::Operator(Equal | NotEqual | Identical | NotIdentical) => Self::Equality,
            Kind::Operator(Less | LessEqual | Greater | GreaterEqual | Match | NoMatch) => Self::Order,
            Kind::Operator(Compare) => Self::Compare,
            Kind::Operator(Range) => Self::Range,
            Kind::Operator(Add | Subtract) => Self::Sum,
            Kind::Operator(Multiply | Divide | Quotient | Remainder) => Self::Product,
            _ => return None,
        })
    }

    fn chains(self) -> bool {
        matches!(self, Self::Or | Self::And | Self::Sum | Self::Product)
    }
}

impl Parser {
    pub(super) fn operation(&mut self) -> Parsed<Expr> {
        self.tighter_than(Precedence::Anything)
    }

    fn tighter_than(&mut self, floor: Precedence) -> Parsed<Expr> {
        let start = self.tokens.span();
        let mut left = if floor <= Precedence::And && self.tokens.eat(&Kind::Not) {
            let operand = self.nested(|this| this.tighter_than(Precedence::And))?;
            self.node(start, ExprKind::Unary(UnaryOp::Not, operand.into()))
        } else {
            self.prefix()?
        };
        let mut links = 0;
        while let Some(precedence) = Precedence::of(self.tokens.peek()).filter(|precedence| *precedence > floor) {
            links += 1;
            self.tokens.check_chain(links)?;
            let operator = self.tokens.bump();
            self.refuse_compound_assignment(&operator.kind, operator.span)?;
            let right = self.tighter_than(precedence)?.into();
            if !precedence.chains() && Precedence::of(self.tokens.peek()) == Some(precedence) {
                let message = format!("{} cannot follow {} directly", self.tokens.peek(), operator.kind);
                return Diagnostic::error(self.tokens.span(), message).with_hint("use `and`, or parentheses").fail();
            }
            let kind = match operator.kind {
                Kind::Operator(operator) => ExprKind::Binary(operator, left.into(), right),
                Kind::And => ExprKind::Logical(Logical::And, left.into(), right),
                _ => ExprKind::Logical(Logical::Or, left.into(), right),
            };
            left = self.node(start, kind);
        }
        Ok(left)
    }

    fn refuse_compound_assignment(&self, operator: &Kind, span: Span) -> Parsed<()> {
        if !self.tokens.at(&Kind::Assign) || self.tokens.span().start != span.end {
            return Ok(());
        }
        let symbol = operator.spelling();
        Diagnostic::error(span.to(self.tokens.span()), format!("there is no operator `{symbol}=`"))
            .with_hint(format!("write `x = x {symbol} y`"))
            .fail()
    }

    fn prefix(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let operator = match self.tokens.peek() {
            Kind::Operator(BinaryOp::Subtract) if !self.is_at_negative_number() => UnaryOp::Negate,
            Kind::Hash => UnaryOp::Length,
            Kind::Dollar => UnaryOp::Text,
            _ => return self.postfix(),
        };
        self.tokens.bump();
        let operand = self.nested(Self::prefix)?;
        Ok(self.node(start, ExprKind::Unary(operator, operand.into())))
    }

    fn is_at_negative_number(&self) -> bool {
        let next = self.tokens.ahead(1);
        matches!(next.kind, Kind::Int(_) | Kind::Real(_)) && next.span.start == self.tokens.span().end
    }

    fn postfix(&mut self) -> Parsed<Expr> {
        let mut left = self.operand()?;
        let start = left.span;
        for links in 1.. {
            self.tokens.check_chain(links)?;
            let opening = self.tokens.span();
            let kind = if let Some(arguments) = self.arguments()? {
                ExprKind::Call(left.into(), arguments)
            } else if self.tokens.eat(&Kind::OpenBracket) {
                let index = self.value()?;
                self.tokens.expect_closing(&Kind::CloseBracket, opening)?;
                ExprKind::Index(left.into(), index.into())
            } else if self.tokens.eat(&Kind::Dot) {
                match (self.name()?, self.arguments()?) {
                    (name, Some(arguments)) => ExprKind::MethodCall(left.into(), name, arguments),
                    (name, None) => ExprKind::Field(left.into(), name),
                }
            } else {
                break;
            };
            left = self.node(start, kind);
        }
        Ok(left)
    }

    fn arguments(&mut self) -> Parsed<Option<Vec<Expr>>> {
        let opening = self.tokens.span();
        self.tokens.eat(&Kind::OpenParen).then(|| self.list(opening, &Kind::CloseParen, Self::value)).transpose()
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let token = self.tokens.bump();
        let start = token.span;
        let kind = match token.kind {
            Kind::Nothing => ExprKind::Literal(Literal::Nothing),
            Kind::True => ExprKind::Literal(Literal::Bool(true)),
            Kind::False => ExprKind::Literal(Literal::Bool(false)),
            Kind::Rune(rune) => ExprKind::Literal(Literal::Rune(rune)),
            Kind::Text(text) => ExprKind::Literal(Literal::String(text)),
            Kind::Int(_) | Kind::HexInt(_) | Kind::Real(_) => self.number(start, 1)?,
            Kind::Operator(BinaryOp::Subtract) => {
                self.tokens.bump();
                self.number(start, -1)?
            }
            Kind::OpenQuote => self.string()?,
            Kind::Name(name) => ExprKind::Name(name),
            Kind::OpenParen => {
                let inner = self.expression()?;
                self.tokens.expect_closing(&Kind::CloseParen, start)?;
                ExprKind::Group(inner.into())
            }
            Kind::OpenBracket => ExprKind::Sequence(self.list(start, &Kind::CloseBracket, Self::expression)?),
            Kind::OpenBrace => ExprKind::Record(self.list(start, &Kind::CloseBrace, Self::record_field)?),
            Kind::Backslash => {
                let name = self.node(start, "<lambda>".into());
                ExprKind::Lambda(self.signature(name)?.into())
            }
            other => {
                let error = Diagnostic::error(start, format!("expected an expression, found {other}"));
                let needs_parentheses = matches!(other, Kind::If | Kind::For | Kind::While | Kind::Until | Kind::Not);
                return if needs_parentheses { error.with_hint("as an operand it needs parentheses") } else { error }
                    .fail();
            }
        };
        Ok(self.node(start, kind))
    }

    /// The number that was just read, times `sign`.
    fn number(&self, start: Span, sign: i8) -> Parsed<ExprKind> {
        let (literal, type_name) = match self.tokens.previous().kind {
            Kind::Int(magnitude) | Kind::HexInt(magnitude) => {
                (i64::try_from(i128::from(sign) * i128::from(magnitude)).ok().map(Literal::Int), "an Int")
            }
            Kind::Real(magnitude) if magnitude.is_finite() => {
                (Some(Literal::Real(f64::from(sign) * magnitude)), "a Real")
            }
            _ => (None, "a Real"),
        };
        let too_big =
            || ErrorClass::ValueOverflow.at(self.tokens.span_from(start), format!("this does not fit {type_name}"));
        literal.map(ExprKind::Literal).ok_or_else(|| too_big().into())
    }

    fn string(&mut self) -> Parsed<ExprKind> {
        let mut parts = Vec::new();
        while !self.tokens.eat(&Kind::CloseQuote) {
            parts.push(self.operand()?);
        }
        Ok(match &parts[..] {
            [] => ExprKind::Literal(Literal::String(String::new())),
            [Expr { kind: ExprKind::Literal(_), .. }] => parts.remove(0).kind,
            _ => ExprKind::Interpolation(parts),
        })
    }

    fn record_field(&mut self) -> Parsed<(Ident, Expr)> {
        let name = self.name()?;
        self.tokens.expect(&Kind::Colon)?;
        Ok((name, self.expression()?))
    }
}
