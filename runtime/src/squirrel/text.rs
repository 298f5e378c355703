//! Values as text, and joining them with `+`.

use super::metamethods::Metamethod;
use super::types::type_name;
use crate::text::decimal;
use crate::{Result, Str, Unpacked, Value, Vm, operation};

/// C's `%g`.
pub fn float_text(float: f32, precision: usize) -> String {
    decimal::general(float.into(), precision)
}

pub fn to_text(vm: &mut Vm, value: Value) -> Result<Str> {
    Ok(match value.unpack() {
        Unpacked::Str(text) => text,
        Unpacked::Int(integer) => Str::of_integer(integer),
        Unpacked::Single(float) => float_text(float, 6).into(),
        Unpacked::Bool(truth) => if truth { "true" } else { "false" }.into(),
        Unpacked::Null => "null".into(),
        _ => match Metamethod::Tostring.call(vm, value, &[])?.and_then(Value::to) {
            Some(text) => text,
            None => format!("({} : 0x{:#x})", type_name(value), value.payload()).into(),
        },
    })
}

#[operation]
#[flow(call(left.method["_tostring"], left), call(right.method["_tostring"], right))]
pub fn join(vm: &mut Vm, left: Value, right: Value) -> Result<Str> {
    let left = to_text(vm, left)?;
    Ok(match right.unpack() {
        Unpacked::Int(integer) => left.concat_integer(integer),
        _ => left.concat(to_text(vm, right)?),
    })
}
