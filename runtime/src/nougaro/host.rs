//! Host functions, which are the members of the module `host`.

use super::error::ErrorKind;
use super::number::Number;
use super::values::{type_name, unboxed};
use super::{builtins, calls, classes};
use crate::host::{self, Kind, Language, Mismatch};
use crate::{Function, Object, Result, Str, Thrown, Value, Vm, operation};

#[operation]
fn start(_vm: &mut Vm) -> Result<()> {
    host::start(&Nougaro)
}

/// What `import host` gives.
#[operation]
#[flow(result = unknown)]
fn module() -> Object {
    let class = classes::new_module_class("host".into());
    for function in host::functions() {
        class.add_field(function.name().into(), function.into());
    }
    classes::new_module(class)
}

struct Nougaro;

impl Language for Nougaro {
    fn error(&self, message: Str) -> Thrown {
        ErrorKind::RunTime.throw(message)
    }

    fn wrong_count(&self, callee: Function, given: usize) -> Thrown {
        calls::wrong_count(callee, given as i64)
    }

    fn wrong_type(&self, &Mismatch { function, position, expected, given }: &Mismatch) -> Thrown {
        match position {
            Some(position) => builtins::wrong_type(function, position, expected, given),
            None => ErrorKind::Type.throw(format_args!(
                "type of a value for builtin function ‘{function}’ should be ‘{expected}’, got ‘{}’ instead.",
                type_name(given)
            )),
        }
    }

    fn name_of(&self, kind: Kind) -> &'static str {
        match kind {
            Kind::Boolean | Kind::Integer => "int",
            Kind::Number => "number",
            Kind::String => "str",
            Kind::List => "list",
            _ => "handle",
        }
    }

    fn call(&self, vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Value> {
        calls::call(vm, callee, Value::NULL, arguments)
    }

    fn boolean(&self, truth: bool) -> Value {
        i64::from(truth).into()
    }

    fn string(&self, bytes: &[u8]) -> Str {
        host::text(bytes)
    }

    fn to_boolean(&self, value: Value) -> Option<bool> {
        value.to().filter(Number::is_int).map(|integer| !integer.is_zero())
    }

    fn to_integer(&self, value: Value) -> Option<i64> {
        unboxed(value).to()
    }

    fn to_number(&self, value: Value) -> Option<f64> {
        match value.to()? {
            Number::Int(_) => None,
            Number::Big(big) => num_traits::ToPrimitive::to_f64(&*big),
            Number::Float(float) => Some(float),
        }
    }
}
