//! The choice by kind of expression, and literals, operators and assignment.

use quartet_front::branching::Branching;
use quartet_front::data::ConstantData;
use quartet_ir::source::Span;
use quartet_ir::{Const, Lowering, Op, Operand, Prim, Tag};

use super::functions::FunctionKind;
use super::{Lowerer, Need, ops};
use crate::ast::{BinaryOp, Expr, ExprKind, Literal, UnaryOp};
use crate::library::Provided;
use crate::resolve::Meaning;
use crate::types::Type;

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, expression: &'a Expr) -> Operand {
        self.expression(expression, Need::Value)
    }

    pub(super) fn values(&mut self, expressions: &'a [Expr]) -> Vec<Operand> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    pub(super) fn expression(&mut self, expression: &'a Expr, need: Need) -> Operand {
        let value = self.evaluate(expression, need);
        let comes_from_elsewhere =
            matches!(expression.kind, ExprKind::Name(_) | ExprKind::Call(..) | ExprKind::Field(..));
        match self.known.of(expression) {
            Some(known) if comes_from_elsewhere && need == Need::Value && value.constant().is_none() => {
                self.builder.expect(value, known.tags())
            }
            _ => value,
        }
    }

    fn evaluate(&mut self, expression: &'a Expr, need: Need) -> Operand {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Literal(literal) => self.literal(literal).into(),
            ExprKind::Interpolation(parts) => self.interpolation(parts, span),
            ExprKind::Name(_) => self.name(expression),
            ExprKind::Group(inner) => self.expression(inner, need),
            ExprKind::Sequence(items) => self.list_with_data(items, Self::datum, Self::value),
            ExprKind::Record(fields) => self.record(fields),
            ExprKind::Lambda(function) => self.closure(function, FunctionKind::Lambda),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, span),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            ExprKind::Logical(operator, left, right) => self.logical(*operator, left, right, need),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, span),
            ExprKind::MethodCall(receiver, name, arguments) => self.method_call(receiver, name, arguments),
            ExprKind::Field(owner, name) => {
                let operands = [self.value(owner), self.string(&name.kind)];
                self.op(name.span, ops::objects::READ_FIELD, &operands)
            }
            ExprKind::Index(container, index) => self.apply(ops::indexing::READ_ITEM, [container, index], span),
            ExprKind::Assign(target, value) => self.assignment(target, value),
            ExprKind::Block(_) => self.block(expression, need),
            ExprKind::If(branches, otherwise) => {
                self.if_expression(branches, otherwise.as_deref(), need == Need::Value, |this, body| {
                    this.expression(body, need)
                })
            }
            ExprKind::Loop(repetition) => self.repetition(repetition, need),
            ExprKind::Echo(value) => self.apply(ops::text::ECHO, [value], span),
            ExprKind::Return(value) => self.return_value(value.as_deref(), span),
            ExprKind::Break => self.jump(|open| open.after),
            ExprKind::Continue => self.jump(|open| open.next_iteration),
            ExprKind::Variable(slot, value) => self.declaration(slot, value),
            ExprKind::Function(function) if need == Need::Value => self.read(function.name.id),
            ExprKind::Function(_) | ExprKind::Type(..) | ExprKind::Impl(..) => Operand::NULL,
        }
    }

    fn apply<const N: usize>(&mut self, op: Op, operands: [&'a Expr; N], span: Span) -> Operand {
        let operands = operands.map(|operand| self.value(operand));
        self.op(span, op, &operands)
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Const {
        match literal {
            Literal::Nothing => Const::Null,
            Literal::Bool(truth) => Const::Bool(*truth),
            Literal::Int(integer) => Const::Int(*integer),
            Literal::Real(real) => Const::float(*real),
            Literal::Rune(rune) => Const::Rune(*rune),
            Literal::String(text) => self.builder.text(text),
        }
    }

    fn interpolation(&mut self, parts: &'a [Expr], span: Span) -> Operand {
        if let [only] = parts {
            return self.apply(ops::text::TEXT, [only], span);
        }
        let last_insertion = parts.iter().rposition(|part| !matches!(part.kind, ExprKind::Literal(_)));
        let mut operands = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let value = self.value(part);
            let may_change = value.constant().is_none() && Some(index) < last_insertion;
            operands.push(if may_change { self.op(span, ops::text::SNAPSHOT, &[value]) } else { value });
        }
        self.op(span, ops::text::INTERPOLATE, &operands)
    }

    fn unary(&mut self, operator: UnaryOp, operand: &'a Expr, span: Span) -> Operand {
        match operator {
            UnaryOp::Negate => self.apply(ops::arithmetic::NEGATE, [operand], span),
            UnaryOp::Length => self.apply(ops::values::LENGTH, [operand], span),
            UnaryOp::Text => self.apply(ops::text::TEXT, [operand], span),
            UnaryOp::Not => {
                let value = self.value(operand);
                let truth = self.truth(value, operand);
                self.builder.prim(Prim::Not, &[truth])
            }
        }
    }

    fn binary(&mut self, operator: BinaryOp, left: &'a Expr, right: &'a Expr, span: Span) -> Operand {
        let op = match operator {
            BinaryOp::Add => ops::arithmetic::ADD,
            BinaryOp::Subtract => ops::arithmetic::SUBTRACT,
            BinaryOp::Multiply => ops::arithmetic::MULTIPLY,
            BinaryOp::Divide => ops::arithmetic::DIVIDE,
            BinaryOp::Quotient => ops::arithmetic::QUOTIENT,
            BinaryOp::Remainder => ops::arithmetic::REMAINDER,
            BinaryOp::Range => ops::arithmetic::RANGE,
            BinaryOp::Compare => ops::comparison::COMPARE,
            BinaryOp::Less => ops::comparison::LESS,
            BinaryOp::LessEqual => ops::comparison::LESS_EQUAL,
            BinaryOp::Greater => ops::comparison::GREATER,
            BinaryOp::GreaterEqual => ops::comparison::GREATER_EQUAL,
            BinaryOp::Match => ops::comparison::MATCHES,
            BinaryOp::Identical => ops::equality::IDENTICAL,
            BinaryOp::Equal => return self.equal(left, right, span),
            BinaryOp::NoMatch => {
                let found = self.binary(BinaryOp::Match, left, right, span);
                return self.builder.op(ops::comparison::IS_NO_MATCH, &[found]);
            }
            BinaryOp::NotEqual | BinaryOp::NotIdentical => {
                let opposite = if operator == BinaryOp::NotEqual { BinaryOp::Equal } else { BinaryOp::Identical };
                let truth = self.binary(opposite, left, right, span);
                return self.builder.prim(Prim::Not, &[truth]);
            }
        };
        self.apply(op, [left, right], span)
    }

    fn equal(&mut self, left: &'a Expr, right: &'a Expr, span: Span) -> Operand {
        if let Some((tested, concrete)) = self.as_type_test(left, right) {
            let (value, answer) = (self.value(tested), self.builder.variable(true.into()));
            let constraint = self.names.types.exactly(concrete, span);
            self.unless_it_fits(value, &constraint, |this| this.builder.write(answer, false.into()));
            return self.builder.read(answer);
        }
        let operands = [self.value(left), self.value(right)];
        if operands[1] == Operand::NULL && !self.may_equal_nothing() {
            return self.builder.is(operands[0], Tag::Null);
        }
        let truth = self.op(span, ops::equality::EQUAL, &operands);
        self.builder.expect(truth, Tag::Bool)
    }

    /// `typeOf(value) == T`, which is as cheap as the test of an annotation.
    fn as_type_test(&self, left: &'a Expr, right: &Expr) -> Option<(&'a Expr, Type)> {
        let ExprKind::Call(callee, arguments) = &left.kind else { return None };
        let (Meaning::Library(Provided::Function(ops::library::functions::TYPE_OF)), [tested]) =
            (self.names.meaning(callee)?, &arguments[..])
        else {
            return None;
        };
        match self.names.meaning(right)? {
            Meaning::Type(id) => Some((tested, Type::Declared(id))),
            Meaning::Library(Provided::Type(builtin)) => Some((tested, Type::concrete(builtin)?)),
            _ => None,
        }
    }

    fn assignment(&mut self, target: &'a Expr, value: &'a Expr) -> Operand {
        match &target.kind {
            ExprKind::Field(owner, name) => self.assign_field(owner, name, value),
            ExprKind::Index(container, index) => {
                let operands = [container, index, value].map(|operand| self.value(operand));
                self.op(target.span, ops::indexing::WRITE_ITEM, &operands);
                operands[2]
            }
            _ => self.assign_variable(target, value),
        }
    }
}
