//! Numbers with the rules of Python: integers without bounds, floored division, exact comparison.

mod convert;

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive};

pub use self::convert::{parse_float, parse_int, ratio_to_float, scaled_to_integer};
use super::error::ErrorKind;
use crate::{ForeignTag, Gc, Managed, Result};

/// An integer that would need more bits is refused, since computing it would look like a hang.
const MOST_BITS: u64 = 1 << 30;

#[derive(Clone, Copy)]
pub enum Number {
    Int(i64),
    /// Never within the range of `Int`.
    Big(Gc<BigInt>),
    Float(f64),
}

use Number::{Big, Float, Int};

impl Managed for BigInt {
    fn tag() -> ForeignTag {
        ForeignTag::Big
    }

    fn outside_bytes(&self) -> usize {
        self.bits() as usize / 8
    }
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Self {
        value.to_i64().map_or_else(|| Big(Gc::new(value)), Int)
    }
}

impl From<i128> for Number {
    #[inline]
    fn from(value: i128) -> Self {
        value.try_into().map_or_else(|_| Big(Gc::new(value.into())), Int)
    }
}

impl Number {
    pub fn is_int(&self) -> bool {
        !matches!(self, Float(_))
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Int(0) | Float(0.0))
    }

    pub fn is_negative(&self) -> bool {
        *self < Int(0)
    }

    /// The value of an integer; None for a float.
    pub fn integer(&self) -> Option<Cow<'_, BigInt>> {
        match self {
            Int(value) => Some(Cow::Owned((*value).into())),
            Big(value) => Some(Cow::Borrowed(value)),
            Float(_) => None,
        }
    }

    pub fn to_float(self) -> Result<f64> {
        match self {
            Int(value) => Ok(value as f64),
            Float(value) => Ok(value),
            Big(value) => match value.to_f64() {
                Some(value) if value.is_finite() => Ok(value),
                _ => ErrorKind::Overflow.fail("int too large to convert to float"),
            },
        }
    }

    /// The value of an integer that is not too big. Hashes and random generators seldom pass this size.
    #[inline]
    pub fn double_width(&self) -> Option<i128> {
        match self {
            Int(value) => Some((*value).into()),
            Big(value) => value.to_i128(),
            Float(_) => None,
        }
    }

    /// Tries the narrowest of three ways to compute that suits both operands.
    #[inline]
    fn combine(
        &self,
        other: &Number,
        small: impl FnOnce(i128, i128) -> Option<i128>,
        big: impl FnOnce(&BigInt, &BigInt) -> Result<BigInt>,
        float: impl FnOnce(f64, f64) -> f64,
    ) -> Result<Number> {
        if let (Some(a), Some(b)) = (self.double_width(), other.double_width())
            && let Some(result) = small(a, b)
        {
            return Ok(result.into());
        }
        if self.is_int()
            && other.is_int()
            && let (Some(a), Some(b)) = (self.integer(), other.integer())
        {
            return big(&a, &b).map(Number::from);
        }
        Ok(Float(float(self.to_float()?, other.to_float()?)))
    }

    pub fn add(&self, other: &Number) -> Result<Number> {
        self.combine(other, i128::checked_add, |a, b| Ok(a + b), |a, b| a + b)
    }

    pub fn subtract(&self, other: &Number) -> Result<Number> {
        self.combine(other, i128::checked_sub, |a, b| Ok(a - b), |a, b| a - b)
    }

    pub fn multiply(&self, other: &Number) -> Result<Number> {
        let big = |a: &BigInt, b: &BigInt| check_bits(a.bits() + b.bits()).map(|()| a * b);
        self.combine(other, i128::checked_mul, big, |a, b| a * b)
    }

    pub fn divide(&self, other: &Number) -> Result<Number> {
        check_divisor(other)?;
        let is_exact_as_float = |number: &Number| matches!(number, Int(value) if value.unsigned_abs() <= 1 << 53);
        if !(is_exact_as_float(self) && is_exact_as_float(other))
            && let (Some(a), Some(b)) = (self.integer(), other.integer())
        {
            return ratio_to_float(&a, &b).map(Float);
        }
        Ok(Float(self.to_float()? / other.to_float()?))
    }

    pub fn floor_divide(&self, other: &Number) -> Result<Number> {
        check_divisor(other)?;
        let small = |a: i128, b| a.checked_div(b).map(|_| Integer::div_floor(&a, &b));
        self.combine(other, small, |a, b| Ok(a.div_floor(b)), floor_divide_floats)
    }

    pub fn modulo(&self, other: &Number) -> Result<Number> {
        check_divisor(other)?;
        let small =
            |a: i128, b| a.checked_rem(b).map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest });
        self.combine(other, small, |a, b| Ok(a.mod_floor(b)), modulo_floats)
    }

    pub fn power(&self, exponent: &Number) -> Result<Number> {
        if self.is_int() && exponent.is_int() && !exponent.is_negative() {
            return self.combine(exponent, |a, b| a.checked_pow(b.try_into().ok()?), power_of_integers, f64::powf);
        }
        let (base, exponent) = (self.to_float()?, exponent.to_float()?);
        let result = base.powf(exponent);
        if result.is_finite() || !base.is_finite() || !exponent.is_finite() {
            Ok(Float(result))
        } else if base == 0.0 {
            check_divisor(self).map(|()| Float(result))
        } else if result.is_nan() {
            ErrorKind::Arithmetic.fail("a negative number cannot be raised to a fractional power.")
        } else {
            ErrorKind::Overflow.fail("(34, 'Numerical result out of range')")
        }
    }

    pub fn abs(&self) -> Number {
        match self {
            Int(value) => value.checked_abs().map_or_else(|| BigInt::from(*value).abs().into(), Int),
            Big(value) => value.abs().into(),
            Float(value) => Float(value.abs()),
        }
    }

    /// An integer as it is, or a float made whole by `rounding`.
    pub fn to_int(self, rounding: fn(f64) -> f64) -> Result<Number> {
        let Float(value) = self else { return Ok(self) };
        let whole = rounding(value);
        if whole.abs() < i64::MAX as f64 {
            return Ok(Int(whole as i64));
        }
        match BigInt::from_f64(whole) {
            Some(whole) => Ok(whole.into()),
            None if value.is_nan() => ErrorKind::RunTime.fail("cannot convert 'NaN' to int"),
            None => ErrorKind::RunTime.fail("cannot convert 'infinity' to int"),
        }
    }
}

