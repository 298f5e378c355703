//! Rounding, logarithms of huge integers, and reading numbers from text, all with Python's results.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::float::FloatCore;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Number;
use super::Number::{Big, Float, Int};
use crate::Result;
use crate::nougaro::error::ErrorKind;
use crate::text::decimal;

/// Every finite float is a whole multiple of two to the minus this.
const FLOAT_SCALE: i64 = 1074;

impl Number {
    /// Rounds half to even at `digits` places. The result is an integer unless `digits` is positive.
    pub fn round(&self, digits: i64) -> Result<Number> {
        match *self {
            Float(value) if digits > FLOAT_SCALE => Ok(Float(value)),
            Float(value) if digits > 0 => Ok(Float(decimal::rounded(value, digits as usize))),
            Float(value) if digits == 0 || !value.is_finite() => self.to_int(f64::round_ties_even),
            _ if digits >= 0 => Ok(*self),
            _ => {
                let exact = scaled_to_integer(self).unwrap_or_default();
                if digits.unsigned_abs() > exact.bits() {
                    return Ok(Int(0));
                }
                let unit = BigInt::from(10).pow(digits.unsigned_abs() as u32);
                let rounded = Number::from(divide_to_nearest(&exact, &(&unit << FLOAT_SCALE)) * unit);
                if self.is_int() { Ok(rounded) } else { Float(rounded.to_float()?).to_int(f64::trunc) }
            }
        }
    }

    /// Applies `logarithm` to a positive number, which may be too large for a float.
    pub fn logarithm(&self, logarithm: fn(f64) -> f64) -> Result<f64> {
        match self {
            Big(value) if value.to_f64().is_none_or(f64::is_infinite) => {
                let fraction = ratio_to_float(value, &(BigInt::from(1) << value.bits()))?;
                Ok(logarithm(fraction) + logarithm(2.0) * value.bits() as f64)
            }
            _ => self.to_float().map(logarithm),
        }
    }
}

/// A finite number times a fixed power of two, which makes sums of floats exact.
pub fn scaled_to_integer(number: &Number) -> Option<BigInt> {
    let Float(value) = *number else { return Some(number.integer()?.as_ref() << FLOAT_SCALE) };
    let (mantissa, exponent, sign) = value.is_finite().then(|| value.integer_decode())?;
    Some(shift(&(BigInt::from(mantissa) * sign), i64::from(exponent) + FLOAT_SCALE))
}

/// The float nearest to a quotient, whose divisor is not zero.
pub fn ratio_to_float(dividend: &BigInt, divisor: &BigInt) -> Result<f64> {
    let sign = if dividend.is_negative() == divisor.is_negative() { 1.0 } else { -1.0 };
    let (dividend, divisor) = (dividend.abs(), divisor.abs());
    let excess = dividend.bits() as i64 - divisor.bits() as i64;
    let leading_bit = if shift(&dividend, -excess) >= divisor { excess } else { excess - 1 };
    let last_bit = (leading_bit - 52).max(-FLOAT_SCALE);
    let mantissa = divide_to_nearest(&(dividend << (-last_bit).max(0)), &(divisor << last_bit.max(0)));
    // Two exact steps, since the whole power may be outside the range of normal floats.
    let power = |exponent: i64| 2.0_f64.powi(exponent.min(1000) as i32);
    let result = mantissa.to_f64().unwrap_or_default() * power(last_bit / 2) * power(last_bit - last_bit / 2);
    if result.is_finite() {
        Ok(sign * result)
    } else {
        ErrorKind::Overflow.fail("integer division result too large for a float")
    }
}

fn shift(value: &BigInt, left: i64) -> BigInt {
    if left >= 0 { value << left } else { value >> -left }
}

/// Ties go to the even quotient. The divisor is positive.
fn divide_to_nearest(dividend: &BigInt, divisor: &BigInt) -> BigInt {
    let (quotient, remainder) = dividend.div_mod_floor(divisor);
    let past_half: BigInt = remainder * 2 - divisor;
    if past_half.is_positive() || past_half.is_zero() && quotient.is_odd() { quotient + 1 } else { quotient }
}

pub fn parse_int(text: &[u8]) -> Option<Number> {
    let text = without_padding(text)?;
    let digits = text.strip_prefix(['+', '-']).unwrap_or(&text);
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse::<BigInt>().ok().map(Number::from))?
}

pub fn parse_float(text: &[u8]) -> Option<f64> {
    without_padding(text)?.parse().ok()
}

/// Drops the blanks around a number and the underscores in it, each of which must be between two digits.
fn without_padding(text: &[u8]) -> Option<Cow<'_, str>> {
    let text = str::from_utf8(text).ok()?.trim();
    if text.bytes().all(|byte| byte != b'_') {
        return Some(text.into());
    }
    let is_digit = |character: char| character.is_ascii_digit();
    let mut underscores = text.match_indices('_');
    underscores
        .all(|(at, _)| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit))
        .then(|| text.replace('_', "").into())
}
