//! Conversions between integers, 32-bit floats and text.

use crate::text::c_numbers::{leading_float, leading_integer};
use crate::{FromValue, Tag, TagSet, Unpacked, Value};

const NUMBERS: TagSet = TagSet::of(&[Tag::Int, Tag::Single]);

/// A parameter that takes either kind of number, as an integer.
#[derive(Clone, Copy)]
pub struct Integer(pub i64);

/// A parameter that takes either kind of number, as a float.
#[derive(Clone, Copy)]
pub struct Float(pub f32);

impl FromValue for Integer {
    const TAGS: TagSet = NUMBERS;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        match value.unpack() {
            Unpacked::Int(integer) => Some(Self(integer)),
            Unpacked::Single(float) => Some(Self(truncate(float))),
            _ => None,
        }
    }
}

impl FromValue for Float {
    const TAGS: TagSet = NUMBERS;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        match value.unpack() {
            Unpacked::Int(integer) => Some(Self(integer as f32)),
            Unpacked::Single(float) => Some(Self(float)),
            _ => None,
        }
    }
}

impl Integer {
    /// The position that this names among `length` items, if there is one.
    #[inline]
    pub fn below(self, length: usize) -> Option<usize> {
        usize::try_from(self.0).ok().filter(|index| *index < length)
    }
}

impl Float {
    /// The same number, but one NaN stands for all, since processors differ in which they make.
    pub fn portable(&self) -> f32 {
        if self.0.is_nan() { f32::from_bits(0x7fc0_0000) } else { self.0 }
    }
}

/// A number as an integer, or a bool as 0 or 1.
#[inline]
pub fn integer_or_bool(value: Value) -> Option<i64> {
    value.to().map(|Integer(integer)| integer).or_else(|| value.to::<bool>().map(i64::from))
}

/// Towards zero. NaN and whatever is out of range give the least integer.
#[inline]
pub fn truncate(float: f32) -> i64 {
    if float.abs() < i64::MAX as f32 { float as i64 } else { i64::MIN }
}

/// The longest number at the start of `text`. It is a float if a point or an exponent's letter occurs anywhere.
pub fn parse(text: &[u8], radix: i64) -> Option<Value> {
    let is_float = text.iter().any(|byte| *byte == b'.' || (radix < 14 && byte.eq_ignore_ascii_case(&b'e')));
    if is_float {
        return leading_float(text).map(|(float, _)| (float as f32).into());
    }
    leading_integer(text, u32::try_from(radix).ok()?).map(Value::from)
}
