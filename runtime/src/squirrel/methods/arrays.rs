//! The methods of arrays.

use super::part;
use crate::squirrel::calls::call_back;
use crate::squirrel::comparison::{compare, equal, is_true};
use crate::squirrel::errors::Convention;
use crate::squirrel::functions::unbound;
use crate::squirrel::numbers::{Integer, integer_or_bool};
use crate::squirrel::root;
use crate::squirrel::sorting::{heap_sort, sort_without_ties};
use crate::squirrel::weak::strengthen;
use crate::{Builtin, Function, List, Result, Tag, Thrown, Tuple, Value, Vm, builtin, error, operation, throw};

pub static METHODS: &[&Builtin] = &[
    &LEN, &APPEND, &PUSH, &POP, &TOP, &INSERT, &REMOVE, &SLICE, &FIND, &EXTEND, &RESIZE, &REVERSE, &CLEAR, &SORT, &MAP,
    &APPLY, &REDUCE, &FILTER,
];

#[builtin]
#[case((List,) => Length(this))]
pub fn len(this: List) -> i64 {
    this.len() as i64
}

#[builtin]
#[case((List, _) => { Push(this, item); this })]
#[flow(this.items = item, result = this)]
pub fn append(this: List, item: Value) -> List {
    this.push(item);
    this
}

#[builtin]
#[case((List, _) => { Push(this, item); this })]
#[flow(this.items = item, result = this)]
pub fn push(this: List, item: Value) -> List {
    append(this, item)
}

#[builtin]
#[case((List,) => Pop(this))]
#[flow(result = this.items)]
pub fn pop(this: List) -> Result<Value> {
    this.pop().ok_or_else(|| throw("empty array"))
}

#[builtin]
#[case((List,) => Item(this, WrappingSub(Length(this), 1)))]
#[flow(result = this.items)]
pub fn top(this: List) -> Result<Value> {
    this.get(this.len().wrapping_sub(1)).ok_or_else(|| throw("top() on a empty array"))
}

#[builtin]
#[flow(this.items = item, result = this)]
pub fn insert(this: List, index: Integer, item: Value) -> Result<List> {
    this.insert(index.below(this.len() + 1).ok_or_else(|| throw("index out of range"))?, item);
    Ok(this)
}

#[builtin]
#[flow(result = this.items)]
pub fn remove(this: List, index: Integer) -> Result<Value> {
    Ok(strengthen(this.remove(index.below(this.len()).ok_or_else(|| throw("idx out of range"))?)))
}

#[builtin]
#[flow(result = this)]
pub fn slice(this: List, start: Option<Integer>, end: Option<Integer>) -> Result<List> {
    let slice = this.slice(part(this.len(), start, end)?);
    if crate::heap::Weak::any_exist() {
        (0..slice.len()).for_each(|index| slice.set(index, item_at(slice, index)));
    }
    Ok(slice)
}

#[builtin]
pub fn find(this: List, wanted: Value) -> Option<i64> {
    let quickly = wanted.to().and_then(|integer| this.find_among_integers(integer));
    quickly.unwrap_or_else(|| this.iter().position(|item| equal(strengthen(item), wanted))).map(|index| index as i64)
}

#[builtin]
#[flow(this.items = other.items, result = this)]
pub fn extend(this: List, other: List) -> List {
    this.extend_from(other);
    this
}

pub fn length_from(size: Integer) -> Result<usize> {
    size.0.try_into().map_err(|_| throw("resizing to negative length"))
}

#[builtin]
#[case((List, Int, Absent) => resize(this, size, Null))]
#[flow(this.items = filler, result = this)]
pub fn resize(this: List, size: Integer, filler: Option<Value>) -> Result<List> {
    this.resize(length_from(size)?, filler.into());
    Ok(this)
}

#[builtin]
#[flow(result = this)]
pub fn reverse(this: List) -> List {
    this.reverse();
    this
}

#[builtin]
#[flow(result = this)]
pub fn clear(this: List) -> List {
    this.truncate(0);
    this
}

