//! Truth, equality and order.
//!
//! All ordering goes through one three-way comparison, which answers "greater" when nothing else holds. So `a > b` is
//! the negation of `a <= b` even for NaN, and front ends need only two of the four relations.

use super::errors::cannot_compare;
use super::metamethods::Metamethod;
use super::numbers::Float;
use super::types::Type;
use crate::{Result, Str, Unpacked, Value, Vm, operation, throw};

#[operation]
#[case((Bool,) => value)]
#[case((Null,) => false)]
#[case((Int,) => Not(IntEqual(value, 0)))]
#[case((Single,) => Not(FloatEqual(value, ToSingle(0))))]
#[case((Str | List | Object | Function | Generator | Class | Weak | Foreign,) => true)]
pub fn is_true(value: Value) -> bool {
    value.to::<f32>().map_or(value.payload() != 0, |float| float != 0.0)
}

#[operation]
#[case((Int, Int) => IntEqual(left, right))]
#[case((_, Null | Bool | List | Object | Function | Generator | Class | Weak | Foreign) => Same(left, right))]
#[case((Null | Bool | List | Object | Function | Generator | Class | Weak | Foreign, _) => Same(left, right))]
#[case((Str, Str) => SameText(left, right))]
#[case((Single, Int | Single) => FloatEqual(left, ToSingle(right)))]
#[case((Int, Single) => FloatEqual(ToSingle(left), right))]
#[case((Str, Int | Single) => false)]
#[case((Int | Single, Str) => false)]
pub fn equal(left: Value, right: Value) -> bool {
    match (left.unpack(), right.unpack()) {
        (Unpacked::Str(left), Unpacked::Str(right)) => left == right,
        (Unpacked::Single(float), _) => right.to().is_some_and(|Float(other)| float == other),
        (Unpacked::Int(integer), Unpacked::Single(float)) => integer as f32 == float,
        _ => left.is(right),
    }
}

#[operation]
#[case((Int, Int) => IntLess(left, right))]
#[case((Single, Int | Single) => FloatLess(left, ToSingle(right)))]
#[case((Int, Single) => FloatLess(ToSingle(left), right))]
#[flow(call(left.method["_cmp"], left, right))]
pub fn less(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    Ok(compare(vm, left, right)? < 0)
}

#[operation]
#[case((Int, Int) => IntLessEqual(left, right))]
#[case((Single, Single) => Or(FloatLess(left, right), Same(left, right)))]
#[case((Single, Int) => FloatLessEqual(left, ToSingle(right)))]
#[case((Int, Single) => FloatLessEqual(ToSingle(left), right))]
#[flow(call(left.method["_cmp"], left, right))]
pub fn less_or_equal(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    Ok(compare(vm, left, right)? <= 0)
}

#[operation]
#[case((Int, Int) => WrappingSub(IntLess(right, left), IntLess(left, right)))]
#[case((Single, Single) => Select(Same(left, right), 0, Select(FloatLess(left, right), -1, 1)))]
#[flow(call(left.method["_cmp"], left, right))]
#[inline]
pub fn compare(vm: &mut Vm, left: Value, right: Value) -> Result<i64> {
    match (left.unpack(), right.unpack()) {
        (Unpacked::Int(left), Unpacked::Int(right)) => Ok(left.cmp(&right) as i64),
        _ if left.is(right) => Ok(0),
        (Unpacked::Single(left), Unpacked::Single(right)) => Ok(sign(left < right)),
        (Unpacked::Str(left), Unpacked::Str(right)) => Ok(compare_text(left, right)),
        _ => compare_unlike(vm, left, right),
    }
}

fn sign(is_less: bool) -> i64 {
    if is_less { -1 } else { 1 }
}

/// The difference of the first unequal bytes. A zero byte ends a string.
fn compare_text(left: Str, right: Str) -> i64 {
    let (left, right) = (left.bytes(), right.bytes());
    let shared = left.iter().zip(right).take_while(|(left, right)| left == right && **left != 0).count();
    let next = |bytes: &[u8]| i64::from(bytes.get(shared).copied().unwrap_or(0));
    next(left) - next(right)
}

#[inline(never)]
fn compare_unlike(vm: &mut Vm, left: Value, right: Value) -> Result<i64> {
    if let (Some(Float(left)), Some(Float(right))) = (left.to(), right.to()) {
        return Ok(if left == right { 0 } else { sign(left < right) });
    }
    if left.is_null() || right.is_null() {
        return Ok(sign(left.is_null()));
    }
    if Type::of(left) != Type::of(right) {
        return Err(cannot_compare(left, right));
    }
    match Metamethod::Cmp.call(vm, left, &[right])? {
        Some(order) => order.to().ok_or_else(|| throw("_cmp must return an integer")),
        None => Ok(sign(left.payload() < right.payload())),
    }
}
