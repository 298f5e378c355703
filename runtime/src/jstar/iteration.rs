//! The iterator protocol, spreading and unpacking.

use super::classes::{Core, class_name, class_of, overload};
use super::generators::{generator_is_done, resume};
use super::special::Special;
use super::table::Table;
use super::{Convention, is_true, number};
use crate::{Gc, List, Result, Str, Tag, Thrown, Tuple, Unpacked, Value, Vm, builtin, operation};

/// The length of a list, a tuple or a string.
#[inline]
pub fn sequence_length(value: Value) -> Option<usize> {
    match value.unpack() {
        Unpacked::List(list) => Some(list.len()),
        Unpacked::Tuple(tuple) => Some(tuple.parts().len()),
        Unpacked::Str(text) => Some(text.len()),
        _ => None,
    }
}

#[inline]
pub fn sequence_item(value: Value, index: usize) -> Option<Value> {
    match value.unpack() {
        Unpacked::List(list) => list.get(index),
        Unpacked::Tuple(tuple) => tuple.parts().get(index).copied(),
        Unpacked::Str(text) => Some(Str::of_byte(*text.bytes().get(index)?).into()),
        _ => None,
    }
}

/// An item of a list, a tuple or a string, at an index that is known to be within it.
#[operation]
#[case((List, _) => Item(sequence, index))]
#[case((Tuple, _) => Part(sequence, index))]
#[case((Str, _) => ByteString(Byte(sequence, index)))]
#[flow(result = sequence.items | only(sequence, Str))]
fn element(sequence: Value, index: i64) -> Value {
    sequence_item(sequence, index as usize).into()
}

/// `iterable.__iter__(state)`, in a loop over what is neither a sequence nor a generator.
#[operation]
#[case((Table, _) => next_slot(iterable, state))]
#[case((Object, _) => { Method(iterable, "__next__"); Invoke(Method(iterable, "__iter__"), iterable, state) })]
#[flow(result = Bool)]
fn advance(vm: &mut Vm, iterable: Value, state: Value) -> Result<Value> {
    if let Some(table) = iterable.to() {
        return Ok(next_slot(table, state));
    }
    match overload(iterable, Special::Next).and(overload(iterable, Special::Iter)) {
        Some(method) => vm.call(method, iterable, &[state]),
        None => Err(not_iterable(iterable)),
    }
}

/// `iterable.__next__(state)`, after [`advance`].
#[operation]
#[case((Table, _) => key_in_slot(iterable, state))]
#[case((Object, _) => Invoke(Method(iterable, "__next__"), iterable, state))]
#[flow(result = iterable.keys)]
fn current(vm: &mut Vm, iterable: Value, state: Value) -> Result<Value> {
    match iterable.to() {
        Some(table) => Ok(key_in_slot(table, state)),
        None => call_protocol(vm, iterable, Special::Next, state),
    }
}

fn call_protocol(vm: &mut Vm, iterable: Value, method: Special, state: Value) -> Result<Value> {
    let missing = || super::calls::missing_method(class_of(iterable), method.name());
    vm.call(overload(iterable, method).ok_or_else(missing)?, iterable, &[state])
}

/// The position that a sequence's or a table's `__iter__` gave, or that a script made up.
#[inline]
fn position_in(state: Value) -> Option<usize> {
    let rounded = || state.to::<f64>().map(|position| if position < 0.0 { -1 } else { position as i64 });
    state.as_whole().or_else(rounded).map(|position| usize::try_from(position).unwrap_or(usize::MAX))
}

/// `__iter__` of a list, a tuple or a string.
#[builtin("__core__.positionAfter")]
#[case((List | Tuple | Str, Null) => Select(IntLess(0, Length(sequence)), AsWhole(0), false))]
#[case((List | Tuple | Str, Whole) => {
    Require(IntLessEqual(0, state));
    let next = AsWhole(WrappingAdd(state, 1));
    Select(IntLess(next, Length(sequence)), next, false)
})]
#[flow(result = Whole | Bool)]
fn position_after(sequence: Value, state: Value) -> Value {
    let next = if state.is_null() { Some(0) } else { position_in(state).and_then(|position| position.checked_add(1)) };
    next.filter(|next| Some(*next) < sequence_length(sequence)).map_or(false.into(), number)
}

