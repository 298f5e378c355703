//! `var`: assignments to variables and attributes, plain or through an operator.

use quartet_ir::ops::support;
use quartet_ir::source::Span;
use quartet_ir::{Lowering, Operand, Prim};

use super::expressions::need_of_right;
use super::names::Found;
use super::{Lowerer, Need, ops};
use crate::ast::{BinaryOp, Expr, Ident, Target};

/// A target of `var`, with its owner evaluated.
#[derive(Clone, Copy)]
struct Place<'a> {
    owner: Option<Operand>,
    name: &'a Ident,
}

impl<'a> Lowerer<'a> {
    pub(super) fn assignment(
        &mut self,
        span: Span,
        targets: &'a [Target],
        op: Option<BinaryOp>,
        values: &'a [Expr],
        need: Need,
    ) -> Operand {
        if let (Some(op @ (BinaryOp::And | BinaryOp::Or)), [target], [value]) = (op, targets, values) {
            let place = self.place(target);
            let old = self.old_value(place);
            let mut is_undecided = self.builder.op(ops::values::IS_TRUE, &[old]);
            if op == BinaryOp::Or {
                is_undecided = self.builder.prim(Prim::Not, &[is_undecided]);
            }
            let new =
                self.choose(is_undecided, |this| this.truth_value(value), |_| i64::from(op == BinaryOp::Or).into());
            return self.store(place, new);
        }
        let need_of_values = op.map_or(Need::Value, |op| need_of_right(op, None));
        let values: Vec<_> = values.iter().map(|value| self.expression(value, need_of_values)).collect();
        if targets.len() != values.len() {
            let counts = format!("There are {} identifiers and {} values.", targets.len(), values.len());
            let message = format!("there should be the same amount of identifiers and values. {counts}");
            return self.fail(span, ops::error::RUN_TIME_ERROR, &message);
        }
        let mut stored = Vec::new();
        for (target, mut value) in targets.iter().zip(values) {
            let place = self.place(target);
            if let Some(op) = op {
                let old = self.old_value(place);
                value = self.binary(span, op, [old, value]);
            }
            stored.push(self.store(place, value));
        }
        if stored.len() == 1 || need == Need::Effect { stored[0] } else { self.builder.op(support::NEW_LIST, &stored) }
    }

    fn place(&mut self, target: &'a Target) -> Place<'a> {
        match target {
            Target::Variable(name) => Place { owner: None, name },
            Target::Attribute(owner, name) => Place { owner: Some(self.expression(owner, Need::Value)), name },
        }
    }

    /// What an operator such as `+=` starts from. An attribute does not fall back to a variable here.
    fn old_value(&mut self, Place { owner, name }: Place) -> Operand {
        let found = match owner {
            Some(owner) => {
                let name = self.builder.string(&*name.node);
                Found::Maybe(self.builder.op(ops::attributes::ATTRIBUTE, &[owner, name]))
            }
            None => self.find(name),
        };
        self.or_else(found, |this| {
            let message = format!("name '{}' is not defined or is not editable in current scope.", name.node);
            this.fail(name.span, ops::error::NOT_DEFINED_ERROR, &message)
        })
    }

    fn store(&mut self, Place { owner, name }: Place, value: Operand) -> Operand {
        let Some(owner) = owner else { return self.bind(&name.node, value) };
        let operands = [owner, self.builder.string(&*name.node), self.with_identity(&name.node, value)];
        self.builder.op(ops::attributes::SET_ATTRIBUTE, &operands);
        operands[2]
    }
}
