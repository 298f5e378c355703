//! Numbers and booleans, and reading them from text.

use std::num::IntErrorKind;

use crate::jstar::classes::Core;
use crate::jstar::{Convention, is_true};
use crate::text::c_numbers::leading_float;
use crate::text::c_text::trim_start;
use crate::{Result, Str, Thrown, Unpacked, Value, builtin};

#[builtin("__core__.Boolean.@construct")]
fn construct_boolean(b: Value) -> bool {
    is_true(b)
}

#[builtin("__core__.Number.@construct")]
#[case((Whole,) => n)]
#[case((Float,) => n)]
#[flow(result = Whole)]
fn construct_number(n: Value) -> Result<Value> {
    match n.unpack() {
        Unpacked::Float(_) => Ok(n),
        Unpacked::Str(text) => parse_number(text).map(Value::whole_or_float),
        _ => Err(Core::TypeException.raise("n must be a Number or a String.")),
    }
}

fn parse_number(given: Str) -> Result<f64> {
    let Some((number, [])) = leading_float(given.bytes()) else { return Err(unreadable("", given)) };
    let is_hexadecimal = given.bytes().iter().any(|byte| byte.eq_ignore_ascii_case(&b'x'));
    let exponent_letter = if is_hexadecimal { b'p' } else { b'e' };
    let mut significand = given.bytes().iter().take_while(|byte| !byte.eq_ignore_ascii_case(&exponent_letter));
    if number.is_infinite() {
        Err(unreadable("Overflow: ", given))
    } else if number == 0.0 && significand.any(|digit| digit.is_ascii_hexdigit() && *digit != b'0') {
        Err(unreadable("Underflow: ", given))
    } else {
        Ok(number)
    }
}

fn unreadable(reason: &str, text: Str) -> Thrown {
    Core::InvalidArgException.raise(format!("{reason}'{text}'."))
}

#[builtin("__core__.Number.isInt")]
#[case((Whole,) => true)]
#[case((Float,) => FloatEqual(FloatFloor(this), this))]
fn is_int(this: f64) -> bool {
    this.trunc() == this
}

#[builtin("__core__.std.int")]
#[case((Whole,) => n)]
#[case((Float,) => TruncToWhole(n))]
#[flow(result = Whole)]
fn int(n: Value) -> Result<Value> {
    let text = match n.unpack() {
        Unpacked::Float(number) => return Ok(Value::whole_or_float(number.trunc())),
        Unpacked::Str(text) => text,
        _ => return Err(Core::TypeException.raise("Argument must be a number or a string.")),
    };
    let parsed = str::from_utf8(trim_start(text.bytes())).unwrap_or_default().parse::<i64>();
    match parsed.map_err(|error| *error.kind()) {
        Ok(i64::MAX) | Err(IntErrorKind::PosOverflow) => Err(unreadable("Overflow: ", text)),
        Ok(i64::MIN) | Err(IntErrorKind::NegOverflow) => Err(unreadable("Underflow: ", text)),
        Ok(integer) => Ok(Value::whole(integer)),
        Err(_) => Err(unreadable("", text)),
    }
}
