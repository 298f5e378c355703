//! Host functions, which `native` declarations are bound to.

use super::calls;
use super::classes::Core;
use crate::host::{self, Kind, Language, Mismatch};
use crate::{Function, Result, RootedVec, Str, Thrown, Tuple, Value, Vm, operation};

#[operation]
fn start(_vm: &mut Vm) -> Result<()> {
    host::start(&JStar)
}

/// The function that was registered as `module.name`, or else as `name`.
#[operation]
fn resolve(module: Str, name: Str) -> Result<Function> {
    let qualified = format!("{module}.{name}");
    let found = host::find(&qualified).or_else(|| host::find(name.text()));
    found.ok_or_else(|| Core::Exception.raise(format!("Cannot resolve native {qualified}().")))
}

/// The body of a `native`. `rest` holds what its `...` took, which the host gets as further arguments.
#[operation]
#[flow(escape(named), escape(rest.items), result = unknown)]
fn call_native(vm: &mut Vm, function: Function, rest: Option<Tuple>, named: &[Value]) -> Result<Value> {
    match rest {
        Some(rest) => vm.call(function, Value::NULL, &RootedVec::concat(named, rest.parts())),
        None => vm.call(function, Value::NULL, named),
    }
}

struct JStar;

impl Language for JStar {
    fn error(&self, message: Str) -> Thrown {
        Core::Exception.raise(message)
    }

    fn wrong_count(&self, callee: Function, given: usize) -> Thrown {
        calls::wrong_count(callee, given as i64)
    }

    fn wrong_type(&self, &Mismatch { function, position, expected, .. }: &Mismatch) -> Thrown {
        let subject = position.map_or_else(|| "A value for".into(), |position| format!("Argument {position} of"));
        let article = if expected.to_ascii_lowercase().starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
        Core::TypeException.raise(format!("{subject} `{function}` must be {article} {expected}."))
    }

    fn name_of(&self, kind: Kind) -> &'static str {
        match kind {
            Kind::Boolean => "Boolean",
            Kind::Integer => "integer",
            Kind::Number => "number",
            Kind::String => "String",
            Kind::List => "List",
            _ => "Handle",
        }
    }

    fn call(&self, vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Value> {
        calls::call_plain(vm, callee, arguments)
    }

    fn integer(&self, integer: i64) -> Value {
        Value::whole(integer)
    }

    fn number(&self, number: f64) -> Value {
        Value::whole_or_float(number)
    }

    fn to_integer(&self, value: Value) -> Option<i64> {
        const LIMIT: f64 = -(i64::MIN as f64);
        let is_integer = |number: &f64| number.trunc() == *number && (-LIMIT..LIMIT).contains(number);
        value.to().filter(is_integer).map(|number| number as i64)
    }
}
