//! Reading, assigning, making and deleting slots.
//!
//! Each has one meaning and several operations, by what the compiler knows: a computed key, a *named* slot, a slot of
//! the function's *own* `this`, where a miss goes on to the root table, and a *global* after `::`. The `home` of a
//! name is its static cell, or else the function's root table.
//!
//! An object with a delegate, `_get` or `_set` cannot promise that it lacks a name. In a program that `has_hooks` of
//! these kinds, fast code therefore expects to ask the runtime. In flows, a delegate is the method `<delegate>`.

use super::calls::call_back;
use super::classes::{Instance, ScriptClass};
use super::errors::{cannot_index, no_such_index};
use super::metamethods::Metamethod;
use super::numbers::Integer;
use super::tables::Table;
use super::types::type_name;
use super::weak::read_through;
use super::{methods, root};
use crate::execution::{error, recursion};
use crate::{Cell, List, Name, Result, Tag, Thrown, Unpacked, Value, Vm, operation, throw};

#[operation]
#[case((List, Int) => Item(object, key))]
#[case((Str, Int) => SignedByte(object, FromEnd(key, Length(object))))]
#[flow(result = object.field[key] | object.items | call(object.method["_get"], object, key))]
#[inline]
pub fn get(vm: &mut Vm, object: Value, key: Value) -> Result<Value> {
    let found = look_up(vm, object, key)?.ok_or_else(|| no_such_index(key))?;
    Ok(read_through(vm, object, found))
}

#[operation]
#[case((Object, _) => Field(object, name))]
#[case((Object, _) => Method(object, name))]
#[case((Class, _) => Method(object, name))]
#[flow(result = object.field[name] | object.method[name] | call(object.method["_get"], object, name))]
#[flow(result = object.method["<delegate>"].field[name] | object.method["<delegate>"].method["<delegate>"].field[name])]
pub fn get_named(vm: &mut Vm, object: Value, name: Name) -> Result<Value> {
    get(vm, object, name.into())
}

/// For a name that some built-in method has. The last five are that method of each type, or null.
#[operation]
#[case((List, _, Function, ..) => _of_array)]
#[case((Str, _, _, Function, ..) => _of_string)]
#[case((Int | Single | Bool, _, _, _, Function, ..) => _of_number)]
#[case((Function, _, _, _, _, _, Function) => _of_function)]
#[case((Object, ..) => Field(object, name))]
#[case((Object, ..) => Method(object, name))]
#[case((Class, ..) => Method(object, name))]
#[flow(result = object.field[name] | object.method[name] | object.method["<delegate>"].field[name])]
#[flow(result = only(of_table, Function))]
#[expect(clippy::too_many_arguments, reason = "each case picks one of the constants")]
pub fn get_method(
    vm: &mut Vm,
    object: Value,
    name: Name,
    _of_array: Value,
    _of_string: Value,
    _of_number: Value,
    of_table: Value,
    _of_function: Value,
) -> Result<Value> {
    let is_plain = |table: Table| table.delegate().is_none() && table.stored(name.into()).is_none();
    if !of_table.is_null() && object.to().is_some_and(is_plain) {
        return Ok(of_table);
    }
    get(vm, object, name.into())
}

/// For a name that no built-in method has.
#[operation]
#[case((Object, ..) => Field(this, name))]
#[case((Object, ..) => Method(this, name))]
#[case((Object, ..) => { Lacks(this, name); Present(Load(home)) })]
#[case((Object, ..) => { Require(_has_hooks); get_own_slowly(this, name, home) })]
#[case((Class, ..) => Method(this, name))]
#[case((Class, ..) => { Lacks(this, name); Present(Load(home)) })]
#[case((Null | Bool | Int | Single | Str | List, _, Cell, _) => Present(Load(home)))]
#[flow(result = this.field[name] | this.method[name] | this.method["<delegate>"].field[name])]
#[flow(result = only(home.items, Any - Absent))]
pub fn get_own(vm: &mut Vm, this: Value, name: Name, home: Value, _has_hooks: bool) -> Result<Value> {
    get_own_computed(vm, this, name.into(), home)
}

/// For a name that some built-in method has.
#[operation]
#[case((Object, ..) => Field(this, name))]
#[case((Object, ..) => Method(this, name))]
#[case((Object, ..) => { Lacks(this, name); Present(Load(home)) })]
#[case((Object, ..) => { Require(_has_hooks); get_own_slowly(this, name, home) })]
#[case((Class, ..) => Method(this, name))]
#[flow(result = this.field[name] | this.method[name] | unknown)]
pub fn get_own_method(vm: &mut Vm, this: Value, name: Name, home: Value, _has_hooks: bool) -> Result<Value> {
    get_own_computed(vm, this, name.into(), home)
}

