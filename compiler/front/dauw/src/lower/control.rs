//! Conditions, and the expressions that choose by one.

use quartet_ir::{Block, Logical, Lowering, Operand, Tag};

use super::{Lowerer, Need, ops};
use crate::ast::{Expr, ExprKind, UnaryOp};
use crate::types::Type;

impl<'a> Lowerer<'a> {
    pub(super) fn conditional(
        &mut self,
        branches: &'a [(Expr, Expr)],
        otherwise: Option<&'a Expr>,
        need: Need,
    ) -> Operand {
        let branches = branches.iter().map(|(condition, body)| (condition, body));
        self.first_true(branches, otherwise, Self::branch, |this, body| {
            let value = body.map_or(Operand::NULL, |body| this.expression(body, need));
            (need == Need::Value).then_some(value)
        })
    }

    pub(super) fn logical(&mut self, operator: Logical, left: &'a Expr, right: &'a Expr, need: Need) -> Operand {
        let first = self.value(left);
        let is_true = self.truth(first, left);
        self.deciding_operand(operator, first, is_true, |this| this.expression(right, need))
    }

    pub(super) fn branch(&mut self, condition: &'a Expr, yes: Block, no: Block) {
        match &condition.kind {
            ExprKind::Group(inner) => self.branch(inner, yes, no),
            ExprKind::Unary(UnaryOp::Not, operand) => self.branch(operand, no, yes),
            ExprKind::Logical(operator, left, right) => {
                self.branch_on_both(*operator, [&**left, right], [yes, no], Self::branch);
            }
            _ => {
                let value = self.value(condition);
                let is_true = self.truth(value, condition);
                self.builder.branch(is_true, yes, no);
            }
        }
    }

    /// The truth of `value`, which is that of `source`.
    pub(super) fn truth(&mut self, value: Operand, source: &Expr) -> Operand {
        if self.known.of(source).map(Type::tags) == Some(Tag::Bool.into()) {
            return value;
        }
        self.op(source.span, ops::values::IS_TRUE, &[value])
    }
}
