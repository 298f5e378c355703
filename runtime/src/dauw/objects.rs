//! Records and instances, their classes, and their fields and methods.
//!
//! The data of a declared type's class is its name, and that of a record's class is its number of fields. Records
//! share a class if they have the same fields in the same order.

use quartet_dauw_abi::{self as abi, ARITY_MARK};

use super::STATE;
use super::error::{ErrorKind, expected, no_member, wrong_argument_count};
use super::values::type_name;
use crate::{Class, Function, Name, Object, Result, Str, Thrown, Value, operation};

/// A method that the runtime calls by itself. Those for `#`, `$` and `<=>` check the type of their own result.
#[derive(Clone, Copy)]
pub enum Special {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Negate,
    Length,
    Text,
    Compare,
    Match,
    GetItem,
    SetItem,
    Equals,
    Constructor,
}

impl Special {
    pub const COUNT: usize = Self::Constructor as usize + 1;

    /// What a class files it under.
    #[inline]
    fn key(self) -> &'static str {
        match self {
            Self::Add => "+`1",
            Self::Subtract => "-`1",
            Self::Multiply => "*`1",
            Self::Divide => "/`1",
            Self::Quotient => "//`1",
            Self::Remainder => "%`1",
            Self::Negate => "-`0",
            Self::Length => "#`0",
            Self::Text => "$`0",
            Self::Compare => "<=>`1",
            Self::Match => "=~`1",
            Self::GetItem => "[]`1",
            Self::SetItem => "[]=`2",
            Self::Equals => abi::EQUALS,
            Self::Constructor => abi::CONSTRUCTOR,
        }
    }

    pub fn symbol(self) -> &'static str {
        without_arity(self.key())
    }

    /// The method of `value`, if that is an instance which has it.
    #[inline]
    pub fn of(self, value: Value) -> Option<Function> {
        self.in_class(value.to::<Object>()?.class())
    }

    #[inline]
    pub fn in_class(self, class: Class) -> Option<Function> {
        class.method(STATE.special_names[self as usize].get(|| self.key()))
    }
}

pub fn without_arity(key: &str) -> &str {
    key.split_once(ARITY_MARK).map_or(key, |(name, _)| name)
}

/// The name of a declared type. A record's class has none.
pub fn name(class: Class) -> Option<Str> {
    class.data().to()
}

/// The type of `value`, if that is an instance.
pub fn declared_type(value: Value) -> Option<Class> {
    value.to::<Object>().map(Object::class).filter(|class| name(*class).is_some())
}

pub fn record_size(object: Object) -> Option<i64> {
    object.class().data().to()
}

/// The numbers of parameters of the methods of `value` with this name, in order.
pub fn arities(value: Value, method: &str) -> Vec<usize> {
    let methods = declared_type(value).map(Class::methods).unwrap_or_default();
    let named = methods.iter().filter(|(key, _)| without_arity(key.text()) == method);
    let mut counts: Vec<_> = named.map(|(_, function)| function.arity().required).collect();
    counts.sort_unstable();
    counts
}

/// Says why `value` has no method under `key`.
#[cold]
pub fn no_method(value: Value, key: &str) -> Thrown {
    let (method, given) = key.split_once(ARITY_MARK).unwrap_or_default();
    match arities(value, method) {
        accepted if accepted.is_empty() => no_member(value, method.into()),
        accepted => wrong_argument_count(accepted, given.parse().unwrap_or_default()),
    }
}

/// Lets inline code trust that the class has no further members.
#[operation]
pub fn finish_class(class: Class) {
    // Inline code takes an object that lacks `#` to be true, and the empty record is not.
    class.declare_lacking(|_| !class.data().is(0_i64));
}

#[operation]
#[case((Object, Class) => Same(ClassOf(object), class))]
pub fn is_instance(object: Object, class: Class) -> bool {
    object.class() == class
}

#[operation]
#[case((Object,) => Is(ClassData(ClassOf(object)), Int))]
pub fn is_record(object: Object) -> bool {
    record_size(object).is_some()
}

/// `owner.name`.
#[operation]
#[case((Object, _) => Field(owner, name))]
#[flow(result = owner.field[name])]
pub fn read_field(owner: Value, name: Name) -> Result<Value> {
    owner.to::<Object>().and_then(|object| object.field(name)).ok_or_else(|| no_field(owner, name))
}

/// `owner.name = value`, after the value has been checked against the field's annotation.
#[operation]
#[case((Object, _, _) => { SetField(owner, name, value); Null })]
#[flow(owner.field[name] = value)]
pub fn write_field(owner: Value, name: Name, value: Value) -> Result<()> {
    let place = owner.to::<Object>().and_then(|object| Some((object, object.class().slot(name)?)));
    place.map(|(object, slot)| object.set(slot, value)).ok_or_else(|| no_field(owner, name))
}

/// Fails if `owner` is of `class`, in which the field that is being assigned has an annotation that `value` does
/// not fit.
#[operation]
#[case((Object, Class, _, _) => Require(Not(Same(ClassOf(owner), class))))]
pub fn refuse_field(owner: Value, class: Class, annotation: Str, value: Value) -> Result<()> {
    if declared_type(owner) == Some(class) { Err(expected(annotation.text(), value)) } else { Ok(()) }
}

/// What `owner.name(…)` calls: the field, or else the method under `key`.
#[operation]
#[case((Object, _, _) => Method(owner, key))]
#[case((Object, _, _) => Field(owner, name))]
#[flow(result = owner.field[name] | owner.method[key])]
pub fn find_callee(owner: Object, name: Name, key: Name) -> Result<Value> {
    let found = owner.field(name).or_else(|| owner.class().method(key).map(Value::from));
    found.ok_or_else(|| no_method(owner.into(), key.text()))
}

#[cold]
fn no_field(owner: Value, name: Name) -> Thrown {
    if arities(owner, name.text()).is_empty() {
        return no_member(owner, name);
    }
    ErrorKind::Name.throw(format_args!("{} has no field {name}; a method can only be called", type_name(owner)))
}
