//! The arithmetic and bitwise operators. Each tries numbers, then the left operand's method, then the right one's.

use super::classes::{Core, class_name, overload};
use super::library::{list, string};
use super::operand;
use super::special::Special;
use crate::support::join_lists;
use crate::support::real_power;
use crate::{Result, Tag, Thrown, Unpacked, Value, Vm, operation};

/// An operator's symbol, its method, and the method of a right operand.
type Overloads = (&'static str, Special, Special);

#[inline(never)]
fn overloaded(vm: &mut Vm, (symbol, method, reflected): Overloads, left: Value, right: Value) -> Result<Value> {
    match (overload(left, method), overload(right, reflected)) {
        (Some(method), _) => vm.call(method, left, &[right]),
        (None, Some(reflected)) => vm.call(reflected, right, &[left]),
        (None, None) => Err(undefined(symbol, left, right)),
    }
}

pub fn undefined(symbol: &str, left: Value, right: Value) -> Thrown {
    let (left, right) = (class_name(left), class_name(right));
    Core::TypeException.raise(format!("Operator {symbol} not defined for types {left}, {right}"))
}

/// The result on two numbers: a `Whole` if both are and it can be one.
#[inline]
fn on_numbers(left: Value, right: Value, compute: impl Fn(f64, f64) -> f64) -> Option<Value> {
    let result = compute(left.to()?, right.to()?);
    Some(if (left.tag(), right.tag()) == (Tag::Whole, Tag::Whole) {
        Value::whole_or_float(result)
    } else {
        result.into()
    })
}

/// `left + right`.
#[operation]
#[case((Whole, Whole) => WholeAdd(left, right))]
#[case((Whole | Float, Whole | Float) => FloatAdd(ToFloat(left), ToFloat(right)))]
#[case((Str, Str) => concat(left, right))]
#[case((List, List) => join_lists(left, right))]
#[case((Tuple, Tuple) => join_tuples(left, right))]
#[case((Object, _) => Invoke(Method(left, "__add__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__radd__"), right, left))]
#[flow(result = only(left, Float))]
fn add(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    if let Some(sum) = on_numbers(left, right, |left, right| left + right) {
        return Ok(sum);
    }
    match (left.unpack(), right.unpack()) {
        (Unpacked::Str(left), Unpacked::Str(right)) => Ok(left.concat(right).into()),
        (Unpacked::List(left), _) => Ok(join_lists(left, operand(right, "other")?).into()),
        (Unpacked::Tuple(left), _) => Ok(list::join_tuples(left, operand(right, "other")?).into()),
        _ => overloaded(vm, ("+", Special::Add, Special::RightAdd), left, right),
    }
}

/// `left - right`.
#[operation]
#[case((Whole, Whole) => WholeSub(left, right))]
#[case((Whole | Float, Whole | Float) => FloatSub(ToFloat(left), ToFloat(right)))]
#[case((Object, _) => Invoke(Method(left, "__sub__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rsub__"), right, left))]
#[flow(result = only(left, Float))]
fn subtract(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    on_numbers(left, right, |left, right| left - right)
        .map_or_else(|| overloaded(vm, ("-", Special::Subtract, Special::RightSubtract), left, right), Ok)
}

/// `left * right`.
#[operation]
#[case((Whole, Whole) => WholeMul(left, right))]
#[case((Whole | Float, Whole | Float) => FloatMul(ToFloat(left), ToFloat(right)))]
#[case((Str, Whole | Float) => repeat_string(left, right))]
#[case((Whole | Float, Str) => repeat_string(right, left))]
#[case((Object, _) => Invoke(Method(left, "__mul__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rmul__"), right, left))]
#[flow(result = only(left, Float))]
fn multiply(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    if let Some(product) = on_numbers(left, right, |left, right| left * right) {
        return Ok(product);
    }
    let (text, count) = match (left.to(), right.to()) {
        (Some(text), _) => (text, right),
        (_, Some(text)) if overload(left, Special::Multiply).is_none() => (text, left),
        _ => return overloaded(vm, ("*", Special::Multiply, Special::RightMultiply), left, right),
    };
    Ok(string::repeat_string(text, count)?.into())
}

/// `left / right`.
#[operation]
#[case((Whole | Float, Whole | Float) => FloatDiv(ToFloat(left), ToFloat(right)))]
#[case((Object, _) => Invoke(Method(left, "__div__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rdiv__"), right, left))]
#[flow(result = only(left, Float))]
fn divide(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match (left.to::<f64>(), right.to::<f64>()) {
        (Some(left), Some(right)) => Ok((left / right).into()),
        _ => overloaded(vm, ("/", Special::Divide, Special::RightDivide), left, right),
    }
}

/// `left % right`.
#[operation]
#[case((Whole, Whole) => WholeMod(left, right))]
#[case((Float, Whole) => { Require(FloatLess(0.0, left)); AsWhole(TruncMod(ExactInt(left), right)) })]
#[case((Float, Whole) => remainder(left, right))]
#[case((Whole | Float, Whole | Float) => remainder(left, right))]
#[case((Str, _) => format_string(left, right))]
#[case((Object, _) => Invoke(Method(left, "__mod__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rmod__"), right, left))]
#[flow(result = only(left, Float))]
fn modulo(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match (left.unpack(), right.to()) {
        (Unpacked::Float(left), Some(right)) => Ok(remainder(left, right)),
        (Unpacked::Str(format), _) => Ok(string::format_string(vm, format, right)?.into()),
        _ => overloaded(vm, ("%", Special::Modulo, Special::RightModulo), left, right),
    }
}

/// C's `fmod`.
#[operation]
#[flow(result = Whole | Float)]
fn remainder(left: f64, right: f64) -> Value {
    // Integer division is many times faster, and generators of random numbers often pass 2^53.
    let (dividend, divisor) = (left as i64, right as i64);
    let are_integers = dividend as f64 == left && divisor as f64 == right && dividend.max(divisor) < i64::MAX;
    if are_integers && dividend > 0 && divisor > 0 {
        return Value::whole(dividend % divisor);
    }
    Value::whole_or_float(left % right)
}

/// `left ^ right`.
#[operation]
#[case((Whole, Whole) => whole_power(left, right))]
#[case((Float, Whole | Float) => real_power(ToFloat(left), ToFloat(right)))]
#[case((Whole, Float) => real_power(ToFloat(left), right))]
#[case((Object, _) => Invoke(Method(left, "__pow__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rpow__"), right, left))]
#[flow(result = only(left, Float))]
fn power(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    on_numbers(left, right, real_power)
        .map_or_else(|| overloaded(vm, ("^", Special::Power, Special::RightPower), left, right), Ok)
}

#[operation]
#[flow(result = Whole)]
fn whole_power(base: f64, exponent: f64) -> Value {
    Value::whole_or_float(base.powf(exponent))
}

/// `base ^ 2`.
#[operation]
#[case((Whole,) => WholeMul(base, base))]
#[case((Float,) => real_square(base))]
#[case((Object,) => power(base, AsWhole(2)))]
#[flow(result = only(base, Float))]
fn square(vm: &mut Vm, base: Value) -> Result<Value> {
    power(vm, base, Value::whole(2))
}

/// `-operand`.
#[operation]
#[case((Whole,) => WholeMul(operand, AsWhole(-1)))]
#[case((Float,) => FloatNegate(operand))]
#[case((Object,) => Invoke(Method(operand, "__neg__"), operand))]
#[flow(result = only(operand, Float))]
fn negate(vm: &mut Vm, operand: Value) -> Result<Value> {
    on_numbers(operand, operand, |number, _| -number).map_or_else(|| unary(vm, "-", Special::Negate, operand), Ok)
}

/// `~operand`.
#[operation]
#[case((Whole,) => AsWhole(BitXor(operand, -1)))]
#[case((Float,) => AsWhole(BitXor(TruncToInt(operand), -1)))]
#[case((Object,) => Invoke(Method(operand, "__invert__"), operand))]
#[flow(result = Whole)]
fn invert(vm: &mut Vm, operand: Value) -> Result<Value> {
    match operand.to() {
        Some(number) => Ok(Value::whole(!bits_of(number)?)),
        None => unary(vm, "~", Special::Invert, operand),
    }
}

fn unary(vm: &mut Vm, symbol: &str, method: Special, operand: Value) -> Result<Value> {
    match overload(operand, method) {
        Some(method) => vm.call(method, operand, &[]),
        None => {
            Err(Core::TypeException
                .raise(format!("Unary operator {symbol} not defined for type {}", class_name(operand))))
        }
    }
}

fn bits_of(number: f64) -> Result<i64> {
    if (i64::MIN as f64..i64::MAX as f64).contains(&number) {
        Ok(number as i64)
    } else {
        Err(Core::TypeException.raise("Number has no integer representation"))
    }
}

#[inline]
fn bitwise(
    vm: &mut Vm,
    overloads: Overloads,
    left: Value,
    right: Value,
    compute: fn(i64, i64) -> i64,
) -> Result<Value> {
    match (left.to(), right.to()) {
        (Some(left), Some(right)) => Ok(Value::whole(compute(bits_of(left)?, bits_of(right)?))),
        _ => overloaded(vm, overloads, left, right),
    }
}

/// `left & right`.
#[operation]
#[case((Whole, Whole) => AsWhole(BitAnd(left, right)))]
#[case((Whole | Float, Whole | Float) => AsWhole(BitAnd(TruncToInt(ToFloat(left)), TruncToInt(ToFloat(right)))))]
#[case((Object, _) => Invoke(Method(left, "__band__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rband__"), right, left))]
#[flow(result = Whole)]
fn bit_and(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    let overloads = ("&", Special::And, Special::RightAnd);
    bitwise(vm, overloads, left, right, |left, right| left & right)
}

/// `left | right`.
#[operation]
#[case((Whole, Whole) => AsWhole(BitOr(left, right)))]
#[case((Whole | Float, Whole | Float) => AsWhole(BitOr(TruncToInt(ToFloat(left)), TruncToInt(ToFloat(right)))))]
#[case((Object, _) => Invoke(Method(left, "__bor__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rbor__"), right, left))]
#[flow(result = Whole)]
fn bit_or(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    let overloads = ("|", Special::Or, Special::RightOr);
    bitwise(vm, overloads, left, right, |left, right| left | right)
}

/// `left ~ right`.
#[operation]
#[case((Whole, Whole) => AsWhole(BitXor(left, right)))]
#[case((Whole | Float, Whole | Float) => AsWhole(BitXor(TruncToInt(ToFloat(left)), TruncToInt(ToFloat(right)))))]
#[case((Object, _) => Invoke(Method(left, "__xor__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rxor__"), right, left))]
#[flow(result = Whole)]
fn bit_xor(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    let overloads = ("~", Special::Xor, Special::RightXor);
    bitwise(vm, overloads, left, right, |left, right| left ^ right)
}

/// `left << right`.
#[operation]
#[case((Whole, Whole) => AsWhole(ShiftLeft(left, right)))]
#[case((Whole | Float, Whole | Float) => AsWhole(ShiftLeft(TruncToInt(ToFloat(left)), TruncToInt(ToFloat(right)))))]
#[case((Object, _) => Invoke(Method(left, "__lshift__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rlshift__"), right, left))]
#[flow(result = Whole)]
fn shift_left(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    let overloads = ("<<", Special::ShiftLeft, Special::RightShiftLeft);
    bitwise(vm, overloads, left, right, |left, right| left.wrapping_shl(right as u32))
}

/// `left >> right`.
#[operation]
#[case((Whole, Whole) => AsWhole(ShiftRight(left, right)))]
#[case((Whole | Float, Whole | Float) => AsWhole(ShiftRight(TruncToInt(ToFloat(left)), TruncToInt(ToFloat(right)))))]
#[case((Object, _) => Invoke(Method(left, "__rshift__"), left, right))]
#[case((Whole | Float, Object) => Invoke(Method(right, "__rrshift__"), right, left))]
#[flow(result = Whole)]
fn shift_right(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    let overloads = (">>", Special::ShiftRight, Special::RightShiftRight);
    bitwise(vm, overloads, left, right, |left, right| left.wrapping_shr(right as u32))
}
