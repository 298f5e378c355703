//! Table literals.
//!
//! The slots that a literal names are fields of an anonymous class, and so are those that the program is seen to add
//! to it later. Literals that name the same slots share the class.

use quartet_front::data::ConstantData;
use quartet_ir::ops::support;
use quartet_ir::{Const, Operand};

use super::expressions::Held;
use super::places::Owner;
use super::{Lowerer, ops};
use crate::ast::{Expr, ExprKind, Slot, Text};
use crate::survey::Holder;

/// A table with more slots than this is data that is looked up by computed keys.
const FIELD_LIMIT: usize = 64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The number of slots in the literal, which the order of iteration depends on.
    size: usize,
    /// The keys of the first slots, up to one that is computed.
    named: Vec<Text>,
    /// The slots that are likely to be added.
    expected: Vec<Text>,
    /// Keeps apart the literals that name no slot, since they have nothing in common.
    number: Option<usize>,
}

impl Shape {
    pub fn without_fields(&self) -> Self {
        Self { size: self.size, named: Vec::new(), expected: Vec::new(), number: None }
    }
}

/// The keys of the slots that become fields.
pub fn field_names(slots: &[Slot]) -> Vec<Text> {
    slots.iter().map_while(|slot| slot.key.as_text().cloned()).take(FIELD_LIMIT).collect()
}

impl Lowerer<'_> {
    /// The value of an expression that is about to be stored in `holder`.
    pub(super) fn value_for(&mut self, holder: Option<Holder>, source: &Expr) -> Operand {
        match &source.kind {
            ExprKind::Table(slots) => self.table(slots, holder),
            _ => self.expression(source),
        }
    }

    pub(super) fn table(&mut self, slots: &[Slot], holder: Option<Holder>) -> Operand {
        if let Some(table) = self.table_datum(slots, holder.clone()).and_then(|datum| self.value_from_data(datum)) {
            return table;
        }
        let named = field_names(slots);
        let (fields, others) = slots.split_at(named.len());
        let values = named.iter().zip(fields);
        let values: Vec<_> =
            values.map(|(name, slot)| self.value_for(Some(Holder::Slot(name.clone())), &slot.value)).collect();

        let class = self.literal_class(self.shape(slots, named.clone(), holder));
        let table = self.builder.op(support::NEW_OBJECT, &[class]);
        for (name, value) in named.iter().zip(values) {
            let name = self.builder.string(name);
            self.builder.op(support::SET_FIELD, &[table, name, value]);
        }
        self.entries_with_data(table, others, Self::slot_datum, |this, slot| {
            let key = this.key(&slot.key);
            this.create(Owner::Other(Held::Value(table)), &key, &slot.value, slot.key.span, false);
        });
        table
    }

    pub(super) fn shape(&self, slots: &[Slot], named: Vec<Text>, holder: Option<Holder>) -> Shape {
        let added = holder.and_then(|holder| self.units.survey.added_slots.get(&holder)).into_iter().flatten();
        let expected: Vec<_> =
            added.filter(|name| !named.contains(name)).take(FIELD_LIMIT - named.len()).cloned().collect();
        Shape { size: slots.len(), number: named.is_empty().then_some(self.shapes.len()), named, expected }
    }

    pub(super) fn literal_class(&mut self, shape: Shape) -> Operand {
        let cell = *self.shapes.entry(shape).or_insert_with(|| self.builder.new_cell(Const::Absent));
        self.builder.load(cell)
    }

    /// Makes the class of every literal.
    pub(super) fn literal_classes(&mut self) {
        for (shape, cell) in &self.shapes {
            let class = self.builder.op(ops::tables::LITERAL_CLASS, &[(shape.size as i64).into()]);
            let named = shape.named.iter().map(|name| (ops::tables::ADD_LITERAL_SLOT, name));
            for (op, name) in named.chain(shape.expected.iter().map(|name| (ops::tables::EXPECT_SLOT, name))) {
                let name = self.builder.string(name);
                self.builder.op(op, &[class, name]);
            }
            // The promise slows the adding of keys, and a table without named slots is seldom a `this`.
            if !shape.named.is_empty() || !shape.expected.is_empty() {
                self.builder.op(ops::tables::PROMISE_NO_GLOBALS, &[class]);
            }
            self.builder.store(*cell, class);
        }
    }
}
