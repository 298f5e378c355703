//! Literals that hold only constants, which become static data if they are large.

use quartet_front::data::{ConstantData, Datum, Keyed};
use quartet_ir::ops::support;
use quartet_ir::{Const, Operand};

use super::{Lowerer, ops};
use crate::ast::{Entry, Expr, ExprKind, Item, Literal};

/// A longer tuple is a sequence rather than a record, and is made from a list.
const MOST_FIELDS: usize = 16;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Form {
    Table,
    Tuple,
    TupleFromList,
}

impl Lowerer<'_, '_> {
    pub(super) fn datum(&mut self, expr: &Expr) -> Option<Datum<Form>> {
        Some(match &expr.kind {
            ExprKind::Literal(literal) => Datum::Constant(self.literal(literal)),
            ExprKind::List(items) => Datum::List(self.item_data(items)?),
            ExprKind::Tuple(items) => self.tuple_datum(items)?,
            ExprKind::Table(entries) => {
                let entries = entries.iter().map(|entry| self.entry_datum(entry)).collect::<Option<_>>()?;
                Datum::record(Form::Table, Vec::new(), entries)
            }
            _ => return None,
        })
    }

    pub(super) fn tuple_datum(&mut self, items: &[Item]) -> Option<Datum<Form>> {
        let items = self.item_data(items)?;
        let (form, fields) = if items.len() > MOST_FIELDS {
            (Form::TupleFromList, vec![(Const::Null, Datum::List(items))])
        } else {
            (Form::Tuple, (0..).map(Const::Int).zip(items).collect())
        };
        Some(Datum::record(form, fields, Vec::new()))
    }

    pub(super) fn entry_datum(&mut self, entry: &Entry) -> Option<Keyed<Form>> {
        match entry {
            // A null key is an error, which needs its place in the source.
            Entry::Pair(Expr { kind: ExprKind::Literal(key), .. }, value) if !matches!(key, Literal::Null) => {
                Some((self.literal(key), self.datum(value)?))
            }
            _ => None,
        }
    }

    fn item_data(&mut self, items: &[Item]) -> Option<Vec<Datum<Form>>> {
        items.iter().map(|item| if item.is_spread { None } else { self.datum(&item.value) }).collect()
    }
}

impl ConstantData for Lowerer<'_, '_> {
    type Form = Form;

    fn make_record(&mut self, form: &Form, fields: &[(Const, Operand)]) -> Operand {
        let op = match form {
            Form::Table => ops::table::NEW_TABLE,
            Form::Tuple => support::NEW_TUPLE,
            Form::TupleFromList => ops::iteration::LIST_TO_TUPLE,
        };
        self.builder.op(op, &fields.iter().map(|(_, value)| *value).collect::<Vec<_>>())
    }

    fn add_entry(&mut self, table: Operand, key: Operand, value: Operand) {
        self.builder.op(ops::table::TABLE_SET, &[table, key, value]);
    }
}
