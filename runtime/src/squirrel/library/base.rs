//! The base functions.

use crate::memory::heap::collect_cycles;
use crate::os::console;
use crate::squirrel::comparison::is_true;
use crate::squirrel::errors::{Convention, unavailable};
use crate::squirrel::frames::Frames;
use crate::squirrel::methods::arrays::length_from;
use crate::squirrel::numbers::Integer;
use crate::squirrel::tables::Table;
use crate::squirrel::text::to_text;
use crate::squirrel::types::Type;
use crate::squirrel::{STATE, root};
use crate::text::c_text::before_zero;
use crate::{Function, List, Result, Str, Tag, Value, Vm, builtin, throw};

#[builtin]
#[flow(call(value.method["_tostring"], value))]
pub fn print(vm: &mut Vm, value: Value) -> Result<()> {
    to_text(vm, value).map(|text| console::write(before_zero(text.bytes())))
}

#[builtin]
pub fn error(vm: &mut Vm, value: Value) -> Result<()> {
    to_text(vm, value).map(|text| console::write_error(before_zero(text.bytes())))
}

#[builtin]
#[case((Bool, _) => Require(condition))]
pub fn assert(vm: &mut Vm, condition: Value, message: Option<Value>) -> Result<()> {
    if is_true(condition) {
        return Ok(());
    }
    let message = message.and_then(|message| to_text(vm, message).map_err(|thrown| thrown.catch()).ok());
    Err(throw(message.map_or_else(|| "assertion failed".into(), |text| Str::new(before_zero(text.bytes())))))
}

#[builtin]
#[case((Int, Absent) => array(size, Null))]
#[flow(result = new(List), result.items = filler)]
pub fn array(size: Integer, filler: Option<Value>) -> Result<List> {
    Ok(List::filled(filler.into(), length_from(size)?))
}

#[builtin("type")]
#[flow(result = Str)]
pub fn raw_type(value: Value) -> Value {
    Type::of(value).name_value()
}

#[builtin]
pub fn dummy(_others: &[Value]) {}

#[builtin]
#[flow(result = unknown)]
pub fn getroottable() -> Value {
    root::current()
}

#[builtin]
#[flow(result = unknown, escape(table))]
pub fn setroottable(table: Value) -> Result<Value> {
    if !table.is_null() && table.to::<Table>().is_none() {
        return Err(throw("invalid type"));
    }
    if root::has_cells() {
        return Err(unavailable("setroottable: a call by a computed name"));
    }
    Ok(root::replace_current(table))
}

#[builtin]
#[flow(result = unknown)]
pub fn getconsttable() -> Table {
    root::constants()
}

#[builtin]
#[flow(result = unknown)]
pub fn setconsttable(table: Value) -> Result<Table> {
    let (previous, table) = (root::constants(), table.to::<Table>());
    STATE.constants.set(table.ok_or_else(|| throw("invalid type, expected table"))?);
    Ok(previous)
}

/// The handler belongs to the main program, since a thread's errors end up there.
#[builtin]
#[flow(escape(handler))]
pub fn seterrorhandler(handler: Value) {
    if matches!(handler.tag(), Tag::Function | Tag::Null) {
        STATE.error_handler.set(handler);
    }
}

#[builtin]
pub fn setdebughook(hook: Value) -> Result<()> {
    if hook.tag() == Tag::Function { Err(unavailable("setdebughook")) } else { Ok(()) }
}

#[builtin]
pub fn enabledebuginfo(_enabled: Value) {}

#[builtin]
#[flow(result = unknown)]
pub fn getstackinfos(level: Integer) -> Result<Option<Table>> {
    Ok(Frames::running().ok_or_else(|| unavailable("getstackinfos: a call by a computed name"))?.describe(level.0))
}

#[builtin("callee")]
#[flow(result = unknown)]
pub fn calling_function(_others: &[Value]) -> Result<Function> {
    let frames = Frames::running().ok_or_else(|| unavailable("callee: a call by a computed name"))?;
    frames.function(1).ok_or_else(|| throw("no closure in the calls stack"))
}

/// The number of cycles that it freed is not known, and is given as 0.
#[builtin]
pub fn collectgarbage(vm: &mut Vm, _others: &[Value]) -> i64 {
    collect_cycles(vm);
    0
}

#[builtin]
pub fn resurrectunreachable(vm: &mut Vm, _others: &[Value]) {
    collect_cycles(vm);
}