/// Their `__next__`.
#[builtin("__core__.itemAt")]
#[case((List | Tuple | Str, Whole) => { Require(Below(state, Length(sequence))); element(sequence, AsInt(state)) })]
#[flow(result = sequence.items | only(sequence, Str))]
fn item_at(sequence: Value, state: Value) -> Value {
    position_in(state).and_then(|position| sequence_item(sequence, position)).into()
}

#[operation]
#[flow(result = Whole | Bool)]
pub fn next_slot(table: Gc<Table>, state: Value) -> Value {
    table.occupied_from(position_in(state).map_or(0, |slot| slot.saturating_add(1))).map_or(false.into(), number)
}

#[operation]
#[flow(result = table.keys)]
pub fn key_in_slot(table: Gc<Table>, state: Value) -> Value {
    position_in(state).and_then(|slot| table.entry_at(slot)).map(|(key, _)| key).into()
}

/// Gives `visit` each item of any iterable.
pub fn for_each(vm: &mut Vm, iterable: Value, mut visit: impl FnMut(&mut Vm, Value) -> Result<()>) -> Result<()> {
    if sequence_length(iterable).is_some() {
        return (0..).map_while(|index| sequence_item(iterable, index)).try_for_each(|item| visit(vm, item));
    }
    if let Some(table) = iterable.to::<Gc<Table>>() {
        return table.entries().try_for_each(|(key, _)| visit(vm, key));
    }
    let mut state = Value::NULL;
    loop {
        let item = if let Some(generator) = iterable.to() {
            let item = resume(vm, generator, Value::NULL)?;
            if generator_is_done(generator) {
                return Ok(());
            }
            item
        } else {
            state = call_protocol(vm, iterable, Special::Iter, state)?;
            if !is_true(state) {
                return Ok(());
            }
            call_protocol(vm, iterable, Special::Next, state)?
        };
        visit(vm, item)?;
    }
}

pub fn is_iterable(value: Value) -> bool {
    matches!(value.tag(), Tag::List | Tag::Tuple | Tag::Str | Tag::Table | Tag::Generator)
        || overload(value, Special::Next).and(overload(value, Special::Iter)).is_some()
}

fn not_iterable(value: Value) -> Thrown {
    Core::MethodException.raise(format!("Class {} does not implement __iter__ and __next__", class_name(value)))
}

/// `...iterable` among the items of `list`.
#[operation]
#[flow(list.items = only(iterable, List | Tuple).items | iterable.keys | only(iterable, Str))]
#[flow(list.items = only(call(only(iterable, Generator), Null, Null), Any - Absent))]
#[flow(list.items = call(iterable.method["__next__"], iterable, unknown))]
#[flow(call(iterable.method["__iter__"], iterable, unknown))]
fn spread(vm: &mut Vm, list: List, iterable: Value) -> Result<()> {
    match iterable.to() {
        Some(other) => list.extend_from(other),
        None if is_iterable(iterable) => for_each(vm, iterable, |_, item| {
            list.push(item);
            Ok(())
        })?,
        None => return Err(not_iterable(iterable)),
    }
    Ok(())
}

#[operation]
#[flow(result = new(Tuple), result.items = list.items)]
fn list_to_tuple(list: List) -> Tuple {
    Tuple::from_list(list)
}

/// Checks that `value` can be unpacked into `count` targets.
#[operation]
#[case((Tuple | List, _) => Require(IntLessEqual(count, Length(value))))]
fn check_unpacking(value: Value, count: i64) -> Result<()> {
    match sequence_length(value).filter(|_| value.to::<Str>().is_none()) {
        Some(length) if length as i64 >= count => Ok(()),
        Some(length) => {
            Err(Core::TypeException.raise(format!("Too few values to unpack: expected {count}, got {length}")))
        }
        None => Err(Core::TypeException.raise(format!("Can unpack only Tuple or List, got {}.", class_name(value)))),
    }
}