#[operation]
#[flow(result = this.field[name] | this.method["<delegate>"].field[name] | only(home.items, Any - Absent))]
pub fn get_own_slowly(vm: &mut Vm, this: Value, name: Name, home: Value) -> Result<Value> {
    get_own_computed(vm, this, name.into(), home)
}

#[operation]
#[case((List, Int, _) => Item(this, key))]
#[flow(result = unknown)]
pub fn get_own_computed(vm: &mut Vm, this: Value, key: Value, home: Value) -> Result<Value> {
    let found = match (look_up(vm, this, key)?, home.to::<Cell>()) {
        (Some(found), _) => Some(found),
        (None, Some(cell)) if !cell.get().is_absent() => Some(cell.get()),
        (None, Some(_)) => ignoring_errors(look_up(vm, root::original().into(), key)),
        (None, None) => ignoring_errors(look_up(vm, home, key)),
    };
    Ok(read_through(vm, this, found.ok_or_else(|| no_such_index(key))?))
}

#[operation]
#[case((_, Cell) => Present(Load(_cell)))]
#[flow(result = _cell.items)]
pub fn get_global(vm: &mut Vm, name: Name, _cell: Cell) -> Result<Value> {
    get(vm, root::original().into(), name.into())
}

/// An error in a table that is only a fallback counts as a miss there.
fn ignoring_errors<T: Default>(result: Result<T>) -> T {
    result.map_err(Thrown::catch).unwrap_or_default()
}

/// What the object itself stores under `key`.
#[inline(always)]
fn stored(object: Value, key: Value) -> Option<Value> {
    match object.to::<Table>() {
        Some(table) => table.stored(key),
        None => stored_in_other(object, key),
    }
}

#[inline(never)]
fn stored_in_other(object: Value, key: Value) -> Option<Value> {
    match object.unpack() {
        Unpacked::Object(_) => object.to::<Instance>()?.stored(key),
        Unpacked::List(array) => array.get(key.to::<Integer>()?.below(array.len())?),
        Unpacked::Str(text) => {
            let Integer(index) = key.to()?;
            let index = Integer(if index < 0 { index + text.len() as i64 } else { index }).below(text.len())?;
            Some(i64::from(text.bytes()[index] as i8).into())
        }
        Unpacked::Class(class) => ScriptClass::from(class).stored(key),
        _ => None,
    }
}

/// Own slots, the delegate, `_get`, and the built-in methods. Weak references are left as they are.
#[inline(always)]
pub fn look_up(vm: &mut Vm, object: Value, key: Value) -> Result<Option<Value>> {
    stored(object, key).map_or_else(|| look_further(vm, object, key), |found| Ok(Some(found)))
}

#[inline(never)]
fn look_further(vm: &mut Vm, object: Value, key: Value) -> Result<Option<Value>> {
    if matches!(object.tag(), Tag::List | Tag::Str) && key.to::<Integer>().is_some() {
        return Err(no_such_index(key));
    }
    if let Some(delegate) = object.to().and_then(Table::delegate) {
        if let Some(found) = delegate.stored(key) {
            return Ok(Some(found));
        }
        recursion::check()?;
        if let Some(found) = ignoring_errors(look_further(vm, delegate.into(), key)) {
            return Ok(Some(found));
        }
    }
    Ok(ask(vm, Metamethod::Get, object, &[key])?.or_else(|| methods::find(object, key).map(Value::from)))
}

/// Calls `_get` or `_set`, which say that there is no such slot by throwing null.
fn ask(vm: &mut Vm, metamethod: Metamethod, object: Value, arguments: &[Value]) -> Result<Option<Value>> {
    vm.holding([object], |vm| metamethod.call(vm, object, arguments)).or_else(|thrown| match thrown.catch() {
        error if error.is_null() => Ok(None),
        error => Err(error::rethrow(error)),
    })
}

#[operation]
#[case((Int, List) => Below(key, Length(object)))]
pub fn contains(key: Value, object: Value) -> bool {
    stored(object, key).is_some()
}

#[operation]
#[case((List, Int, _) => { SetItem(object, key, value); Null })]
#[flow(object.items = value, call(object.method["_set"], object, key, value))]
pub fn set(vm: &mut Vm, object: Value, key: Value, value: Value) -> Result<()> {
    if assign(vm, object, key, value)? { Ok(()) } else { Err(no_such_index(key)) }
}

#[operation]
#[case((Object, _, _) => { ReplaceField(object, name, value); Null })]
#[flow(object.field[name] = value)]
pub fn set_named(vm: &mut Vm, object: Value, name: Name, value: Value) -> Result<()> {
    set(vm, object, name.into(), value)
}

#[operation]
#[case((Object, ..) => { ReplaceField(this, name, value); Null })]
#[case((Object, ..) => { Lacks(this, name); Present(Load(_home)); Store(_home, value); Null })]
#[case((Object, ..) => { Require(_has_hooks); set_own_slowly(this, name, value) })]
#[flow(this.field[name] = value, only(_home, Cell).items = value)]
pub fn set_own(vm: &mut Vm, this: Value, name: Name, value: Value, _home: Value, _has_hooks: bool) -> Result<()> {
    set_own_computed(vm, this, name.into(), value)
}

