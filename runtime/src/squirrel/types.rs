//! Squirrel's types, and the operators that depend on nothing else: `typeof`, `instanceof` and `clone`.

use super::STATE;
use super::classes::{Instance, ScriptClass};
use super::metamethods::Metamethod;
use super::methods::threads::Thread;
use super::tables::Table;
use crate::{Gc, Result, Root, Tag, Tuple, Value, Vm, operation, throw};

/// In the order in which messages list them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Null,
    Integer,
    Float,
    Bool,
    String,
    Table,
    Array,
    Userdata,
    Function,
    Generator,
    Thread,
    Class,
    Instance,
    Weakref,
}

const NAMES: [&str; 14] = [
    "null",
    "integer",
    "float",
    "bool",
    "string",
    "table",
    "array",
    "userdata",
    "function",
    "generator",
    "thread",
    "class",
    "instance",
    "weakref",
];

impl Type {
    #[inline]
    pub fn of(value: Value) -> Self {
        match value.tag() {
            Tag::Null | Tag::Absent => Self::Null,
            Tag::Int => Self::Integer,
            Tag::Single => Self::Float,
            Tag::Bool => Self::Bool,
            Tag::Str => Self::String,
            Tag::List => Self::Array,
            Tag::Function => Self::Function,
            Tag::Generator => Self::Generator,
            Tag::Class => Self::Class,
            Tag::Weak => Self::Weakref,
            _ if value.to::<Table>().is_some() => Self::Table,
            _ if value.to::<Instance>().is_some() => Self::Instance,
            _ if value.to::<Gc<Thread>>().is_some() => Self::Thread,
            _ => Self::Userdata,
        }
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// The name as a string that is made only once.
    pub fn name_value(self) -> Value {
        shared_text(&STATE.type_names, &NAMES, self as usize)
    }
}

#[operation]
#[case((Null,) => "null")]
#[case((Int,) => "integer")]
#[case((Single,) => "float")]
#[case((Bool,) => "bool")]
#[case((Str,) => "string")]
#[case((List,) => "array")]
#[case((Function,) => "function")]
#[flow(result = Str, call(value.method["_typeof"], value))]
pub fn type_of(vm: &mut Vm, value: Value) -> Result<Value> {
    Ok(Metamethod::Typeof.call(vm, value, &[])?.unwrap_or_else(|| Type::of(value).name_value()))
}

#[operation]
#[case((Object, Class) => is_instance(value, class))]
#[case((Null | Bool | Int | Single | Str | List | Function | Class, Class) => false)]
pub fn instance_of(value: Value, class: Value) -> Result<bool> {
    let Some(class) = class.to::<ScriptClass>() else {
        return Err(throw(format!(
            "cannot apply instanceof between a {} and a {}",
            type_name(class),
            type_name(value)
        )));
    };
    Ok(is_instance(value, class))
}

#[operation]
pub fn is_instance(value: Value, class: ScriptClass) -> bool {
    value.to::<Instance>().is_some_and(|instance| instance.class().descends_from(class))
}

#[operation]
#[flow(result = original, call(original.method["_cloned"], original, original))]
pub fn duplicate(vm: &mut Vm, original: Value) -> Result<Value> {
    let copy = if let Some(array) = original.to::<crate::List>() {
        array.duplicate().into()
    } else if let Some(table) = original.to::<Table>() {
        table.duplicate().into()
    } else if let Some(instance) = original.to::<Instance>() {
        instance.duplicate().into()
    } else {
        return Err(throw(format!("cloning a {}", type_name(original))));
    };
    vm.holding([copy], |vm| Metamethod::Cloned.call(vm, copy, &[original])).map(|_| copy)
}

pub fn type_name(value: Value) -> &'static str {
    Type::of(value).name()
}

/// One of `texts` as a string. All of them are made at the first use, and kept in `cache`.
#[inline]
pub fn shared_text(cache: &'static Root, texts: &[&str], index: usize) -> Value {
    let make = || Tuple::new(&texts.iter().map(|text| Value::from(*text)).collect::<Vec<_>>()).into();
    cache.get_or_init(make).to::<Tuple>().expect("the cache holds a tuple").parts()[index]
}
