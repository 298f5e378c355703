//! Raising and catching, the class `Exception`, and the text of a stack trace.

use std::cell::RefCell;
use std::io::Write;

use super::Convention;
use super::classes::{Core, class_name, is_instance};
use super::members::store;
use super::special::Special;
use crate::execution::error::{self, Frame, Traceback};
use crate::execution::recursion;
use crate::os::console;
use crate::os::signals::{self, Response};
use crate::os::streams::Standard;
use crate::{Gc, Managed, Name, Object, Result, Str, Thrown, Trace, Value, builtin, operation, throw};

/// The frames that an exception has passed, however often it was caught on the way.
#[derive(Trace)]
struct StackTrace(RefCell<Traceback>);

impl Managed for StackTrace {
    fn outside_bytes(&self) -> usize {
        self.0.borrow().outside_bytes()
    }
}

pub fn is_stack_trace(value: Value) -> bool {
    value.to::<Gc<StackTrace>>().is_some()
}

impl Core {
    /// Raises a new exception of this class.
    #[cold]
    pub fn raise(self, message: impl Into<Value>) -> Thrown {
        throw(construct_exception(Object::new(self.class()), Some(message.into()), None))
    }
}

fn as_exception(value: Value) -> Option<Object> {
    value.to().filter(|_| is_instance(value, Core::Exception.class()))
}

/// `raise exception`.
#[operation]
pub fn raise(exception: Value) -> Thrown {
    as_exception(exception).map_or_else(|| Core::TypeException.raise("Can only raise Exception instances"), throw)
}

/// Stops the exception in flight, and adds the frames that it has passed to its stack trace.
#[operation]
#[flow(result = unknown)]
fn catch_exception() -> Object {
    let exception: Object = error::take().to().expect("only exceptions are raised");
    if let Some(trace) = stack_trace_of(exception) {
        let before = trace.outside_bytes();
        trace.0.borrow_mut().add_latest();
        crate::memory::heap::charge(trace.outside_bytes() - before);
    } else {
        store(exception, Special::StackTrace.name(), Gc::new(StackTrace(error::traceback().into())));
    }
    exception
}

/// Does nothing. It makes constants of the names of an exception's fields, which a class then finds without hashing.
#[operation]
fn expect_exception_fields(_message: Name, _cause: Name, _trace: Name) {}

fn stack_trace_of(exception: Object) -> Option<Gc<StackTrace>> {
    exception.field(Special::StackTrace.name())?.to()
}

#[operation]
fn report_uncaught() {
    print_stack_trace(catch_exception());
}

/// Has Ctrl-C raise `ProgramInterrupt` if the program polls for it. Otherwise nothing could catch that, and Ctrl-C ends
/// the program as if nothing had.
#[operation]
fn expect_interrupts(is_polled: bool) {
    const UNCAUGHT: Response = Response::Exit { stream: Standard::Errors, words: "ProgramInterrupt\n", status: 1 };
    signals::set_response(if is_polled { &Response::Raise } else { &UNCAUGHT });
}

#[operation]
pub fn interrupt() -> Thrown {
    recursion::clear_interrupt();
    Core::ProgramInterrupt.raise("")
}

#[operation]
pub fn stack_overflow() -> Thrown {
    if signals::is_interrupt_pending() {
        return interrupt();
    }
    Core::StackOverflowException.raise("Exceeded maximum recursion depth")
}

/// `std.eval` of a text that does not compile.
#[operation]
fn syntax_error() -> Thrown {
    Core::SyntaxException.raise("Syntax error")
}

/// `Exception(err="", cause=null)`.
#[builtin("__core__.excs.Exception.@construct")]
#[flow(result = this, this.field["_err"] = unknown, this.field["_cause"] = unknown)]
fn construct_exception(this: Object, err: Option<Value>, cause: Option<Value>) -> Object {
    store(this, Special::Message.name(), err.unwrap_or_else(|| "".into()));
    store(this, Special::Cause.name(), cause);
    store(this, Special::StackTrace.name(), Value::NULL);
    this
}

#[builtin("__core__.excs.Exception.err")]
fn exception_message(this: Object) -> Result<Value> {
    required_field(this, Special::Message)
}

#[builtin("__core__.excs.Exception.cause")]
fn exception_cause(this: Object) -> Result<Value> {
    required_field(this, Special::Cause)
}

/// A subclass may have left the constructor out.
pub fn required_field(object: Object, field: Special) -> Result<Value> {
    object.field(field.name()).ok_or_else(|| super::members::missing_field(object.into(), field.name()))
}

#[builtin("__core__.excs.Exception.printStacktrace")]
fn print_stack_trace(this: Object) {
    console::write_error(&[stack_trace_text(this).bytes(), b"\n"].concat());
}

#[builtin("__core__.excs.Exception.getStacktrace")]
fn stack_trace_text(this: Object) -> Str {
    /// A chain of causes can be made to go round.
    const LONGEST_CHAIN: usize = 1000;
    let cause = |exception: &Object| {
        stack_trace_of(*exception)?;
        as_exception(exception.field(Special::Cause.name())?).filter(|cause| cause != exception)
    };
    let chain: Vec<_> = std::iter::successors(Some(this), cause).take(LONGEST_CHAIN).collect();
    let texts: Vec<_> = chain.into_iter().rev().map(describe).collect();
    Str::new(&texts.join(&b"\n\nAbove Exception caused:\n"[..]))
}

fn describe(exception: Object) -> Vec<u8> {
    let mut text = Vec::new();
    if let Some(trace) = stack_trace_of(exception) {
        write_frames(&mut text, &trace);
    }
    text.extend(class_name(exception.into()).bytes());
    let message = exception.field(Special::Message.name()).and_then(Value::to::<Str>);
    if let Some(message) = message.filter(|message| !message.is_empty()) {
        text.extend([b": ", message.bytes()].concat());
    }
    text
}

fn write_frames(text: &mut Vec<u8>, trace: &StackTrace) {
    /// Functions that call each other without end would otherwise give millions of lines.
    const KEPT_AT_EACH_END: usize = 500;
    let mut lines: Vec<(Frame, usize)> = Vec::new();
    let mut omitted = 0;
    for (frame, count) in trace.0.borrow().frames() {
        match lines.last_mut() {
            Some((last, total)) if (last.function, last.line) == (frame.function, frame.line) => *total += count,
            _ => lines.push((frame, count)),
        }
        if lines.len() == 4 * KEPT_AT_EACH_END {
            omitted += lines.drain(KEPT_AT_EACH_END..3 * KEPT_AT_EACH_END).map(|(_, count)| count).sum::<usize>();
        }
    }
    if !lines.is_empty() {
        text.extend(b"Traceback (most recent call last):\n");
    }
    // Writing to a vector cannot fail.
    for (index, (frame, count)) in lines.into_iter().enumerate() {
        if omitted > 0 && index == KEPT_AT_EACH_END {
            let _ = writeln!(text, "    ...\n    [{omitted} calls left out]");
        }
        let _ = writeln!(text, "    {}:{}: error in {}()", frame.file, frame.line, frame.function);
        if count > 1 {
            let _ = writeln!(text, "    ...\n    [Previous line repeated {} times]", count - 1);
        }
    }
}
