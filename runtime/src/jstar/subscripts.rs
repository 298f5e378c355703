//! `container[index]`, slices and `#container`.

use std::ops::Range;

use super::calls::missing_method;
use super::classes::{Core, class_name, class_of, overload};
use super::iteration::{sequence_item, sequence_length};
use super::special::Special;
use super::table::{Table, table_get, table_set};
use super::{Integer, number};
use crate::text::decimal::general;
use crate::{Gc, List, Result, Tag, Tuple, Unpacked, Value, Vm, operation};

/// `container[index]`.
#[operation]
#[case((List, Whole) => Item(container, index))]
#[case((Table, _) => table_get(container, index))]
#[case((Tuple, Whole) => Part(container, index))]
#[case((Str, Whole) => ByteString(Byte(container, index)))]
#[case((List, Float) => Item(container, ExactInt(index)))]
#[case((Tuple, Float) => Part(container, ExactInt(index)))]
#[case((Str, Float) => ByteString(Byte(container, ExactInt(index))))]
#[case((Object, _) => Invoke(Method(container, "__get__"), container, index))]
#[flow(result = container.items)]
pub fn get_index(vm: &mut Vm, container: Value, index: Value) -> Result<Value> {
    let Some(length) = sequence_length(container) else {
        return match container.to() {
            Some(table) => table_get(vm, table, index),
            None => call_overload(vm, container, Special::Get, &[index]),
        };
    };
    match (index.to::<Integer>(), index.to::<Tuple>().as_ref().map(Tuple::parts)) {
        (Some(index), _) => Ok(sequence_item(container, index.index_below(length)?).into()),
        (_, Some([start, end])) => slice(container, *start, *end),
        (_, Some(_)) => Err(Core::TypeException.raise("Slice index must have two elements.")),
        _ => Err(Core::TypeException
            .raise(format!("Index of {} subscript must be an integer or a Tuple", class_name(container)))),
    }
}

/// `container[first, second]`, which makes no tuple for a slice.
#[operation]
#[case((Str | List | Tuple, _, _) => slice(container, first, second))]
#[case((Table | Object, _, _) => get_index(container, NewTuple(first, second)))]
#[flow(result = container.items)]
fn get_pair(vm: &mut Vm, container: Value, first: Value, second: Value) -> Result<Value> {
    match sequence_length(container) {
        Some(_) => slice(container, first, second),
        None => get_index(vm, container, Tuple::new(&[first, second]).into()),
    }
}

#[operation]
#[flow(result = sequence)]
fn slice(sequence: Value, start: Value, end: Value) -> Result<Value> {
    Ok(match sequence.unpack() {
        Unpacked::List(list) => list.slice(bounds(start, end, list.len())?).into(),
        Unpacked::Tuple(tuple) => Tuple::new(&tuple.parts()[bounds(start, end, tuple.parts().len())?]).into(),
        Unpacked::Str(text) => text.part(bounds(start, end, text.len())?).into(),
        _ => unreachable!("only sequences are sliced"),
    })
}

#[inline]
fn bounds(start: Value, end: Value, length: usize) -> Result<Range<usize>> {
    match (start.as_whole(), end.as_whole()) {
        (Some(start @ 0..), Some(end)) if start <= end && end as usize <= length => Ok(start as usize..end as usize),
        _ => unusual_bounds(start, end, length),
    }
}

fn unusual_bounds(start: Value, end: Value, length: usize) -> Result<Range<usize>> {
    let (Some(start), Some(end)) = (start.to::<Integer>(), end.to::<Integer>()) else {
        return Err(Core::TypeException.raise("Slice index must be two integers."));
    };
    let range = start.index_below(length + 1)?..end.index_below(length + 1)?;
    if range.start <= range.end {
        return Ok(range);
    }
    let (start, end) = (general(start.0, 6), general(end.0, 6));
    Err(Core::InvalidArgException
        .raise(format!("Invalid slice indices ({start}, {end}), first must be <= than second")))
}

/// `container[index] = value`.
#[operation]
#[case((List, Whole, _) => SetItem(container, index, value))]
#[case((Table, _, _) => table_set(container, index, value))]
#[case((List, Float, _) => SetItem(container, ExactInt(index), value))]
#[case((Object, _, _) => Invoke(Method(container, "__set__"), container, index, value))]
#[flow(container.items = value, result = value)]
fn set_index(vm: &mut Vm, container: Value, index: Value, value: Value) -> Result<Value> {
    if let Some(list) = container.to::<List>() {
        let Some(index) = index.to::<Integer>() else {
            return Err(Core::TypeException.raise("Index of List subscript access must be an integer."));
        };
        list.set(index.index_below(list.len())?, value);
        return Ok(value);
    }
    match container.to() {
        Some(table) => Ok(table_set(vm, table, index, value)?.into()),
        None if matches!(container.tag(), Tag::Str | Tag::Tuple) => Err(Core::NotImplementedException.raise("")),
        None => call_overload(vm, container, Special::Set, &[index, value]),
    }
}

/// `#container`.
#[operation]
#[case((List | Tuple | Str,) => AsWhole(Length(container)))]
#[case((Table,) => table_length(container))]
#[case((Object,) => Invoke(Method(container, "__len__"), container))]
#[flow(result = Whole)]
pub fn length(vm: &mut Vm, container: Value) -> Result<Value> {
    match sequence_length(container).or_else(|| Some(container.to::<Gc<Table>>()?.len())) {
        Some(length) => Ok(number(length)),
        None => super::calls::invoke(vm, container, Special::Length.name(), &[]),
    }
}

fn call_overload(vm: &mut Vm, receiver: Value, method: Special, arguments: &[Value]) -> Result<Value> {
    let missing = || missing_method(class_of(receiver), method.name());
    vm.call(overload(receiver, method).ok_or_else(missing)?, receiver, arguments)
}
