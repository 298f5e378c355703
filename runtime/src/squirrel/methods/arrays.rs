//! The methods of arrays.

use super::part;
use crate::execution::error;
use crate::memory::heap::counts;
use crate::squirrel::calls::call_back;
use crate::squirrel::comparison::{compare, equal, is_true};
use crate::squirrel::errors::Convention;
use crate::squirrel::functions::unbound;
use crate::squirrel::numbers::{Integer, integer_or_bool};
use crate::squirrel::root;
use crate::squirrel::sorting::{heap_sort, sort_without_ties};
use crate::squirrel::weak::read_through;
use crate::{Builtin, Function, List, Result, Tag, Thrown, Tuple, Value, Vm, builtin, operation, throw};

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
pub fn remove(vm: &mut Vm, this: List, index: Integer) -> Result<Value> {
    Ok(read_through(vm, this, this.remove(index.below(this.len()).ok_or_else(|| throw("idx out of range"))?)))
}

#[builtin]
#[flow(result = this)]
pub fn slice(vm: &mut Vm, this: List, start: Option<Integer>, end: Option<Integer>) -> Result<List> {
    let slice = this.slice(part(this.len(), start, end)?);
    if counts::can_count() && slice.may_hold(Tag::Weak.into()) {
        for (index, stored) in slice.iter().enumerate().filter(|(_, stored)| stored.tag() == Tag::Weak) {
            slice.set(index, read_through(vm, this, stored));
        }
    }
    Ok(slice)
}

#[builtin]
#[flow(result = Int | Null)]
pub fn find(vm: &mut Vm, this: List, wanted: Value) -> Option<i64> {
    let quickly = wanted.to().and_then(|integer| this.find_among_integers(integer));
    let search = |vm: &mut Vm| this.iter().position(|item| equal(read_through(vm, this, item), wanted));
    quickly.unwrap_or_else(|| vm.holding([wanted], search)).map(|index| index as i64)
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
fn item_at(vm: &mut Vm, array: List, index: usize) -> Value {
    array.get(index).map_or(Value::NULL, |stored| read_through(vm, array, stored))
}

/// For the loops that the compiler makes of `map`, `filter` and `reduce`, in a program without weak references.
#[operation]
#[case((List, Int) => Item(array, index))]
#[flow(result = array.items)]
fn item_or_null(array: List, index: i64) -> Value {
    array.get(index as usize).into()
}

/// Calls `function` for each item, with as many of the item, its index and the array as it declares.
#[inline]
fn transform(vm: &mut Vm, array: List, function: Function, mut store: impl FnMut(usize, Value)) -> Result<()> {
    let declared = unbound(function);
    let arity = declared.arity();
    let takes_any = declared.is_builtin() && (arity.optional > 0 || arity.variadic);
    let count = if takes_any { 3 } else { (arity.required + arity.optional + usize::from(arity.variadic)).min(3) };
    vm.holding([array.into(), function.into()], |vm| {
        for index in 0..array.len() {
            let arguments = [item_at(vm, array, index), (index as i64).into(), array.into()];
            store(index, call_back(vm, function, array.into(), &arguments[..count])?);
        }
        Ok(())
    })
}

#[builtin]
#[flow(result = new(List), result.items = call(function, this, this.items))]
#[flow(result.items = call(function, this, this.items, Int) | call(function, this, this.items, Int, this))]
pub fn map(vm: &mut Vm, this: List, function: Function) -> Result<List> {
    let mapped = List::new();
    vm.holding([mapped.into()], |vm| transform(vm, this, function, |_, result| mapped.push(result))).map(|()| mapped)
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
    vm.holding([this.into(), function.into()], |vm| {
        let (first, total) = start.map_or_else(|| (1, item_at(vm, this, 0)), |start| (0, start));
        (first..this.len()).try_fold(total, |total, index| {
            let item = vm.holding([total], |vm| item_at(vm, this, index));
            call_back(vm, function, this.into(), &[total, item])
        })
    })
}

#[builtin]
#[flow(result = this, call(function, this, Int, this.items))]
pub fn filter(vm: &mut Vm, this: List, function: Function) -> Result<List> {
    let kept = List::new();
    vm.holding([this.into(), function.into(), kept.into()], |vm| {
        for index in 0..this.len() {
            let item = item_at(vm, this, index);
            let arguments = [(index as i64).into(), item];
            if is_true(vm.holding([item], |vm| call_back(vm, function, this.into(), &arguments))?) {
                kept.push(item);
            }
        }
        Ok(kept)
    })
}

#[builtin]
#[flow(result = this, call(order, instance(new(Class)), this.items, this.items))]
#[flow(call(this.items.method["_cmp"], this.items, this.items))]
pub fn sort(vm: &mut Vm, this: List, order: Option<Function>) -> Result<List> {
    let (length, root) = (this.len(), root::current());
    let checked =
        |sign: i64| if this.len() == length { Ok(sign) } else { Err(throw("array resized during sort operation")) };
    vm.holding([this.into(), order.into()], |vm| match order {
        None if sort_without_ties(this) => Ok(()),
        None => heap_sort(this, |left, right| checked(compare(vm, left, right)?)),
        Some(order) => heap_sort(this, |left, right| {
            let result = call_back(vm, order, root, &[left, right]).map_err(as_message)?;
            let sign = integer_or_bool(result);
            checked(sign.ok_or_else(|| throw("numeric value expected as return value of the compare function"))?)
        }),
    })?;
    Ok(this)
}

/// Only a string gets through `sort`.
fn as_message(thrown: Thrown) -> Thrown {
    let error = thrown.catch();
    error::rethrow(if error.tag() == Tag::Str { error } else { "compare func failed".into() })
}
