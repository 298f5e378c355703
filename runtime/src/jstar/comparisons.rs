//! Equality and order.

use super::arithmetic::undefined;
use super::classes::overload;
use super::is_true;
use super::iteration::{sequence_item, sequence_length};
use super::special::Special;
use crate::execution::descent::Descent;
use crate::{Result, Str, Tag, Tuple, Value, Vm, operation};

/// `left == right`. The result of an `__eq__` is passed on as it is.
#[operation]
#[case((Whole, Whole) => IntEqual(left, right))]
#[case((Str, Str) => SameText(left, right))]
#[case((Whole | Float, Whole | Float) => FloatEqual(ToFloat(left), ToFloat(right)))]
#[case((Null | Bool | Function | Class | Table | Generator | Foreign, _) => Same(left, right))]
#[case((Object, _) => { Lacks(left, "__eq__"); Same(left, right) })]
#[case((Object, _) => Invoke(Method(left, "__eq__"), left, right))]
#[case((Whole | Float, Null | Bool | Str | List | Tuple | Table | Function | Class | Object) => false)]
#[case((Str, Null | Bool | Whole | Float | List | Tuple | Table | Function | Class | Object) => false)]
#[case((List | Tuple, _) => same_items(left, right))]
#[flow(result = Bool)]
fn equals(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match overload(left, Special::Equal) {
        Some(method) => vm.call(method, left, &[right]),
        None => Ok(are_equal(vm, left, right)?.into()),
    }
}

#[inline(always)]
pub fn are_equal(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    Ok(match left.tag() {
        Tag::Whole | Tag::Float => left.to::<f64>() == right.to(),
        Tag::Str => left.to::<Str>() == right.to(),
        Tag::List | Tag::Tuple => same_items(vm, left, right)?,
        _ => match overload(left, Special::Equal) {
            Some(method) => is_true(vm.call(method, left, &[right])?),
            None => left.is(right),
        },
    })
}

/// Whether `right` is a list or a tuple like `left`, with equal items.
#[operation]
#[flow(call(left.items.method["__eq__"], left.items, right.items), result = Bool)]
pub fn same_items(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    same_items_within(vm, left, right, Descent::default())
}

fn same_items_within(vm: &mut Vm, left: Value, right: Value, descent: Descent) -> Result<bool> {
    if left.tag() != right.tag() || sequence_length(left) != sequence_length(right) {
        return Ok(false);
    }
    let descent = descent.enter([left, right])?;
    if let (Some(left), Some(right)) = (left.to::<Tuple>(), right.to::<Tuple>()) {
        return all_equal(vm, left.parts().iter().copied().zip(right.parts().iter().copied()), descent);
    }
    all_equal(vm, (0..).map_while(|index| sequence_item(left, index).zip(sequence_item(right, index))), descent)
}

fn all_equal(vm: &mut Vm, pairs: impl Iterator<Item = (Value, Value)>, descent: Descent) -> Result<bool> {
    for (first, second) in pairs {
        let is_equal = match first.tag() {
            Tag::List | Tag::Tuple => same_items_within(vm, first, second, descent)?,
            _ => are_equal(vm, first, second)?,
        };
        if !is_equal {
            return Ok(false);
        }
    }
    Ok(true)
}

#[inline]
fn order(
    vm: &mut Vm,
    (symbol, method): (&str, Special),
    [left, right]: [Value; 2],
    holds: fn(&f64, &f64) -> bool,
) -> Result<Value> {
    match (left.to(), right.to()) {
        (Some(left), Some(right)) => Ok(holds(&left, &right).into()),
        _ => vm.call(overload(left, method).ok_or_else(|| undefined(symbol, left, right))?, left, &[right]),
    }
}

/// `left < right`.
#[operation]
#[case((Whole, Whole) => IntLess(left, right))]
#[case((Whole | Float, Whole | Float) => FloatLess(ToFloat(left), ToFloat(right)))]
#[case((Object, _) => Invoke(Method(left, "__lt__"), left, right))]
#[flow(result = Bool)]
fn less(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    order(vm, ("<", Special::Less), [left, right], f64::lt)
}

/// `left <= right`.
#[operation]
#[case((Whole, Whole) => IntLessEqual(left, right))]
#[case((Whole | Float, Whole | Float) => FloatLessEqual(ToFloat(left), ToFloat(right)))]
#[case((Object, _) => Invoke(Method(left, "__le__"), left, right))]
#[flow(result = Bool)]
fn less_equal(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    order(vm, ("<=", Special::LessEqual), [left, right], f64::le)
}

/// `left > right`.
#[operation]
#[case((Whole, Whole) => IntLess(right, left))]
#[case((Whole | Float, Whole | Float) => FloatLess(ToFloat(right), ToFloat(left)))]
#[case((Object, _) => Invoke(Method(left, "__gt__"), left, right))]
#[flow(result = Bool)]
fn greater(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    order(vm, (">", Special::Greater), [left, right], f64::gt)
}

/// `left >= right`.
#[operation]
#[case((Whole, Whole) => IntLessEqual(right, left))]
#[case((Whole | Float, Whole | Float) => FloatLessEqual(ToFloat(right), ToFloat(left)))]
#[case((Object, _) => Invoke(Method(left, "__ge__"), left, right))]
#[flow(result = Bool)]
fn greater_equal(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    order(vm, (">=", Special::GreaterEqual), [left, right], f64::ge)
}