/// An array literal of constants.
#[operation]
#[flow(result = new(List), result.items = items.items)]
pub fn constant_array(items: Tuple) -> List {
    List::of(items.parts())
}

/// Null past the end, where a callback may have moved it.
#[inline]
fn item_at(array: List, index: usize) -> Value {
    array.get(index).map_or(Value::NULL, strengthen)
}

/// For the loops that the compiler makes of `map`, `filter` and `reduce`.
#[operation]
#[case((List, Int) => Item(array, index))]
#[flow(result = array.items)]
fn item_or_null(array: List, index: i64) -> Value {
    item_at(array, index as usize)
}

/// Calls `function` for each item, with as many of the item, its index and the array as it declares.
#[inline]
fn transform(vm: &mut Vm, array: List, function: Function, mut store: impl FnMut(usize, Value)) -> Result<()> {
    let declared = unbound(function);
    let arity = declared.arity();
    let takes_any = declared.is_builtin() && (arity.optional > 0 || arity.variadic);
    let count = if takes_any { 3 } else { (arity.required + arity.optional + usize::from(arity.variadic)).min(3) };
    for index in 0..array.len() {
        let arguments = [item_at(array, index), (index as i64).into(), array.into()];
        store(index, call_back(vm, function, array.into(), &arguments[..count])?);
    }
    Ok(())
}

#[builtin]
#[flow(result = new(List), result.items = call(function, this, this.items))]
#[flow(result.items = call(function, this, this.items, Int) | call(function, this, this.items, Int, this))]
pub fn map(vm: &mut Vm, this: List, function: Function) -> Result<List> {
    let mapped = List::new();
    transform(vm, this, function, |_, result| mapped.push(result)).map(|()| mapped)
}

#[builtin]
#[flow(result = this, this.items = call(function, this, this.items))]
#[flow(this.items = call(function, this, this.items, Int) | call(function, this, this.items, Int, this))]
pub fn apply(vm: &mut Vm, this: List, function: Function) -> Result<List> {
    let store = |index, result| {
        if index < this.len() {
            this.set(index, result);
        }
    };
    transform(vm, this, function, store).map(|()| this)
}

#[builtin]
#[flow(result = only(start, Any - Absent) | this.items | call(function, this, result, this.items))]
pub fn reduce(vm: &mut Vm, this: List, function: Function, start: Option<Value>) -> Result<Value> {
    let (first, total) = start.map_or_else(|| (1, item_at(this, 0)), |start| (0, start));
    (first..this.len())
        .try_fold(total, |total, index| call_back(vm, function, this.into(), &[total, item_at(this, index)]))
}

#[builtin]
#[flow(result = this, call(function, this, Int, this.items))]
pub fn filter(vm: &mut Vm, this: List, function: Function) -> Result<List> {
    let kept = List::new();
    for index in 0..this.len() {
        let item = item_at(this, index);
        if is_true(call_back(vm, function, this.into(), &[(index as i64).into(), item])?) {
            kept.push(item);
        }
    }
    Ok(kept)
}

#[builtin]
#[flow(result = this, call(order, instance(new(Class)), this.items, this.items))]
#[flow(call(this.items.method["_cmp"], this.items, this.items))]
pub fn sort(vm: &mut Vm, this: List, order: Option<Function>) -> Result<List> {
    let (length, root) = (this.len(), root::current());
    let checked =
        |sign: i64| if this.len() == length { Ok(sign) } else { Err(throw("array resized during sort operation")) };
    match order {
        None if sort_without_ties(this) => Ok(()),
        None => heap_sort(this, |left, right| checked(compare(vm, left, right)?)),
        Some(order) => heap_sort(this, |left, right| {
            let result = call_back(vm, order, root, &[left, right]).map_err(as_message)?;
            let sign = integer_or_bool(result);
            checked(sign.ok_or_else(|| throw("numeric value expected as return value of the compare function"))?)
        }),
    }?;
    Ok(this)
}

/// Only a string gets through `sort`.
fn as_message(thrown: Thrown) -> Thrown {
    let error = thrown.catch();
    error::rethrow(if error.tag() == Tag::Str { error } else { "compare func failed".into() })
}