impl PartialEq for Number {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Number {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Int(a), Int(b)) => Some(a.cmp(b)),
            (Float(a), Float(b)) => a.partial_cmp(b),
            _ => self.compare_unlike(other),
        }
    }
}

impl Number {
    /// For any pair but two `Int`s or two floats.
    #[inline(never)]
    fn compare_unlike(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Big(a), Int(_)) => Some(if a.is_negative() { Ordering::Less } else { Ordering::Greater }),
            (Float(_), _) | (Int(_), Big(_)) => other.partial_cmp(self).map(Ordering::reverse),
            (Int(a), Float(b)) if a.unsigned_abs() <= 1 << 53 => (*a as f64).partial_cmp(b),
            (_, Float(b)) if !b.is_finite() => 0.0.partial_cmp(b),
            (_, Float(b)) => {
                Some(self.integer()?.as_ref().cmp(&BigInt::from_f64(*b)?).then(0.0.partial_cmp(&b.fract())?))
            }
            _ => Some(self.integer()?.cmp(&other.integer()?)),
        }
    }
}

fn check_divisor(divisor: &Number) -> Result<()> {
    if divisor.is_zero() { ErrorKind::Arithmetic.fail("division by zero is not possible.") } else { Ok(()) }
}

pub fn check_bits(bits: u64) -> Result<()> {
    if bits > MOST_BITS { ErrorKind::Overflow.fail("this integer is too large to compute.") } else { Ok(()) }
}

fn power_of_integers(base: &BigInt, exponent: &BigInt) -> Result<BigInt> {
    if base.bits() <= 1 {
        return Ok(if exponent.is_even() { base * base } else { base.clone() });
    }
    let exponent = exponent.to_u32().unwrap_or(u32::MAX);
    check_bits((base.bits() - 1).saturating_mul(exponent.into()))?;
    Ok(base.pow(exponent))
}

fn modulo_floats(a: f64, b: f64) -> f64 {
    match a % b {
        0.0 => 0.0_f64.copysign(b),
        remainder if (remainder < 0.0) != (b < 0.0) => remainder + b,
        remainder => remainder,
    }
}

/// Divides what is left after the remainder, so that the quotient agrees with `%`; `(a / b).floor()` may not.
fn floor_divide_floats(a: f64, b: f64) -> f64 {
    let remainder = a % b;
    let borrow = if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { 1.0 } else { 0.0 };
    match (a - remainder) / b - borrow {
        0.0 => 0.0_f64.copysign(a / b),
        quotient if quotient - quotient.floor() > 0.5 => quotient.floor() + 1.0,
        quotient => quotient.floor(),
    }
}
