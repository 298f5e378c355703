//! Literals that hold only constants, which become static data if they are large.

use quartet_front::data::{ConstantData, Datum};
use quartet_ir::ops::support;
use quartet_ir::{CellId, Const, Operand, Tag};

use super::Lowerer;
use crate::ast::{Expr, ExprKind, Ident, UnaryOp};

impl Lowerer<'_> {
    pub(super) fn datum(&mut self, expression: &Expr) -> Option<Datum<CellId>> {
        Some(match &expression.kind {
            ExprKind::Literal(literal) => Datum::Constant(self.literal(literal)),
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                let ExprKind::Literal(literal) = &operand.kind else { return None };
                Datum::Constant(self.literal(literal).negated()?)
            }
            ExprKind::Sequence(items) => Datum::List(items.iter().map(|item| self.datum(item)).collect::<Option<_>>()?),
            ExprKind::Record(fields) => self.record_datum(fields)?,
            _ => return None,
        })
    }

    pub(super) fn record_datum(&mut self, fields: &[(Ident, Expr)]) -> Option<Datum<CellId>> {
        let keyed = fields.iter().map(|(name, value)| Some((self.builder.text(&*name.kind), self.datum(value)?)));
        let keyed = keyed.collect::<Option<_>>()?;
        Some(Datum::record(self.record_class_cell(fields), keyed, Vec::new()))
    }
}

impl ConstantData for Lowerer<'_> {
    /// It holds the record's class.
    type Form = CellId;

    fn make_record(&mut self, class: &CellId, fields: &[(Const, Operand)]) -> Operand {
        let class = self.load(*class, Tag::Class);
        let record = self.builder.op(support::NEW_OBJECT, &[class]);
        for (name, value) in fields {
            self.builder.op(support::SET_FIELD, &[record, (*name).into(), *value]);
        }
        record
    }
}
