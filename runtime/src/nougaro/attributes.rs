//! Attributes, which any value may have.
//!
//! The operations that read one all give `Absent` if it is missing. They differ in what their inline code expects.

use super::STATE;
use super::calls;
use super::error::ErrorKind;
use super::show::quoted;
use super::values::Boxed;
use crate::{Function, Gc, List, Name, Object, Str, Tag, Thrown, Value, operation};

/// The attributes of a value that is not an object, as names and values in turn.
fn table(value: Value) -> Option<List> {
    if value.is_null() { STATE.attributes_of_none.get().to() } else { value.extra().to() }
}

fn position_of_value(table: List, name: Name) -> Option<usize> {
    table.iter().step_by(2).position(|key| key.to() == Some(name)).map(|pair| 2 * pair + 1)
}

/// `prepare` turns a method of the owner's class into the result.
#[inline]
fn find(owner: Value, name: Name, prepare: impl FnOnce(Function) -> Function) -> Value {
    let found = match owner.to::<Object>() {
        Some(object) => object.field(name).or_else(|| object.class().method(name).map(prepare).map(Value::from)),
        None => table(owner).and_then(|table| table.get(position_of_value(table, name)?)),
    };
    found.unwrap_or(Value::ABSENT)
}

#[operation]
#[flow(result = owner.field[name] | Absent, escape(owner.method[name]), result = owner.method[name])]
pub fn find_attribute(owner: Value, name: Name) -> Value {
    find(owner, name, |method| calls::bind(method, owner))
}

/// Expects a field.
#[operation]
#[case((Object, _) => Field(owner, name))]
#[flow(result = owner.field[name])]
pub fn attribute(owner: Value, name: Name) -> Value {
    find_attribute(owner, name)
}

/// Expects nothing.
#[operation]
#[case((Object, _) => Field(owner, name))]
#[case((Object, _) => { Lacks(owner, name); Absent })]
#[case((Object, _) => find_attribute(owner, name))]
#[flow(result = owner.field[name] | Absent)]
pub fn optional_attribute(owner: Value, name: Name) -> Value {
    find_attribute(owner, name)
}

/// An attribute to call, whose name is never assigned. A method is not bound.
#[operation]
#[case((Object, _) => Method(owner, name))]
#[case((Object, _) => Field(owner, name))]
#[flow(result = owner.field[name])]
pub fn method(owner: Value, name: Name) -> Value {
    find(owner, name, |method| method)
}

/// The same for a name that is assigned, for which every class has made room inside its objects.
#[operation]
#[case((Object, _) => Field(owner, name))]
#[case((Object, _) => Method(owner, name))]
#[flow(result = owner.field[name])]
pub fn replaceable_method(owner: Value, name: Name) -> Value {
    method(owner, name)
}

/// A value without an identity, which [`with_identity`] has not seen, forgets the attribute at once.
#[operation]
#[case((Object, _, _) => { SetField(owner, name, value); Null })]
#[flow(owner.field[name] = value)]
pub fn set_attribute(owner: Value, name: Name, value: Value) {
    if let Some(object) = owner.to::<Object>() {
        object.set_field(name, value);
    } else if let Some(table) = table(owner) {
        match position_of_value(table, name) {
            Some(position) => table.set(position, value),
            None => table.extend_from(List::of(&[name.into(), value])),
        }
    } else if owner.is_null() {
        STATE.attributes_of_none.set(List::of(&[name.into(), value]));
    } else if !is_shared_string(owner) {
        owner.set_extra(List::of(&[name.into(), value]));
    }
}

pub fn is_shared_string(value: Value) -> bool {
    value.tag() == Tag::Str && value.is_static()
}

/// An equal value that can keep attributes.
#[operation]
#[case((Object | Null | List | Function | Class | Absent,) => value)]
#[flow(result = only(value, Str) | Foreign)]
pub fn with_identity(value: Value) -> Value {
    match value.tag() {
        Tag::Int | Tag::Float => Gc::new(Boxed(value)).into(),
        _ if is_shared_string(value) => fresh(value),
        _ => value,
    }
}

/// A string that no one else holds; any other value as it is.
#[operation]
#[flow(result = value)]
pub fn fresh(value: Value) -> Value {
    value.to::<Str>().map_or(value, |string| with_attributes_of(string, string.duplicate()).into())
}

/// What a call gave, which is fresh if the call indexed a list.
#[operation]
#[case((_, Int | Float | Null | List | Object | Function | Class) => given)]
#[case((Function | Str, Str) => given)]
#[flow(result = given)]
pub fn fresh_if_indexed(callee: Value, given: Value) -> Value {
    if callee.tag() == Tag::List { fresh(given) } else { given }
}

pub fn with_attributes_of<T: Into<Value> + Copy>(original: T, copy: T) -> T {
    if let Some(table) = table(original.into()) {
        copy.into().set_extra(table.duplicate());
    }
    copy
}

#[operation]
pub fn missing_attribute(owner: Value, name: Str) -> Thrown {
    match quoted(owner) {
        Ok(owner) => ErrorKind::Attribute.throw(format_args!("{owner} has no attribute '{name}'.")),
        Err(thrown) => thrown,
    }
}
