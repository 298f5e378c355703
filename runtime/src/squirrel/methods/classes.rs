//! The built-in methods of classes and of instances.

use super::tables::{checked_key, found};
use crate::squirrel::classes::declaring::add_member;
use crate::squirrel::classes::{Instance, ScriptClass};
use crate::squirrel::comparison::is_true;
use crate::squirrel::errors::{Convention, no_such_index};
use crate::{Builtin, Class, Result, Thrown, Value, Vm, builtin, throw};

pub static CLASS_METHODS: &[&Builtin] =
    &[&INSTANCE, &GETBASE, &GETATTRIBUTES, &SETATTRIBUTES, &NEWMEMBER, &RAWNEWMEMBER, &RAWGET, &RAWSET, &RAWIN];
pub static INSTANCE_METHODS: &[&Builtin] = &[&GETCLASS, &GET_FIELD, &SET_FIELD, &HAS_MEMBER];

#[builtin]
#[flow(result = instance(this))]
pub fn instance(this: ScriptClass) -> Instance {
    Instance::new(this)
}

#[builtin]
#[flow(result = this.parent | Null)]
pub fn getbase(this: ScriptClass) -> Option<ScriptClass> {
    this.base()
}

/// A null key means the class itself.
#[builtin]
#[flow(result = unknown)]
pub fn getattributes(this: ScriptClass, key: Value) -> Result<Value> {
    if key.is_null() { Ok(this.attributes()) } else { this.member_attributes(key).ok_or_else(|| throw("wrong index")) }
}

/// Gives what they were.
#[builtin]
#[flow(result = unknown)]
pub fn setattributes(this: ScriptClass, key: Value, attributes: Value) -> Result<Value> {
    if key.is_null() {
        return Ok(this.replace_attributes(attributes));
    }
    this.replace_member_attributes(key, attributes).ok_or_else(|| throw("wrong index"))
}

#[builtin]
#[flow(result = this, escape(value))]
pub fn newmember(
    vm: &mut Vm,
    this: Class,
    key: Value,
    value: Value,
    attributes: Option<Value>,
    is_static: Option<Value>,
) -> Result<Class> {
    add_member(vm, this, checked_key(key)?, value, attributes.into(), is_static.is_some_and(is_true)).map(|()| this)
}

#[builtin]
#[flow(result = this, escape(value))]
pub fn rawnewmember(
    this: ScriptClass,
    key: Value,
    value: Value,
    attributes: Option<Value>,
    is_static: Option<Value>,
) -> Result<ScriptClass> {
    this.declare_with(checked_key(key)?, value, attributes.into(), is_static.is_some_and(is_true)).map(|()| this)
}

#[builtin]
#[flow(result = unknown)]
pub fn rawget(vm: &mut Vm, this: ScriptClass, key: Value) -> Result<Value> {
    found(vm, this, this.stored(key))
}

/// A class that is locked ignores a new field without complaint.
#[builtin]
#[flow(result = this, escape(value))]
pub fn rawset(this: ScriptClass, key: Value, value: Value) -> Result<ScriptClass> {
    let _ = this.declare(checked_key(key)?, value, false).map_err(Thrown::catch);
    Ok(this)
}

#[builtin]
pub fn rawin(this: ScriptClass, key: Value) -> bool {
    this.stored(key).is_some()
}

#[builtin]
#[flow(result = this.class)]
pub fn getclass(this: Instance) -> ScriptClass {
    this.class()
}

#[builtin("rawget")]
#[flow(result = this.field[key] | this.method[key])]
pub fn get_field(vm: &mut Vm, this: Instance, key: Value) -> Result<Value> {
    found(vm, this, this.stored(key))
}

#[builtin("rawset")]
#[flow(result = this, escape(value))]
pub fn set_field(this: Instance, key: Value, value: Value) -> Result<Instance> {
    if this.set(checked_key(key)?, value) { Ok(this) } else { Err(no_such_index(key)) }
}

#[builtin("rawin")]
pub fn has_member(this: Instance, key: Value) -> bool {
    this.stored(key).is_some()
}
