//! Operators. Where no class of the program overloads one, the tags of its result are known.

use quartet_ir::source::Span;
use quartet_ir::{Lowering, Op, Operand, Tag, TagSet};

use super::facts::Fact;
use super::library::instance_tags;
use super::terms::{NUMBER, Term};
use super::{Lowerer, ops};
use crate::ast::{Binary, Expr, Unary};

const BOOL: TagSet = TagSet::of(&[Tag::Bool]);

impl Lowerer<'_, '_> {
    pub(super) fn unary(&mut self, operator: Unary, operand: &Expr, at: Span) -> Term {
        let (op, method, tags) = match operator {
            Unary::Not => {
                let is_true = self.condition(operand);
                return Term::of(self.not(is_true), BOOL);
            }
            Unary::Negate => (ops::arithmetic::NEGATE, "neg", NUMBER),
            Unary::Invert => (ops::arithmetic::INVERT, "invert", NUMBER),
            Unary::Length => (ops::subscripts::LENGTH, "len", NUMBER),
            Unary::Stringify => (ops::display::STRINGIFY, "string", Tag::Str.into()),
        };
        let operand = self.expression(operand);
        self.apply(op, method, tags, &[operand], at)
    }

    pub(super) fn binary(&mut self, operator: Binary, left: &Expr, right: &Expr, at: Span) -> Term {
        use ops::{arithmetic, comparisons};
        let (left, right) = (self.expression(left), self.expression(right));
        if let Some(truth) = left.number().zip(right.number()).and_then(|(left, right)| compare(operator, left, right))
        {
            return Operand::from(truth).into();
        }
        // Strings, lists and tuples have some of the operators too.
        let like_operands = if (left.tags() | right.tags()).is_within(NUMBER) { NUMBER } else { TagSet::ANY };
        let (op, method, tags) = match operator {
            Binary::Is => return Term::of(self.is_instance(&left, &right, at), BOOL),
            Binary::Equal => return self.equals(left, right, at),
            Binary::NotEqual => {
                let equal = self.equals(left, right, at);
                let is_equal = self.truth(&equal);
                return Term::of(self.not(is_equal), BOOL);
            }
            Binary::Power if right.number() == Some(2.0) => {
                return self.apply(arithmetic::SQUARE, "pow", NUMBER, &[left], at);
            }
            Binary::Power => (arithmetic::POWER, "pow", NUMBER),
            Binary::Add => (arithmetic::ADD, "add", like_operands),
            Binary::Subtract => (arithmetic::SUBTRACT, "sub", NUMBER),
            Binary::Multiply => (arithmetic::MULTIPLY, "mul", like_operands),
            Binary::Divide => (arithmetic::DIVIDE, "div", NUMBER),
            Binary::Modulo => (arithmetic::MODULO, "mod", NUMBER | Tag::Str),
            Binary::ShiftLeft => (arithmetic::SHIFT_LEFT, "lshift", NUMBER),
            Binary::ShiftRight => (arithmetic::SHIFT_RIGHT, "rshift", NUMBER),
            Binary::BitAnd => (arithmetic::BIT_AND, "band", NUMBER),
            Binary::BitXor => (arithmetic::BIT_XOR, "xor", NUMBER),
            Binary::BitOr => (arithmetic::BIT_OR, "bor", NUMBER),
            Binary::Less => (comparisons::LESS, "lt", BOOL),
            Binary::LessEqual => (comparisons::LESS_EQUAL, "le", BOOL),
            Binary::Greater => (comparisons::GREATER, "gt", BOOL),
            Binary::GreaterEqual => (comparisons::GREATER_EQUAL, "ge", BOOL),
        };
        self.apply(op, method, tags, &[left, right], at)
    }

    /// `tags` are those of the result, unless a method `__name__` or `__rname__` gives it.
    fn apply(&mut self, op: Op, name: &str, tags: TagSet, operands: &[Term], at: Span) -> Term {
        let tags = if self.may_overload(name, operands) { TagSet::ANY } else { tags };
        let operands = self.force_all(operands);
        Term::of(self.op(at, op, &operands), tags)
    }

    /// `#` and `##` also call a field or a module variable that has the method's name.
    fn may_overload(&self, name: &str, operands: &[Term]) -> bool {
        let names = [format!("__{name}__").into(), format!("__r{name}__").into()];
        operands.iter().any(|operand| operand.tags().meets(Tag::Object | Tag::Foreign))
            && (names.into_iter().any(|name| self.is_field(&name) || self.knows(Fact::Method(name)))
                || (name == "len" && self.knows(Fact::ModulesEscape)))
    }

    fn equals(&mut self, left: Term, right: Term, at: Span) -> Term {
        let is_null = |term: &Term| term.tags() == Tag::Null.into();
        if is_null(&left) {
            Term::of(self.has_tag(&right, Tag::Null), BOOL)
        } else if is_null(&right) && !self.may_overload("eq", std::slice::from_ref(&left)) {
            Term::of(self.has_tag(&left, Tag::Null), BOOL)
        } else {
            self.apply(ops::comparisons::EQUALS, "eq", BOOL, &[left, right], at)
        }
    }

    /// A `Bool`: `value is class`.
    pub(super) fn is_instance(&mut self, value: &Term, class: &Term, at: Span) -> Operand {
        if let Term::Prepared(class) = class
            && let Some(tags) = instance_tags(class)
        {
            return self.has_tag(value, tags);
        }
        let operands = [self.force(value), self.force(class)];
        self.op(at, ops::classes::IS_OPERATOR, &operands)
    }
}

/// Settles the tests that the library makes on its constant arguments, such as the step of a range.
fn compare(operator: Binary, left: f64, right: f64) -> Option<bool> {
    match operator {
        Binary::Equal => Some(left == right),
        Binary::Less => Some(left < right),
        Binary::Greater => Some(left > right),
        _ => None,
    }
}
