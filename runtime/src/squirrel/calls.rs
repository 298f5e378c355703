//! Calling functions and classes, and resuming generators.

use super::STATE;
use super::classes::{Instance, ScriptClass};
use super::errors::stack_overflow;
use super::metamethods::Metamethod;
use super::types::type_name;
use crate::execution::recursion;
use crate::memory::value::GeneratorState;
use crate::{Function, Result, RootedVec, Tag, Thrown, Unpacked, Value, Vm, operation, throw};

const LONGEST_CALL_CHAIN: usize = 1000;

#[operation]
#[case((Function, _, ..) => Invoke(callee, this, arguments))]
#[case((Class, _, ..) => {
    let constructor = Method(callee, "constructor");
    let instance = NewObject(callee);
    Invoke(constructor, instance, arguments);
    instance
})]
#[case((Class, _, ..) => { let instance = NewObject(callee); Lacks(instance, "constructor"); instance })]
#[flow(result = call(callee, this, arguments) | instance(only(callee, Class)))]
#[flow(call(only(callee, Class).method["constructor"], instance(only(callee, Class)), arguments))]
#[flow(result = call(callee.method["_call"], callee, this, arguments))]
#[inline]
pub fn call(vm: &mut Vm, callee: Value, this: Value, arguments: &[Value]) -> Result<Value> {
    match callee.unpack() {
        Unpacked::Function(function) => vm.call(function, this, arguments),
        _ => call_other(vm, callee, this, arguments),
    }
}

/// A call whose result the function returns at once.
#[operation]
#[case((Function, _, ..) => { Require(StackIsShallow()); Invoke(callee, this, arguments) })]
#[case((Class, _, ..) => {
    let constructor = Method(callee, "constructor");
    let instance = NewObject(callee);
    Invoke(constructor, instance, arguments);
    instance
})]
#[case((Class, _, ..) => { let instance = NewObject(callee); Lacks(instance, "constructor"); instance })]
#[flow(result = call(callee, this, arguments) | instance(only(callee, Class)))]
#[flow(call(only(callee, Class).method["constructor"], instance(only(callee, Class)), arguments))]
pub fn tail_call(vm: &mut Vm, callee: Value, this: Value, arguments: &[Value]) -> Result<Value> {
    match callee.unpack() {
        Unpacked::Function(function) => vm.tail_call(function, this, arguments),
        _ => call_other(vm, callee, this, arguments),
    }
}

fn call_other(vm: &mut Vm, callee: Value, this: Value, arguments: &[Value]) -> Result<Value> {
    if let Some(class) = callee.to::<ScriptClass>() {
        let instance = Instance::new(class).into();
        if let Some(constructor) = class.constructor() {
            vm.holding([instance], |vm| vm.call(constructor, instance, arguments))?;
        }
        return Ok(instance);
    }
    let Some(hook) = Metamethod::Call.of(callee) else {
        return Err(throw(format!("attempt to call '{}'", type_name(callee))));
    };
    // Each `_call` that is no function adds an argument, so a cycle of them would fill the heap before the stack.
    if hook.tag() != Tag::Function && arguments.len() > LONGEST_CALL_CHAIN {
        return Err(stack_overflow());
    }
    call_back(vm, hook, callee, &RootedVec::concat(&[this], arguments))
}

/// A call that the runtime makes for its own ends.
#[inline]
pub fn call_back(vm: &mut Vm, callee: impl Into<Value>, this: Value, arguments: &[Value]) -> Result<Value> {
    let callee = callee.into();
    let depth = STATE.callback_depth.replace(STATE.callback_depth.get() + 1);
    let result = match callee.to::<Function>() {
        Some(function) => vm.call(function, this, arguments),
        None => recursion::check().and_then(|()| call_other(vm, callee, this, arguments)),
    };
    STATE.callback_depth.set(depth);
    result
}

/// Both counts include `this`.
#[operation]
pub fn wrong_count(callee: Function, given: i64) -> Thrown {
    let (arity, given) = (callee.arity(), given + 1);
    let (least, wanted) = (if arity.variadic { "at least " } else { "" }, arity.required + arity.optional + 1);
    throw(format!("wrong number of parameters ({given} passed, {least}{wanted} required)"))
}

#[operation]
#[case((Generator,) => { Require(IntLess(-1, GeneratorState(generator))); Invoke(generator, Null) })]
#[flow(result = call(generator, Null))]
pub fn resume(vm: &mut Vm, generator: Value) -> Result<Value> {
    let Unpacked::Generator(generator) = generator.unpack() else {
        return Err(throw(format!("trying to resume a '{}',only genenerator can be resumed", type_name(generator))));
    };
    match generator.state() {
        GeneratorState::Done => Err(throw("resuming dead generator")),
        GeneratorState::Running => Err(throw("resuming active generator")),
        GeneratorState::Fresh | GeneratorState::Suspended => vm.call(generator.body(), Value::NULL, &[]),
    }
}

/// `function[environment](...)`.
#[operation]
#[flow(result = Function, call(function, environment), call(function, environment, unknown))]
#[flow(call(function, environment, unknown, unknown), call(function, environment, unknown, unknown, unknown))]
pub fn bind_environment(function: Function, environment: Value) -> Result<Function> {
    match environment.unpack() {
        Unpacked::Object(_) | Unpacked::Class(_) | Unpacked::List(_) => {
            Ok(super::functions::bind(function, environment))
        }
        _ => Err(throw(format!("cannot bind a {} as environment object", type_name(environment)))),
    }
}
