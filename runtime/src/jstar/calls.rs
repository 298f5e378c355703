//! Calling values and methods.

use super::classes::{About, Core, Kind, class_name, class_of, find_method};
use super::modules::Module;
use super::special::Special;
use super::{Convention, generators};
use crate::{Class, Function, Gc, List, Name, Object, Result, Thrown, Tuple, Unpacked, Value, Vm, builtin, operation};

/// `callee(arguments)`. In a plain call, `this` is the callee itself.
#[operation]
#[case((Function, _, ..) => Invoke(callee, this, arguments))]
#[case((Class, _, ..) => { let body = Method(callee, "@construct"); Invoke(body, NewObject(callee), arguments) })]
#[case((Generator, _) => send(callee, Null))]
#[case((Generator, _, _) => send(callee, arguments[0]))]
#[flow(result = instance(only(callee, Class)) | call(callee.method["@convert"], Null, arguments))]
pub fn call_value(vm: &mut Vm, callee: Value, this: Value, arguments: &[Value]) -> Result<Value> {
    match (callee.unpack(), arguments) {
        (Unpacked::Function(function), _) => vm.call(function, this, arguments),
        (Unpacked::Class(class), _) => instantiate(vm, class, arguments),
        (Unpacked::Generator(generator), [] | [_]) => {
            generators::send(vm, generator, arguments.first().copied().unwrap_or(Value::NULL))
        }
        (Unpacked::Generator(generator), _) => {
            generators::check_resumable(generator)?;
            Err(Core::TypeException.raise(format!("Generator takes at most 1 argument, {} supplied", arguments.len())))
        }
        _ => Err(Core::TypeException.raise(format!("Object {} is not a callable.", class_name(callee)))),
    }
}

/// `callee()`, where the callee is likely to be a class without a constructor.
#[operation]
#[case((Class,) => { let object = NewObject(callee); Lacks(object, "@construct"); object })]
#[case((Class,) => call_value(callee, callee))]
#[flow(result = instance(only(callee, Class)))]
fn call_bare_class(vm: &mut Vm, callee: Value) -> Result<Value> {
    call_value(vm, callee, callee, &[])
}

