//! Host functions, which `native(name)` gives.

use quartet_dauw_abi::BuiltinType;

use super::calls;
use super::error::{self, ErrorKind};
use super::library::Convention;
use crate::host::{self, Kind, Language, Mismatch};
use crate::memory::value::Arity;
use crate::{Function, Result, Str, Thrown, Value, Vm, builtin, operation};

#[operation]
fn start(_vm: &mut Vm) -> Result<()> {
    host::start(&Dauw)
}

#[builtin]
fn native(name: Str) -> Result<Function> {
    host::find(name.text()).ok_or_else(|| ErrorKind::Name.throw(format_args!("the host has no function {name}")))
}

struct Dauw;

impl Language for Dauw {
    fn error(&self, message: Str) -> Thrown {
        ErrorKind::Runtime.throw(message)
    }

    fn wrong_count(&self, callee: Function, given: usize) -> Thrown {
        let accepted = match callee.arity() {
            Arity { required, variadic: true, .. } => format!("{required} or more"),
            Arity { required, optional: optional @ 2.., .. } => format!("{required} to {}", required + optional),
            _ => return calls::wrong_count(callee, given as i64),
        };
        ErrorKind::TypeMismatch.throw(format_args!("expected {accepted} arguments, found {given}"))
    }

    fn wrong_type(&self, mismatch: &Mismatch) -> Thrown {
        error::expected(mismatch.expected, mismatch.given)
    }

    fn name_of(&self, kind: Kind) -> &'static str {
        match kind {
            Kind::Boolean => BuiltinType::Bool,
            Kind::Integer => BuiltinType::Int,
            Kind::Number => BuiltinType::Number,
            Kind::String => BuiltinType::String,
            Kind::List => BuiltinType::Sequence,
            _ => BuiltinType::Handle,
        }
        .name()
    }

    fn call(&self, vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Value> {
        calls::call(vm, callee, Value::NULL, arguments)
    }

    fn string(&self, bytes: &[u8]) -> Str {
        host::text(bytes)
    }
}
