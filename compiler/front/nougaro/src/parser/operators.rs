//! Parses operators, from the loosest to the tightest, and their operands.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use quartet_front::diagnostic::{Diagnostic, Parsed};
use quartet_front::syntax::Parser as _;
use quartet_ir::source::Span;

use super::Parser;
use crate::ast::{BinaryOp, Expr, ExprKind, Item, Lookup, Number, UnaryOp};
use crate::token::Kind;

type Rule = fn(&mut Parser) -> Parsed<Expr>;

/// `MeN` with a larger exponent is left to the running program, which can report an overflow.
const LARGEST_FOLDED_EXPONENT: u32 = 308;

impl Parser {
    pub(super) fn logical(&mut self) -> Parsed<Expr> {
        use BinaryOp::*;
        self.left_associative(&[And, Or, Xor, BitAnd, BitOr, BitXor], Self::comparison)
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        use BinaryOp::*;
        match self.tokens.peek() {
            Kind::Not => return self.prefix(UnaryOp::Not, Self::comparison),
            Kind::Tilde => return self.prefix(UnaryOp::Invert, Self::comparison),
            _ => {}
        }
        let start = self.tokens.span();
        let first = self.sum()?;
        let mut links = Vec::new();
        while let Some(op) = self.eat_operator(&[Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, In]) {
            links.push((op, self.sum()?));
        }
        Ok(if links.is_empty() { first } else { self.finish(start, ExprKind::Comparison(Box::new(first), links)) })
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.left_associative(&[BinaryOp::Add, BinaryOp::Subtract], Self::product)
    }

    fn product(&mut self) -> Parsed<Expr> {
        use BinaryOp::*;
        self.left_associative(&[Multiply, Divide, FloorDivide, Modulo], Self::factor)
    }

    fn factor(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        match self.tokens.peek() {
            Kind::Operator(BinaryOp::Add) => self.prefix(UnaryOp::Plus, Self::factor),
            Kind::Operator(BinaryOp::Subtract) => self.prefix(UnaryOp::Minus, Self::factor),
            Kind::AbsBar => {
                let inside = self.prefix(UnaryOp::Abs, Self::factor)?;
                self.tokens.expect_closing(&Kind::AbsBar, start)?;
                Ok(self.finish(start, inside.node))
            }
            _ => self.power(),
        }
    }

    fn power(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let atom = self.atom()?;
        let base = self.postfix(atom, Self::lookup)?;
        if self.eat_operator(&[BinaryOp::Power]).is_none() {
            return Ok(base);
        }
        let exponent = self.nested(Self::factor)?;
        Ok(self.finish(start, ExprKind::Binary(BinaryOp::Power, Box::new(base), Box::new(exponent))))
    }

    fn eat_operator(&mut self, wanted: &[BinaryOp]) -> Option<BinaryOp> {
        wanted.iter().copied().find(|op| self.tokens.eat(&Kind::Operator(*op)))
    }

    fn left_associative(&mut self, operators: &[BinaryOp], operand: Rule) -> Parsed<Expr> {
        let start = self.tokens.span();
        let mut left = operand(self)?;
        for length in 1.. {
            let Some(op) = self.eat_operator(operators) else { break };
            self.tokens.check_chain(length)?;
            let right = operand(self)?;
            left = self.finish(start, ExprKind::Binary(op, Box::new(left), Box::new(right)));
        }
        Ok(left)
    }

    fn prefix(&mut self, op: UnaryOp, operand: Rule) -> Parsed<Expr> {
        let start = self.tokens.bump().span;
        let operand = self.nested(operand)?;
        Ok(self.finish(start, ExprKind::Unary(op, Box::new(operand))))
    }

    /// The calls, indexes and attributes after `chain`; `attribute` parses what follows a dot.
    pub(super) fn postfix(&mut self, mut chain: Expr, attribute: fn(&mut Self) -> Parsed<Lookup>) -> Parsed<Expr> {
        let start = chain.span;
        for length in 1.. {
            let node = match self.tokens.peek() {
                Kind::OpenParen => ExprKind::Call(Box::new(chain), self.bracketed(&Kind::CloseParen, Self::item)?),
                Kind::OpenBracket => ExprKind::Index(Box::new(chain), Box::new(self.enclosed(&Kind::CloseBracket)?)),
                Kind::Dot => {
                    self.tokens.bump();
                    ExprKind::Attribute(Box::new(chain), attribute(self)?)
                }
                _ => break,
            };
            self.tokens.check_chain(length)?;
            chain = self.finish(start, node);
        }
        Ok(chain)
    }

    fn item(&mut self) -> Parsed<Item> {
        let spread = self.eat_operator(&[BinaryOp::Multiply]).is_some();
        Ok(Item { value: self.expression()?, spread })
    }

