//! The unary and binary operators.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::attributes::with_attributes_of;
use super::equality::are_equal;
use super::error::ErrorKind;
use super::number::Number;
use super::show::shown;
use super::values::{Index, Integer, View, character, illegal_operand, illegal_operands, type_name, view};
use crate::{List, Result, Str, Thrown, Value, operation};

#[inline]
fn arithmetic(left: Value, right: Value, compute: impl FnOnce(&Number, &Number) -> Result<Number>) -> Result<Value> {
    match (left.to(), right.to()) {
        (Some(left), Some(right)) => compute(&left, &right).map(Value::from),
        _ => Err(illegal_operands(left, right)),
    }
}

#[operation]
#[case((Int, Int) => IntAdd(left, right))]
#[case((Float, Int | Float) => FloatAdd(left, ToFloat(right)))]
#[case((Int, Float) => FloatAdd(ToFloat(left), right))]
#[case((Str, Str) => concat(left, right))]
#[case((List, _) => { Push(left, right); left })]
#[flow(result = only(left, Int | Float) | only(right, Float))]
pub fn add(left: Value, right: Value) -> Result<Value> {
    if let Some(list) = left.to::<List>() {
        list.push(right);
        return Ok(left);
    }
    match (left.to::<Str>(), right.to()) {
        (Some(left), Some(right)) => Ok(left.concat(right).into()),
        _ => arithmetic(left, right, Number::add),
    }
}

#[operation]
#[case((Int, Int) => IntSub(left, right))]
#[case((Float, Int | Float) => FloatSub(left, ToFloat(right)))]
#[case((Int, Float) => FloatSub(ToFloat(left), right))]
#[flow(result = only(left, Int | Float | List))]
pub fn subtract(left: Value, right: Value) -> Result<Value> {
    if let (Some(list), Some(index)) = (left.to::<List>(), right.to::<Index>()) {
        list.remove(index.within(list.len(), "pop")?);
        return Ok(left);
    }
    arithmetic(left, right, Number::subtract)
}

#[operation]
#[case((Int, Int) => IntMul(left, right))]
#[case((Float, Int | Float) => FloatMul(left, ToFloat(right)))]
#[case((Int, Float) => FloatMul(ToFloat(left), right))]
#[case((List, Int) => repeat_list(left, right))]
#[case((Int, List) => repeat_list(right, left))]
#[flow(result = only(left, List | Str) | only(right, Str), left.items = right.items)]
pub fn multiply(left: Value, right: Value) -> Result<Value> {
    match (view(left), view(right)) {
        (View::List(list), View::List(more)) => {
            list.extend_from(more);
            Ok(left)
        }
        (View::List(list), View::Number(times)) | (View::Number(times), View::List(list)) if times.is_int() => {
            Ok(repeat_list(list, repetitions(times)?).into())
        }
        (View::Str(string), View::Number(times)) | (View::Number(times), View::Str(string)) if times.is_int() => {
            Ok(string.text().repeat(repetitions(times)?.max(0) as usize).into())
        }
        _ => arithmetic(left, right, Number::multiply),
    }
}

#[operation]
#[flow(result = new(List), result.items = list.items)]
pub fn repeat_list(list: List, times: i64) -> List {
    with_attributes_of(list, list.repeated(times.max(0) as usize))
}

fn repetitions(times: Number) -> Result<i64> {
    match times {
        Number::Int(times) => Ok(times),
        _ => ErrorKind::Overflow.fail("cannot fit 'int' into an index-sized integer"),
    }
}

#[operation]
#[case((Int | Float, Int | Float) => {
    Require(Not(FloatEqual(ToFloat(right), 0.0)));
    FloatDiv(ExactFloat(left), ExactFloat(right))
})]
#[case((List, Int) => Item(left, FromEnd(right, Length(left))))]
#[flow(result = Float)]
pub fn divide(left: Value, right: Value) -> Result<Value> {
    match (left.to(), right.to::<Index>()) {
        (Some(list), Some(index)) => index.item_of(list),
        _ => arithmetic(left, right, Number::divide),
    }
}

#[operation]
#[case((Int, Int) => FloorDiv(left, right))]
#[flow(result = only(left, Int | Float) | only(right, Float))]
pub fn floor_divide(left: Value, right: Value) -> Result<Value> {
    arithmetic(left, right, Number::floor_divide)
}

#[operation]
#[case((Int, Int) => FloorMod(left, right))]
#[flow(result = only(left, Int | Float) | only(right, Float))]
pub fn modulo(left: Value, right: Value) -> Result<Value> {
    arithmetic(left, right, Number::modulo)
}

