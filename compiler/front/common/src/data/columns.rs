//! Sorts the values of a literal into columns, as a columnar store does with nested records.
//!
//! A *column* holds, in order, all values that have one place in the literal, such as the `name` of each item. What its
//! lists and records contain lies in further columns, so the number of columns follows the literal's structure and not
//! its length.

use std::cmp::Reverse;
use std::hash::Hash;

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::{IndexMap, IndexSet};
use quartet_ir::Const;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{ConstantData, Datum, Record};

/// In values. A smaller literal costs little as code, which tells inference more.
const SMALLEST_DATA: usize = 500;
/// What a loop costs to compile, and each value that it handles, in values of a literal that is plain code.
const COST_OF_LOOP: usize = 40;
const COST_OF_PART: usize = 4;
/// Above this cost, a quick build matters more than what inference learns.
const MOST_COST_OF_FINE: usize = 8000;

/// How much code is spent on keeping apart the places of an irregular literal.
#[derive(Clone, Copy)]
struct Grain {
    /// Beyond so many, places of one depth and role share a column. A tree would otherwise have one for each node.
    separate_columns: usize,
    /// Each needs its own code, so in a column with more, the rarest get their fields as entries.
    record_variants: usize,
}

const FINE: Grain = Grain { separate_columns: 128, record_variants: 128 };
const COARSE: Grain = Grain { separate_columns: 0, record_variants: 8 };

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ColumnId(u32);
entity_impl!(ColumnId);

/// The first holds the values that were asked for. Each comes before those that it draws on.
pub struct Columns<F>(pub PrimaryMap<ColumnId, Column<F>>);

pub struct Column<F> {
    pub length: usize,
    pub variants: IndexSet<Variant<F>, FxBuildHasher>,
    pub sources: IndexMap<Role, Source, FxBuildHasher>,
}

/// One way to make a value of a column.
#[derive(PartialEq, Eq, Hash)]
pub enum Variant<F> {
    Constant,
    List,
    Record { form: F, keys: Vec<Const> },
}

/// What a source contributes to the values of a column.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// The index of each value's variant.
    Choice,
    Constant,
    ItemCount,
    Item,
    Field(Const),
    /// Every value has one, so that one loop serves all variants.
    EntryCount,
    EntryKey,
    EntryValue,
}

/// A sequence of values, which is read once from start to end.
pub enum Source {
    Constants(Vec<Const>),
    Column { column: ColumnId, start: usize },
}

struct Planner<F> {
    grain: Grain,
    /// The depth and the values of each column. The values are taken when it is planned.
    pending: PrimaryMap<ColumnId, (usize, Vec<Datum<F>>)>,
    shared: FxHashMap<(usize, Role), ColumnId>,
}

impl<F: Clone + Eq + Hash> Columns<F> {
    /// Nothing if plain code would cost no more.
    pub fn plan<L: ConstantData<Form = F>>(values: Vec<Datum<F>>) -> Option<Self> {
        let size: usize = values.iter().map(Datum::size).sum();
        if size < SMALLEST_DATA {
            return None;
        }
        let mut columns = Self::with_grain::<L>(values.clone(), FINE);
        if columns.cost().min(size) > MOST_COST_OF_FINE {
            columns = Self::with_grain::<L>(values, COARSE);
        }
        (columns.cost() < size).then_some(columns)
    }

    fn with_grain<L: ConstantData<Form = F>>(values: Vec<Datum<F>>, grain: Grain) -> Self {
        let mut planner = Planner { grain, pending: [(0, values)].into_iter().collect(), shared: FxHashMap::default() };
        let mut columns = PrimaryMap::new();
        // This is breadth first, so a shared column is complete before its turn.
        while let Some((depth, values)) = planner.pending.get_mut(columns.next_key()).map(std::mem::take) {
            columns.push(planner.column(depth, without_rare_variants::<L>(values, grain)));
        }
        Self(columns)
    }

