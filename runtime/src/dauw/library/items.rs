//! The methods that a Sequence and a Range share.

use super::Convention;
use crate::dauw::calls::{call, check_callable};
use crate::dauw::comparison::{order, order_of_reals};
use crate::dauw::equality::equal;
use crate::dauw::error::expected;
use crate::dauw::text::joined;
use crate::dauw::values::Range;
use crate::execution::sort::merge_sort;
use crate::{FromValue, List, Result, Str, Tag, TagSet, Value, Vm, builtin};

#[derive(Clone, Copy)]
enum Items {
    Sequence(List),
    Range(Range),
}

impl FromValue for Items {
    const TAGS: TagSet = TagSet::of(&[Tag::List, Tag::Range]);

    fn from_value(value: Value) -> Option<Self> {
        value.to().map(Self::Sequence).or_else(|| value.to().map(Self::Range))
    }
}

#[builtin("toSequence")]
#[flow(result = new(List), result.items = this.items)]
fn to_sequence(this: Items) -> List {
    match this {
        Items::Sequence(list) => list.duplicate(),
        Items::Range(range) => {
            // Asking for all the room at once fails early for a Range that no memory holds.
            let list = List::filled(range.start.into(), range.len() as usize);
            (range.start..range.end).enumerate().for_each(|(index, number)| list.set(index, number.into()));
            list
        }
    }
}

#[builtin]
#[flow(result = new(List), result.items = this.items)]
fn reversed(this: Items) -> List {
    let list = to_sequence(this);
    list.reverse();
    list
}

#[builtin]
#[flow(call(this.items.method["`equals"], this.items, sought))]
fn contains(vm: &mut Vm, this: Items, sought: Value) -> Result<bool> {
    match this {
        Items::Range(range) => Ok(sought.to().is_some_and(|number| (range.start..range.end).contains(&number))),
        Items::Sequence(list) => {
            if let Some(found) = sought.to().and_then(|integer| list.find_among_integers(integer)) {
                return Ok(found.is_some());
            }
            let mut answers = list.iter().map(|item| equal(vm, item, sought));
            answers.find(|answer| !matches!(answer, Ok(false))).unwrap_or(Ok(false))
        }
    }
}

#[builtin]
#[flow(call(this.items.method["$`0"], this.items))]
fn join(vm: &mut Vm, this: Items, separator: Str) -> Result<Str> {
    let list = if let Items::Sequence(list) = this { list } else { to_sequence(this) };
    joined(vm, list.iter(), separator.text())
}

#[builtin]
#[flow(result = new(List), result.items = this.items, call(comparer, Null, this.items, this.items))]
#[flow(call(this.items.method["<=>`1"], this.items, this.items))]
fn sorted(vm: &mut Vm, this: Items, comparer: Option<Value>) -> Result<List> {
    comparer.map(check_callable).transpose()?;
    // No script can reach this copy, so it keeps every item alive while they are sorted outside the heap.
    let list = to_sequence(this);
    if comparer.is_none() && list.sort_small_integers() {
        return Ok(list);
    }
    let mut items = list.to_vec();
    match comparer {
        Some(comparer) => merge_sort(&mut items, |later, earlier| {
            let order = call(vm, comparer, Value::NULL, &[earlier, later])?;
            Ok(order.to::<i64>().ok_or_else(|| expected("Int", order))? > 0)
        })?,
        None => sort_naturally(vm, &mut items)?,
    }
    items.into_iter().enumerate().for_each(|(index, item)| list.set(index, item));
    Ok(list)
}

fn sort_naturally(vm: &mut Vm, items: &mut [Value]) -> Result<()> {
    let common_tag = items.first().map(|first| first.tag()).filter(|tag| items.iter().all(|item| item.tag() == *tag));
    match common_tag {
        Some(Tag::Int) => sort_as(items, <[i64]>::sort_unstable),
        Some(Tag::Float) => sort_as(items, |reals| reals.sort_by(|left, right| order_of_reals(*left, *right))),
        Some(Tag::Str) => {
            sort_as(items, |strings: &mut [Str]| {
                strings.sort_unstable_by(|left, right| left.bytes().cmp(right.bytes()))
            });
        }
        _ => merge_sort(items, |later, earlier| Ok(order(vm, "<=>", earlier, later)? > 0))?,
    }
    Ok(())
}

/// Sorts items that are all a `T`, without their tags.
fn sort_as<T: FromValue + Into<Value>>(items: &mut [Value], sort: impl FnOnce(&mut [T])) {
    let mut bare: Vec<T> = items.iter().filter_map(|item| item.to()).collect();
    sort(&mut bare);
    items.iter_mut().zip(bare).for_each(|(item, sorted)| *item = sorted.into());
}
