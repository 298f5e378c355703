//! Lowers large literals of constants to static data, and a little code that makes fresh objects from it.
//!
//! A front end describes a literal as a [`Datum`]. `columns` sorts its values by their place in it, and `loops` emits
//! one loop for each place. The loops use the operations that the literal would have used, so objects come out the
//! same, and type inference learns what each place holds.

mod columns;
mod loops;

use std::hash::Hash;

use quartet_ir::ops::support;
use quartet_ir::{Const, Lowering, Operand};

use self::columns::Columns;

/// The value of an expression that holds only constants. `F` is the language's [`ConstantData::Form`].
#[derive(Clone)]
pub enum Datum<F> {
    Constant(Const),
    List(Vec<Self>),
    Record(Box<Record<F>>),
}

/// Any other object: it is made from its fields at once, and then gets its entries one by one.
#[derive(Clone)]
pub struct Record<F> {
    pub form: F,
    pub fields: Vec<Keyed<F>>,
    pub entries: Vec<Keyed<F>>,
}

pub type Keyed<F> = (Const, Datum<F>);

impl<F> Datum<F> {
    pub fn record(form: F, fields: Vec<Keyed<F>>, entries: Vec<Keyed<F>>) -> Self {
        Self::Record(Box::new(Record { form, fields, entries }))
    }

    /// How many values it consists of.
    fn size(&self) -> usize {
        1 + match self {
            Self::Constant(_) => 0,
            Self::List(items) => items.iter().map(Self::size).sum(),
            Self::Record(record) => record.fields.iter().chain(&record.entries).map(|(_, part)| part.size()).sum(),
        }
    }
}

/// Making a record must not fail or run script code, since records are not made in the order of the text.
pub trait ConstantData: Lowering {
    /// What tells kinds of records apart, beside the keys of their fields.
    type Form: Clone + Eq + Hash;

    fn make_record(&mut self, form: &Self::Form, fields: &[(Const, Operand)]) -> Operand;

    fn add_entry(&mut self, _record: Operand, _key: Operand, _value: Operand) {
        unreachable!("this language's records have no entries")
    }

    /// A form that makes an equal record without fields, if it is given them as its first entries.
    fn form_without_fields(_form: &Self::Form) -> Option<Self::Form> {
        None
    }

    /// The value, unless plain code serves better. Nothing has then been emitted.
    fn value_from_data(&mut self, datum: Datum<Self::Form>) -> Option<Operand> {
        let column = loops::emit(self, &Columns::plan::<Self>(vec![datum])?);
        Some(self.builder().op(support::COLUMN_VALUE, &[column, 0.into()]))
    }

    /// As [`Lowering::list_of`], but long runs of constant items come from data.
    fn list_with_data<'a, T>(
        &mut self,
        items: &'a [T],
        mut datum: impl FnMut(&mut Self, &'a T) -> Option<Datum<Self::Form>>,
        mut value: impl FnMut(&mut Self, &'a T) -> Operand,
    ) -> Operand {
        let mut list = None;
        for (items, columns) in runs(self, items, &mut datum) {
            let piece = match columns {
                None => self.list_of(items, &mut value),
                Some(columns) => {
                    let column = loops::emit(self, &columns);
                    self.builder().op(support::COLUMN_SLICE, &[column, 0.into(), (items.len() as i64).into()])
                }
            };
            match list {
                None => list = Some(piece),
                Some(list) => _ = self.builder().op(support::EXTEND, &[list, piece]),
            }
        }
        list.unwrap_or_else(|| self.list_of(items, value))
    }

    /// Adds entries to `record`: long runs of constant ones from data, and each of the others with `add`.
    fn entries_with_data<'a, T>(
        &mut self,
        record: Operand,
        entries: &'a [T],
        mut keyed: impl FnMut(&mut Self, &'a T) -> Option<Keyed<Self::Form>>,
        mut add: impl FnMut(&mut Self, &'a T),
    ) {
        let mut keys = Vec::new();
        let runs = runs(self, entries, |this, entry| {
            let (key, value) = keyed(this, entry).unzip();
            keys.push(key);
            value
        });
        let mut keys = keys.into_iter();
        for (entries, columns) in runs {
            let keys: Vec<_> = keys.by_ref().take(entries.len()).flatten().collect();
            match columns {
                None => entries.iter().for_each(|entry| add(self, entry)),
                Some(columns) => loops::emit_entries(self, record, keys, &columns),
            }
        }
    }
}

/// Consecutive items, with their columns if they are to be data.
type Run<'a, T, F> = (&'a [T], Option<Columns<F>>);

fn runs<'a, T, L: ConstantData>(
    lowering: &mut L,
    items: &'a [T],
    mut datum: impl FnMut(&mut L, &'a T) -> Option<Datum<L::Form>>,
) -> Vec<Run<'a, T, L::Form>> {
    let (mut runs, mut code_start, mut start) = (Vec::new(), 0, 0);
    while start < items.len() {
        let data: Vec<_> = items[start..].iter().map_while(|item| datum(lowering, item)).collect();
        let end = start + data.len();
        if let Some(columns) = Columns::plan::<L>(data) {
            runs.extend([(&items[code_start..start], None), (&items[start..end], Some(columns))]);
            code_start = end;
        }
        start = end + 1;
    }
    runs.push((&items[code_start..], None));
    runs.retain(|(items, _)| !items.is_empty());
    runs
}
