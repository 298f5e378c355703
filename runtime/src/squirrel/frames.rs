//! The record of calls that `getstackinfos` and `callee` read. Only programs that name one of the two keep it.
//!
//! Each function knows its own depth and cuts the record back to it at every statement, so an error need not tidy up
//! the frames that it passes. The handler of an uncaught error therefore still sees them.

use std::cell::RefCell;

use super::STATE;
use super::calls;
use super::functions::{About, unbound};
use super::tables::Table;
use crate::{Cell, Function, Gc, Managed, Result, Str, Trace, Value, Vm, operation};

/// An operand of this type is left out of the hash by which a profile knows a function.
type SourceLine = i64;

/// The calls of one thread, outermost first.
#[derive(Default, Trace)]
pub struct Frames(#[trace(uncounted)] RefCell<Record>);

#[derive(Default, Trace)]
struct Record {
    frames: Vec<Frame>,
    /// Of each frame in turn, if the program lists them. A declaration that was jumped over leaves a gap.
    locals: Vec<Option<Local>>,
}

#[derive(Clone, Copy, Trace)]
struct Frame {
    function: Function,
    line: i64,
    first_local: usize,
}

#[derive(Clone, Copy, Trace)]
struct Local {
    name: Str,
    cell: Cell,
    /// It belongs to an enclosing function.
    is_free: bool,
}

impl Managed for Frames {}

impl Frames {
    /// Those of the running thread, if the program keeps any.
    pub fn running() -> Option<Gc<Self>> {
        STATE.frames.get().to()
    }

    pub fn switch_to(frames: Option<Gc<Self>>) {
        STATE.frames.set(frames);
    }

    /// Level 0 is the innermost.
    pub fn function(&self, level: i64) -> Option<Function> {
        let record = self.0.borrow();
        Some(record.frames[record.depth_of(level)?].function)
    }

    pub fn describe(&self, level: i64) -> Option<Table> {
        let record = self.0.borrow();
        let depth = record.depth_of(level)?;
        let Frame { function, line, .. } = record.frames[depth];
        let (name, source) = match About::of(function) {
            Some(about) => (if about.name.is_null() { "unknown".into() } else { about.name }, about.source),
            None => (function.name().into(), "NATIVE".into()),
        };
        Some(Table::of(&[
            ("func", name),
            ("src", source),
            ("line", line.into()),
            ("locals", record.locals(depth).into()),
        ]))
    }
}

impl Record {
    fn depth_of(&self, level: i64) -> Option<usize> {
        self.frames.len().checked_sub(level.try_into().ok()?)?.checked_sub(1)
    }

    /// The order of insertion shows, and so does which of two with one name comes last.
    fn locals(&self, depth: usize) -> Table {
        let end = self.frames.get(depth + 1).map_or(self.locals.len(), |callee| callee.first_local);
        let all = self.locals[self.frames[depth].first_local..end].iter().flatten();
        let (free, own) = (all.clone().filter(|local| local.is_free), all.filter(|local| !local.is_free));
        let table = Table::new();
        free.chain(own.rev()).for_each(|local| table.insert(local.name.into(), local.cell.get()));
        table
    }

    fn push(&mut self, function: Function, line: i64) {
        self.frames.push(Frame { function, line, first_local: self.locals.len() });
    }

    /// Makes the frame at `depth` the innermost, with so many locals.
    fn cut_back(&mut self, depth: i64, local_count: i64) -> Option<&mut Frame> {
        self.frames.truncate(depth as usize + 1);
        let frame = self.frames.last_mut()?;
        self.locals.resize(frame.first_local + local_count as usize, None);
        Some(frame)
    }
}

fn with_record<T>(action: impl FnOnce(&mut Record) -> T) -> T {
    let frames = Frames::running().unwrap_or_else(|| {
        let frames = Gc::new(Frames::default());
        STATE.frames.set(frames);
        frames
    });
    action(&mut frames.0.borrow_mut())
}

/// Gives the depth of the new frame.
#[operation]
pub fn enter(function: Function) -> i64 {
    with_record(|record| {
        record.push(function, 0);
        record.frames.len() as i64 - 1
    })
}

#[operation]
pub fn leave(depth: i64) {
    with_record(|record| {
        record.cut_back(depth, 0);
        record.frames.truncate(depth as usize);
    });
}

/// Adds a local after the first `position` of the frame.
#[operation]
#[flow(result = Null)]
pub fn declare_local(depth: i64, position: i64, name: Str, cell: Cell, is_free: bool) {
    with_record(|record| {
        record.cut_back(depth, position);
        record.locals.push(Some(Local { name, cell, is_free }));
    });
}

/// Notes the line that is about to run, and the call that it is about to make if that is of a built-in.
#[operation]
pub fn reach(depth: i64, line: SourceLine, local_count: i64, callee: Option<Value>) {
    with_record(|record| {
        if let Some(frame) = record.cut_back(depth, local_count) {
            frame.line = line;
        }
        if let Some(builtin) = callee.and_then(Value::to).map(unbound).filter(|function| function.is_builtin()) {
            record.push(builtin, -1);
        }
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
    let result = calls::call(vm, callee, this, arguments)?;
    leave(depth);
    Ok(result)
}
