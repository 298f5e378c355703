//! Conditions, and the expressions that choose by one.

use quartet_front::branching::{Branching, Condition};
use quartet_ir::{Block, Logical, Lowering, Operand, Tag};

use super::{Lowerer, Need, ops};
use crate::ast::{Expr, ExprKind, UnaryOp};
use crate::types::Type;

impl<'a> Branching<'a> for Lowerer<'a> {
    type Expr = Expr;

    fn classify(condition: &'a Expr) -> Condition<'a, Expr> {
        match &condition.kind {
            ExprKind::Group(inner) => Self::classify(inner),
            ExprKind::Unary(UnaryOp::Not, operand) => Condition::Not(operand),
            ExprKind::Logical(operator, left, right) => Condition::Logical(*operator, left, right),
            _ => Condition::Plain(condition),
        }
    }

    fn branch_on_plain(&mut self, condition: &'a Expr, yes: Block, no: Block) {
        let value = self.value(condition);
        let is_true = self.truth(value, condition);
        self.builder.branch(is_true, yes, no);
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn logical(&mut self, operator: Logical, left: &'a Expr, right: &'a Expr, need: Need) -> Operand {
        let first = self.value(left);
        let is_true = self.truth(first, left);
        self.deciding_operand(operator, first, is_true, |this| this.expression(right, need))
    }

    /// The truth of `value`, which is that of `source`.
    pub(super) fn truth(&mut self, value: Operand, source: &Expr) -> Operand {
        if self.known.of(source).map(Type::tags) == Some(Tag::Bool.into()) {
            return value;
        }
        self.op(source.span, ops::values::IS_TRUE, &[value])
    }
}
