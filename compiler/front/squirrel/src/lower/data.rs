//! Literals that hold only constants, which become static data if they are large.

use quartet_front::data::{ConstantData, Datum, Keyed};
use quartet_ir::ops::support;
use quartet_ir::{Const, Operand};

use super::tables::{Shape, field_names};
use super::{Lowerer, ops};
use crate::ast::{Expr, ExprKind, Literal, Slot};
use crate::survey::Holder;

impl Lowerer<'_> {
    /// `holder` is where the value is about to be stored.
    pub(super) fn datum(&mut self, expression: &Expr, holder: Option<Holder>) -> Option<Datum<Shape>> {
        match &expression.kind {
            ExprKind::Literal(literal) => Some(Datum::Constant(self.constant(literal))),
            ExprKind::Array(items) => {
                items.iter().map(|item| self.datum(item, None)).collect::<Option<_>>().map(Datum::List)
            }
            ExprKind::Table(slots) => self.table_datum(slots, holder),
            _ => None,
        }
    }

    pub(super) fn table_datum(&mut self, slots: &[Slot], holder: Option<Holder>) -> Option<Datum<Shape>> {
        let mut fields: Vec<_> = slots.iter().map(|slot| self.slot_datum(slot)).collect::<Option<_>>()?;
        let named = field_names(slots);
        let entries = fields.split_off(named.len());
        Some(Datum::record(self.shape(slots, named, holder), fields, entries))
    }

    pub(super) fn slot_datum(&mut self, slot: &Slot) -> Option<Keyed<Shape>> {
        match &slot.key.kind {
            // A null key is an error, which needs its place in the source.
            ExprKind::Literal(key) if !matches!(key, Literal::Null) => {
                Some((self.constant(key), self.datum(&slot.value, slot.key.as_text().cloned().map(Holder::Slot))?))
            }
            _ => None,
        }
    }
}

impl ConstantData for Lowerer<'_> {
    type Form = Shape;

    fn make_record(&mut self, shape: &Shape, fields: &[(Const, Operand)]) -> Operand {
        let class = self.literal_class(shape.clone());
        let table = self.builder.op(support::NEW_OBJECT, &[class]);
        for (name, value) in fields {
            self.builder.op(support::SET_FIELD, &[table, (*name).into(), *value]);
        }
        table
    }

    fn add_entry(&mut self, table: Operand, key: Operand, value: Operand) {
        self.builder.op(ops::access::CREATE, &[table, key, value]);
    }

    fn form_without_fields(shape: &Shape) -> Option<Shape> {
        Some(shape.without_fields())
    }
}
