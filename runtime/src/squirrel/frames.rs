//! The record of calls that `getstackinfos` and `callee` read. Only programs that name one of the two keep it.
//!
//! Each function knows its own depth and cuts the record back to it at every statement, so an error need not tidy up
//! the frames that it passes. The handler of an uncaught error therefore still sees them.

use std::cell::RefCell;

use super::calls;
use super::functions::{About, unbound};
use super::tables::Table;
use crate::{Function, Gc, Result, Root, Trace, Tracer, Value, Vm, operation};

/// The calls of one thread, outermost first.
#[derive(Default)]
pub struct Frames(RefCell<Vec<Frame>>);

#[derive(Clone, Copy)]
struct Frame {
    function: Function,
    line: i64,
}

static RUNNING: Root = Root::new();

impl Trace for Frames {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.borrow().iter().for_each(|frame| tracer.mark(frame.function));
    }
}

impl Frames {
    /// Those of the running thread, if the program keeps any.
    pub fn running() -> Option<Gc<Self>> {
        RUNNING.get().to()
    }

    pub fn switch_to(frames: Option<Gc<Self>>) {
        RUNNING.set(frames);
    }

    fn at(&self, level: i64) -> Option<Frame> {
        self.0.borrow().iter().rev().nth(level.try_into().ok()?).copied()
    }

    /// Level 0 is the innermost.
    pub fn function(&self, level: i64) -> Option<Function> {
        self.at(level).map(|frame| frame.function)
    }

    pub fn describe(&self, level: i64) -> Option<Table> {
        let Frame { function, line } = self.at(level)?;
        let (name, source) = match About::of(function) {
            Some(about) => (if about.name.is_null() { "unknown".into() } else { about.name }, about.source),
            None => (function.name().into(), "NATIVE".into()),
        };
        Some(Table::of(&[("func", name), ("src", source), ("line", line.into()), ("locals", Table::new().into())]))
    }
}

fn with_frames<T>(action: impl FnOnce(&mut Vec<Frame>) -> T) -> T {
    let frames = Frames::running().unwrap_or_else(|| {
        let frames = Gc::new(Frames::default());
        RUNNING.set(frames);
        frames
    });
    action(&mut frames.0.borrow_mut())
}

/// Gives the depth of the new frame.
#[operation]
pub fn enter(function: Function) -> i64 {
    with_frames(|frames| {
        frames.push(Frame { function, line: 0 });
        frames.len() as i64 - 1
    })
}

#[operation]
pub fn leave(depth: i64) {
    with_frames(|frames| frames.truncate(depth as usize));
}

/// Notes the line that is about to run, and the call that it is about to make if that is of a built-in.
#[operation]
pub fn reach(depth: i64, line: i64, callee: Option<Value>) {
    with_frames(|frames| {
        frames.truncate(depth as usize + 1);
        if let Some(frame) = frames.last_mut() {
            frame.line = line;
        }
        let builtin = callee.and_then(Value::to).map(unbound).filter(|function| function.is_builtin());
        frames.extend(builtin.map(|function| Frame { function, line: -1 }));
    });
}

/// A tail call of a compiled function takes the place of its caller. Any other callee sees the caller's frame.
#[operation]
#[flow(result = call(callee, this, arguments) | instance(only(callee, Class)))]
pub fn tail_call(vm: &mut Vm, depth: i64, callee: Value, this: Value, arguments: &[Value]) -> Result<Value> {
    if callee.to().is_some_and(|function| !unbound(function).is_builtin()) {
        leave(depth);
        return calls::tail_call(vm, callee, this, arguments);
    }
    calls::call(vm, callee, this, arguments).inspect(|_| leave(depth))
}
