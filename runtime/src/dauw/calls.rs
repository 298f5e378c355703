//! Calls: of functions, of methods, of types, and of instances with a `()` method.

use quartet_dauw_abi::{ARITY_MARK, BuiltinType};

use super::error::{ErrorKind, cannot_apply, expected, wrong_argument_count};
use super::objects::{self, Special, no_method};
use super::table::{Table, new_map};
use crate::{Function, Name, Object, Result, Tag, Thrown, Unpacked, Value, Vm, operation};

/// `this` is the value whose member is called, or nothing. Only a method reads it.
#[operation]
#[case((Function, _, ..) => Invoke(callee, this, arguments))]
#[case((Class, _, ..) => Invoke(Method(callee, "`new"), Null, arguments))]
#[case((Object, _) => Invoke(Method(callee, "()`0"), callee))]
#[case((Object, _, _) => Invoke(Method(callee, "()`1"), callee, arguments))]
#[case((Object, _, _, _) => Invoke(Method(callee, "()`2"), callee, arguments))]
#[case((Object, _, _, _, _) => Invoke(Method(callee, "()`3"), callee, arguments))]
#[case((Marker, _, ..) => call_builtin_type(callee, arguments))]
#[flow(result = call(only(callee, Function), this, arguments))]
#[inline]
pub fn call(vm: &mut Vm, callee: Value, this: Value, arguments: &[Value]) -> Result<Value> {
    match callee.to() {
        Some(function) => vm.call(function, this, arguments),
        None => call_other(vm, callee, arguments),
    }
}

fn call_other(vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Value> {
    match callee.unpack() {
        Unpacked::Class(class) => vm.call(
            Special::Constructor.in_class(class).expect("a declared type has a constructor"),
            Value::NULL,
            arguments,
        ),
        Unpacked::Marker(_) => call_builtin_type(callee, arguments).map(Value::from),
        _ => {
            let key = format!("(){ARITY_MARK}{}", arguments.len());
            match objects::declared_type(callee).and_then(|class| class.method(key.as_str().into())) {
                Some(method) => vm.call(method, callee, arguments),
                None => check_callable(callee).and_then(|()| Err(no_method(callee, &key))),
            }
        }
    }
}

#[operation]
#[flow(result = new(Table))]
pub fn call_builtin_type(callee: Value, arguments: &[Value]) -> Result<Table> {
    match (BuiltinType::ALL[callee.payload() as usize], arguments.len()) {
        (BuiltinType::Map, 0) => Ok(new_map()),
        (BuiltinType::Map, given) => Err(wrong_argument_count([0], given)),
        (other, _) => ErrorKind::TypeMismatch.fail(format_args!("cannot call the built-in type {}", other.name())),
    }
}

/// A call of the method under `key`, whose name is that of no field in the program.
#[operation]
#[case((Object, _, ..) => Invoke(Method(receiver, key), receiver, arguments))]
#[flow(result = call(receiver.method[key], receiver, arguments))]
pub fn call_method(vm: &mut Vm, receiver: Value, key: Name, arguments: &[Value]) -> Result<Value> {
    let method = receiver.to::<Object>().and_then(|object| object.class().method(key));
    vm.call(method.ok_or_else(|| no_method(receiver, key.text()))?, receiver, arguments)
}

/// An operator whose operands fit none of its built-in meanings. `symbol` is the operator as it was written.
pub fn call_operator(vm: &mut Vm, method: Special, symbol: &str, operands: &[Value]) -> Result<Value> {
    let function = method.of(operands[0]).ok_or_else(|| cannot_apply(symbol, operands))?;
    vm.call(function, operands[0], &operands[1..])
}

#[operation]
#[case((Function | Class | Marker,) => Null)]
pub fn check_callable(value: Value) -> Result<()> {
    let is_callable =
        matches!(value.tag(), Tag::Function | Tag::Class | Tag::Marker) || !objects::arities(value, "()").is_empty();
    if is_callable { Ok(()) } else { Err(expected("Callable", value)) }
}

#[operation]
pub fn wrong_count(callee: Function, given: i64) -> Thrown {
    let arity = callee.arity();
    wrong_argument_count(arity.required..=arity.required + arity.optional, given as usize)
}
