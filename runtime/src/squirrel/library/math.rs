//! Mathematics, in 32-bit floats, and random numbers.

use crate::builtin;
use crate::squirrel::STATE;
use crate::squirrel::errors::Convention;
use crate::squirrel::numbers::{Float, Integer};
use crate::text::random::Random;

#[builtin]
#[case((Int | Single,) => FloatSqrt(ToSingle(number)))]
pub fn sqrt(number: Float) -> f32 {
    number.0.sqrt()
}

#[builtin]
#[case((Int | Single,) => FloatAbs(ToSingle(number)))]
pub fn fabs(number: Float) -> f32 {
    number.0.abs()
}

#[builtin]
#[case((Int | Single,) => FloatFloor(ToSingle(number)))]
pub fn floor(number: Float) -> f32 {
    number.0.floor()
}

#[builtin]
#[case((Int | Single,) => FloatNegate(FloatFloor(FloatNegate(ToSingle(number)))))]
pub fn ceil(number: Float) -> f32 {
    number.0.ceil()
}

#[builtin]
pub fn sin(number: Float) -> f32 {
    number.0.sin()
}

#[builtin]
pub fn cos(number: Float) -> f32 {
    number.0.cos()
}

#[builtin]
pub fn tan(number: Float) -> f32 {
    number.0.tan()
}

#[builtin]
pub fn asin(number: Float) -> f32 {
    number.0.asin()
}

#[builtin]
pub fn acos(number: Float) -> f32 {
    number.0.acos()
}

#[builtin]
pub fn atan(number: Float) -> f32 {
    number.0.atan()
}

#[builtin]
pub fn exp(number: Float) -> f32 {
    number.0.exp()
}

#[builtin]
pub fn log(number: Float) -> f32 {
    number.0.ln()
}

#[builtin]
pub fn log10(number: Float) -> f32 {
    number.0.log10()
}

#[builtin]
pub fn atan2(y: Float, x: Float) -> f32 {
    y.0.atan2(x.0)
}

#[builtin]
pub fn pow(base: Float, exponent: Float) -> f32 {
    base.0.powf(exponent.0)
}

#[builtin]
#[case((Int,) => Select(IntLess(number, 0), WrappingSub(0, number), number))]
#[case((Single,) => TruncToInt(FloatAbs(number)))]
pub fn abs(number: Integer) -> i64 {
    number.0.wrapping_abs()
}

#[builtin]
pub fn rand() -> i64 {
    STATE.random.borrow_mut().get_or_insert_with(|| Random::new(1)).draw()
}

#[builtin]
pub fn srand(seed: Integer) {
    STATE.random.replace(Some(Random::new(seed.0 as u32)));
}
