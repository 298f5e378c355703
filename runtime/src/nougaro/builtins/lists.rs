//! Reading and editing lists. An editor returns the list itself.

use std::cmp::Ordering;

use super::Convention;
use crate::nougaro::attributes::is_shared_string;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::number::Number;
use crate::nougaro::operators::list_contains;
use crate::nougaro::values::{Index, Sequence, is_true};
use crate::{List, Result, Str, Value, builtin, operation};

#[builtin]
#[case((List,) => Length(sequence))]
#[case((Str,) => { Require(IsAscii(sequence)); Length(sequence) })]
#[case((Str,) => count_characters(sequence))]
fn len(sequence: Sequence) -> i64 {
    match sequence {
        Sequence::List(list) => list.len() as i64,
        Sequence::Str(string) => count_characters(string),
    }
}

#[operation]
pub fn count_characters(string: Str) -> i64 {
    string.char_count() as i64
}

#[builtin]
#[case((List, Int) => Item(list, FromEnd(index, Length(list))))]
#[flow(result = list.items)]
fn get(list: List, index: Index) -> Result<Value> {
    index.item_of(list)
}

#[builtin]
#[case((List, Int, _) => { SetItem(list, FromEnd(index, Length(list)), item); list })]
#[flow(list.items = item, result = list)]
fn replace(list: List, index: Index, item: Value) -> Result<List> {
    list.set(index.within(list.len(), "list")?, item);
    Ok(list)
}

#[builtin]
#[case((List, _) => { Push(list, item); list })]
#[flow(list.items = item, result = list)]
fn append(list: List, item: Value) -> List {
    list.push(item);
    list
}

#[builtin]
#[case((List, Absent) => Pop(list))]
#[case((List, Int) => { Require(IntEqual(index, -1)); Pop(list) })]
#[case((List, Int) => remove(list, index))]
#[flow(result = list.items)]
fn pop(list: List, index: Option<Index>) -> Result<Value> {
    remove(list, index.unwrap_or(Index::LAST))
}

#[operation]
#[flow(result = list.items)]
fn remove(list: List, index: Index) -> Result<Value> {
    Ok(list.remove(index.within(list.len(), "pop")?))
}

#[builtin]
#[flow(list.items = item, result = list)]
fn insert(list: List, item: Value, index: Option<Index>) -> List {
    let length = list.len() as i64;
    let index = index.map_or(length, |index| index.0.clamped());
    list.insert((if index < 0 { index + length } else { index }).clamp(0, length) as usize, item);
    list
}

#[builtin]
#[flow(list.items = more.items, result = list)]
fn extend(list: List, more: List, skip_present: Option<Number>) -> List {
    if skip_present.is_some_and(|skip| !skip.is_zero()) {
        list.extend_from(more.iter().filter(|item| !list_contains(list, *item)).collect());
    } else {
        list.extend_from(more);
    }
    list
}

#[builtin]
#[flow(result = sequence)]
fn reverse(sequence: Sequence) -> Value {
    match sequence {
        Sequence::List(list) => {
            list.reverse();
            list.into()
        }
        Sequence::Str(string) => {
            let reversed: String = string.text().chars().rev().collect();
            if is_shared_string(string.into()) {
                return reversed.into();
            }
            string.overwrite(&reversed);
            string.into()
        }
    }
}

#[builtin]
#[flow(result = only(list.items, Int | Float))]
fn max(list: List, skip_others: Option<Number>) -> Result<Value> {
    extreme("max", Ordering::Greater, list.iter(), skip_others)
}

#[builtin]
#[flow(result = only(list.items, Int | Float))]
fn min(list: List, skip_others: Option<Number>) -> Result<Value> {
    extreme("min", Ordering::Less, list.iter(), skip_others)
}

/// `max([first, second])`, without the list.
#[operation]
#[case((Int, Int) => Select(IntLess(first, second), second, first))]
#[case((Int | Float, Int | Float) => Select(FloatLess(ExactFloat(first), ExactFloat(second)), second, first))]
#[flow(result = only(first, Int | Float) | only(second, Int | Float))]
fn larger(first: Value, second: Value) -> Result<Value> {
    extreme("max", Ordering::Greater, [first, second], None)
}

/// `min([first, second])`, without the list.
#[operation]
#[case((Int, Int) => Select(IntLess(second, first), second, first))]
#[case((Int | Float, Int | Float) => Select(FloatLess(ExactFloat(second), ExactFloat(first)), second, first))]
#[flow(result = only(first, Int | Float) | only(second, Int | Float))]
fn smaller(first: Value, second: Value) -> Result<Value> {
    extreme("min", Ordering::Less, [first, second], None)
}

fn extreme(
    name: &str,
    better: Ordering,
    items: impl IntoIterator<Item = Value>,
    skip_others: Option<Number>,
) -> Result<Value> {
    let mut best: Option<Number> = None;
    for item in items {
        match item.to::<Number>() {
            Some(number) if best.is_none_or(|best| number.partial_cmp(&best) == Some(better)) => best = Some(number),
            None if skip_others.is_none_or(|skip| skip.is_zero()) => {
                return ErrorKind::Type.fail(format_args!(
                    "first argument of builtin function `{name}` must be a list containing only numbers. \
                     You can execute the function with True as the second argument to avoid this error."
                ));
            }
            _ => {}
        }
    }
    Ok(best.into())
}

#[builtin]
fn all(list: List) -> i64 {
    list.iter().all(is_true).into()
}

#[builtin]
fn any(list: List) -> i64 {
    list.iter().any(is_true).into()
}
