//! The module `math`.

use std::f64::consts::PI;

use crate::jstar::{Convention, Integer, STATE};
use crate::text::c_numbers::scale;
use crate::text::random::Random;
use crate::{Tag, Tuple, Value, builtin, operation};

#[builtin("math.abs")]
#[case((Whole,) => AsWhole(Select(IntLess(x, 0), WrappingSub(0, x), AsInt(x))))]
#[case((Float,) => FloatAbs(x))]
#[flow(result = only(x, Float))]
fn abs(x: Number) -> Value {
    if x.0.tag() == Tag::Whole { Value::whole_or_float(x.get().abs()) } else { x.get().abs().into() }
}

/// Like the next two, it has cases only for results that are `Whole`, which `-0` is not.
#[builtin("math.floor")]
#[case((Whole,) => x)]
#[case((Float,) => FloorToWhole(x))]
#[flow(result = Whole)]
fn floor(x: f64) -> Value {
    Value::whole_or_float(x.floor())
}

#[builtin("math.ceil")]
#[case((Whole,) => x)]
#[case((Float,) => { Require(FloatLess(0.0, x)); AsWhole(WrappingSub(0, FloorToInt(FloatNegate(x)))) })]
#[case((Float,) => round_up(x))]
#[flow(result = Whole)]
fn ceil(x: f64) -> Value {
    round_up(x)
}

#[operation]
#[flow(result = Whole)]
fn round_up(x: f64) -> Value {
    Value::whole_or_float(x.ceil())
}

#[builtin("math.round")]
#[case((Whole,) => x)]
#[flow(result = Whole)]
fn round(x: f64) -> Value {
    // MinGW's `round`, which `f64::round` would call, is wrong just below a half.
    Value::whole_or_float(libm::round(x))
}

#[builtin("math.max")]
#[case((Whole, Whole) => Select(IntLess(y, x), x, y))]
#[case((Whole | Float, Whole | Float) => Select(FloatLess(ToFloat(y), ToFloat(x)), ToFloat(x), ToFloat(y)))]
#[flow(result = only(x, Float))]
fn max(x: Number, y: Number) -> Value {
    pick(x.get() > y.get(), x, y)
}

#[builtin("math.min")]
#[case((Whole, Whole) => Select(IntLess(x, y), x, y))]
#[case((Whole | Float, Whole | Float) => Select(FloatLess(ToFloat(x), ToFloat(y)), ToFloat(x), ToFloat(y)))]
#[flow(result = only(x, Float))]
fn min(x: Number, y: Number) -> Value {
    pick(x.get() < y.get(), x, y)
}

/// A `Whole` only if both are, as in the cases.
fn pick(takes_first: bool, first: Number, second: Number) -> Value {
    let picked = if takes_first { first } else { second };
    if first.0.tag() == second.0.tag() { picked.0 } else { picked.get().into() }
}

/// A number that keeps its tag.
#[derive(Clone, Copy)]
struct Number(Value);

impl Number {
    fn get(self) -> f64 {
        self.0.to().unwrap_or_default()
    }
}

impl crate::FromValue for Number {
    const TAGS: crate::TagSet = f64::TAGS;

    fn from_value(value: Value) -> Option<Self> {
        value.to::<f64>().map(|_| Self(value))
    }
}

#[builtin("math.sqrt")]
#[case((Whole | Float,) => FloatSqrt(ToFloat(x)))]
fn sqrt(x: f64) -> f64 {
    x.sqrt()
}

#[builtin("math.acos")]
fn acos(x: f64) -> f64 {
    x.acos()
}

#[builtin("math.asin")]
fn asin(x: f64) -> f64 {
    x.asin()
}

#[builtin("math.atan")]
fn atan(x: f64) -> f64 {
    x.atan()
}

#[builtin("math.cos")]
fn cos(x: f64) -> f64 {
    x.cos()
}

#[builtin("math.cosh")]
fn cosh(x: f64) -> f64 {
    x.cosh()
}

#[builtin("math.exp")]
fn exp(x: f64) -> f64 {
    x.exp()
}

#[builtin("math.log10")]
fn log10(x: f64) -> f64 {
    x.log10()
}

#[builtin("math.sin")]
fn sin(x: f64) -> f64 {
    x.sin()
}

#[builtin("math.sinh")]
fn sinh(x: f64) -> f64 {
    x.sinh()
}

#[builtin("math.tan")]
fn tan(x: f64) -> f64 {
    x.tan()
}

#[builtin("math.tanh")]
fn tanh(x: f64) -> f64 {
    x.tanh()
}

#[builtin("math.log")]
fn log(x: f64) -> f64 {
    x.ln()
}

#[builtin("math.deg")]
fn deg(x: f64) -> f64 {
    x * (180.0 / PI)
}

#[builtin("math.rad")]
fn rad(x: f64) -> f64 {
    x * PI / 180.0
}

#[builtin("math.atan2")]
fn atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

#[builtin("math.frexp")]
#[flow(result = new(Tuple), result.items = Float)]
fn frexp(x: f64) -> Tuple {
    let (fraction, exponent) = libm::frexp(x);
    Tuple::new(&[fraction.into(), f64::from(exponent).into()])
}

#[builtin("math.ldexp")]
fn ldexp(x: f64, exp: Integer) -> f64 {
    scale(x, exp.saturated())
}

/// The fraction, and then the whole part.
#[builtin("math.modf")]
#[flow(result = new(Tuple), result.items = Float)]
fn modf(x: f64) -> Tuple {
    let (fraction, whole) = libm::modf(x);
    Tuple::new(&[fraction.into(), whole.into()])
}

#[builtin("math.random")]
fn random() -> f64 {
    let from_clock = || Random::new(super::sys::seconds_since_epoch() as u32);
    STATE.random.borrow_mut().get_or_insert_with(from_clock).draw() as f64 / (Random::MAX + 1) as f64
}

#[builtin("math.seed")]
fn seed(s: Integer) {
    STATE.random.replace(Some(Random::new(s.saturated() as u32)));
}