    fn enclosed(&mut self, closer: &Kind) -> Parsed<Expr> {
        let opening = self.tokens.bump().span;
        self.skip_newlines();
        let inside = self.expression()?;
        self.skip_newlines();
        self.tokens.expect_closing(closer, opening)?;
        Ok(inside)
    }

    fn lookup(&mut self) -> Parsed<Lookup> {
        let mut lookup = Lookup::of(self.name()?);
        while lookup.otherwise.is_none() && self.tokens.eat(&Kind::Question) {
            self.tokens.check_chain(lookup.names.len())?;
            match self.optional_name() {
                Some(name) => lookup.names.push(name),
                None => lookup.otherwise = Some(self.boxed_expression()?),
            }
        }
        Ok(lookup)
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.tokens.span();
        let node = match self.tokens.peek() {
            Kind::Name(_) => ExprKind::Variable(self.lookup()?),
            Kind::OpenParen => self.enclosed(&Kind::CloseParen)?.node,
            Kind::OpenBracket => ExprKind::List(self.bracketed(&Kind::CloseBracket, Self::item)?),
            _ => match self.tokens.bump().kind {
                Kind::Number(number) => self.number(number, start),
                Kind::Text(text) => ExprKind::Text(self.adjacent_strings(text)),
                Kind::Default => ExprKind::Default,
                Kind::Dollar => ExprKind::Show(self.optional_name()),
                Kind::If => self.nested(|parser| parser.conditional(start))?,
                Kind::For | Kind::While | Kind::Do | Kind::Loop => self.nested(|parser| parser.repetition(start))?,
                Kind::Def => self.function(start)?,
                Kind::Class => self.class(start)?,
                found => return not_an_expression(&found, start).fail(),
            },
        };
        Ok(self.finish(start, node))
    }

    fn number(&mut self, mantissa: Number, span: Span) -> ExprKind {
        let Kind::Exponent(exponent) = self.tokens.peek().clone() else { return ExprKind::Number(mantissa) };
        let span = span.to(self.tokens.bump().span);
        scale(&mantissa, &exponent).map(ExprKind::Number).unwrap_or_else(|| {
            let operand = |node| Box::new(Expr { node, span });
            let integer = |value| operand(ExprKind::Number(Number::Int(value)));
            let power = ExprKind::Binary(BinaryOp::Power, integer(10.into()), integer(exponent));
            ExprKind::Binary(BinaryOp::Multiply, operand(ExprKind::Number(mantissa)), operand(power))
        })
    }

    /// Once two strings have joined on one line, those on the following lines join them too.
    fn adjacent_strings(&mut self, mut text: String) -> String {
        let mut gap = 0;
        while let Kind::Text(next) = &self.tokens.ahead(gap).kind {
            text.push_str(next);
            self.skip_newlines();
            self.tokens.bump();
            gap = (0..).take_while(|distance| self.tokens.ahead(*distance).kind == Kind::Newline).count();
        }
        text
    }
}

/// `mantissa * 10 ^ exponent`, rounded as that expression would be.
fn scale(mantissa: &Number, exponent: &BigInt) -> Option<Number> {
    let exponent = exponent.to_i32().filter(|exponent| exponent.unsigned_abs() <= LARGEST_FOLDED_EXPONENT)?;
    let exact = u32::try_from(exponent).map(|exponent| BigInt::from(10).pow(exponent));
    let mantissa = match (mantissa, &exact) {
        (Number::Int(mantissa), Ok(power)) => return Some(Number::Int(mantissa * power)),
        (Number::Int(mantissa), Err(_)) => mantissa.to_f64().filter(|mantissa| mantissa.is_finite())?,
        (Number::Float(mantissa), _) => mantissa.get(),
    };
    let power = exact.map_or(Some(10_f64.powf(exponent.into())), |power| power.to_f64())?;
    Some(Number::float(mantissa * power))
}

fn not_an_expression(found: &Kind, at: Span) -> Diagnostic {
    let error = Diagnostic::error(at, format!("expected an expression, found {found}"));
    match found {
        Kind::End => error.with_hint("nothing is open here; a body on the same line as its `then` takes no `end`"),
        Kind::Else | Kind::Elif => {
            error.with_hint(format!("after a one-line body, {found} goes on the same line; join lines with `\\`"))
        }
        Kind::Increment | Kind::Decrement => error.with_hint("put a space between two signs"),
        Kind::Return | Kind::Break | Kind::Continue | Kind::Import | Kind::Export => {
            error.with_hint(format!("{found} starts a statement"))
        }
        _ => error,
    }
}
