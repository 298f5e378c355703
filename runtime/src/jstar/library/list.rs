//! Lists and tuples.

use crate::jstar::classes::{Core, class_name, overload};
use crate::jstar::iteration::for_each;
use crate::jstar::special::Special;
use crate::jstar::{Convention, Integer, is_true};
use crate::{List, Result, Tuple, Value, Vm, builtin, operation};

#[builtin("__core__.List.add")]
#[case((List, _) => Push(this, e))]
#[flow(this.items = e)]
fn list_add(this: List, e: Value) {
    this.push(e);
}

#[builtin("__core__.List.insert")]
#[flow(this.items = e)]
fn list_insert(this: List, i: Integer, e: Value) -> Result<()> {
    this.insert(i.index_below(this.len() + 1)?, e);
    Ok(())
}

#[builtin("__core__.List.removeAt")]
#[flow(result = this.items)]
fn list_remove_at(this: List, i: Integer) -> Result<Value> {
    Ok(this.remove(i.index_below(this.len())?))
}

#[builtin("__core__.List.pop")]
#[case((List,) => Pop(this))]
#[flow(result = this.items)]
fn list_pop(this: List) -> Result<Value> {
    list_remove_at(this, Integer(this.len() as f64 - 1.0))
}

#[builtin("__core__.List.clear")]
fn list_clear(this: List) {
    this.truncate(0);
}

#[builtin("__core__.filled")]
#[flow(result = new(List), result.items = item)]
fn filled(size: Integer, item: Value) -> List {
    List::filled(item, size.saturated() as usize)
}

/// A new list of the items of any iterable.
#[builtin("__core__.itemsOf")]
#[flow(result = new(List), result.items = only(source, List | Tuple).items | source.keys | only(source, Str))]
#[flow(result.items = call(source.method["__next__"], source, unknown))]
#[flow(call(source.method["__iter__"], source, unknown))]
fn items_of(vm: &mut Vm, source: Value) -> Result<List> {
    if let Some(list) = source.to::<List>() {
        return Ok(list.duplicate());
    }
    let list = List::new();
    for_each(vm, source, |_, item| {
        list.push(item);
        Ok(())
    })?;
    Ok(list)
}

/// Sorts a list of numbers, and says whether it was one. With a NaN the result depends on the algorithm, so such a
/// list is left alone.
#[builtin("__core__.sortNumbers")]
fn sort_numbers(list: List) -> bool {
    if list.sort_small_integers() {
        return true;
    }
    if let Some(mut wholes) = list.iter().map(Value::as_whole).collect::<Option<Vec<_>>>() {
        wholes.sort_unstable();
        wholes.into_iter().enumerate().for_each(|(index, whole)| list.set(index, Value::whole(whole)));
        return true;
    }
    let numbers = list.iter().map(|item| item.to::<f64>().filter(|number| !number.is_nan()));
    let Some(mut numbers) = numbers.collect::<Option<Vec<_>>>() else { return false };
    // Adding zero makes -0 equal to 0, so that the two keep their order.
    numbers.sort_by(|first, second| (first + 0.0).total_cmp(&(second + 0.0)));
    numbers.into_iter().enumerate().for_each(|(index, number)| list.set(index, number.into()));
    true
}

/// The comparator of a sort that was given none. Any failure of `__le__` is reported as its lack.
#[builtin("__core__.naturalOrder")]
#[flow(call(first.method["__le__"], first, second), result = Whole)]
fn natural_order(vm: &mut Vm, first: Value, second: Value) -> Result<Value> {
    let in_order = match (first.to::<f64>(), second.to::<f64>()) {
        (Some(first), Some(second)) => Some(first <= second),
        _ => overload(first, Special::LessEqual)
            .and_then(|method| vm.call(method, first, &[second]).map(is_true).map_err(|error| error.catch()).ok()),
    };
    in_order.map(|in_order| Value::whole((!in_order).into())).ok_or_else(|| {
        let (first, second) = (class_name(first), class_name(second));
        Core::TypeException.raise(format!("Operator <= not defined for type {first}, {second}"))
    })
}

#[operation]
#[flow(result = new(Tuple), result.items = left.items | right.items)]
pub fn join_tuples(left: Tuple, right: Tuple) -> Tuple {
    Tuple::new(&[left.parts(), right.parts()].concat())
}