#[operation]
#[case((Int, Int) => { Require(IntEqual(right, 2)); IntMul(left, left) })]
#[case((Int, Int) => raise(left, right))]
#[case((Float, Int) => { Require(And(IntEqual(right, 2), FloatLess(FloatAbs(left), 1e100))); real_square(left) })]
#[case((Float, Int) => raise(left, right))]
#[case((Float, Float) => raise(left, right))]
#[case((Int, Float) => raise(left, right))]
#[flow(result = only(left, Int | Float) | only(right, Float))]
pub fn power(left: Value, right: Value) -> Result<Value> {
    arithmetic(left, right, Number::power)
}

#[operation]
#[flow(result = only(base, Int | Float) | only(exponent, Float))]
fn raise(base: Value, exponent: Value) -> Result<Value> {
    power(base, exponent)
}

#[operation]
#[case((Int,) => IntSub(0, operand))]
#[case((Float,) => FloatNegate(operand))]
#[flow(result = operand)]
pub fn negate(operand: Value) -> Result<Value> {
    multiply(operand, (-1_i64).into())
}

/// `|x|`, under the meta `legacyAbs`.
#[operation]
#[flow(result = operand)]
pub fn absolute(operand: Value) -> Result<Value> {
    match operand.to::<Number>() {
        Some(number) => Ok(number.abs().into()),
        None => ErrorKind::Type.fail(format_args!("expected number, got {}.", type_name(operand))),
    }
}

#[inline]
fn bitwise(
    left: Value,
    right: Value,
    small: fn(i128, i128) -> i128,
    big: fn(&BigInt, &BigInt) -> BigInt,
) -> Result<Value> {
    match (left.to(), right.to()) {
        (Some(Integer(left)), Some(Integer(right))) => {
            Ok(Value::from(match (left.double_width(), right.double_width()) {
                (Some(left), Some(right)) => Number::from(small(left, right)),
                _ => Number::from(big(&left.integer().unwrap_or_default(), &right.integer().unwrap_or_default())),
            }))
        }
        _ => Err(illegal_operands(left, right)),
    }
}

#[operation]
#[case((Int, Int) => BitAnd(left, right))]
#[flow(result = Int)]
pub fn bit_and(left: Value, right: Value) -> Result<Value> {
    bitwise(left, right, |a, b| a & b, |a, b| a & b)
}

#[operation]
#[case((Int, Int) => BitOr(left, right))]
#[flow(result = Int)]
pub fn bit_or(left: Value, right: Value) -> Result<Value> {
    bitwise(left, right, |a, b| a | b, |a, b| a | b)
}

#[operation]
#[case((Int, Int) => BitXor(left, right))]
#[flow(result = Int)]
pub fn bit_xor(left: Value, right: Value) -> Result<Value> {
    bitwise(left, right, |a, b| a ^ b, |a, b| a ^ b)
}

#[operation]
#[case((Int,) => BitXor(operand, -1))]
#[flow(result = Int)]
pub fn invert(operand: Value) -> Result<Value> {
    let Some(Integer(integer)) = operand.to() else { return Err(illegal_operand(operand)) };
    Number::Int(-1).subtract(&integer).map(Value::from)
}

#[operation]
#[case((Int, Int) => IntEqual(left, right))]
#[case((Int | Float, Int | Float) => FloatEqual(ExactFloat(left), ExactFloat(right)))]
#[case((Str, Str) => SameText(left, right))]
#[case((Null, _) => Is(right, Null))]
#[case((Int | Float | Str | List | Function | Class | Object, Null) => false)]
#[case((Int | Float, Str | List | Object) => false)]
#[case((Str | List | Object, Int | Float) => false)]
pub fn equal(left: Value, right: Value) -> Result<bool> {
    match view(left) {
        View::Base => Err(incomparable(left, right)),
        _ => Ok(are_equal(left, right)),
    }
}

fn incomparable(left: Value, right: Value) -> Thrown {
    ErrorKind::RunTime.throw(format_args!("can not compare {} and {}.", type_name(left), type_name(right)))
}

/// Nothing if the two are unordered: a NaN, or a string on the left of another type.
pub fn order(left: Value, right: Value) -> Result<Option<Ordering>> {
    match (view(left), view(right)) {
        (View::Number(left), View::Number(right)) => Ok(left.partial_cmp(&right)),
        (View::Str(left), View::Str(right)) => Ok(Some(left.bytes().cmp(right.bytes()))),
        (View::Str(_), _) => Ok(None),
        (View::Number(_), _) => Err(illegal_operands(left, right)),
        _ => Err(incomparable(left, right)),
    }
}

#[operation]
#[case((Int, Int) => IntLess(left, right))]
#[case((Int | Float, Int | Float) => FloatLess(ExactFloat(left), ExactFloat(right)))]
#[case((Str, Str) => precedes(left, right))]
pub fn less(left: Value, right: Value) -> Result<bool> {
    Ok(order(left, right)?.is_some_and(Ordering::is_lt))
}

