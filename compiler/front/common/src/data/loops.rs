//! Emits the code that makes the values of each column, from the innermost columns outwards.

use cranelift_entity::{EntityRef, SecondaryMap};
use quartet_ir::ops::support;
use quartet_ir::{Const, Operand, Prim, Signature, Variable};
use rustc_hash::FxHashMap;

use super::ConstantData;
use super::columns::{Column, ColumnId, Columns, Role, Source, Variant};

/// Loops that cost more stay generic. Their fast versions would take far longer to compile than they could save.
const MOST_COST_TO_OPTIMISE: usize = 400;

/// How far the code has got in a source.
#[derive(Clone, Copy)]
struct Cursor {
    values: Operand,
    position: Variable,
    /// All of the values are this one.
    only: Option<Const>,
}

/// Gives the first column, as the runtime's `column_value` and `column_slice` take it.
pub fn emit<L: ConstantData>(lowering: &mut L, columns: &Columns<L::Form>) -> Operand {
    if columns.cost() <= MOST_COST_TO_OPTIMISE {
        return emit_columns(lowering, columns);
    }
    let function = lowering.builder().declare_function("<literal>", Signature::exactly(0));
    lowering.builder().set_cold(function);
    lowering.builder().begin_function(function);
    let column = emit_columns(lowering, columns);
    let builder = lowering.builder();
    builder.ret(column);
    builder.end_function();
    builder.op(support::CALL, &[Const::Function(function).into(), Operand::NULL])
}

fn emit_columns<L: ConstantData>(lowering: &mut L, columns: &Columns<L::Form>) -> Operand {
    let mut made = SecondaryMap::<ColumnId, _>::with_default(Operand::NULL);
    for (id, column) in columns.0.iter().rev() {
        made[id] = match column.constants() {
            Some(constants) => lowering.builder().tuple(constants.to_vec()).into(),
            None => emit_column(lowering, column, &made),
        };
    }
    made[ColumnId::new(0)]
}

/// Adds the values of the first column to `record`, each under its key.
pub fn emit_entries<L: ConstantData>(lowering: &mut L, record: Operand, keys: Vec<Const>, values: &Columns<L::Form>) {
    let values = emit(lowering, values);
    let cursors = [Cursor::over_constants(lowering, &keys), Cursor::new(lowering, values, 0)];
    add_entries(lowering, record, (keys.len() as i64).into(), cursors);
}

fn emit_column<L: ConstantData>(
    lowering: &mut L,
    column: &Column<L::Form>,
    made: &SecondaryMap<ColumnId, Operand>,
) -> Operand {
    let open = |(role, source): (&Role, &Source)| match source {
        Source::Constants(constants) => (*role, Cursor::over_constants(lowering, constants)),
        Source::Column { column, start } => (*role, Cursor::new(lowering, made[*column], *start)),
    };
    let cursors: FxHashMap<_, _> = column.sources.iter().map(open).collect();
    let variants: Vec<_> = column.variants.iter().enumerate().collect();
    let values = lowering.builder().op(support::NEW_LIST, &[]);
    repeat(lowering, (column.length as i64).into(), |lowering| {
        let choice = cursors[&Role::Choice].next(lowering);
        let value = make_chosen(lowering, choice, &variants, &cursors);
        if let Some(keys) = cursors.get(&Role::EntryKey) {
            let count = cursors[&Role::EntryCount].next(lowering);
            add_entries(lowering, value, count, [*keys, cursors[&Role::EntryValue]]);
        }
        lowering.builder().prim(Prim::Push, &[values, value]);
    });
    values
}

/// A binary search for the variant with the index `choice`.
fn make_chosen<L: ConstantData>(
    lowering: &mut L,
    choice: Operand,
    variants: &[(usize, &Variant<L::Form>)],
    cursors: &FxHashMap<Role, Cursor>,
) -> Operand {
    if let [(_, only)] = variants {
        return make(lowering, only, cursors);
    }
    let (lower, upper) = variants.split_at(variants.len() / 2);
    let is_lower = lowering.builder().prim(Prim::IntLess, &[choice, (upper[0].0 as i64).into()]);
    let among = |half| move |lowering: &mut L| make_chosen(lowering, choice, half, cursors);
    lowering.choose(is_lower, among(lower), among(upper))
}

fn make<L: ConstantData>(lowering: &mut L, variant: &Variant<L::Form>, cursors: &FxHashMap<Role, Cursor>) -> Operand {
    match variant {
        Variant::Constant => cursors[&Role::Constant].next(lowering),
        Variant::List => {
            let Some(items) = cursors.get(&Role::Item) else { return lowering.builder().op(support::NEW_LIST, &[]) };
            let count = cursors[&Role::ItemCount].next(lowering);
            let start = items.advance(lowering, count);
            lowering.builder().op(support::COLUMN_SLICE, &[items.values, start, count])
        }
        Variant::Record { form, keys } => {
            let fields: Vec<_> = keys.iter().map(|key| (*key, cursors[&Role::Field(*key)].next(lowering))).collect();
            lowering.make_record(form, &fields)
        }
    }
}

fn add_entries<L: ConstantData>(lowering: &mut L, record: Operand, count: Operand, [keys, values]: [Cursor; 2]) {
    repeat(lowering, count, |lowering| {
        let (key, value) = (keys.next(lowering), values.next(lowering));
        lowering.add_entry(record, key, value);
    });
}

fn repeat<L: ConstantData>(lowering: &mut L, count: Operand, body: impl FnOnce(&mut L)) {
    if count.int() == Some(1) {
        return body(lowering);
    }
    let builder = lowering.builder();
    let (done, [header, after]) = (builder.variable(0.into()), [(); 2].map(|()| builder.new_block()));
    builder.switch_to(header);
    let so_far = builder.read(done);
    let has_more = builder.prim(Prim::IntLess, &[so_far, count]);
    lowering.leave_unless(has_more, after);
    body(lowering);
    let builder = lowering.builder();
    let one_more = builder.prim(Prim::WrappingAdd, &[so_far, 1.into()]);
    builder.write(done, one_more);
    builder.jump(header);
    builder.switch_to(after);
}

impl Cursor {
    fn new(lowering: &mut impl ConstantData, values: Operand, start: usize) -> Self {
        Self { values, position: lowering.builder().variable((start as i64).into()), only: None }
    }

    fn over_constants(lowering: &mut impl ConstantData, constants: &[Const]) -> Self {
        let only = constants.first().copied().filter(|first| constants.iter().all(|constant| constant == first));
        let values = lowering.builder().tuple(constants.to_vec()).into();
        Self { only, ..Self::new(lowering, values, 0) }
    }

    fn next(self, lowering: &mut impl ConstantData) -> Operand {
        self.only.map(Operand::from).unwrap_or_else(|| {
            let position = self.advance(lowering, 1.into());
            lowering.builder().op(support::COLUMN_VALUE, &[self.values, position])
        })
    }

    /// Gives the position that it had.
    fn advance(self, lowering: &mut impl ConstantData, count: Operand) -> Operand {
        let builder = lowering.builder();
        let position = builder.read(self.position);
        let further = builder.prim(Prim::WrappingAdd, &[position, count]);
        builder.write(self.position, further);
        position
    }
}
