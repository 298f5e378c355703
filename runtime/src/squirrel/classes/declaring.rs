//! The operations that a class expression is made of. Those that add a member differ only in their flows.

use super::ScriptClass;
use crate::squirrel::calls::call_back;
use crate::squirrel::metamethods::Metamethod;
use crate::squirrel::types::type_name;
use crate::{Class, Name, Result, Value, Vm, operation, throw};

#[operation]
#[flow(result = new(Class))]
pub fn new_class(attributes: Value) -> Class {
    let class = ScriptClass::new();
    class.replace_attributes(attributes);
    class.0
}

#[operation]
#[flow(result = new(Class), result.parent = base)]
pub fn derive_class(vm: &mut Vm, base: Value, attributes: Value) -> Result<Class> {
    let base: ScriptClass = base.to().ok_or_else(|| throw(format!("trying to inherit from a {}", type_name(base))))?;
    let class = base.derive();
    if let Some(hook) = Metamethod::Inherited.of_class(class) {
        vm.holding([class.into(), attributes], |vm| call_back(vm, hook, class.into(), &[attributes]))?;
    }
    class.replace_attributes(attributes);
    Ok(class.0)
}

/// A declaration in a class's body.
#[operation]
#[flow(class.items = value, escape(value))]
pub fn add_member(
    vm: &mut Vm,
    class: Class,
    key: Value,
    value: Value,
    attributes: Value,
    is_static: bool,
) -> Result<()> {
    match Metamethod::Newmember.of_class(class.into()) {
        Some(hook) => call_back(vm, hook, class.into(), &[key, value, attributes, is_static.into()]).map(drop),
        None => ScriptClass(class).declare_with(key, value, attributes, is_static),
    }
}

#[operation]
#[flow(class.field[name] = value)]
pub fn add_field(
    vm: &mut Vm,
    class: Class,
    name: Name,
    value: Value,
    attributes: Value,
    is_static: bool,
) -> Result<()> {
    add_member(vm, class, name.into(), value, attributes, is_static)
}

/// The flow names instances, since a field of the class would be taken to lie inside them.
#[operation]
#[flow(instance(class).field[name] = value)]
pub fn add_static(
    vm: &mut Vm,
    class: Class,
    name: Name,
    value: Value,
    attributes: Value,
    is_static: bool,
) -> Result<()> {
    add_member(vm, class, name.into(), value, attributes, is_static)
}

#[operation]
#[flow(class.method[name] = value)]
pub fn add_method(
    vm: &mut Vm,
    class: Class,
    name: Name,
    value: Value,
    attributes: Value,
    is_static: bool,
) -> Result<()> {
    add_member(vm, class, name.into(), value, attributes, is_static)
}

/// What `base` means in a function until that is put into a class.
#[operation]
#[flow(result = unknown)]
pub fn base_to_come() -> Value {
    Value::NULL
}
