//! Expressions: the dispatch on their kinds, operators and conditions.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use quartet_front::branching::{Branching, Condition, Jump};
use quartet_ir::source::Span;
use quartet_ir::{Block, Const, Logical, Lowering, Op, Operand, Prim};

use super::classes::Purpose;
use super::names::Found;
use super::{Lowerer, Need, ops};
use crate::ast::{BinaryOp, Expr, ExprKind, Ident, Number, UnaryOp};
use crate::library;

impl<'a> Lowerer<'a> {
    /// Where only the effect is needed, the result may be any operand.
    pub(super) fn expression(&mut self, expr: &'a Expr, need: Need) -> Operand {
        let span = expr.span;
        match &expr.node {
            ExprKind::Number(Number::Int(integer)) => self.integer(integer),
            ExprKind::Number(Number::Float(float)) => float.get().into(),
            ExprKind::Text(text) => self.text(text, need),
            ExprKind::Default => library::DEFAULT.into(),
            ExprKind::List(items) => self.list(items),
            ExprKind::Block(statements) => self.block(statements, need),
            ExprKind::Variable(lookup) => self.variable(lookup, need),
            ExprKind::Attribute(object, lookup) => {
                let owner = self.expression(object, Need::Glance);
                self.attribute(object, owner, lookup, Purpose::Value(need))
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments, need),
            ExprKind::Index(sequence, index) => {
                let operands = [self.expression(sequence, Need::Glance), self.expression(index, Need::Glance)];
                self.op(span, ops::operators::INDEX, &operands)
            }
            ExprKind::Unary(UnaryOp::Not, _) | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => {
                self.truth_value(expr)
            }
            ExprKind::Unary(op, operand) => self.unary(span, *op, operand, need),
            ExprKind::Binary(op, left, right) => {
                let operands =
                    [self.expression(left, Need::Glance), self.expression(right, need_of_right(*op, Some(left)))];
                self.binary(span, *op, operands)
            }
            ExprKind::Comparison(first, links) => {
                let holds = self.comparison(span, first, links);
                self.builder.prim(Prim::AsInt, &[holds])
            }
            ExprKind::Assign { targets, op, values } => self.assignment(span, targets, *op, values, need),
            ExprKind::Delete(name) => {
                self.delete(name);
                Operand::NULL
            }
            ExprKind::Show(name) => self.show(span, name.as_ref()),
            ExprKind::Assert { condition, message } => self.assertion(span, condition, message.as_deref()),
            ExprKind::Write { text, path, overwrite, line } => {
                let (text, path) = (self.file_operand(text), self.file_operand(path));
                let line = line.as_ref().map_or(Operand::ABSENT, |line| self.integer(line));
                self.op(span, ops::files::WRITE, &[text, path, (*overwrite).into(), line])
            }
            ExprKind::Read { path, into, line } => {
                let operands =
                    [self.file_operand(path), line.as_ref().map_or(Operand::ABSENT, |line| self.integer(line))];
                let text = self.op(span, ops::files::READ, &operands);
                into.as_ref().map_or(text, |name| self.bind(&name.node, text))
            }
            ExprKind::If { branches, otherwise } => {
                self.if_expression(branches, otherwise.as_deref(), need != Need::Effect, |this, body| {
                    this.expression(body, need)
                })
            }
            ExprKind::Loop(repetition) => self.repetition(repetition, need),
            ExprKind::Def(name, function) => self.definition(name.as_ref(), function),
            ExprKind::Class { name, parent, body } => self.class(name.as_ref(), parent.as_ref(), body),
            ExprKind::Return(value) => self.return_statement(span, value.as_deref()),
            ExprKind::Break { label, value } => self.jump(span, Jump::Break, label, value.as_deref()),
            ExprKind::Continue { label } => self.jump(span, Jump::Continue, label, None),
            ExprKind::Import { path, name } => self.import(span, path, name),
            ExprKind::Export { value, name } => self.export(value, name),
        }
    }

    fn integer(&mut self, integer: &BigInt) -> Operand {
        if let Some(small) = integer.to_i64() {
            return small.into();
        }
        let cell = self.builder.new_cell(Const::Absent);
        let known = self.builder.load(cell);
        self.or_if_absent(known, |this| {
            let digits = this.builder.string(integer.to_str_radix(16));
            let big = this.builder.op(ops::values::BIG_LITERAL, &[digits]);
            this.builder.store(cell, big);
            big
        })
    }

    fn block(&mut self, statements: &'a [Expr], need: Need) -> Operand {
        if need == Need::Effect {
            for statement in statements {
                self.expression(statement, need);
            }
            return Operand::NULL;
        }
        self.list_of(statements, |this, statement| this.expression(statement, Need::Value))
    }

    fn unary(&mut self, span: Span, op: UnaryOp, operand: &'a Expr, need: Need) -> Operand {
        let value = self.expression(operand, if op == UnaryOp::Plus { need } else { Need::Glance });
        match (op, value.constant().and_then(Const::negated)) {
            (UnaryOp::Minus, Some(negated)) => negated.into(),
            (UnaryOp::Minus, _) => self.op(span, ops::operators::NEGATE, &[value]),
            (UnaryOp::Invert, _) => self.op(span, ops::operators::INVERT, &[value]),
            (UnaryOp::Abs, _) => self.op(span, ops::operators::ABSOLUTE, &[value]),
            (UnaryOp::Plus | UnaryOp::Not, _) => value,
        }
    }

    /// Any operator on operands that are both evaluated.
    pub(super) fn binary(&mut self, span: Span, op: BinaryOp, operands: [Operand; 2]) -> Operand {
        if let Some(arithmetic) = arithmetic(op) {
            return self.op(span, arithmetic, &operands);
        }
        let holds = self.test(span, op, operands);
        self.builder.prim(Prim::AsInt, &[holds])
    }

