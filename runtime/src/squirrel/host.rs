//! Host functions, which are slots of the root table.

use super::errors::Convention;
use super::types::type_name;
use super::weak::read_through;
use super::{calls, root};
use crate::host::{self, Kind, Language, Mismatch};
use crate::{CallingConvention, Function, List, Result, Str, Thrown, Value, Vm, operation, throw};

/// `_homes` are the cells of the globals that the program reads but seems not to make.
#[operation]
#[flow(only(_homes, Cell).items = Function, result = Null)]
fn start(_vm: &mut Vm, _homes: &[Value]) -> Result<()> {
    host::start(&Squirrel)?;
    for function in host::functions() {
        root::original().insert(function.name().into(), function.into());
    }
    Ok(())
}

struct Squirrel;

impl Language for Squirrel {
    fn error(&self, message: Str) -> Thrown {
        throw(message)
    }

    fn wrong_count(&self, callee: Function, given: usize) -> Thrown {
        Convention::wrong_count(callee, given)
    }

    fn wrong_type(&self, &Mismatch { function, position, expected, given }: &Mismatch) -> Thrown {
        let subject = position.map_or_else(|| format!("a value for '{function}'"), |at| format!("parameter {at}"));
        throw(format!("{subject} has an invalid type '{}' ; expected: '{expected}'", type_name(given)))
    }

    fn name_of(&self, kind: Kind) -> &'static str {
        match kind {
            Kind::Boolean => "bool",
            Kind::Integer => "integer",
            Kind::Number => "integer|float",
            Kind::String => "string",
            Kind::List => "array",
            _ => "userpointer",
        }
    }

    fn call(&self, vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Value> {
        calls::call_back(vm, callee, root::current(), arguments)
    }

    fn number(&self, number: f64) -> Value {
        (number as f32).into()
    }

    fn to_number(&self, value: Value) -> Option<f64> {
        value.to::<f32>().map(f64::from)
    }

    fn item(&self, vm: &mut Vm, list: List, index: usize) -> Option<Value> {
        list.get(index).map(|stored| read_through(vm, list, stored))
    }
}