    pub fn cost(&self) -> usize {
        self.0.values().map(Column::cost).sum()
    }
}

impl<F: Eq + Hash> Planner<F> {
    fn column(&mut self, depth: usize, values: Vec<Datum<F>>) -> Column<F> {
        let mut column = Column { length: values.len(), variants: IndexSet::default(), sources: IndexMap::default() };
        let mut parts = IndexMap::<Role, Vec<Datum<F>>, FxBuildHasher>::default();
        let mut add = |role, part| parts.entry(role).or_default().push(part);
        let number = |number: usize| Datum::Constant(Const::Int(number as i64));
        for value in values {
            add(Role::EntryCount, number(if let Datum::Record(record) = &value { record.entries.len() } else { 0 }));
            let variant = match value {
                Datum::Constant(_) => {
                    add(Role::Constant, value);
                    Variant::Constant
                }
                Datum::List(items) => {
                    add(Role::ItemCount, number(items.len()));
                    items.into_iter().for_each(|item| add(Role::Item, item));
                    Variant::List
                }
                Datum::Record(record) => {
                    let keys = record.keys();
                    record.fields.into_iter().for_each(|(key, field)| add(Role::Field(key), field));
                    for (key, value) in record.entries {
                        add(Role::EntryKey, Datum::Constant(key));
                        add(Role::EntryValue, value);
                    }
                    Variant::Record { form: record.form, keys }
                }
            };
            add(Role::Choice, number(column.variants.insert_full(variant).0));
        }
        column.sources = parts.into_iter().map(|(role, parts)| (role, self.source(depth + 1, role, parts))).collect();
        column
    }

    fn source(&mut self, depth: usize, role: Role, mut values: Vec<Datum<F>>) -> Source {
        let constant = |value: &Datum<F>| if let Datum::Constant(constant) = value { Some(*constant) } else { None };
        if let Some(constants) = values.iter().map(constant).collect() {
            return Source::Constants(constants);
        }
        let column = if self.pending.len() < self.grain.separate_columns {
            self.pending.push((depth, Vec::new()))
        } else {
            *self.shared.entry((depth, role)).or_insert_with(|| self.pending.push((depth, Vec::new())))
        };
        let start = self.pending[column].1.len();
        self.pending[column].1.append(&mut values);
        Source::Column { column, start }
    }
}

fn without_rare_variants<L: ConstantData>(mut values: Vec<Datum<L::Form>>, grain: Grain) -> Vec<Datum<L::Form>> {
    let mut variants = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
    for (index, value) in values.iter().enumerate() {
        if let Datum::Record(record) = value {
            variants.entry((&record.form, record.keys())).or_default().push(index);
        }
    }
    let mut variants: Vec<_> = variants.into_values().collect();
    variants.sort_by_key(|uses| Reverse(uses.len()));
    for index in variants.into_iter().skip(grain.record_variants).flatten() {
        if let Datum::Record(record) = &mut values[index]
            && let Some(form) = L::form_without_fields(&record.form)
        {
            record.form = form;
            record.entries.splice(..0, std::mem::take(&mut record.fields));
        }
    }
    values
}

impl<F> Record<F> {
    fn keys(&self) -> Vec<Const> {
        self.fields.iter().map(|(key, _)| *key).collect()
    }
}

impl<F> Column<F> {
    /// Its values, if they need no making.
    pub fn constants(&self) -> Option<&[Const]> {
        match self.sources.get(&Role::Constant) {
            Some(Source::Constants(constants)) if constants.len() == self.length => Some(constants),
            _ => None,
        }
    }

    fn cost(&self) -> usize {
        let cost = |variant: &Variant<F>| match variant {
            Variant::Constant | Variant::List => COST_OF_PART,
            Variant::Record { keys, .. } => COST_OF_PART * (1 + keys.len()),
        };
        let loops = 1 + usize::from(self.sources.contains_key(&Role::EntryKey));
        loops * COST_OF_LOOP + self.variants.iter().map(cost).sum::<usize>()
    }
}
