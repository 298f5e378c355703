//! Lists that hold only constants, which become static data if they are large.

use num_traits::ToPrimitive;
use quartet_front::data::{ConstantData, Datum};
use quartet_ir::{Const, Operand};

use super::{Lowerer, ops};
use crate::ast::{Expr, ExprKind, Item, Number, UnaryOp};

/// A string that has an identity of its own. Its one field is the shared string.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FreshText;

impl Lowerer<'_> {
    pub(super) fn datum(&mut self, item: &Item) -> Option<Datum<FreshText>> {
        Some(match &item.value.node {
            _ if item.spread => return None,
            ExprKind::List(items) => Datum::List(items.iter().map(|item| self.datum(item)).collect::<Option<_>>()?),
            ExprKind::Text(text) if self.has_identity(text) => {
                Datum::record(FreshText, vec![(Const::Null, Datum::Constant(self.builder.text(&**text)))], Vec::new())
            }
            ExprKind::Text(text) => Datum::Constant(self.builder.text(&**text)),
            ExprKind::Variable(lookup) => Datum::Constant(self.builtin_constant(lookup)?),
            _ => Datum::Constant(small_number(&item.value)?),
        })
    }
}

fn small_number(expr: &Expr) -> Option<Const> {
    match &expr.node {
        ExprKind::Number(Number::Int(integer)) => integer.to_i64().map(Const::Int),
        ExprKind::Number(Number::Float(float)) => Some(Const::float(float.get())),
        ExprKind::Unary(UnaryOp::Minus, operand) => small_number(operand)?.negated(),
        _ => None,
    }
}

impl ConstantData for Lowerer<'_> {
    type Form = FreshText;

    fn make_record(&mut self, _: &FreshText, fields: &[(Const, Operand)]) -> Operand {
        self.builder.op(ops::attributes::FRESH, &[fields[0].1])
    }
}
