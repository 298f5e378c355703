//! Calls, and the `this` that each passes.

use quartet_ir::source::Span;
use quartet_ir::{Const, Lowering, Operand};

use super::expressions::Held;
use super::places::{Owner, Place};
use super::{Lowerer, ops};
use crate::ast::{Call, ExprKind};
use crate::resolve::Watched;

impl Lowerer<'_> {
    pub(super) fn call(&mut self, call: &Call, span: Span) -> Operand {
        let operands = self.call_operands(call, span);
        let result = match self.walk_of(call) {
            Some(walk) => self.walk_or_call(walk, &operands, span),
            None => self.op(span, ops::calls::CALL, &operands),
        };
        self.reach(span, Operand::ABSENT);
        let result = self.hint_loaded_code(result, operands[1], span);
        for slot in &call.initializers {
            let place = Place::Slot(Owner::Other(Held::Value(result)), self.key(&slot.key));
            let value = self.expression(&slot.value);
            self.set(&place, value, slot.key.span);
        }
        result
    }

    /// Makes the call and returns its result.
    pub(super) fn tail_call(&mut self, call: &Call, span: Span) {
        let operands = self.call_operands(call, span);
        self.keep_alive(0);
        if let Some(depth) = self.frame_depth() {
            let result = self.op(span, ops::frames::TAIL_CALL, &[&[depth], &operands[..]].concat());
            return self.builder.ret(result);
        }
        let result = self.op(span, ops::calls::TAIL_CALL, &operands);
        self.builder.ret(result);
    }

    /// The callee, `this`, and the arguments.
    fn call_operands(&mut self, call: &Call, span: Span) -> Vec<Operand> {
        let (callee, receiver) = match &call.callee.kind {
            ExprKind::Index { object, .. } if !matches!(object.kind, ExprKind::Base) => {
                let place = self.place(&call.callee);
                let Place::Slot(owner, _) = place else { unreachable!("an index is a slot") };
                (self.get(&place, call.callee.span), owner)
            }
            _ => (self.expression(&call.callee), Owner::This),
        };
        let this = match &call.this {
            Some(this) => self.expression(this),
            None => self.owner_value(receiver),
        };
        let mut operands = vec![callee, this];
        operands.extend(call.arguments.iter().map(|argument| self.expression(argument)));
        self.reach(span, callee);
        operands
    }

    /// If the call at `span` loads code, tells the optimiser which.
    fn hint_loaded_code(&mut self, result: Operand, this: Operand, span: Span) -> Operand {
        let Some((function, origin)) = self.units.requests.get(&span) else { return result };
        let index = self.units.loaded.get_index_of(origin).expect("what was requested has been loaded");
        let loader = Const::Function(self.loaders[index]).into();
        match function {
            Watched::Dofile => self.builder.op(ops::library::loading::RAN, &[result, loader, this]),
            _ => self.builder.op(ops::library::loading::LOADED, &[result, loader]),
        }
    }
}
