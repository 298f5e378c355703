//! The registered functions, and the record of the one that is running.
//!
//! Calls of host functions nest strictly, since no fiber can be suspended under one. The record is a static and not a
//! part of a stack frame, because a fiber's frames move away while another fiber runs.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::api::{self, Code};
use super::references::{self, Reference};
use super::{Kind, Language, Mismatch, STATE};
use crate::execution::recursion;
use crate::memory::heap;
use crate::memory::value::Arity;
use crate::statics::until_close;
use crate::{CallingConvention, Function, Parameter, Result, Thrown, Value, Vm, builtin};

/// The running host function, or `quartet_host_init`.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub language: &'static dyn Language,
    name: &'static str,
    /// The height of the local references at which its arguments start.
    base: usize,
    pub argument_count: usize,
    is_start: bool,
    /// An error is in flight, and waits for the function to return.
    has_failed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Registered {
    function: Function,
    code: Code,
}

pub(super) type Functions = IndexMap<&'static str, Registered, FxBuildHasher>;

thread_local! {
    /// Nothing while script code or a finaliser runs, and on every other thread.
    static RUNNING: Cell<Option<Call>> = const { Cell::new(None) };
}

/// The thread that runs the scripts, known by the address of its [`RUNNING`]. Host code may have others.
pub(super) struct ProgramThread(AtomicUsize);

impl ProgramThread {
    pub const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    fn become_it(&self) {
        self.0.store(Self::this_thread(), Ordering::Relaxed);
    }

    /// No other thread may touch the rest of the runtime's state.
    pub fn is_current(&self) -> bool {
        self.0.load(Ordering::Relaxed) == Self::this_thread()
    }

    fn this_thread() -> usize {
        RUNNING.with(|running| running.as_ptr().addr())
    }
}

/// Has the host register its functions.
pub fn start(language: &'static dyn Language) -> Result<()> {
    STATE.language.set(Some(language));
    STATE.thread.become_it();
    // It is never cut. The list behind the references would choose its layout anew each time that it was empty.
    Reference::local(Value::NULL);
    let call = Call { is_start: true, ..Call::new("quartet_host_init", &[]) };
    call.run(|| {
        api::initialise_host();
        Some(Reference::local(Value::NULL))
    })
    .map(drop)
}

pub fn find(name: &str) -> Option<Function> {
    STATE.functions.borrow().get(name).map(|registered| registered.function)
}

/// In the order in which they were registered.
pub fn functions() -> Vec<Function> {
    STATE.functions.borrow().values().map(|registered| registered.function).collect()
}

fn language() -> &'static dyn Language {
    STATE.language.get().expect("the host has been started")
}

struct Convention;

impl CallingConvention for Convention {
    fn wrong_count(callee: Function, given: usize) -> Thrown {
        language().wrong_count(callee, given)
    }

    fn wrong_type(_: Function, _: &Parameter, _: Value) -> Thrown {
        unreachable!("`host_function` takes any values")
    }
}

/// The code of every host function. Its capture is its position among the registered ones.
#[builtin]
fn host_function(_vm: &mut Vm, callee: Function, arguments: &[Value]) -> Result<Value> {
    let Arity { required, optional, variadic } = callee.arity();
    if arguments.len() < required || (arguments.len() > required + optional && !variadic) {
        return Err(Convention::wrong_count(callee, arguments.len()));
    }
    let code = STATE.functions.borrow()[callee.capture(0).payload() as usize].code;
    Call::new(callee.name(), arguments).run(|| code.run())
}

/// Runs script code or a finaliser, in which no host function is running.
pub(super) fn outside_any_call<T>(action: impl FnOnce() -> T) -> T {
    let outer = RUNNING.take();
    let result = action();
    RUNNING.set(outer);
    result
}

/// Each method that gives nothing has made an error pending.
impl Call {
    fn new(name: &'static str, arguments: &[Value]) -> Self {
        let (base, argument_count) = (references::height(), arguments.len());
        for argument in arguments {
            Reference::local(*argument);
        }
        Self { language: language(), name, base, argument_count, is_start: false, has_failed: false }
    }

    fn run(self, body: impl FnOnce() -> Option<Reference>) -> Result<Value> {
        RUNNING.set(Some(self));
        let returned = api::in_host_code(body);
        let returned = returned.or_else(|| self.misuse("returned NULL, but raised no error"));
        let result = returned.and_then(|reference| self.value(reference));
        let has_failed = RUNNING.take().is_some_and(|call| call.has_failed);
        references::cut(self.base);
        result.filter(|_| !has_failed).ok_or(Thrown::in_flight())
    }

