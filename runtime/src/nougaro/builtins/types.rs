//! Asking for the type of a value, and converting it to another.

use super::Convention;
use crate::nougaro::attributes::{fresh, with_attributes_of};
use crate::nougaro::error::ErrorKind;
use crate::nougaro::number::{Number, parse_float};
use crate::nougaro::show::shown;
use crate::nougaro::values::{Integer, View, character, illegal_operand, type_name, view};
use crate::{List, Result, Str, Value, builtin};

#[builtin("type")]
fn type_of(value: Value) -> Str {
    type_name(value)
}

#[builtin]
#[case((_,) => AsInt(Is(Guard(value, Any - Foreign), Int | Big)))]
fn is_int(value: Value) -> i64 {
    value.to::<Integer>().is_some().into()
}

#[builtin]
#[case((_,) => AsInt(Is(Guard(value, Any - Foreign), Float)))]
fn is_float(value: Value) -> i64 {
    matches!(view(value), View::Number(Number::Float(_))).into()
}

#[builtin]
#[case((_,) => AsInt(Is(Guard(value, Any - Foreign), Int | Big | Float)))]
fn is_num(value: Value) -> i64 {
    matches!(view(value), View::Number(_)).into()
}

#[builtin]
#[case((_,) => AsInt(Is(value, Str)))]
fn is_str(value: Value) -> i64 {
    matches!(view(value), View::Str(_)).into()
}

#[builtin]
#[case((_,) => AsInt(Is(value, List)))]
fn is_list(value: Value) -> i64 {
    matches!(view(value), View::List(_)).into()
}

#[builtin]
#[case((_,) => AsInt(Is(value, Function)))]
fn is_func(value: Value) -> i64 {
    matches!(view(value), View::Function(_)).into()
}

#[builtin]
#[case((_,) => AsInt(Is(value, Null)))]
fn is_none(value: Value) -> i64 {
    matches!(view(value), View::None).into()
}

#[builtin]
fn is_module(value: Value) -> i64 {
    matches!(view(value), View::Module(_)).into()
}

#[builtin]
#[case((Object,) => AsInt(Not(Is(ClassData(ClassOf(value)), Str))))]
#[case((Null | Int | Float | Str | List,) => 0)]
fn is_object(value: Value) -> i64 {
    matches!(view(value), View::Object(_)).into()
}

#[builtin]
#[case((_,) => AsInt(Is(value, Class)))]
fn is_constructor(value: Value) -> i64 {
    matches!(view(value), View::Class(_)).into()
}

#[builtin("str")]
#[case((Int,) => digits(value))]
fn to_str(value: Value) -> Result<Str> {
    match view(value) {
        View::Base | View::Class(_) | View::Object(_) | View::Module(_) => Err(illegal_operand(value)),
        View::Str(_) => shown(fresh(value)),
        _ => shown(value),
    }
}

#[builtin("int")]
#[case((Int,) => value)]
#[case((Float,) => TruncToInt(value))]
#[flow(result = Int)]
fn to_int(value: Value) -> Result<Number> {
    // The number goes through a float, which holds any of so few digits exactly.
    let short = value.to::<Str>().filter(|string| string.len() <= f64::DIGITS as usize);
    if let Some(integer) = short.and_then(|string| string.text().parse().ok()) {
        return Ok(Number::Int(integer));
    }
    match view(value) {
        View::Number(number) => number.to_int(f64::trunc),
        View::None => Ok(Number::Int(0)),
        View::Str(string) => match (string.text(), parse_float(string.bytes())) {
            ("True", _) => Ok(Number::Int(1)),
            ("False" | "null", _) => Ok(Number::Int(0)),
            (_, Some(number)) if number.is_finite() => Number::Float(number).to_int(f64::trunc),
            (_, Some(number)) if number.is_infinite() => {
                ErrorKind::Overflow.fail("cannot convert float infinity to integer")
            }
            _ => ErrorKind::RunTime.fail(format_args!("str '{string}' can not be converted to int.")),
        },
        _ => Err(illegal_operand(value)),
    }
}

#[builtin("float")]
#[case((Int | Float,) => ToFloat(value))]
fn to_float(value: Value) -> Result<f64> {
    match view(value) {
        View::Number(number) => number.to_float(),
        View::None => Ok(0.0),
        View::Str(string) => parse_float(string.bytes())
            .ok_or_else(|| ErrorKind::RunTime.throw(format_args!("str '{string}' can not be converted to float."))),
        _ => Err(illegal_operand(value)),
    }
}

#[builtin("list")]
#[flow(result = new(List), result.items = value.items | only(value, Str | Int))]
fn to_list(value: Value) -> Result<List> {
    let digit_or_sign =
        |part: char| part.to_digit(10).map_or(Value::from(character(part)), |digit| i64::from(digit).into());
    match view(value) {
        View::List(list) => Ok(with_attributes_of(list, list.duplicate())),
        View::Number(number) => Ok(number.to_string().chars().map(digit_or_sign).collect()),
        View::Str(_) | View::None | View::Default => Ok(shown(value)?.text().chars().map(character).collect()),
        _ => Err(illegal_operand(value)),
    }
}

#[builtin]
#[flow(result = Int | only(number, Float))]
fn round(number: Number, digits: Option<Integer>) -> Result<Number> {
    number.round(digits.map_or(0, Integer::clamped))
}
