//! The errors that the language raises. Scripts catch them as strings, so their wording is part of the language.

use std::fmt::Write;

use super::STATE;
use super::text::float_text;
use super::types::type_name;
use super::{calls, root};
use crate::execution::error::{self, Folded, Traceback};
use crate::os::console;
use crate::text::c_text::before_zero;
use crate::{CallingConvention, Function, Parameter, Str, Tag, Thrown, Unpacked, Value, Vm, operation, throw};

/// How built-ins check their arguments.
pub struct Convention;

impl CallingConvention for Convention {
    fn wrong_count(_: Function, _: usize) -> Thrown {
        throw("wrong number of parameters")
    }

    fn wrong_type(_: Function, parameter: &Parameter, given: Value) -> Thrown {
        let expected = match parameter.tags.single() {
            _ if !parameter.expected.is_empty() => parameter.expected,
            Some(Tag::Bool) => "bool",
            Some(Tag::Str) => "string",
            Some(Tag::List) => "array",
            // Compiled and built-in functions count as two types of one name.
            Some(Tag::Function) => "function|function",
            Some(Tag::Generator) => "generator",
            Some(Tag::Class) => "class",
            _ => "integer|float",
        };
        let (position, given) = (parameter.position, type_name(given));
        throw(format!("parameter {position} has an invalid type '{given}' ; expected: '{expected}'"))
    }

    fn ignores_extra_arguments(callee: Function) -> bool {
        callee.arity().optional > 0
    }
}

#[cold]
pub fn no_such_index(key: Value) -> Thrown {
    throw(Str::new(&[b"the index '", &brief(key)[..], b"' does not exist"].concat()))
}

#[cold]
pub fn cannot_compare(left: Value, right: Value) -> Thrown {
    throw(Str::new(&[b"comparison between '", &brief(left)[..], b"' and '", &brief(right), b"'"].concat()))
}

#[cold]
pub fn cannot_index(object: Value, key: Value) -> Thrown {
    throw(format!("indexing {} with {}", type_name(object), type_name(key)))
}

#[cold]
pub fn unavailable(what: &str) -> Thrown {
    throw(format!("{what} is not available in a compiled program"))
}

/// How a message shows a value.
fn brief(value: Value) -> Vec<u8> {
    match value.unpack() {
        Unpacked::Str(text) => before_zero(text.bytes()).iter().copied().take(50).collect(),
        Unpacked::Int(integer) => integer.to_string().into(),
        Unpacked::Single(float) => float_text(float, 14).into(),
        _ => type_name(value).into(),
    }
}

#[operation]
pub fn raise(error: Value) -> Thrown {
    throw(error)
}

#[operation]
pub fn stack_overflow() -> Thrown {
    throw("stack overflow")
}

/// Reports the error that ends the program.
#[operation]
pub fn uncaught(vm: &mut Vm) {
    let (traceback, error) = (error::traceback(), error::take());
    match STATE.error_handler.get().to::<Function>() {
        // Its own failure has nowhere to go, and the status tells of the first.
        Some(handler) => drop(calls::call_back(vm, handler, root::current(), &[error]).map_err(Thrown::catch)),
        None => report(vm, error, &traceback),
    }
}

fn report(vm: &mut Vm, error: Value, traceback: &Traceback) {
    let message = super::text::to_text(vm, error).unwrap_or_else(|thrown| {
        thrown.catch();
        type_name(error).into()
    });
    let mut calls = String::new();
    for line in traceback.folded() {
        let _ = match line {
            Folded::Frame(frame) => writeln!(calls, "  {}:{}: in {}", frame.file, frame.line, frame.function),
            Folded::Repeat { frames: 1, times } => writeln!(calls, "  (that call {times} more times)"),
            Folded::Repeat { frames, times } => writeln!(calls, "  (those {frames} calls {times} more times)"),
            Folded::Omitted(count) => writeln!(calls, "  ({count} more calls)"),
        };
    }
    let heading = if calls.is_empty() { "" } else { "calls, the most recent last:\n" };
    console::write_error(&[heading.as_bytes(), calls.as_bytes(), b"error: ", message.bytes(), b"\n"].concat());
}
