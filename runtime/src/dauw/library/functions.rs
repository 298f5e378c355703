//! The functions that every program can name, and what its other library names are made from.

use super::Convention;
use crate::dauw::comparison::order;
use crate::dauw::error::ErrorKind;
use crate::dauw::values::builtin_type;
use crate::dauw::{objects, text};
use crate::os::{console, process};
use crate::{List, Result, Str, Thrown, Value, Vm, builtin, operation};

#[builtin]
#[flow(call(value.method["$`0"], value))]
fn print(vm: &mut Vm, value: Option<Value>) -> Result<()> {
    text::echo(vm, value.unwrap_or_else(|| "".into()))
}

#[builtin]
#[flow(call(value.method["$`0"], value))]
fn write(vm: &mut Vm, value: Value) -> Result<()> {
    text::output(vm, value, "")
}

#[builtin("typeOf")]
#[flow(result = value.class | Marker)]
fn type_of(value: Value) -> Value {
    objects::declared_type(value).map_or_else(|| Value::marker(builtin_type(value.tag()) as u64), Value::from)
}

#[builtin]
#[case((Int, Int) => Select(IntLess(second, first), second, first))]
#[case((Float, Float) => { Require(FloatEqual(first, first)); Select(FloatLess(second, first), second, first) })]
#[flow(result = first | second, call(first.method["<=>`1"], first, second))]
fn min(vm: &mut Vm, first: Value, second: Value) -> Result<Value> {
    Ok(if order(vm, "<=>", first, second)? > 0 { second } else { first })
}

#[builtin]
#[case((Int, Int) => Select(IntLess(first, second), second, first))]
#[case((Float, Float) => { Require(FloatEqual(second, second)); Select(FloatLess(first, second), second, first) })]
#[flow(result = first | second, call(first.method["<=>`1"], first, second))]
fn max(vm: &mut Vm, first: Value, second: Value) -> Result<Value> {
    Ok(if order(vm, "<=>", first, second)? < 0 { second } else { first })
}

#[builtin]
fn exit(status: i64) -> Thrown {
    process::exit(status as i32)
}

#[builtin]
fn error(message: Str) -> Thrown {
    ErrorKind::Runtime.throw(message)
}

/// No name reaches it but the field of `console`.
#[builtin("`gets")]
fn gets() -> Option<String> {
    console::read_text_line()
}

#[operation]
#[flow(result = new(List), result.items = Str)]
pub fn arguments() -> List {
    process::arguments().skip(1).map(|argument| String::from_utf8_lossy(&argument).into_owned()).collect()
}
