//! Expressions, from the loosest to the tightest.

use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::Parser as _;

use super::Parser;
use crate::ast::{Binary, Entry, Expr, ExprKind, Item, Literal, Statement, StatementKind, Unary};
use crate::token::Kind;

/// The target of `+=` and its like runs twice, so its code is made twice.
const MOST_DOUBLINGS: usize = 8;

#[derive(Clone, Copy)]
enum Infix {
    Or,
    And,
    Binary(Binary),
}

/// The operator, and how tightly it binds.
fn infix(kind: &Kind) -> Option<(Infix, u8)> {
    let (operator, level) = match kind {
        Kind::Or => return Some((Infix::Or, 0)),
        Kind::And => return Some((Infix::And, 1)),
        Kind::Less => (Binary::Less, 2),
        Kind::LessEqual => (Binary::LessEqual, 2),
        Kind::Greater => (Binary::Greater, 2),
        Kind::GreaterEqual => (Binary::GreaterEqual, 2),
        Kind::Equal => (Binary::Equal, 2),
        Kind::NotEqual => (Binary::NotEqual, 2),
        Kind::Is => (Binary::Is, 2),
        Kind::Pipe => (Binary::BitOr, 3),
        Kind::Tilde => (Binary::BitXor, 4),
        Kind::Ampersand => (Binary::BitAnd, 5),
        Kind::ShiftLeft => (Binary::ShiftLeft, 6),
        Kind::ShiftRight => (Binary::ShiftRight, 6),
        Kind::Plus => (Binary::Add, 7),
        Kind::Minus => (Binary::Subtract, 7),
        Kind::Star => (Binary::Multiply, 8),
        Kind::Slash => (Binary::Divide, 8),
        Kind::Percent => (Binary::Modulo, 8),
        _ => return None,
    };
    Some((Infix::Binary(operator), level))
}

fn prefix(kind: &Kind) -> Option<Unary> {
    Some(match kind {
        Kind::Minus => Unary::Negate,
        Kind::Bang => Unary::Not,
        Kind::Tilde => Unary::Invert,
        Kind::Hash => Unary::Length,
        Kind::DoubleHash => Unary::Stringify,
        _ => return None,
    })
}

impl Parser {
    pub(super) fn at_expression(&self) -> bool {
        use Kind::{Fun, Literal, Name, OpenBrace, OpenBracket, OpenParen, Pipe, Super, Yield};
        let next = self.tokens.peek();
        prefix(next).is_some()
            || matches!(next, Name(_) | Literal(_) | Super | OpenParen | OpenBracket | OpenBrace | Fun | Pipe | Yield)
    }

