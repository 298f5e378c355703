//! Resuming generators, and the class `Generator`.
//!
//! A generator's body takes one value. For `throw` and `close` that is a `Range`, a tag which scripts never hold, of
//! whether to throw and of the operand. A body that ends without a value returns `Absent`, so that the type of what a
//! loop gets from it does not seem to include null.

use super::Convention;
use super::classes::Core;
use super::exceptions::raise;
use crate::memory::value::GeneratorState;
use crate::{Generator, Result, Tuple, Value, Vm, builtin, operation};

pub fn check_resumable(generator: Generator) -> Result<()> {
    match generator.state() {
        GeneratorState::Fresh | GeneratorState::Suspended => Ok(()),
        GeneratorState::Running => Err(Core::GeneratorException.raise("Generator is already running")),
        GeneratorState::Done => Err(Core::GeneratorException.raise("Generator has completed")),
    }
}

/// What the body yields or returns next, which may be absent.
#[operation]
#[case((Generator, _) => { Require(IntLessEqual(0, GeneratorState(generator))); Invoke(generator, Null, sent) })]
#[flow(result = call(generator, Null, sent))]
pub fn resume(vm: &mut Vm, generator: Generator, sent: Value) -> Result<Value> {
    check_resumable(generator)?;
    vm.resume(generator, &[sent])
}

/// `generator(sent)`.
#[operation]
#[case((Generator, _) => { let given = resume(generator, sent); Select(Is(given, Absent), Null, given) })]
#[flow(result = call(generator, Null, sent) | Null)]
pub fn send(vm: &mut Vm, generator: Generator, sent: Value) -> Result<Value> {
    Ok(resume(vm, generator, sent)?.present().unwrap_or(Value::NULL))
}

#[builtin("__core__.Generator.send")]
#[case((Generator, Absent) => send(this, Null))]
#[case((Generator, _) => send(this, Present(val)))]
fn generator_send(vm: &mut Vm, this: Generator, val: Option<Value>) -> Result<Value> {
    send(vm, this, val.into())
}

#[builtin("__core__.Generator.throw")]
#[flow(result = call(this, Null, Range) | Null)]
fn generator_throw(vm: &mut Vm, this: Generator, exc: Value) -> Result<Value> {
    if this.state() == GeneratorState::Fresh {
        this.abandon();
        return Err(raise(exc));
    }
    send(vm, this, Tuple::new(&[true.into(), exc]).into_range())
}

#[builtin("__core__.Generator.close")]
#[flow(result = call(this, Null, Range) | val | Null)]
fn generator_close(vm: &mut Vm, this: Generator, val: Option<Value>) -> Result<Value> {
    if this.state() == GeneratorState::Fresh {
        this.abandon();
        return Ok(val.into());
    }
    send(vm, this, Tuple::new(&[false.into(), val.into()]).into_range())
}

/// In a generator that has been interrupted: raises what was thrown into it, or gives what it is closed with.
#[operation]
#[flow(result = Null)]
fn interruption(request: Value) -> Result<Value> {
    let crate::Unpacked::Range(request) = request.unpack() else { return Ok(request) };
    let (throws, operand) = (request.parts()[0].is(true), request.parts()[1]);
    if throws { Err(raise(operand)) } else { Ok(operand) }
}

#[builtin("__core__.Generator.isDone")]
#[case((Generator,) => IntEqual(GeneratorState(this), -2))]
pub fn generator_is_done(this: Generator) -> bool {
    this.state() == GeneratorState::Done
}

#[builtin("__core__.Generator.__iter__")]
#[case((Generator, _) => { resume(this, Null); Not(IntEqual(GeneratorState(this), -2)) })]
fn generator_advance(vm: &mut Vm, this: Generator, _state: Value) -> Result<bool> {
    resume(vm, this, Value::NULL)?;
    Ok(!generator_is_done(this))
}

/// What it yielded last. In a program that mentions `__next__`, each generator keeps that as its first extra.
#[builtin("__core__.Generator.__next__")]
#[flow(result = only(call(this, Null, Null), Any - Absent))]
fn generator_current(this: Generator, _state: Value) -> Value {
    this.body().capture(1)
}
