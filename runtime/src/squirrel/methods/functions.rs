//! The methods of functions.

use super::checks::Checks;
use crate::squirrel::calls::call_back;
use crate::squirrel::errors::{Convention, unavailable};
use crate::squirrel::functions::{About, bind, unbound};
use crate::squirrel::root;
use crate::squirrel::tables::Table;
use crate::{Builtin, FromValue, Function, List, Result, RootedVec, Tag, TagSet, Value, Vm, builtin, throw};

pub static METHODS: &[&Builtin] = &[&CALL, &ACALL, &PCALL, &PACALL, &BINDENV, &GETINFOS, &GETROOT, &SETROOT];

#[builtin]
#[flow(result = call(this, environment, arguments))]
pub fn call(vm: &mut Vm, this: Function, environment: Option<Value>, arguments: &[Value]) -> Result<Value> {
    match environment {
        Some(environment) => call_back(vm, this, environment, arguments),
        None if unbound(this).is_builtin() => Err(throw("wrong number of parameters")),
        None => Err(crate::squirrel::calls::wrong_count(unbound(this), -1)),
    }
}

#[builtin]
#[flow(result = unknown, escape(this), escape(arguments))]
pub fn acall(vm: &mut Vm, this: Function, arguments: List) -> Result<Value> {
    let arguments = RootedVec::from(arguments);
    call(vm, this, arguments.first().copied(), arguments.get(1..).unwrap_or_default())
}

/// The same as `call`, since the error handler runs only for the error that ends the program.
#[builtin]
#[flow(result = call(this, environment, arguments))]
pub fn pcall(vm: &mut Vm, this: Function, environment: Option<Value>, arguments: &[Value]) -> Result<Value> {
    call(vm, this, environment, arguments)
}

#[builtin]
#[flow(result = unknown, escape(this), escape(arguments))]
pub fn pacall(vm: &mut Vm, this: Function, arguments: List) -> Result<Value> {
    acall(vm, this, arguments)
}

pub struct Environment(Value);

impl FromValue for Environment {
    const TAGS: TagSet = TagSet::of(&[Tag::Object, Tag::Class]);
    const EXPECTED: &'static str = "table|class|instance";

    fn from_value(value: Value) -> Option<Self> {
        Self::TAGS.contains(value.tag()).then_some(Self(value))
    }
}

#[builtin]
#[flow(result = Function, call(this, environment), call(this, environment, unknown))]
#[flow(call(this, environment, unknown, unknown), call(this, environment, unknown, unknown, unknown))]
pub fn bindenv(this: Function, environment: Environment) -> Function {
    bind(this, environment.0)
}

#[builtin]
#[flow(result = unknown)]
pub fn getinfos(this: Function) -> Table {
    let function = unbound(this);
    let arity = function.arity();
    let Some(about) = About::of(function) else {
        let Checks { name, count, types } = Checks::of(function);
        let (count, types) = (count.into(), types.into());
        return Table::of(&[("native", true.into()), ("name", name), ("paramscheck", count), ("typecheck", types)]);
    };
    let parameters: List =
        about.parameters.parts().iter().copied().chain(arity.variadic.then(|| "...".into())).collect();
    Table::of(&[
        ("native", false.into()),
        ("name", about.name),
        ("src", about.source),
        ("parameters", parameters.into()),
        ("varargs", i64::from(arity.variadic).into()),
        ("defparams", List::of(&about.defaults()).into()),
    ])
}

fn compiled(function: Function) -> Result<About> {
    About::of(unbound(function)).ok_or_else(|| throw("closure expected"))
}

#[builtin]
#[flow(result = unknown)]
pub fn getroot(this: Function) -> Result<Value> {
    Ok(compiled(this)?.root().map_or_else(|| root::original().into(), |root| root.get()))
}

#[builtin]
#[flow(result = this, escape(table))]
pub fn setroot(this: Function, table: Table) -> Result<Function> {
    compiled(this)?.root().ok_or_else(|| unavailable("setroot: a call by a computed name"))?.set(table.into());
    Ok(this)
}