    /// One in which commas make a tuple.
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.assignment(Self::tuple)
    }

    /// One that a comma ends.
    pub(super) fn single_expression(&mut self) -> Parsed<Expr> {
        self.assignment(Self::element)
    }

    fn assignment(&mut self, side: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.tokens.span();
        let beside = std::mem::take(&mut self.doublings);
        let target = self.nested(side)?;
        let within = self.doublings;
        self.doublings = beside.max(within);
        let operator = match self.tokens.peek() {
            Kind::Assign => None,
            Kind::PlusAssign => Some(Binary::Add),
            Kind::MinusAssign => Some(Binary::Subtract),
            Kind::StarAssign => Some(Binary::Multiply),
            Kind::SlashAssign => Some(Binary::Divide),
            Kind::PercentAssign => Some(Binary::Modulo),
            _ => return Ok(target),
        };
        let is_place =
            |expr: &Expr| matches!(expr.kind, ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Index(..));
        let is_assignable = match &target.kind {
            ExprKind::Tuple(items) => {
                operator.is_none()
                    && !items.is_empty()
                    && items.iter().all(|item| !item.is_spread && is_place(&item.value))
            }
            _ => is_place(&target),
        };
        if !is_assignable {
            return Diagnostic::error(self.tokens.span_from(start), "this cannot be assigned to")
                .with_hint("a target is a variable, a field or an element; `=` also takes several, with commas")
                .fail();
        }
        self.doublings = beside.max(within + usize::from(operator.is_some()));
        if self.doublings > MOST_DOUBLINGS {
            self.doublings = 0;
            let message = format!("compound assignments lie more than {MOST_DOUBLINGS} deep in each other's targets");
            return Diagnostic::error(self.tokens.span(), message).with_hint("use a variable for the index").fail();
        }
        let span = self.advance();
        let value = Box::new(self.nested(|parser| parser.assignment(side))?);
        Ok(Expr { kind: ExprKind::Assign { target: Box::new(target), operator, value }, span })
    }

    fn tuple(&mut self) -> Parsed<Expr> {
        let span = self.tokens.span();
        let first = self.item(Self::element)?;
        if !self.tokens.at(&Kind::Comma) {
            let lone_spread = Diagnostic::error(span, "`...` spreads only into a call, a list, a tuple or a table");
            return if first.is_spread {
                lone_spread.with_hint("add a `,` to make a tuple").fail()
            } else {
                Ok(first.value)
            };
        }
        let mut items = vec![first];
        while self.tokens.eat(&Kind::Comma) && (self.at_expression() || self.tokens.at(&Kind::Ellipsis)) {
            items.push(self.item(Self::element)?);
        }
        Ok(Expr { kind: ExprKind::Tuple(items), span })
    }

    fn item(&mut self, value: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Item> {
        Ok(Item { is_spread: self.tokens.eat(&Kind::Ellipsis), value: value(self)? })
    }

    fn element(&mut self) -> Parsed<Expr> {
        let span = self.tokens.span();
        let kind = if self.tokens.eat(&Kind::Yield) {
            self.traits.yields += 1;
            ExprKind::Yield(if self.at_expression() { Some(Box::new(self.single_expression()?)) } else { None })
        } else if self.accept(&Kind::Fun) {
            ExprKind::Function(self.function(span, false)?)
        } else if self.tokens.at(&Kind::Pipe) {
            ExprKind::Function(self.function_with(span, [Kind::Pipe, Kind::Pipe], |parser| {
                parser.skip_newlines();
                parser.require(&Kind::Arrow)?;
                Ok(Some(vec![Statement { kind: StatementKind::Return(Some(parser.single_expression()?)), span }]))
            })?)
        } else {
            return self.conditional();
        };
        Ok(Expr { kind, span })
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let yes = self.binary(0)?;
        if !self.tokens.at(&Kind::If) {
            return Ok(yes);
        }
        let span = self.advance();
        let condition = Box::new(self.nested(Self::conditional)?);
        self.require(&Kind::Else)?;
        let no = Box::new(self.nested(Self::conditional)?);
        Ok(Expr { kind: ExprKind::Conditional { condition, yes: Box::new(yes), no }, span })
    }

    fn binary(&mut self, loosest: u8) -> Parsed<Expr> {
        let mut expr = self.unary()?;
        for length in 1.. {
            let Some((operator, level)) = infix(self.tokens.peek()).filter(|(_, level)| *level >= loosest) else {
                break;
            };
            self.tokens.check_chain(length)?;
            let span = self.advance();
            let (left, right) = (Box::new(expr), Box::new(self.binary(level + 1)?));
            let kind = match operator {
                Infix::Or => ExprKind::Or(left, right),
                Infix::And => ExprKind::And(left, right),
                Infix::Binary(operator) => ExprKind::Binary(operator, left, right),
            };
            expr = Expr { kind, span };
        }
        Ok(expr)
    }

    pub(super) fn unary(&mut self) -> Parsed<Expr> {
        let Some(operator) = prefix(self.tokens.peek()) else { return self.power() };
        let span = self.advance();
        let operand = self.nested(Self::unary)?;
        let kind = match (operator, &operand.kind) {
            (Unary::Negate, ExprKind::Literal(Literal::Count(number))) => ExprKind::Literal(Literal::Count(-number)),
            (Unary::Negate, ExprKind::Literal(Literal::Measure(number))) => {
                ExprKind::Literal(Literal::Measure(-number))
            }
            _ => ExprKind::Unary(operator, Box::new(operand)),
        };
        Ok(Expr { kind, span })
    }

    fn power(&mut self) -> Parsed<Expr> {
        let base = self.postfix()?;
        if !self.tokens.at(&Kind::Caret) {
            return Ok(base);
        }
        let span = self.advance();
        Ok(Expr { kind: ExprKind::Binary(Binary::Power, Box::new(base), Box::new(self.nested(Self::unary)?)), span })
    }

    fn postfix(&mut self) -> Parsed<Expr> {
        let mut expr = self.primary()?;
        for length in 1.. {
            let span = self.tokens.span();
            let kind = match self.tokens.peek() {
                Kind::OpenParen => ExprKind::Call(Box::new(expr), self.items(&Kind::OpenParen, &Kind::CloseParen)?),
                Kind::OpenBrace => {
                    ExprKind::Call(Box::new(expr), vec![Item { value: self.primary()?, is_spread: false }])
                }
                Kind::OpenBracket => ExprKind::Index(Box::new(expr), Box::new(self.bracketed(&Kind::CloseBracket)?)),
                Kind::Dot => {
                    self.advance();
                    ExprKind::Member(Box::new(expr), self.identifier()?.name)
                }
                _ => break,
            };
            self.tokens.check_chain(length)?;
            expr = Expr { kind, span };
        }
        Ok(expr)
    }

    fn items(&mut self, open: &Kind, close: &Kind) -> Parsed<Vec<Item>> {
        self.delimited(open, close, |parser| parser.item(Self::single_expression))
    }

    /// The expression between the next token and `close`. Empty parentheses are a tuple.
    fn bracketed(&mut self, close: &Kind) -> Parsed<Expr> {
        let span = self.advance();
        let is_empty = *close == Kind::CloseParen && self.tokens.at(close);
        let inside = if is_empty { Expr { kind: ExprKind::Tuple(Vec::new()), span } } else { self.expression()? };
        self.skip_newlines();
        self.tokens.expect_closing(close, span)?;
        Ok(inside)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let span = self.tokens.span();
        let kind = match self.tokens.peek().clone() {
            Kind::OpenParen => return self.bracketed(&Kind::CloseParen),
            Kind::OpenBracket => ExprKind::List(self.items(&Kind::OpenBracket, &Kind::CloseBracket)?),
            Kind::OpenBrace => ExprKind::Table(self.delimited(&Kind::OpenBrace, &Kind::CloseBrace, Self::entry)?),
            Kind::Literal(literal) => {
                self.tokens.bump();
                ExprKind::Literal(literal)
            }
            Kind::Name(name) => {
                self.tokens.bump();
                self.traits.uses_this |= &*name == "this";
                ExprKind::Name(name)
            }
            Kind::Super => {
                self.tokens.bump();
                self.traits.uses_this = true;
                ExprKind::Super(if self.accept(&Kind::Dot) { Some(self.identifier()?.name) } else { None })
            }
            Kind::Fun | Kind::Pipe | Kind::Yield => {
                return self.tokens.unexpected("an operand").with_hint("put it in parentheses").fail();
            }
            _ => return self.tokens.unexpected("an expression").fail(),
        };
        Ok(Expr { kind, span })
    }

    fn entry(&mut self) -> Parsed<Entry> {
        if self.tokens.eat(&Kind::Ellipsis) {
            return Ok(Entry::Spread(self.single_expression()?));
        }
        let key = if self.tokens.eat(&Kind::Dot) {
            let key = self.identifier()?;
            Expr { kind: ExprKind::Literal(Literal::String(key.name.as_bytes().into())), span: key.span }
        } else {
            self.single_expression()?
        };
        self.skip_newlines();
        self.require(&Kind::Colon)?;
        Ok(Entry::Pair(key, self.single_expression()?))
    }
}