    pub fn running() -> Option<Self> {
        RUNNING.get()
    }

    /// The first error stands, since later ones usually follow from it.
    pub fn fail<T>(self, throw: impl FnOnce() -> Thrown) -> Option<T> {
        if RUNNING.get().is_some_and(|call| !call.has_failed) {
            let _in_flight = throw();
            RUNNING.set(Some(Self { has_failed: true, ..self }));
        }
        None
    }

    pub fn raise<T>(self, message: &[u8]) -> Option<T> {
        self.fail(|| self.language.error(self.language.string(message)))
    }

    /// `problem` continues a sentence about the function.
    pub fn misuse<T>(self, problem: impl std::fmt::Display) -> Option<T> {
        self.raise(format!("the host function `{}` {problem}", self.name).as_bytes())
    }

    pub fn argument(self, index: usize) -> Reference {
        if index < self.argument_count { Reference::at(self.base + index) } else { Reference::local(Value::NULL) }
    }

    pub fn value(self, reference: impl Into<Option<Reference>>) -> Option<Value> {
        let reference = reference.into().or_else(|| self.misuse("passed NULL for a value"))?;
        reference.value().or_else(|| self.misuse("used a reference that has expired"))
    }

    pub fn read<T>(self, reference: Option<Reference>, kind: Kind, to: impl FnOnce(Value) -> Option<T>) -> Option<T> {
        to(self.value(reference)?).or_else(|| self.mismatch(reference?, self.language.name_of(kind)))
    }

    pub fn mismatch<T>(self, reference: Reference, expected: &str) -> Option<T> {
        let index = reference.height().and_then(|height| height.checked_sub(self.base));
        let position = index.filter(|index| *index < self.argument_count).map(|index| index + 1);
        let mismatch = Mismatch { function: self.name, position, expected, given: self.value(reference)? };
        self.fail(|| self.language.wrong_type(&mismatch))
    }

    pub fn call_script(self, vm: &mut Vm, callee: Option<Reference>, arguments: &[Option<Reference>]) -> Option<Value> {
        if self.has_failed {
            return None;
        }
        // A tuple, since the script may release the references while it still reads its arguments.
        let values = std::iter::once(&callee).chain(arguments).map(|reference| self.value(*reference));
        let values = crate::Tuple::new(&values.collect::<Option<Vec<_>>>()?);
        let held = Reference::local(values.into());
        let [callee, arguments @ ..] = values.parts() else { unreachable!("the callee comes first") };
        let call = || recursion::check().and_then(|()| self.language.call(vm, *callee, arguments));
        let result = api::in_script_code(|| outside_any_call(call));
        references::cut(held.height()?);
        result.map_or_else(|thrown| self.fail(|| thrown), Some)
    }

    pub fn rewind(self, vm: &mut Vm, mark: usize) {
        references::cut(mark.clamp(self.base + self.argument_count, references::height()));
        // Allocation never collects, so a long loop in host code would otherwise free nothing.
        heap::poll(vm);
    }

    pub fn register(self, name: &[u8], code: Code, least: usize, most: usize) -> Option<()> {
        let refuse =
            |reason| self.misuse(format_args!("cannot register `{}`: {reason}", String::from_utf8_lossy(name)));
        let variadic = most == usize::MAX;
        let name = match str::from_utf8(name) {
            _ if !self.is_start => return refuse("only quartet_host_init may do that"),
            Ok("") | Err(_) => return refuse("a name is UTF-8 and not empty"),
            Ok(name) if find(name).is_some() => return refuse("the name is taken"),
            _ if least > most => return refuse("`least` is greater than `most`"),
            _ if u32::try_from(if variadic { least } else { most }).is_err() => return refuse("too many arguments"),
            Ok(name) => until_close(String::from(name)).as_str(),
        };
        let arity = Arity { required: least, optional: if variadic { 0 } else { most - least }, variadic };
        let mut all = STATE.functions.borrow_mut();
        let function = HOST_FUNCTION.variant(name, arity).with_captures(&[(all.len() as i64).into()]);
        heap::keep_until_close(function);
        all.insert(name, Registered { function, code });
        Some(())
    }
}
