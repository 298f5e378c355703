//! Expressions, assignment and unpacking.

use quartet_front::data::ConstantData;
use quartet_ir::ops::support;
use quartet_ir::source::Span;
use quartet_ir::{Lowering, Operand, Tag, TagSet};

use super::calls::Arguments;
use super::functions::FrameKind;
use super::terms::Term;
use super::{Lowerer, ops};
use crate::ast::{Binary, Entry, Expr, ExprKind, Identifier, Item};

/// A tuple with more items than this is made from a list, so that few values are live at once.
const LONG_TUPLE: usize = 256;

impl Lowerer<'_, '_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Operand {
        let term = self.expression(expr);
        self.force(&term)
    }

    /// A `Bool`: whether the expression is true.
    pub(super) fn condition(&mut self, expr: &Expr) -> Operand {
        let test = |this: &mut Self, expr: &Expr| Term::of(this.condition(expr), Tag::Bool);
        let term = match &expr.kind {
            ExprKind::And(left, right) => {
                let left = self.condition(left);
                self.either(left, |this| test(this, right), |_| Operand::from(false).into())
            }
            ExprKind::Or(left, right) => {
                let left = self.condition(left);
                self.either(left, |_| Operand::from(true).into(), |this| test(this, right))
            }
            _ => self.expression(expr),
        };
        self.truth(&term)
    }

    /// A function literal takes the name of what it is assigned to.
    pub(super) fn named_expression(&mut self, expr: &Expr, name: &str) -> Term {
        match &expr.kind {
            ExprKind::Function(tree) => self.closure(name, tree, FrameKind::Function),
            _ => self.expression(expr),
        }
    }

    pub(super) fn expression(&mut self, expr: &Expr) -> Term {
        let at = expr.span;
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal).into(),
            ExprKind::Name(name) => self.read_name(name, at),
            ExprKind::Tuple(items) => Term::of(self.tuple(items), Tag::Tuple),
            ExprKind::List(items) => Term::of(self.list(items), Tag::List),
            ExprKind::Table(entries) => self.table(entries, at),
            ExprKind::Function(tree) => self.closure(&self.anonymous_name(tree.span), tree, FrameKind::Function),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand, at),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, at),
            ExprKind::And(left, right) => self.short_circuit(left, right, false),
            ExprKind::Or(left, right) => self.short_circuit(left, right, true),
            ExprKind::Conditional { condition, yes, no } => {
                let condition = self.condition(condition);
                self.either(condition, |this| this.expression(yes), |this| this.expression(no))
            }
            ExprKind::Call(callee, items) => self.call(callee, items, at),
            ExprKind::Member(holder, name) => {
                let holder = self.expression(holder);
                self.read_member(&holder, name, at)
            }
            ExprKind::Index(container, index) => self.subscript(container, index, at),
            ExprKind::Super(name) => {
                let operands = self.parent_method(name.as_ref(), at);
                Term::of(self.builder.op(ops::calls::BIND_METHOD, &operands), Tag::Function)
            }
            ExprKind::Assign { target, operator, value } => self.assignment(target, *operator, value, at),
            ExprKind::Yield(value) => self.yield_expression(value.as_deref(), at),
        }
    }

    /// `or` if the left side is the result when it is true, `and` if when it is false.
    fn short_circuit(&mut self, left: &Expr, right: &Expr, keeps_true: bool) -> Term {
        let left = self.expression(left);
        let is_true = self.truth(&left);
        let is_kept = if keeps_true { is_true } else { self.not(is_true) };
        let kept = |this: &mut Self| {
            let tags = left.tags() & if keeps_true { TagSet::ANY - Tag::Null } else { Tag::Null | Tag::Bool };
            match left.local_value() {
                Some(value) if !tags.is_empty() => Term::of(this.builder.expect(value, tags), tags),
                _ => left.clone(),
            }
        };
        self.either(is_kept, kept, |this| this.expression(right))
    }

    pub(super) fn list(&mut self, items: &[Item]) -> Operand {
        let (plain, others) = items.split_at(items.iter().position(|item| item.is_spread).unwrap_or(items.len()));
        let list =
            self.list_with_data(plain, |this, item| this.datum(&item.value), |this, item| this.value(&item.value));
        for item in others {
            let value = self.value(&item.value);
            self.op(
                item.value.span,
                if item.is_spread { ops::iteration::SPREAD } else { support::PUSH },
                &[list, value],
            );
        }
        list
    }

    fn tuple(&mut self, items: &[Item]) -> Operand {
        if let Some(tuple) = self.tuple_datum(items).and_then(|datum| self.value_from_data(datum)) {
            return tuple;
        }
        if items.len() > LONG_TUPLE || items.iter().any(|item| item.is_spread) {
            let list = self.list(items);
            return self.builder.op(ops::iteration::LIST_TO_TUPLE, &[list]);
        }
        let values: Vec<_> = items.iter().map(|item| self.value(&item.value)).collect();
        self.builder.op(support::NEW_TUPLE, &values)
    }

    fn table(&mut self, entries: &[Entry], at: Span) -> Term {
        let table = self.builder.op(ops::table::NEW_TABLE, &[]);
        self.entries_with_data(table, entries, Self::entry_datum, |this, entry| match entry {
            Entry::Pair(key, value) => {
                let operands = [table, this.value(key), this.value(value)];
                this.op(at, ops::table::TABLE_SET, &operands);
            }
            Entry::Spread(source) => {
                let source = Arguments::Listed(vec![this.expression(source)]);
                this.invoke(&Term::of(table, Tag::Table), &"addAll".into(), &source, at);
            }
        });
        Term::of(table, Tag::Table)
    }

    fn subscript(&mut self, container: &Expr, index: &Expr, at: Span) -> Term {
        let container = self.value(container);
        let (op, operands) = match (&index.kind, written_out(index)) {
            (ExprKind::Tuple(_), Some([first, second])) => {
                (ops::subscripts::GET_PAIR, vec![container, self.value(&first.value), self.value(&second.value)])
            }
            _ => (ops::subscripts::GET_INDEX, vec![container, self.value(index)]),
        };
        self.op(at, op, &operands).into()
    }

    fn assignment(&mut self, target: &Expr, operator: Option<Binary>, value: &Expr, at: Span) -> Term {
        let value = match (operator, &target.kind) {
            (Some(operator), _) => self.binary(operator, target, value, at),
            (None, ExprKind::Name(name) | ExprKind::Member(_, name)) => self.named_expression(value, name),
            (None, ExprKind::Tuple(targets)) => {
                let values = self.unpacked_expression(value, targets.len(), &[], at);
                let stores = targets.iter().zip(values).rev();
                return stores.fold(Term::NULL, |_, (target, value)| self.store(&target.value, value));
            }
            (None, _) => self.expression(value),
        };
        self.store(target, value)
    }

    /// Gives the value of the assignment.
    fn store(&mut self, target: &Expr, value: Term) -> Term {
        match &target.kind {
            ExprKind::Name(name) => self.assign_name(name, target.span, &value),
            ExprKind::Member(holder, name) => self.write_member(holder, name, &value, target.span),
            ExprKind::Index(container, index) => {
                let index = self.value(index);
                let operands = [self.value(container), index, self.force(&value)];
                return self.op(target.span, ops::subscripts::SET_INDEX, &operands).into();
            }
            _ => unreachable!("the parser has checked the target"),
        }
        value
    }

    /// The first `count` items of `source`. Function literals among them take the `names`.
    pub(super) fn unpacked_expression(
        &mut self,
        source: &Expr,
        count: usize,
        names: &[Identifier],
        at: Span,
    ) -> Vec<Term> {
        let Some(items) = written_out(source) else {
            let source = self.expression(source);
            return self.unpack(&source, count, at);
        };
        if items.len() < count {
            self.error(source.span, format!("too few values to unpack: expected {count}, got {}", items.len()));
        }
        let evaluate = |(index, item): (usize, &Item)| match names.get(index) {
            Some(name) => self.named_expression(&item.value, &name.name),
            None => self.expression(&item.value),
        };
        let mut values: Vec<_> = items.iter().enumerate().map(evaluate).collect();
        values.resize(count, Term::NULL);
        values
    }

    pub(super) fn unpack(&mut self, source: &Term, count: usize, at: Span) -> Vec<Term> {
        let (source, count) = (self.force(source), count as i64);
        self.op(at, ops::iteration::CHECK_UNPACKING, &[source, count.into()]);
        (0..count).map(|index| self.builder.op(ops::iteration::ELEMENT, &[source, index.into()]).into()).collect()
    }
}

/// The items of a list or a tuple that is written without a spread.
pub fn written_out(expr: &Expr) -> Option<&[Item]> {
    match &expr.kind {
        ExprKind::Tuple(items) | ExprKind::List(items) if items.iter().all(|item| !item.is_spread) => Some(items),
        _ => None,
    }
}
