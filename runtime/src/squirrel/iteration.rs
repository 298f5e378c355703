//! The steps of `foreach`.
//!
//! A loop holds a cursor that starts at -1. Each turn it calls [`advance`], leaves unless [`is_within`], reads the
//! [`key`] and the [`item`], and leaves if that [`has_finished`] a generator. The cursor of an array, a string or a
//! generator is the index. That of an instance is the key that `_nexti` gave, in a tuple unless it is an index too.

use super::access::look_up;
use super::calls::resume;
use super::classes::ScriptClass;
use super::metamethods::Metamethod;
use super::slots::NodeIndex;
use super::tables::{Cursor, Table};
use super::types::type_name;
use super::weak::read_through;
use crate::memory::value::GeneratorState;
use crate::{Result, Thrown, Tuple, Unpacked, Value, Vm, operation, throw};

/// Before the first item, and after the last of a table, a class or an instance.
const OUTSIDE: i64 = -1;

/// A script may put another container in the loop's variable, so the cursor may be of another kind.
fn position(cursor: Value) -> i64 {
    cursor.to().unwrap_or(OUTSIDE)
}

fn instance_key(cursor: Value) -> Value {
    match cursor.unpack() {
        Unpacked::Tuple(boxed) => boxed.parts()[0],
        Unpacked::Int(OUTSIDE) => Value::NULL,
        _ => cursor,
    }
}

#[operation]
#[case((List | Str | Generator, Int) => WrappingAdd(cursor, 1))]
#[flow(result = Int, call(container.method["_nexti"], container, Null | Int))]
pub fn advance(vm: &mut Vm, container: Value, cursor: Value) -> Result<Value> {
    if let Some(table) = container.to::<Table>() {
        return Ok(table.advance(Cursor::from_integer(position(cursor))).map_or(OUTSIDE, Cursor::to_integer).into());
    }
    let next = position(cursor).wrapping_add(1);
    match container.unpack() {
        Unpacked::List(_) | Unpacked::Str(_) | Unpacked::Generator(_) => Ok(next.into()),
        Unpacked::Class(class) => {
            Ok(ScriptClass::from(class).member_from(next as usize).map_or(OUTSIDE, |place| place.0 as i64).into())
        }
        Unpacked::Object(_) => match Metamethod::Nexti.call(vm, container, &[instance_key(cursor)])? {
            Some(key) if key.is_null() => Ok(OUTSIDE.into()),
            Some(key) if position(key) >= 0 => Ok(key),
            Some(key) => Ok(Tuple::new(&[key]).into()),
            None => Err(throw("_nexti failed")),
        },
        _ => Err(throw(format!("cannot iterate {}", type_name(container)))),
    }
}

#[operation]
#[case((List | Str, Int) => Below(cursor, Length(container)))]
#[case((Generator, _) => Not(IntEqual(GeneratorState(container), -2)))]
#[case((Object | Class, _) => Not(Same(cursor, -1)))]
pub fn is_within(container: Value, cursor: Value) -> bool {
    match container.unpack() {
        Unpacked::List(array) => (position(cursor) as usize) < array.len(),
        Unpacked::Str(text) => (position(cursor) as usize) < text.len(),
        Unpacked::Generator(_) => !has_finished(container),
        _ => !cursor.is(OUTSIDE),
    }
}

/// The key and the stored value, if the container is a table or a class.
#[inline(always)]
fn slot(container: Value, cursor: Value) -> Option<(Value, Value)> {
    match container.to::<Table>() {
        Some(table) => Some(table.slot_at(Cursor::from_integer(position(cursor)))),
        None => Some(container.to::<ScriptClass>()?.member_at(NodeIndex(position(cursor) as usize))),
    }
}

#[operation]
#[case((List | Str | Generator, _) => cursor)]
#[flow(result = only(container, Object | Class).keys)]
pub fn key(container: Value, cursor: Value) -> Value {
    slot(container, cursor).map_or_else(|| instance_key(cursor), |(key, _)| key)
}

#[operation]
#[case((List, Int) => Item(container, cursor))]
#[case((Str, Int) => SignedByte(container, cursor))]
#[case((Generator, _) => { Require(IntLess(-1, GeneratorState(container))); Invoke(container, Null) })]
#[flow(result = container.items | container.field[Str] | call(only(container, Generator), Null))]
pub fn item(vm: &mut Vm, container: Value, cursor: Value) -> Result<Value> {
    if let Unpacked::Generator(generator) = container.unpack() {
        let is_running = generator.state() == GeneratorState::Running;
        return if is_running { Err(throw("cannot iterate generator")) } else { resume(vm, container) };
    }
    let stored = match slot(container, cursor) {
        Some((_, stored)) => Some(stored),
        None => look_up(vm, container, instance_key(cursor)).map_err(Thrown::catch).ok().flatten(),
    };
    Ok(read_through(vm, container, stored.ok_or_else(|| throw("_nexti returned an invalid idx"))?))
}

#[operation]
#[case((List | Str | Object | Class,) => false)]
#[case((Generator,) => IntEqual(GeneratorState(container), -2))]
pub fn has_finished(container: Value) -> bool {
    matches!(container.unpack(), Unpacked::Generator(generator) if generator.state() == GeneratorState::Done)
}
