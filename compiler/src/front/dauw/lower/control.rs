//! Conditions, and the expressions that choose by one.

use super::{Lowerer, Need, ops};
use crate::front::dauw::ast::{Expr, ExprKind, LogicalOp, UnaryOp};
use crate::front::dauw::types::Type;
use crate::ir::{Block, Lowering, Operand, Tag};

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

    pub(super) fn logical(&mut self, operator: LogicalOp, left: &'a Expr, right: &'a Expr, need: Need) -> Operand {
        let first = self.value(left);
        let is_true = self.truth(first, left);
        let second = |this: &mut Self| this.expression(right, need);
        match operator {
            LogicalOp::And => self.choose(is_true, second, |_| first),
            LogicalOp::Or => self.choose(is_true, |_| first, second),
        }
    }

    pub(super) fn branch(&mut self, condition: &'a Expr, yes: Block, no: Block) {
        match &condition.kind {
            ExprKind::Group(inner) => self.branch(inner, yes, no),
            ExprKind::Unary(UnaryOp::Not, operand) => self.branch(operand, no, yes),
            ExprKind::Logical(operator, left, right) => {
                let undecided = self.builder.new_block();
                match operator {
                    LogicalOp::And => self.branch(left, undecided, no),
                    LogicalOp::Or => self.branch(left, yes, undecided),
                }
                self.builder.switch_to(undecided);
                self.branch(right, yes, no);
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