pub fn call_plain(vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Value> {
    call_value(vm, callee, callee, arguments)
}

fn instantiate(vm: &mut Vm, class: Class, arguments: &[Value]) -> Result<Value> {
    if let Some(constructor) = class.method(Special::Construct.name()) {
        return vm.call(constructor, Object::new(class).into(), arguments);
    }
    let about = About::of(class);
    match (about.kind(), arguments.len()) {
        (Kind::Ordinary, 0) if class == Core::Object.class() => Ok(Value::NULL),
        (Kind::Ordinary, 0) => Ok(Object::new(class).into()),
        (Kind::Ordinary, count) => Err(Core::TypeException
            .raise(format!("Constructor for {} Expected 0 args, but instead {count} supplied.", about.name()))),
        _ => match class.method(Special::Convert.name()) {
            Some(constructor) => vm.call(constructor, Value::NULL, arguments),
            None => Err(Core::Exception.raise(format!("class {} can't be directly instatiated", about.name()))),
        },
    }
}

/// `receiver.name(arguments)`.
#[operation]
#[case((Object, _, ..) => Invoke(Method(receiver, name), receiver, arguments))]
#[flow(result = call(receiver.field[name], receiver, arguments))]
pub fn invoke(vm: &mut Vm, receiver: Value, name: Name, arguments: &[Value]) -> Result<Value> {
    let class = class_of(receiver);
    if let Some(method) = find_method(class, name) {
        return vm.call(method, receiver, arguments);
    }
    if let Some(module) = receiver.to::<Gc<Module>>() {
        let Some(callee) = module.get(name) else {
            return Err(Core::NameException.raise(format!("Name `{name}` is not defined in module {}.", module.name)));
        };
        return call_plain(vm, callee, arguments);
    }
    match receiver.to().and_then(|object| super::members::field_of(object, name)) {
        Some(callee) => call_value(vm, callee, receiver, arguments),
        None => Err(missing_method(class, name)),
    }
}

/// [`invoke`], for a name that no class of the program has as a method.
#[operation]
#[case((Object, _, ..) => call_value(Field(receiver, name), receiver, arguments))]
fn invoke_field(vm: &mut Vm, receiver: Value, name: Name, arguments: &[Value]) -> Result<Value> {
    invoke(vm, receiver, name, arguments)
}

/// The arguments of a call with a spread.
fn with_spread(arguments: List, call: impl FnOnce(&[Value]) -> Result<Value>) -> Result<Value> {
    const MOST: usize = 254;
    if arguments.len() > MOST {
        return Err(Core::TypeException.raise(format!("Too many arguments for function call: {}", arguments.len())));
    }
    call(Tuple::from_list(arguments).parts())
}

#[operation]
#[flow(escape(callee), escape(callee.method["@construct"]), result = unknown)]
fn call_spread(vm: &mut Vm, callee: Value, this: Value, arguments: List) -> Result<Value> {
    with_spread(arguments, |arguments| call_value(vm, callee, this, arguments))
}

#[operation]
#[flow(escape(receiver.method[name]), escape(receiver.field[name]), result = unknown)]
fn invoke_spread(vm: &mut Vm, receiver: Value, name: Name, arguments: List) -> Result<Value> {
    with_spread(arguments, |arguments| invoke(vm, receiver, name, arguments))
}

/// What `super.name` stands for.
#[operation]
#[case((Class, _) => Method(parent, name))]
#[flow(result = parent.method[name])]
fn parent_method(parent: Value, name: Name) -> Result<Function> {
    let parent = parent.to().unwrap_or_else(|| Core::Object.class());
    find_method(parent, name).ok_or_else(|| missing_method(parent, name))
}

/// Raises what a call of the method would, if the receiver's class lacks it.
#[operation]
fn require_method(receiver: Value, name: Name) -> Result<()> {
    parent_method(class_of(receiver).into(), name).map(drop)
}

pub fn missing_method(class: Class, name: Name) -> Thrown {
    Core::MethodException.raise(format!("Method {}.{name}() doesn't exists", About::of(class).name()))
}

#[operation]
pub fn wrong_count(callee: Function, count: i64) -> Thrown {
    let arity = callee.arity();
    let too_few = count < arity.required as i64;
    let (quantity, expected) = match (arity.optional, arity.variadic) {
        (0, false) => ("exactly", arity.required),
        _ if too_few => ("at least", arity.required),
        _ => ("at most", arity.required + arity.optional),
    };
    let name = callee.name();
    Core::TypeException.raise(format!("Function `{name}` takes {quantity} {expected} arguments, {count} supplied."))
}

/// A function that calls `method` with `receiver` as its `this`.
#[operation]
#[flow(escape(method), result = Function)]
pub fn bind_method(method: Function, receiver: Value) -> Function {
    BOUND_METHOD.with_captures(&[method.into(), receiver])
}

/// The method and the receiver, if [`bind_method`] made this function.
pub fn unbind(function: Function) -> Option<(Function, Value)> {
    if function.has_code_of(BOUND_METHOD.function()) {
        Some((function.capture(0).to()?, function.capture(1)))
    } else {
        None
    }
}

#[builtin]
fn bound_method(vm: &mut Vm, callee: Function, arguments: &[Value]) -> Result<Value> {
    call_value(vm, callee.capture(0), callee.capture(1), arguments)
}

/// A class's table holds only functions, so any other value gets one that calls it.
pub fn as_method(callee: Value) -> Function {
    callee.to().unwrap_or_else(|| CALLING_METHOD.with_captures(&[callee]))
}

#[builtin]
fn calling_method(vm: &mut Vm, callee: Function, this: Value, arguments: &[Value]) -> Result<Value> {
    call_value(vm, callee.capture(0), this, arguments)
}
