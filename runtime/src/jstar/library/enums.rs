//! `Enum`. Each one is the only object of a class of its own, so its constants are read like any other field.

use crate::jstar::classes::{Core, Kind, class_name, derive};
use crate::jstar::exceptions::required_field;
use crate::jstar::members::field_of;
use crate::jstar::special::Special;
use crate::jstar::subscripts::get_index;
use crate::jstar::table::Table;
use crate::jstar::{Convention, number};
use crate::{Class, Gc, Name, Object, Result, Str, Value, Vm, builtin, operation};

#[builtin("__core__.Enum")]
#[flow(result = instance(new(Class)), result.field[Str] = only(elements, Table).items)]
fn new_enum(vm: &mut Vm, elements: &[Value]) -> Result<Object> {
    let class = derive("Enum".into(), Some(Core::Object.class()), Kind::Ordinary);
    class.set_method("value".into(), Some(ENUM_VALUE.function()));
    class.set_method("name".into(), Some(ENUM_NAME.function()));
    let names = Table::new();
    class.add_field(Special::NamesByValue.name(), names.into());
    let mut add = |(name, value): (Value, Value)| {
        class.add_field(checked_name(class, name)?, value);
        names.insert(vm, value, name).map(drop)
    };
    match elements.first().and_then(|first| first.to::<Gc<Table>>()) {
        Some(table) => table.entries().try_for_each(&mut add)?,
        None => elements.iter().copied().zip((0..).map(number)).try_for_each(&mut add)?,
    }
    if names.len() == 0 {
        return Err(Core::InvalidArgException.raise("Cannot create empty Enum"));
    }
    Ok(Object::new(class))
}

/// Does nothing. It tells the optimiser of a constant whose name the front end can see.
#[operation]
#[flow(constants.class.field[name] = Whole)]
fn expect_constant(_constants: Object, _name: Name) {}

fn checked_name(class: Class, given: Value) -> Result<Str> {
    let Some(name) = given.to::<Str>() else {
        return Err(Core::TypeException.raise(format!("Enum element must be a String, got {}", class_name(given))));
    };
    let is_identifier = name.bytes().first().is_some_and(u8::is_ascii_alphabetic)
        && name.bytes().iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    let problem = match class.slot(name) {
        _ if !is_identifier => format!("Enum element `{name}` is not a valid identifier"),
        Some(_) => format!("Duplicate Enum element `{name}`"),
        None => return Ok(name),
    };
    Err(Core::InvalidArgException.raise(problem))
}

#[builtin("__core__.Enum.value")]
#[flow(result = this.field[name] | Null)]
fn enum_value(this: Object, name: Str) -> Value {
    field_of(this, name).into()
}

#[builtin("__core__.Enum.name")]
#[flow(result = Str | Null)]
fn enum_name(vm: &mut Vm, this: Object, value: Value) -> Result<Value> {
    get_index(vm, required_field(this, Special::NamesByValue)?, value)
}
