//! The methods of integers, floats and bools.

use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::{Float, integer_or_bool};
use crate::{Builtin, FromValue, Str, Tag, TagSet, Value, builtin};

pub static METHODS: &[&Builtin] = &[&TOINTEGER, &TOFLOAT, &TOCHAR];

pub struct Scalar {
    integer: i64,
    float: f32,
}

impl FromValue for Scalar {
    const TAGS: TagSet = TagSet::of(&[Tag::Int, Tag::Single, Tag::Bool]);
    const EXPECTED: &'static str = "integer|float|bool";

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        let integer = integer_or_bool(value)?;
        Some(Self { integer, float: value.to().map_or(integer as f32, |Float(float)| float) })
    }
}

#[builtin]
#[case((Int | Bool,) => AsInt(this))]
#[case((Single,) => TruncToInt(this))]
pub fn tointeger(this: Scalar) -> i64 {
    this.integer
}

#[builtin]
#[case((Int | Single,) => ToSingle(this))]
pub fn tofloat(this: Scalar) -> f32 {
    this.float
}

#[builtin]
#[case((Int,) => ByteString(this))]
pub fn tochar(this: Scalar) -> Str {
    Str::of_byte(this.integer as u8)
}
