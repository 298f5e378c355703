//! Arithmetic and bitwise operators. Integers wrap, and any operation with a float rounds to 32 bits.

use super::metamethods::Metamethod;
use super::numbers::Float;
use super::text::join;
use super::types::type_name;
use crate::{Result, Tag, Unpacked, Value, Vm, operation, throw};

#[operation]
#[case((Int, Int) => WrappingAdd(left, right))]
#[case((Single, Int | Single) => FloatAdd(left, ToSingle(right)))]
#[case((Int, Single) => FloatAdd(ToSingle(left), right))]
#[case((Str, Str) => concat(left, right))]
#[case((Str, Int) => concat_digits(left, right))]
#[case((Int, Str) => concat(digits(left), right))]
#[case((Str, _) => join(left, right))]
#[case((_, Str) => join(left, right))]
#[case((Object, Int | Single | Object) => Invoke(Method(left, "_add"), left, right))]
#[flow(result = call(left.method["_add"], left, right))]
pub fn add(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    if left.tag() == Tag::Str || right.tag() == Tag::Str {
        return join(vm, left, right).map(Value::from);
    }
    calculate(left, right, |left, right| Ok(left.wrapping_add(right)), |left, right| left + right)
        .unwrap_or_else(|| delegate(vm, Metamethod::Add, '+', left, right))
}

#[operation]
#[case((Int, Int) => WrappingSub(left, right))]
#[case((Single, Int | Single) => FloatSub(left, ToSingle(right)))]
#[case((Int, Single) => FloatSub(ToSingle(left), right))]
#[case((Object, Int | Single | Object) => Invoke(Method(left, "_sub"), left, right))]
#[flow(result = call(left.method["_sub"], left, right))]
pub fn subtract(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    calculate(left, right, |left, right| Ok(left.wrapping_sub(right)), |left, right| left - right)
        .unwrap_or_else(|| delegate(vm, Metamethod::Sub, '-', left, right))
}

#[operation]
#[case((Int, Int) => WrappingMul(left, right))]
#[case((Single, Int | Single) => FloatMul(left, ToSingle(right)))]
#[case((Int, Single) => FloatMul(ToSingle(left), right))]
#[case((Object, Int | Single | Object) => Invoke(Method(left, "_mul"), left, right))]
#[flow(result = call(left.method["_mul"], left, right))]
pub fn multiply(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    calculate(left, right, |left, right| Ok(left.wrapping_mul(right)), |left, right| left * right)
        .unwrap_or_else(|| delegate(vm, Metamethod::Mul, '*', left, right))
}

#[operation]
#[case((Int, Int) => TruncDiv(left, right))]
#[case((Single, Int | Single) => FloatDiv(left, ToSingle(right)))]
#[case((Int, Single) => FloatDiv(ToSingle(left), right))]
#[case((Object, Int | Single | Object) => Invoke(Method(left, "_div"), left, right))]
#[flow(result = call(left.method["_div"], left, right))]
pub fn divide(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    calculate(left, right, quotient, |left, right| left / right)
        .unwrap_or_else(|| delegate(vm, Metamethod::Div, '/', left, right))
}

#[operation]
#[case((Int, Int) => TruncMod(left, right))]
#[case((Single, Int | Single) => float_remainder(left, ToSingle(right)))]
#[case((Int, Single) => float_remainder(ToSingle(left), right))]
#[case((Object, Int | Single | Object) => Invoke(Method(left, "_modulo"), left, right))]
#[flow(result = call(left.method["_modulo"], left, right))]
pub fn modulo(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    calculate(left, right, remainder, |left, right| left % right)
        .unwrap_or_else(|| delegate(vm, Metamethod::Modulo, '%', left, right))
}

#[operation]
pub fn float_remainder(left: f32, right: f32) -> f32 {
    left % right
}

fn quotient(left: i64, right: i64) -> Result<i64> {
    left.checked_div(right).ok_or_else(|| throw(if right == 0 { "division by zero" } else { "integer overflow" }))
}

fn remainder(left: i64, right: i64) -> Result<i64> {
    if right == 0 { Err(throw("modulo by zero")) } else { Ok(left.wrapping_rem(right)) }
}

/// Gives nothing unless both are numbers.
#[inline]
fn calculate(
    left: Value,
    right: Value,
    integers: impl FnOnce(i64, i64) -> Result<i64>,
    floats: impl FnOnce(f32, f32) -> f32,
) -> Option<Result<Value>> {
    Some(match (left.unpack(), right.unpack()) {
        (Unpacked::Int(left), Unpacked::Int(right)) => integers(left, right).map(Value::from),
        _ => Ok(floats(left.to::<Float>()?.0, right.to::<Float>()?.0).into()),
    })
}

fn delegate(vm: &mut Vm, metamethod: Metamethod, symbol: char, left: Value, right: Value) -> Result<Value> {
    let refuse = || throw(format!("arith op {symbol} on between '{}' and '{}'", type_name(left), type_name(right)));
    metamethod.call(vm, left, &[right])?.ok_or_else(refuse)
}

#[operation]
#[case((Int,) => WrappingSub(0, value))]
#[case((Single,) => FloatNegate(value))]
#[case((Object,) => Invoke(Method(value, "_unm"), value))]
#[flow(result = call(value.method["_unm"], value))]
pub fn negate(vm: &mut Vm, value: Value) -> Result<Value> {
    let refuse = || throw(format!("attempt to negate a {}", type_name(value)));
    match value.unpack() {
        Unpacked::Int(integer) => Ok(integer.wrapping_neg().into()),
        Unpacked::Single(float) => Ok((-float).into()),
        _ => Metamethod::Unm.call(vm, value, &[])?.ok_or_else(refuse),
    }
}

#[operation]
#[case((Int,) => BitXor(value, -1))]
pub fn bit_not(value: Value) -> Result<i64> {
    let refuse = || throw(format!("attempt to perform a bitwise op on a {}", type_name(value)));
    value.to().map(|integer: i64| !integer).ok_or_else(refuse)
}

#[operation]
#[case((Int, Int) => BitAnd(left, right))]
pub fn bit_and(left: Value, right: Value) -> Result<i64> {
    integers(left, right).map(|(left, right)| left & right)
}

#[operation]
#[case((Int, Int) => BitOr(left, right))]
pub fn bit_or(left: Value, right: Value) -> Result<i64> {
    integers(left, right).map(|(left, right)| left | right)
}

#[operation]
#[case((Int, Int) => BitXor(left, right))]
pub fn bit_xor(left: Value, right: Value) -> Result<i64> {
    integers(left, right).map(|(left, right)| left ^ right)
}

#[operation]
#[case((Int, Int) => ShiftLeft(left, right))]
pub fn shift_left(left: Value, right: Value) -> Result<i64> {
    integers(left, right).map(|(left, right)| left.wrapping_shl(right as u32))
}

#[operation]
#[case((Int, Int) => ShiftRight(left, right))]
pub fn shift_right(left: Value, right: Value) -> Result<i64> {
    integers(left, right).map(|(left, right)| left.wrapping_shr(right as u32))
}

#[operation]
#[case((Int, Int) => ShiftRightUnsigned(left, right))]
pub fn shift_right_unsigned(left: Value, right: Value) -> Result<i64> {
    integers(left, right).map(|(left, right)| (left as u64).wrapping_shr(right as u32) as i64)
}

#[inline]
fn integers(left: Value, right: Value) -> Result<(i64, i64)> {
    let refuse = || throw(format!("bitwise op between '{}' and '{}'", type_name(left), type_name(right)));
    left.to().zip(right.to()).ok_or_else(refuse)
}
