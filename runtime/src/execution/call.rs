//! Calling script code from Rust, and the rules by which scripts call built-ins.

use crate::execution::{STATE, recursion};
use crate::memory::stack;
use crate::memory::value::GeneratorState;
use crate::{Function, Generator, Result, Tag, TagSet, Thrown, Tuple, Value, Vm};

impl Vm {
    #[inline]
    pub fn call(&mut self, function: Function, this: Value, arguments: &[Value]) -> Result<Value> {
        if function.is_builtin() {
            // Compiled functions check for themselves.
            recursion::check()?;
        }
        let result = function.enter(self, this, arguments);
        self.settle(result)
    }

    /// Makes a call whose result the operation returns, and which the compiled function then returns at once.
    /// A chain of such calls takes bounded stack: once that is deep, each is left to the trampoline, [`Self::settle`].
    #[inline]
    pub fn tail_call(&mut self, function: Function, this: Value, arguments: &[Value]) -> Result<Value> {
        if stack::is_shallow() {
            return self.call(function, this, arguments);
        }
        STATE.deferred_call.set(Tuple::new(&[&[function.into(), this], arguments].concat()));
        Ok(Value::TAIL_CALL)
    }

    /// Runs a fresh or suspended generator until it is suspended again or done.
    #[inline]
    pub fn resume(&mut self, generator: Generator, arguments: &[Value]) -> Result<Value> {
        assert!(matches!(generator.state(), GeneratorState::Fresh | GeneratorState::Suspended));
        self.call(generator.body(), Value::NULL, arguments)
    }

    /// The trampoline: makes any tail calls that `result` stands for.
    #[inline]
    pub(crate) fn settle(&mut self, mut result: Value) -> Result<Value> {
        while result.tag() == Tag::TailCall {
            result = make_deferred_call(self);
        }
        if result.tag() == Tag::Error { Err(Thrown::in_flight()) } else { Ok(result) }
    }
}

#[inline(never)]
fn make_deferred_call(vm: &mut Vm) -> Value {
    let call: Tuple = STATE.deferred_call.take().to().expect("a tail call was put aside");
    let [callee, this, arguments @ ..] = call.parts() else { unreachable!("a call has a callee and a receiver") };
    callee.to::<Function>().expect("only functions are tail-called").enter(vm, *this, arguments)
}

/// How a language's built-ins treat their arguments. `#[builtin]` uses the type named `Convention` in its scope.
pub trait CallingConvention {
    fn wrong_count(callee: Function, given: usize) -> Thrown;

    fn wrong_type(callee: Function, parameter: &Parameter, given: Value) -> Thrown;

    /// Whether passing `argument` for an optional parameter is the same as leaving it out.
    fn is_omitted(_argument: Value) -> bool {
        false
    }

    fn ignores_extra_arguments(_callee: Function) -> bool {
        false
    }
}

/// The parameter that an argument did not fit.
pub struct Parameter {
    /// Counted from 1; `this` is 0.
    pub position: usize,
    pub name: &'static str,
    /// [`crate::FromValue::TAGS`] of its type.
    pub tags: TagSet,
    /// [`crate::FromValue::EXPECTED`] of its type.
    pub expected: &'static str,
}
