//! Threads: `newthread`, `suspend`, and a thread's methods.

use std::cell::Cell;

use crate::execution::fiber::{self, Fiber, FiberState};
use crate::squirrel::errors::Convention;
use crate::squirrel::frames::Frames;
use crate::squirrel::numbers::Integer;
use crate::squirrel::tables::Table;
use crate::squirrel::{STATE, root};
use crate::{Builtin, FromValue, Function, Gc, Managed, Result, TagSet, Trace, Value, Vm, builtin, throw};

pub static METHODS: &[&Builtin] = &[&WAKEUP, &GETSTATUS, &CALL, &WAKEUPTHROW, &GETSTACKINFOS];

#[derive(Trace)]
pub struct Thread {
    body: Function,
    fiber: Gc<Fiber>,
    root: Cell<Value>,
    #[trace(uncounted)]
    frames: Cell<Option<Gc<Frames>>>,
}

impl Managed for Thread {}

#[derive(Clone, Copy)]
pub struct Handle(Gc<Thread>);

impl FromValue for Handle {
    const TAGS: TagSet = Gc::<Thread>::TAGS;
    const EXPECTED: &'static str = "thread";

    fn from_value(value: Value) -> Option<Self> {
        value.to().map(Self)
    }
}

impl Handle {
    /// Runs `switch` with the thread's own root table and record of calls in place of the caller's.
    fn enter(self, vm: &mut Vm, switch: impl FnOnce(&mut Vm, Gc<Fiber>) -> Result<Value>) -> Result<Value> {
        let Self(thread) = self;
        let (depth, frames) = (STATE.callback_depth.replace(0), Frames::running());
        let root = root::replace_current(thread.root.get());
        Frames::switch_to(thread.frames.get());
        let result = vm.holding([thread.into(), root], |vm| switch(vm, thread.fiber));
        thread.frames.set(Frames::running().filter(|_| thread.fiber.state() == FiberState::Suspended));
        Frames::switch_to(frames);
        thread.edit().root.set(root::replace_current(root));
        STATE.callback_depth.set(depth);
        result
    }

    fn require_suspended(self) -> Result<()> {
        match self.0.fiber.state() {
            FiberState::Idle => Err(throw("cannot wakeup a idle thread")),
            FiberState::Running => Err(throw("cannot wakeup a running thread")),
            FiberState::Suspended => Ok(()),
        }
    }
}

#[builtin]
#[flow(result = Foreign, call(body, instance(new(Class))), call(body, instance(new(Class)), unknown))]
#[flow(call(body, instance(new(Class)), unknown, unknown))]
pub fn newthread(body: Function) -> Value {
    Gc::new(Thread { body, fiber: Fiber::new(), root: root::current().into(), frames: None.into() }).into()
}

/// Hands over its last argument, or null.
#[builtin]
#[flow(result = unknown, escape(values))]
pub fn suspend(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    if !fiber::is_running() {
        return Err(throw("cannot suspend the main program"));
    }
    if STATE.callback_depth.get() > 0 {
        return Err(throw("cannot suspend through native calls/metamethods"));
    }
    fiber::suspend(vm, values.last().copied().into())
}

#[builtin]
#[flow(result = unknown, escape(arguments))]
pub fn call(vm: &mut Vm, this: Handle, arguments: &[Value]) -> Result<Value> {
    match this.0.fiber.state() {
        FiberState::Idle => this.enter(vm, |vm, fiber| fiber.start(vm, this.0.body, root::current(), arguments)),
        FiberState::Running => Err(throw("cannot call a running thread")),
        FiberState::Suspended => Err(throw("cannot call a suspended thread")),
    }
}

#[builtin]
#[flow(result = unknown, escape(value))]
pub fn wakeup(vm: &mut Vm, this: Handle, value: Option<Value>) -> Result<Value> {
    this.require_suspended()?;
    this.enter(vm, |vm, fiber| fiber.resume(vm, Ok(value.into())))
}

/// Makes the thread's `suspend` throw. Unless `rethrows` is false, an error that ends the thread goes on from here.
#[builtin]
#[flow(result = unknown, escape(error))]
pub fn wakeupthrow(vm: &mut Vm, this: Handle, error: Value, rethrows: Option<bool>) -> Result<Value> {
    this.require_suspended()?;
    match this.enter(vm, |vm, fiber| fiber.resume(vm, Err(throw(error)))) {
        Err(thrown) if rethrows == Some(false) => {
            thrown.catch();
            Ok(Value::NULL)
        }
        result => result,
    }
}

#[builtin]
pub fn getstatus(this: Handle) -> &'static str {
    match this.0.fiber.state() {
        FiberState::Idle => "idle",
        FiberState::Running => "running",
        FiberState::Suspended => "suspended",
    }
}

#[builtin]
#[flow(result = unknown)]
pub fn getstackinfos(this: Handle, level: Integer) -> Option<Table> {
    let frames = if this.0.fiber.is_current() { Frames::running() } else { this.0.frames.get() };
    // Its own call of `suspend` has returned, as far as scripts can tell.
    frames?.describe(level.0.saturating_add((this.0.fiber.state() == FiberState::Suspended).into()))
}
