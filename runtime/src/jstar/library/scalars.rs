//! Numbers and booleans, and reading them from text.

use std::num::IntErrorKind;

use crate::c_text::trim_start;
use crate::jstar::classes::Core;
use crate::jstar::{Convention, is_true};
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

/// What C's `strtod` takes.
fn parse_number(given: Str) -> Result<f64> {
    let text = str::from_utf8(trim_start(given.bytes())).unwrap_or_default();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (number, exponent_marks) = match unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X")) {
        Some(digits) => (parse_hexadecimal(digits).map(|size| if text.starts_with('-') { -size } else { size }), "pP"),
        None => (text.parse().ok(), "eE"),
    };
    let mut significand = unsigned.chars().take_while(|character| !exponent_marks.contains(*character));
    match number {
        None => Err(unreadable("", given)),
        Some(number) if number.is_infinite() => Err(unreadable("Overflow: ", given)),
        Some(0.0) if significand.any(|digit| digit.is_ascii_hexdigit() && digit != '0') => {
            Err(unreadable("Underflow: ", given))
        }
        Some(number) => Ok(number),
    }
}

fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut digits = whole.chars().chain(fraction.chars()).peekable();
    digits.peek()?;
    let significand = digits.try_fold(0.0, |sum, digit| Some(sum * 16.0 + f64::from(digit.to_digit(16)?)))?;
    Some(super::math::scale(significand, i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64))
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

/// A fraction between -1 and 0 gives `-0`, which is no `Whole`.
#[builtin("__core__.std.int")]
#[case((Whole,) => n)]
#[case((Float,) => { Require(Or(FloatLess(0.0, n), FloatLessEqual(n, -1.0))); AsWhole(TruncToInt(n)) })]
#[case((Float,) => { Require(Same(n, 0.0)); AsWhole(0) })]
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
