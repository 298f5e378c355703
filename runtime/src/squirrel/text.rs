//! Values as text, and joining them with `+`.

use super::metamethods::Metamethod;
use super::types::type_name;
use crate::{Result, Str, Unpacked, Value, Vm, decimal, operation};

/// What C sees of a string.
#[inline]
pub fn before_zero(bytes: &[u8]) -> &[u8] {
    std::ffi::CStr::from_bytes_until_nul(bytes).map_or(bytes, |text| text.to_bytes())
}

/// C's `%g`.
pub fn float_text(float: f32, precision: usize) -> String {
    decimal::general(float.into(), precision)
}

pub fn to_text(vm: &mut Vm, value: Value) -> Result<Str> {
    Ok(match value.unpack() {
        Unpacked::Str(text) => text,
        Unpacked::Int(integer) => Str::new(digits(integer, &mut [0; 20])),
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
        Unpacked::Int(integer) => left.concat_bytes(digits(integer, &mut [0; 20])),
        _ => left.concat(to_text(vm, right)?),
    })
}

fn digits(integer: i64, room: &mut [u8; 20]) -> &[u8] {
    let (mut rest, mut start) = (integer.unsigned_abs(), room.len());
    loop {
        start -= 1;
        room[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    if integer < 0 {
        start -= 1;
        room[start] = b'-';
    }
    &room[start..]
}