#[operation]
#[case((Int, Int) => IntLessEqual(left, right))]
#[case((Int | Float, Int | Float) => FloatLessEqual(ExactFloat(left), ExactFloat(right)))]
#[case((Str, Str) => does_not_follow(left, right))]
pub fn less_equal(left: Value, right: Value) -> Result<bool> {
    Ok(order(left, right)?.is_some_and(Ordering::is_le))
}

#[operation]
#[case((Int, Int) => IntLess(right, left))]
#[case((Int | Float, Int | Float) => FloatLess(ExactFloat(right), ExactFloat(left)))]
#[case((Str, Str) => precedes(right, left))]
pub fn greater(left: Value, right: Value) -> Result<bool> {
    Ok(order(left, right)?.is_some_and(Ordering::is_gt))
}

#[operation]
#[case((Int, Int) => IntLessEqual(right, left))]
#[case((Int | Float, Int | Float) => FloatLessEqual(ExactFloat(right), ExactFloat(left)))]
#[case((Str, Str) => does_not_follow(right, left))]
pub fn greater_equal(left: Value, right: Value) -> Result<bool> {
    Ok(order(left, right)?.is_some_and(Ordering::is_ge))
}

#[operation]
#[case((Str, Str) => {
    Require(IntEqual(BitOr(Length(left), Length(right)), 1));
    IntLess(Byte(left, 0), Byte(right, 0))
})]
#[case((Str, Str) => text_precedes(left, right))]
fn precedes(left: Str, right: Str) -> bool {
    text_precedes(left, right)
}

#[operation]
#[case((Str, Str) => {
    Require(IntEqual(BitOr(Length(left), Length(right)), 1));
    IntLessEqual(Byte(left, 0), Byte(right, 0))
})]
#[case((Str, Str) => text_does_not_follow(left, right))]
fn does_not_follow(left: Str, right: Str) -> bool {
    text_does_not_follow(left, right)
}

#[operation]
fn text_precedes(left: Str, right: Str) -> bool {
    left.bytes() < right.bytes()
}

#[operation]
fn text_does_not_follow(left: Str, right: Str) -> bool {
    left.bytes() <= right.bytes()
}

#[operation]
#[case((Str, Str) => { Require(IntEqual(Length(item), 1)); HasByte(container, Byte(item, 0)) })]
#[case((Str, Str) => is_within(item, container))]
pub fn is_in(item: Value, container: Value) -> Result<bool> {
    match (view(item), view(container)) {
        (_, View::List(list)) => Ok(list_contains(list, item)),
        (View::None | View::Default, View::Str(text)) => {
            Ok(text.text().to_ascii_lowercase().contains(&shown(item)?.text().to_ascii_lowercase()))
        }
        (View::Number(_) | View::Str(_) | View::List(_), View::Str(text)) => Ok(is_within(shown(item)?, text)),
        _ => ErrorKind::RunTime.fail(format_args!(
            "{} is not iterable or can not contain {}.",
            type_name(container),
            type_name(item)
        )),
    }
}

#[operation]
fn is_within(part: Str, text: Str) -> bool {
    match part.bytes() {
        [byte] => text.bytes().contains(byte),
        _ => text.text().contains(part.text()),
    }
}

pub fn list_contains(list: List, item: Value) -> bool {
    let matches_slowly = |other: Value| are_equal(item, other);
    match view(item) {
        View::Number(Number::Int(wanted)) => list.find_among_integers(wanted).map_or_else(
            || list.iter().any(|other| other.to().map_or_else(|| matches_slowly(other), |other: i64| other == wanted)),
            |found| found.is_some(),
        ),
        View::Str(wanted) => list.iter().any(|other| other.to() == Some(wanted)),
        _ => list.iter().any(matches_slowly),
    }
}

/// `sequence[index]`.
#[operation]
#[case((List, Int) => Item(sequence, FromEnd(position, Length(sequence))))]
#[case((Str, Int) => character_at(sequence, position))]
#[flow(result = sequence.items)]
pub fn index(sequence: Value, position: Value) -> Result<Value> {
    match view(sequence) {
        View::List(list) => as_index(position)?.item_of(list),
        View::Str(string) => seek_character(string, as_index(position)?).map(Value::from),
        _ => Err(illegal_operands(sequence, position)),
    }
}

#[operation]
#[case((Str, Int) => { Require(IsAscii(string)); ByteString(Byte(string, FromEnd(position, Length(string)))) })]
#[case((Str, Int) => seek_character(string, position))]
pub fn character_at(string: Str, position: Index) -> Result<Str> {
    seek_character(string, position)
}

#[operation]
pub fn seek_character(string: Str, position: Index) -> Result<Str> {
    position.character_of(string).map(character)
}

pub fn as_index(position: Value) -> Result<Index> {
    let refuse = || ErrorKind::RunTime.throw(format_args!("indexes must be integers, not {}.", type_name(position)));
    position.to().ok_or_else(refuse)
}
