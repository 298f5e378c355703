//! The methods of arrays that call a function for each item, as loops in the caller.
//!
//! There the optimiser sees which function is called, and can inline it. Each loop does what the built-in in the
//! runtime's `methods/arrays.rs` does, and any other receiver or argument goes to the ordinary call.

use quartet_ir::ops::support;
use quartet_ir::source::Span;
use quartet_ir::{Lowering, Operand, Prim, Tag};

use super::{Lowerer, ops};
use crate::ast::{Call, ExprKind, Literal};

#[derive(Clone, Copy)]
pub enum Walk {
    /// With how many of the item, its index and the array the function takes.
    Map(usize),
    Filter,
    Reduce,
}

impl Lowerer<'_> {
    /// What the call does if its receiver is an array.
    pub(super) fn walk_of(&self, call: &Call) -> Option<Walk> {
        // These programs can tell a callback from a call, or can put weak references in an array.
        if self.needs.counted_callbacks || self.needs.frames || self.needs.exact_roots || call.this.is_some() {
            return None;
        }
        let ExprKind::Index { object, key } = &call.callee.kind else { return None };
        let ExprKind::Literal(Literal::String(name)) = &key.kind else { return None };
        match (&**name, &call.arguments[..]) {
            _ if matches!(object.kind, ExprKind::Base) => None,
            (b"filter", [_]) => Some(Walk::Filter),
            (b"reduce", [_] | [_, _]) => Some(Walk::Reduce),
            (b"map", [argument]) => match &argument.kind {
                ExprKind::Function(function) if function.vargv.is_none() => {
                    Some(Walk::Map(function.parameters.len().min(3)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// `operands` are the callee, `this`, and the arguments.
    pub(super) fn walk_or_call(&mut self, walk: Walk, operands: &[Operand], span: Span) -> Operand {
        let tests = [self.builder.is(operands[1], Tag::List), self.builder.is(operands[2], Tag::Function)];
        let (result, [is_array, walks, calls, after]) =
            (self.builder.new_variable(), [(); 4].map(|()| self.builder.new_block()));
        self.builder.branch(tests[0], is_array, calls);
        self.builder.switch_to(is_array);
        self.builder.branch(tests[1], walks, calls);

        self.builder.switch_to(walks);
        let (array, function) =
            (self.builder.expect(operands[1], Tag::List), self.builder.expect(operands[2], Tag::Function));
        let walked = self.walk(walk, array, function, operands.get(3).copied(), span);
        self.builder.declare(result, walked);
        self.builder.jump(after);

        self.builder.switch_to(calls);
        let called = self.op(span, ops::calls::CALL, operands);
        self.builder.declare(result, called);
        self.builder.switch_to(after);
        self.builder.read(result)
    }

    fn walk(&mut self, walk: Walk, array: Operand, function: Operand, start: Option<Operand>, span: Span) -> Operand {
        let item_at = |this: &mut Self, index| this.builder.op(ops::methods::arrays::ITEM_OR_NULL, &[array, index]);
        let (first, initial) = match (walk, start) {
            (Walk::Reduce, Some(start)) => (0, start),
            (Walk::Reduce, None) => (1, item_at(self, 0.into())),
            _ => (0, self.builder.op(support::NEW_LIST, &[])),
        };
        let (counter, result) = (self.builder.variable(first.into()), self.builder.variable(initial));
        let length = self.builder.prim(Prim::Length, &[array]);
        let [head, body, after] = [(); 3].map(|()| self.builder.new_block());
        self.builder.switch_to(head);
        let index = self.builder.read(counter);
        let goes_on = self.builder.prim(Prim::IntLess, &[index, length]);
        self.builder.branch(goes_on, body, after);

        self.builder.switch_to(body);
        let item = item_at(self, index);
        let arguments = match walk {
            Walk::Map(count) => [item, index, array][..count].to_vec(),
            Walk::Filter => vec![index, item],
            Walk::Reduce => vec![self.builder.read(result), item],
        };
        let answer = self.op(span, ops::calls::CALL, &[&[function, array], &arguments[..]].concat());
        match walk {
            Walk::Map(_) => {
                self.builder.prim(Prim::Push, &[initial, answer]);
            }
            Walk::Filter => {
                let is_kept = self.builder.op(ops::comparison::IS_TRUE, &[answer]);
                self.when(is_kept, |this| _ = this.builder.prim(Prim::Push, &[initial, item]));
            }
            Walk::Reduce => self.builder.write(result, answer),
        }
        let next = self.builder.prim(Prim::WrappingAdd, &[index, 1.into()]);
        self.builder.write(counter, next);
        self.builder.jump(head);
        self.builder.switch_to(after);
        self.builder.read(result)
    }
}
