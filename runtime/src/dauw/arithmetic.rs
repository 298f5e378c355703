//! The arithmetic operators, and `..`.

use num_integer::Integer;

use super::calls::call_operator;
use super::error::{ErrorKind, cannot_apply, overflow};
use super::objects::Special;
use super::values::Range;
use crate::Unpacked::{self, Float, Int};
use crate::support::join_lists;
use crate::{Result, Value, Vm, operation};

#[operation]
#[case((Int, Int) => IntAdd(left, right))]
#[case((Float, Float) => FloatAdd(left, right))]
#[case((Str, Str) => concat(left, right))]
#[case((List, List) => join_lists(left, right))]
#[case((Object, _) => Invoke(Method(left, "+`1"), left, right))]
#[flow(result = only(left, Int | Float | Str) | call(left.method["+`1"], left, right))]
pub fn add(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match (left.unpack(), right.unpack()) {
        (Int(left), Int(right)) => checked(left.checked_add(right), "+"),
        (Float(left), Float(right)) => Ok((left + right).into()),
        (Unpacked::Str(left), Unpacked::Str(right)) => Ok(left.concat(right).into()),
        (Unpacked::List(left), Unpacked::List(right)) => Ok(join_lists(left, right).into()),
        _ => overloaded(vm, Special::Add, &[left, right]),
    }
}

#[operation]
#[case((Int, Int) => IntSub(left, right))]
#[case((Float, Float) => FloatSub(left, right))]
#[case((Object, _) => Invoke(Method(left, "-`1"), left, right))]
#[flow(result = only(left, Int | Float) | call(left.method["-`1"], left, right))]
pub fn subtract(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match (left.unpack(), right.unpack()) {
        (Int(left), Int(right)) => checked(left.checked_sub(right), "-"),
        (Float(left), Float(right)) => Ok((left - right).into()),
        _ => overloaded(vm, Special::Subtract, &[left, right]),
    }
}

#[operation]
#[case((Int, Int) => IntMul(left, right))]
#[case((Float, Float) => FloatMul(left, right))]
#[case((Object, _) => Invoke(Method(left, "*`1"), left, right))]
#[flow(result = only(left, Int | Float) | call(left.method["*`1"], left, right))]
pub fn multiply(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match (left.unpack(), right.unpack()) {
        (Int(left), Int(right)) => checked(left.checked_mul(right), "*"),
        (Float(left), Float(right)) => Ok((left * right).into()),
        _ => overloaded(vm, Special::Multiply, &[left, right]),
    }
}

#[operation]
#[case((Int | Float, Int | Float) => FloatDiv(ToFloat(left), ToFloat(right)))]
#[case((Object, _) => Invoke(Method(left, "/`1"), left, right))]
#[flow(result = Float | call(left.method["/`1"], left, right))]
pub fn divide(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    let as_real = |number: Value| number.to::<f64>().or_else(|| Some(number.to::<i64>()? as f64));
    match (as_real(left), as_real(right)) {
        (Some(left), Some(right)) => Ok((left / right).into()),
        _ => overloaded(vm, Special::Divide, &[left, right]),
    }
}

#[operation]
#[case((Int, Int) => FloorDiv(left, right))]
#[case((Float, Float) => FloatFloor(FloatDiv(left, right)))]
#[case((Object, _) => Invoke(Method(left, "//`1"), left, right))]
#[flow(result = only(left, Int | Float) | call(left.method["//`1"], left, right))]
pub fn quotient(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match (left.unpack(), right.unpack()) {
        (Int(_), Int(0)) => division_by_zero(),
        (Int(left), Int(-1)) => checked(left.checked_neg(), "//"),
        (Int(left), Int(right)) => Ok(Integer::div_floor(&left, &right).into()),
        (Float(left), Float(right)) => Ok((left / right).floor().into()),
        _ => overloaded(vm, Special::Quotient, &[left, right]),
    }
}

#[operation]
#[case((Int, Int) => FloorMod(left, right))]
#[case((Float, Float) => FloatSub(left, FloatMul(FloatFloor(FloatDiv(left, right)), right)))]
#[case((Object, _) => Invoke(Method(left, "%`1"), left, right))]
#[flow(result = only(left, Int | Float) | call(left.method["%`1"], left, right))]
pub fn remainder(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match (left.unpack(), right.unpack()) {
        (Int(_), Int(0)) => division_by_zero(),
        (Int(_), Int(-1)) => Ok(0_i64.into()),
        (Int(left), Int(right)) => Ok(left.mod_floor(&right).into()),
        (Float(left), Float(right)) => Ok((left - (left / right).floor() * right).into()),
        _ => overloaded(vm, Special::Remainder, &[left, right]),
    }
}

#[operation]
#[case((Int,) => IntSub(0, operand))]
#[case((Float,) => FloatNegate(operand))]
#[case((Object,) => Invoke(Method(operand, "-`0"), operand))]
#[flow(result = only(operand, Int | Float) | call(operand.method["-`0"], operand))]
pub fn negate(vm: &mut Vm, operand: Value) -> Result<Value> {
    match operand.unpack() {
        Int(integer) => checked(integer.checked_neg(), "-"),
        Float(real) => Ok((-real).into()),
        _ => overloaded(vm, Special::Negate, &[operand]),
    }
}

#[operation]
#[case((Int, Int) => NewRange(start, end))]
#[flow(result = new(Range), result.items = Int)]
pub fn range(start: Value, end: Value) -> Result<Range> {
    start.to().zip(end.to()).map(|(start, end)| Range { start, end }).ok_or_else(|| cannot_apply("..", &[start, end]))
}

/// Fails as [`range`] would, for a loop that counts without making one.
#[operation]
#[case((Int, Int) => Null)]
pub fn check_bounds(start: Value, end: Value) -> Result<()> {
    range(start, end).map(drop)
}

#[inline]
fn checked(result: Option<i64>, symbol: &str) -> Result<Value> {
    result.map(Value::from).ok_or_else(|| overflow(symbol))
}

fn division_by_zero() -> Result<Value> {
    ErrorKind::DivisionByZero.fail("division by zero")
}

fn overloaded(vm: &mut Vm, method: Special, operands: &[Value]) -> Result<Value> {
    call_operator(vm, method, method.symbol(), operands)
}
