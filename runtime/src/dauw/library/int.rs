//! The methods of an Int.

use super::{Convention, cannot_convert, not_negative};
use crate::dauw::error::overflow;
use crate::{Result, builtin, operation};

#[builtin]
#[case((Int,) => Select(IntLess(this, 0), IntSub(0, this), this))]
fn abs(this: i64) -> Result<i64> {
    this.checked_abs().ok_or_else(|| overflow("abs"))
}

#[builtin("toInt")]
#[case((Int,) => this)]
fn to_int(this: i64) -> i64 {
    this
}

#[builtin("toReal")]
#[case((Int,) => ToFloat(this))]
fn to_real(this: i64) -> f64 {
    this as f64
}

#[builtin("toRune")]
#[case((Int,) => { Require(Below(this, 0xD800)); AsRune(this) })]
fn to_rune(this: i64) -> Result<char> {
    u32::try_from(this).ok().and_then(char::from_u32).ok_or_else(|| cannot_convert(this, "Rune"))
}

#[builtin]
#[case((Int, Int) => { Require(IntEqual(exponent, 2)); IntMul(this, this) })]
#[case((Int, Int) => power(this, exponent))]
fn pow(this: i64, exponent: i64) -> Result<i64> {
    power(this, exponent)
}

#[operation]
pub fn power(base: i64, exponent: i64) -> Result<i64> {
    // Beyond 64 only 0, 1 and -1 have powers that fit, and those depend on the exponent's parity alone.
    let exponent = not_negative(exponent)?;
    base.checked_pow(exponent.min(64 + exponent % 2) as u32).ok_or_else(|| overflow("pow"))
}
