//! Reading and writing `value.name`.

use super::calls::bind_method;
use super::classes::{About, Core, class_name, class_of, find_method};
use super::modules::Module;
use crate::{Gc, Name, Object, Result, Thrown, Value, operation};

/// `holder.name`, for a name that the program stores into.
#[operation]
#[case((Object, _) => Field(holder, name))]
#[flow(result = holder.field[name])]
fn read_field(holder: Value, name: Name) -> Result<Value> {
    read_member(holder, name)
}

/// `holder.name`, for any other name: most likely that of a method, or of a constant of an `Enum`.
#[operation]
#[case((Object, _) => Field(holder, name))]
#[case((Object, _) => find_member(holder, name))]
#[flow(result = unknown)]
fn read_member(holder: Value, name: Name) -> Result<Value> {
    find_member(holder, name)
}

#[operation]
#[flow(escape(holder.method[name]), result = unknown)]
fn find_member(holder: Value, name: Name) -> Result<Value> {
    let module = holder.to::<Gc<Module>>();
    let stored = holder.to().and_then(|object| field_of(object, name)).or_else(|| module?.get(name));
    let bound = || Some(bind_method(find_method(class_of(holder), name)?, holder).into());
    stored.or_else(bound).ok_or_else(|| match module {
        Some(module) => Core::NameException.raise(format!("Name `{name}` is not defined in module {}", module.name)),
        None => missing_field(holder, name),
    })
}

/// A field that only other instances of the class have reads as null.
#[inline]
pub fn field_of(object: Object, name: Name) -> Option<Value> {
    Some(object.get(object.class().slot(name)?).present().unwrap_or(Value::NULL))
}

/// `holder.name = value`.
#[operation]
#[case((Object, _, _) => { SetField(holder, name, value); Null })]
#[flow(holder.field[name] = value)]
fn write_field(holder: Value, name: Name, value: Value) -> Result<()> {
    if let Some(object) = holder.to() {
        store(object, name, value);
    } else {
        holder.to::<Gc<Module>>().ok_or_else(|| missing_field(holder, name))?.set(name, value);
    }
    Ok(())
}

#[inline]
pub fn store(object: Object, name: Name, value: impl Into<Value>) {
    let class = object.class();
    let slot = class.slot(name).unwrap_or_else(|| match About::of(class).reserved_slot(name) {
        Some(slot) => class.name_field(slot, name),
        None => class.add_field(name, Value::ABSENT),
    });
    object.set(slot, value.into());
}

pub fn missing_field(holder: Value, name: Name) -> Thrown {
    Core::FieldException.raise(format!("Object {} doesn't have field `{name}`.", class_name(holder)))
}
