//! The methods that a Sequence and a Range share.

use super::Convention;
use crate::dauw::calls::{call, check_callable};
use crate::dauw::comparison::{order, order_of_reals};
use crate::dauw::equality::equal;
use crate::dauw::error::expected;
use crate::dauw::text::joined;
use crate::dauw::values::Range;
use crate::execution::sort::merge_sort;
use crate::{FromValue, List, Result, RootedVec, Str, Tag, TagSet, Value, Vm, builtin};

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
    let list = to_sequence(this);
    match comparer {
        Some(comparer) => sort_by(list, |left, right| {
            let order = call(vm, comparer, Value::NULL, &[left, right])?;
            order.to().ok_or_else(|| expected("Int", order))
        })?,
        None if sort_if_uniform(list) => {}
        None => sort_by(list, |left, right| order(vm, "<=>", left, right))?,
    }
    Ok(list)
}

/// `compare` may run script code. It gives a positive number if its first operand belongs after its second.
fn sort_by(list: List, mut compare: impl FnMut(Value, Value) -> Result<i64>) -> Result<()> {
    let mut items = RootedVec::from(list);
    items.rearrange(|items| merge_sort(items, |later, earlier| Ok(compare(earlier, later)? > 0)))?;
    items.iter().enumerate().for_each(|(index, item)| list.set(index, *item));
    Ok(())
}

/// Sorts a list of only Ints, only Reals or only Strings, and tells whether it is one.
fn sort_if_uniform(list: List) -> bool {
    list.sort_small_integers()
        || sort_as(list, <[i64]>::sort_unstable)
        || sort_as(list, |reals| reals.sort_by(|left, right| order_of_reals(*left, *right)))
        || sort_as(list, |strings: &mut [Str]| strings.sort_unstable_by(|left, right| left.bytes().cmp(right.bytes())))
}

/// Sorts the items without their tags if they are all a `T`, and tells whether they are.
fn sort_as<T: FromValue + Into<Value>>(list: List, sort: impl FnOnce(&mut [T])) -> bool {
    let Some(mut bare) = list.iter().map(Value::to).collect::<Option<Vec<T>>>() else { return false };
    sort(&mut bare);
    bare.into_iter().enumerate().for_each(|(index, item)| list.set(index, item.into()));
    true
}
