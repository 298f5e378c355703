//! `math`.

use std::f64::consts::PI;

use num_bigint::BigInt;
use num_integer::Integer as _;

use crate::nougaro::builtins::{Convention, wrong_type};
use crate::nougaro::error::ErrorKind;
use crate::nougaro::number::Number::{Float, Int};
use crate::nougaro::number::{Number, check_bits};
use crate::nougaro::values::Integer;
use crate::{Result, Value, builtin};

/// `quoted` is the function's name in the quotes that its message has.
fn check_radicand(quoted: &str, value: Number) -> Result<()> {
    if value.is_negative() {
        return ErrorKind::Arithmetic.fail(format_args!(
            "first argument of the built-in function {quoted} must be greater than (or equal to) 0."
        ));
    }
    Ok(())
}

#[builtin("math.sqrt")]
#[case((Int | Float,) => { let real = ToFloat(value); Require(FloatLessEqual(0.0, real)); FloatSqrt(real) })]
fn sqrt(value: Number) -> Result<f64> {
    check_radicand("'math.sqrt'", value)?;
    Ok(value.to_float()?.sqrt())
}

#[builtin("math.isqrt")]
#[flow(result = Int)]
fn isqrt(value: Integer) -> Result<Number> {
    check_radicand("'math.isqrt'", value.0)?;
    Ok(match value.0 {
        Number::Big(big) => big.sqrt().into(),
        _ => Int(value.clamped().isqrt()),
    })
}

#[builtin("math.root")]
#[flow(result = Float)]
fn root(value: Number, degree: Option<Number>) -> Result<Number> {
    check_radicand("‘math.root’", value)?;
    value.power(&Int(1).divide(&degree.unwrap_or(Int(2)))?)
}

#[builtin("math.iroot")]
#[flow(result = Int)]
fn iroot(value: Number, degree: Option<Number>) -> Result<Number> {
    check_radicand("‘math.iroot’", value)?;
    root(value, degree)?.to_int(f64::trunc)
}

#[builtin("math.degrees")]
fn degrees(angle: Number) -> Result<f64> {
    Ok(angle.to_float()? * (180.0 / PI))
}

#[builtin("math.radians")]
fn radians(angle: Number) -> Result<f64> {
    Ok(angle.to_float()? * (PI / 180.0))
}

fn finite_angle(angle: Number) -> Result<f64> {
    let angle = angle.to_float()?;
    if angle.is_infinite() { ErrorKind::RunTime.fail("math domain error: the angle is infinite.") } else { Ok(angle) }
}

#[builtin("math.sin")]
fn sin(angle: Number) -> Result<f64> {
    finite_angle(angle).map(f64::sin)
}

#[builtin("math.cos")]
fn cos(angle: Number) -> Result<f64> {
    finite_angle(angle).map(f64::cos)
}

#[builtin("math.tan")]
fn tan(angle: Number) -> Result<f64> {
    finite_angle(angle).map(f64::tan)
}

fn within_unit(function: &str, value: Number) -> Result<f64> {
    if value.abs() > Int(1) {
        return ErrorKind::Arithmetic.fail(format_args!(
            "first argument of the built-in function ‘{function}’ must be a number between -1 and 1."
        ));
    }
    value.to_float()
}

#[builtin("math.asin")]
fn asin(value: Number) -> Result<f64> {
    within_unit("math.asin", value).map(f64::asin)
}

#[builtin("math.acos")]
fn acos(value: Number) -> Result<f64> {
    within_unit("math.acos", value).map(f64::acos)
}

#[builtin("math.atan")]
fn atan(value: Number) -> Result<f64> {
    value.to_float().map(f64::atan)
}

#[builtin("math.abs")]
#[case((Int,) => Select(IntLess(value, 0), IntSub(0, value), value))]
#[case((Float,) => FloatAbs(value))]
#[flow(result = value)]
fn abs(value: Number) -> Number {
    value.abs()
}

fn logarithm(value: Number, of_float: fn(f64) -> f64) -> Result<f64> {
    if value <= Int(0) {
        return ErrorKind::RunTime.fail(format_args!("math domain error: illegal value for logarithm: {value}."));
    }
    value.logarithm(of_float)
}

#[builtin("math.log")]
fn log(value: Number, base: Option<Number>) -> Result<f64> {
    match base {
        None => logarithm(value, f64::ln),
        Some(base) if value <= Int(0) || base <= Int(0) => {
            ErrorKind::RunTime.fail("Python ValueError: math domain error")
        }
        Some(Int(1) | Float(1.0)) => ErrorKind::Arithmetic.fail("Python ZeroDivisionError: float division by zero"),
        Some(base) => Ok(value.logarithm(f64::ln)? / base.logarithm(f64::ln)?),
    }
}

#[builtin("math.log2")]
fn log2(value: Number) -> Result<f64> {
    logarithm(value, f64::log2)
}

#[builtin("math.factorial")]
#[flow(result = Int)]
fn factorial(value: Value) -> Result<Number> {
    let refuse = || wrong_type("math.factorial", 1, "non-negative integer (int)", value);
    let Ok(count) = u64::try_from(value.to::<Integer>().ok_or_else(refuse)?.clamped()) else {
        return ErrorKind::RunTime.fail("first argument of function math.factorial should be a non-negative integer.");
    };
    check_bits(count.saturating_mul(count.max(1).ilog2().into()))?;
    Ok(product(1, count).into())
}

/// Halving keeps the factors of each multiplication alike in size.
fn product(first: u64, last: u64) -> BigInt {
    if last < first + 16 {
        return (first..=last).product();
    }
    let middle = first.midpoint(last);
    product(first, middle) * product(middle + 1, last)
}

#[builtin("math.gcd")]
#[flow(result = Int)]
fn gcd(first: Integer, second: Integer) -> Number {
    match (first.0.abs(), second.0.abs()) {
        (Int(first), Int(second)) => Int(first.gcd(&second)),
        (first, second) => first.integer().unwrap_or_default().gcd(&second.integer().unwrap_or_default()).into(),
    }
}

#[builtin("math.floor")]
#[case((Float,) => FloorToInt(value))]
#[case((Int,) => value)]
#[flow(result = Int)]
fn floor(value: Number) -> Result<Number> {
    value.to_int(f64::floor)
}

#[builtin("math.ceil")]
#[case((Float,) => IntSub(0, FloorToInt(FloatNegate(value))))]
#[case((Int,) => value)]
#[flow(result = Int)]
fn ceil(value: Number) -> Result<Number> {
    value.to_int(f64::ceil)
}