    /// A comparison or a logical operator, as a `Bool`.
    fn test(&mut self, span: Span, op: BinaryOp, operands: [Operand; 2]) -> Operand {
        let comparison = match op {
            BinaryOp::Equal | BinaryOp::NotEqual => ops::operators::EQUAL,
            BinaryOp::Less => ops::operators::LESS,
            BinaryOp::LessEqual => ops::operators::LESS_EQUAL,
            BinaryOp::Greater => ops::operators::GREATER,
            BinaryOp::GreaterEqual => ops::operators::GREATER_EQUAL,
            BinaryOp::In => ops::operators::IS_IN,
            logical => {
                let truths = operands.map(|operand| self.builder.op(ops::values::IS_TRUE, &[operand]));
                return match logical {
                    BinaryOp::And => self.builder.prim(Prim::And, &truths),
                    BinaryOp::Or => self.builder.prim(Prim::Or, &truths),
                    _ => {
                        let agree = self.builder.prim(Prim::IntEqual, &truths);
                        self.builder.prim(Prim::Not, &[agree])
                    }
                };
            }
        };
        let holds = self.op(span, comparison, &operands);
        if op == BinaryOp::NotEqual { self.builder.prim(Prim::Not, &[holds]) } else { holds }
    }

    /// A chain evaluates all its operands before it compares any.
    fn comparison(&mut self, span: Span, first: &'a Expr, links: &'a [(BinaryOp, Expr)]) -> Operand {
        let operands = std::iter::once(first).chain(links.iter().map(|(_, operand)| operand));
        let values: Vec<_> = operands.map(|operand| self.expression(operand, Need::Glance)).collect();
        let mut holds = self.test(span, links[0].0, [values[0], values[1]]);
        for ((op, _), pair) in links.iter().zip(values.windows(2)).skip(1) {
            holds = self.choose(holds, |this| this.test(span, *op, [pair[0], pair[1]]), |_| false.into());
        }
        holds
    }

    /// 1 or 0.
    pub(super) fn truth_value(&mut self, condition: &'a Expr) -> Operand {
        let result = self.builder.variable(0.into());
        let [holds, after] = [(); 2].map(|()| self.builder.new_block());
        self.branch_on(condition, holds, after);
        self.builder.switch_to(holds);
        self.builder.write(result, 1.into());
        self.builder.switch_to(after);
        self.builder.read(result)
    }

    fn show(&mut self, span: Span, name: Option<&Ident>) -> Operand {
        let found = name.map_or(Found::Maybe(Operand::ABSENT), |name| self.find(name));
        let value =
            self.or_else(found, |this| this.text(&format!("${}", name.map_or("", |name| &name.node)), Need::Value));
        self.op(span, ops::control::SHOW, &[value]);
        value
    }

    fn assertion(&mut self, span: Span, condition: &'a Expr, message: Option<&'a Expr>) -> Operand {
        let value = self.expression(condition, Need::Glance);
        let message = match message {
            Some(message) => self.expression(message, Need::Glance),
            None => self.builder.string(""),
        };
        let holds = self.builder.op(ops::values::IS_TRUE, &[value]);
        self.choose(holds, |_| Operand::NULL, |this| this.throw(span, ops::control::FAILED_ASSERTION, &[message]));
        Operand::NULL
    }

    fn file_operand(&mut self, operand: &'a Expr) -> Operand {
        let value = self.expression(operand, Need::Value);
        self.op(operand.span, ops::files::AS_TEXT, &[value])
    }
}

/// Adding to a list keeps the right operand.
pub fn need_of_right(op: BinaryOp, left: Option<&Expr>) -> Need {
    let adds_to_text = left.is_some_and(|left| matches!(left.node, ExprKind::Text(_)));
    if op == BinaryOp::Add && !adds_to_text { Need::Value } else { Need::Glance }
}

fn arithmetic(op: BinaryOp) -> Option<Op> {
    Some(match op {
        BinaryOp::Add => ops::operators::ADD,
        BinaryOp::Subtract => ops::operators::SUBTRACT,
        BinaryOp::Multiply => ops::operators::MULTIPLY,
        BinaryOp::Divide => ops::operators::DIVIDE,
        BinaryOp::FloorDivide => ops::operators::FLOOR_DIVIDE,
        BinaryOp::Modulo => ops::operators::MODULO,
        BinaryOp::Power => ops::operators::POWER,
        BinaryOp::BitAnd => ops::operators::BIT_AND,
        BinaryOp::BitOr => ops::operators::BIT_OR,
        BinaryOp::BitXor => ops::operators::BIT_XOR,
        _ => return None,
    })
}

impl<'a> Branching<'a> for Lowerer<'a> {
    type Expr = Expr;

    fn classify(condition: &'a Expr) -> Condition<'a, Expr> {
        match &condition.node {
            ExprKind::Unary(UnaryOp::Not, operand) => Condition::Not(operand),
            ExprKind::Binary(BinaryOp::And, left, right) => Condition::Logical(Logical::And, left, right),
            ExprKind::Binary(BinaryOp::Or, left, right) => Condition::Logical(Logical::Or, left, right),
            _ => Condition::Plain(condition),
        }
    }

    fn branch_on_plain(&mut self, condition: &'a Expr, yes: Block, no: Block) {
        let holds = match &condition.node {
            ExprKind::Comparison(first, links) => self.comparison(condition.span, first, links),
            _ => match self.expression(condition, Need::Glance) {
                Operand::Const(Const::Int(constant)) => return self.builder.jump(if constant != 0 { yes } else { no }),
                value => self.builder.op(ops::values::IS_TRUE, &[value]),
            },
        };
        self.builder.branch(holds, yes, no);
    }
}
