//! Order, and the match operators. NaN ties with NaN and tops every other Real.

use std::cmp::Ordering;

use super::calls::call_operator;
use super::error::cannot_apply;
use super::objects::Special;
use crate::Unpacked::{self, Float, Int, Rune};
use crate::{Result, Str, Value, Vm, operation};

/// `left <=> right`.
#[operation]
#[case((Int, Int) => WrappingSub(IntLess(right, left), IntLess(left, right)))]
#[case((Rune, Rune) => WrappingSub(IntLess(right, left), IntLess(left, right)))]
#[case((Float, Float) => {
    Require(And(FloatEqual(left, left), FloatEqual(right, right)));
    WrappingSub(FloatLess(right, left), FloatLess(left, right))
})]
#[case((Str, Str) => compare_text(left, right))]
#[case((Object, _) => Invoke(Method(left, "<=>`1"), left, right))]
pub fn compare(vm: &mut Vm, left: Value, right: Value) -> Result<i64> {
    order(vm, "<=>", left, right)
}

#[operation]
#[case((Int, Int) => IntLess(left, right))]
#[case((Float, Float) => And(Not(FloatLessEqual(right, left)), FloatEqual(left, left)))]
#[case((Rune, Rune) => IntLess(left, right))]
#[case((Str, Str) => int_less(compare_text(left, right), 0))]
#[case((Object, _) => int_less(Invoke(Method(left, "<=>`1"), left, right), 0))]
pub fn less(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    Ok(order(vm, "<", left, right)? < 0)
}

#[operation]
#[case((Int, Int) => IntLessEqual(left, right))]
#[case((Float, Float) => Or(FloatLessEqual(left, right), Not(FloatEqual(right, right))))]
#[case((Rune, Rune) => IntLessEqual(left, right))]
#[case((Str, Str) => int_less(compare_text(left, right), 1))]
#[case((Object, _) => int_less(Invoke(Method(left, "<=>`1"), left, right), 1))]
pub fn less_equal(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    Ok(order(vm, "<=", left, right)? <= 0)
}

#[operation]
#[case((Int, Int) => IntLess(right, left))]
#[case((Float, Float) => And(Not(FloatLessEqual(left, right)), FloatEqual(right, right)))]
#[case((Rune, Rune) => IntLess(right, left))]
#[case((Str, Str) => int_less(0, compare_text(left, right)))]
#[case((Object, _) => int_less(0, Invoke(Method(left, "<=>`1"), left, right)))]
pub fn greater(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    Ok(order(vm, ">", left, right)? > 0)
}

#[operation]
#[case((Int, Int) => IntLessEqual(right, left))]
#[case((Float, Float) => Or(FloatLessEqual(right, left), Not(FloatEqual(left, left))))]
#[case((Rune, Rune) => IntLessEqual(right, left))]
#[case((Str, Str) => int_less(-1, compare_text(left, right)))]
#[case((Object, _) => int_less(-1, Invoke(Method(left, "<=>`1"), left, right)))]
pub fn greater_equal(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    Ok(order(vm, ">=", left, right)? >= 0)
}

/// The primitive as an operation, since a case may not use the primitive after a call.
#[operation]
#[case((Int, Int) => IntLess(left, right))]
pub fn int_less(left: i64, right: i64) -> bool {
    left < right
}

/// UTF-8 sorts by code point.
#[operation]
pub fn compare_text(left: Str, right: Str) -> i64 {
    left.bytes().cmp(right.bytes()) as i64
}

/// What `<=>` gives. An error names the operator `symbol`.
#[inline]
pub fn order(vm: &mut Vm, symbol: &str, left: Value, right: Value) -> Result<i64> {
    Ok(match (left.unpack(), right.unpack()) {
        (Int(left), Int(right)) => left.cmp(&right) as i64,
        (Float(left), Float(right)) => order_of_reals(left, right) as i64,
        (Rune(left), Rune(right)) => left.cmp(&right) as i64,
        (Unpacked::Str(left), Unpacked::Str(right)) => compare_text(left, right),
        _ => call_operator(vm, Special::Compare, symbol, &[left, right])?.payload() as i64,
    })
}

#[inline]
pub fn order_of_reals(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right).unwrap_or_else(|| left.is_nan().cmp(&right.is_nan()))
}

/// `left =~ right`.
#[operation]
#[case((Str, _) => find_in_string(left, right))]
#[case((Object, _) => Invoke(Method(left, "=~`1"), left, right))]
pub fn matches(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match left.to() {
        Some(string) => find_in_string(string, right).map(Value::from),
        None => call_operator(vm, Special::Match, "=~", &[left, right]),
    }
}

#[operation]
pub fn find_in_string(string: Str, sought: Value) -> Result<Option<i64>> {
    let text = string.text();
    let offset = match sought.unpack() {
        Rune(rune) => text.find(rune),
        Unpacked::Str(part) => text.find(part.text()),
        _ => return Err(cannot_apply("=~", &[string.into(), sought])),
    };
    Ok(offset.map(|offset| if string.is_ascii() { offset } else { text[..offset].chars().count() } as i64))
}

/// `!~`, from the result of `=~`.
#[operation]
#[case((_,) => Or(Is(found, Null), Same(found, false)))]
pub fn is_no_match(found: Value) -> bool {
    found.is_null() || found.is(false)
}