#[operation]
#[flow(this.field[name] = value)]
pub fn set_own_slowly(vm: &mut Vm, this: Value, name: Name, value: Value) -> Result<()> {
    set_own_computed(vm, this, name.into(), value)
}

/// Unlike reading, this falls back on the thread's root table, not on the function's.
#[operation]
#[flow(this.items = value)]
pub fn set_own_computed(vm: &mut Vm, this: Value, key: Value, value: Value) -> Result<()> {
    let in_root = || root::current().to::<Table>().is_some_and(|root| root.set(key, value));
    if assign(vm, this, key, value)? || in_root() { Ok(()) } else { Err(no_such_index(key)) }
}

#[operation]
#[case((_, _, Cell) => { Present(Load(_cell)); Store(_cell, value); Null })]
#[flow(_cell.items = value)]
pub fn set_global(vm: &mut Vm, name: Name, value: Value, _cell: Cell) -> Result<()> {
    set(vm, root::original().into(), name.into(), value)
}

/// Tells whether the object, its delegates or its `_set` had the slot.
#[inline(always)]
fn assign(vm: &mut Vm, object: Value, key: Value, value: Value) -> Result<bool> {
    match object.to::<Table>() {
        Some(table) => Ok(table.set(key, value) || assign_further(vm, object, key, value)?),
        None => assign_in_other(vm, object, key, value),
    }
}

#[inline(never)]
fn assign_in_other(vm: &mut Vm, object: Value, key: Value, value: Value) -> Result<bool> {
    if let Some(array) = object.to::<List>() {
        let index: Integer = key.to().ok_or_else(|| cannot_index(object, key))?;
        array.set(index.below(array.len()).ok_or_else(|| no_such_index(key))?, value);
        return Ok(true);
    }
    let instance: Instance = object.to().ok_or_else(|| throw(format!("trying to set '{}'", type_name(object))))?;
    Ok(instance.set(key, value) || assign_further(vm, object, key, value)?)
}

#[inline(never)]
fn assign_further(vm: &mut Vm, object: Value, key: Value, value: Value) -> Result<bool> {
    if let Some(delegate) = object.to().and_then(Table::delegate) {
        recursion::check()?;
        if ignoring_errors(assign(vm, delegate.into(), key, value)) {
            return Ok(true);
        }
    }
    Ok(ask(vm, Metamethod::Set, object, &[key, value])?.is_some())
}

#[operation]
#[flow(object.items = value, object.keys = key)]
pub fn create(vm: &mut Vm, object: Value, key: Value, value: Value) -> Result<()> {
    if key.is_null() {
        return Err(throw("null cannot be used as index"));
    }
    if let Some(class) = object.to::<ScriptClass>() {
        return class.declare(key, value, false);
    }
    let table = object.to::<Table>();
    match (table, Metamethod::Newslot.of(object)) {
        (_, Some(hook)) if table.is_none_or(|table| table.stored(key).is_none()) => {
            call_back(vm, hook, object, &[key, value])?;
        }
        (Some(table), _) => table.insert(key, value),
        _ if object.tag() == Tag::Object => return Err(throw("class instances do not support the new slot operator")),
        _ => return Err(cannot_index(object, key)),
    }
    Ok(())
}

/// In a class, a function becomes a method.
#[operation]
#[flow(only(object, Object).field[name] = value, object.keys = name)]
#[flow(only(object, Class).field[name] = only(value, Any - Function))]
#[flow(only(object, Class).method[name] = only(value, Function))]
pub fn create_named(vm: &mut Vm, object: Value, name: Name, value: Value) -> Result<()> {
    if object.to::<Table>().is_some_and(|table| table.add_as_before(name, value)) {
        return Ok(());
    }
    create(vm, object, name.into(), value)
}

/// For `this`, which is most often the root table.
#[operation]
#[flow(only(_home, Cell).items = value)]
pub fn create_own(vm: &mut Vm, this: Value, name: Name, value: Value, _home: Value) -> Result<()> {
    create(vm, this, name.into(), value)
}

#[operation]
#[flow(result = object.field[key])]
pub fn delete(vm: &mut Vm, object: Value, key: Value) -> Result<Value> {
    if let Some(result) = Metamethod::Delslot.call(vm, object, &[key])? {
        return Ok(result);
    }
    match object.to::<Table>() {
        Some(table) => Ok(read_through(vm, table, table.remove(key).ok_or_else(|| no_such_index(key))?)),
        None if object.tag() == Tag::Object => Err(throw("cannot delete a slot from instance")),
        None => Err(throw(format!("attempt to delete a slot from a {}", type_name(object)))),
    }
}
