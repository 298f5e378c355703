//! The methods of a Real.

use super::{Convention, cannot_convert, not_negative};
use crate::dauw::text::real_text;
use crate::text::decimal;
use crate::{Result, builtin};

#[builtin]
#[case((Float,) => FloatAbs(this))]
fn abs(this: f64) -> f64 {
    this.abs()
}

#[builtin("toReal")]
#[case((Float,) => this)]
fn to_real(this: f64) -> f64 {
    this
}

#[builtin("toInt")]
#[case((Float,) => TruncToInt(this))]
fn to_int(this: f64) -> Result<i64> {
    whole(this.trunc())
}

#[builtin]
#[case((Float,) => FloorToInt(this))]
fn floor(this: f64) -> Result<i64> {
    whole(this.floor())
}

#[builtin]
#[case((Float,) => WrappingSub(0, FloorToInt(FloatNegate(this))))]
fn ceil(this: f64) -> Result<i64> {
    whole(this.ceil())
}

/// The case adds the largest Real below a half, since adding a half would round that very number up.
#[builtin]
#[case((Float,) => TruncToInt(FloatAdd(this, Select(FloatLess(this, 0.0), -0.49999999999999994, 0.49999999999999994))))]
fn round(this: f64) -> Result<i64> {
    // MinGW's `round`, which `f64::round` would call, is wrong just below a half.
    whole(libm::round(this))
}

#[builtin]
#[case((Float,) => FloatSqrt(this))]
fn sqrt(this: f64) -> f64 {
    this.sqrt()
}

#[builtin]
fn exp(this: f64) -> f64 {
    this.exp()
}

#[builtin]
fn log(this: f64) -> f64 {
    this.ln()
}

#[builtin]
fn sin(this: f64) -> f64 {
    this.sin()
}

#[builtin]
fn cos(this: f64) -> f64 {
    this.cos()
}

#[builtin]
fn pow(this: f64, exponent: f64) -> f64 {
    this.powf(exponent)
}

#[builtin]
fn atan2(this: f64, other: f64) -> f64 {
    this.atan2(other)
}

#[builtin("toFixed")]
fn to_fixed(this: f64, digits: i64) -> Result<String> {
    let digits = not_negative(digits)?;
    Ok(if this.is_finite() { decimal::fixed(this, digits) } else { real_text(this) })
}

/// A Real without a fraction, as an Int.
fn whole(real: f64) -> Result<i64> {
    const LIMIT: f64 = -(i64::MIN as f64);
    if (-LIMIT..LIMIT).contains(&real) { Ok(real as i64) } else { Err(cannot_convert(real, "Int")) }
}
