//! The errors that end a Dauw program. Nothing can catch one, so what is thrown is just the line to print.

use std::fmt::{Display, Write};

use super::values::type_name;
use crate::execution::error::{self, Folded};
use crate::os::console;
use crate::{Result, Str, Thrown, Value, operation, throw};

#[derive(Clone, Copy, Debug)]
pub enum ErrorKind {
    Conversion,
    DivisionByZero,
    Index,
    Name,
    Runtime,
    StackOverflow,
    TypeMismatch,
    ValueMismatch,
    ValueOverflow,
}

impl ErrorKind {
    #[cold]
    pub fn throw(self, message: impl Display) -> Thrown {
        throw(format!("{self:?}Error: {message}"))
    }

    pub fn fail<T>(self, message: impl Display) -> Result<T> {
        Err(self.throw(message))
    }
}

#[cold]
pub fn expected(wanted: &str, found: Value) -> Thrown {
    ErrorKind::TypeMismatch.throw(format_args!("expected {wanted}, found {}", type_name(found)))
}

#[cold]
pub fn cannot_apply(symbol: &str, operands: &[Value]) -> Thrown {
    let names: Vec<_> = operands.iter().map(|operand| type_name(*operand).to_string()).collect();
    ErrorKind::TypeMismatch.throw(format_args!("cannot apply {symbol} to {}", names.join(" and ")))
}

#[cold]
pub fn overflow(operation: &str) -> Thrown {
    ErrorKind::ValueOverflow.throw(format_args!("the result of {operation} does not fit an Int"))
}

#[cold]
pub fn out_of_range(index: impl Display, length: usize) -> Thrown {
    ErrorKind::Index.throw(format_args!("index {index} is out of range for length {length}"))
}

/// `accepted` holds each number of arguments that would do, in order.
#[cold]
pub fn wrong_argument_count(accepted: impl IntoIterator<Item = usize>, given: usize) -> Thrown {
    let accepted = accepted.into_iter().map(|count| count.to_string()).collect::<Vec<_>>().join(" or ");
    let noun = if accepted == "1" { "argument" } else { "arguments" };
    ErrorKind::TypeMismatch.throw(format_args!("expected {accepted} {noun}, found {given}"))
}

/// A value does not fit its annotation.
#[operation]
pub fn mismatch(annotation: Str, value: Value) -> Thrown {
    expected(annotation.text(), value)
}

#[operation]
pub fn used_early(variable: Str) -> Thrown {
    ErrorKind::Name.throw(format_args!("{variable} is used before its declaration"))
}

#[operation]
pub fn no_member(value: Value, member: Str) -> Thrown {
    ErrorKind::Name.throw(format_args!("{} has no member {member}", type_name(value)))
}

/// A method of the library takes from `least` to `most` arguments.
#[operation]
pub fn wrong_method_count(least: i64, most: i64, given: i64) -> Thrown {
    wrong_argument_count(least as usize..=most as usize, given as usize)
}

#[operation]
pub fn stack_overflow() -> Thrown {
    ErrorKind::StackOverflow.throw("calls or values are nested too deeply")
}

#[operation]
pub fn uncaught() {
    let message = error::take().to::<Str>();
    let mut report = String::from("Traceback (most recent call last):\n");
    for line in error::traceback().folded() {
        // Writing to a string cannot fail.
        let _ = match line {
            Folded::Frame(frame) => writeln!(report, "  {}:{} in {}", frame.file, frame.line, frame.function),
            Folded::Repeat { frames: 1, times: 1 } => writeln!(report, "  (once more)"),
            Folded::Repeat { frames: 1, times } => writeln!(report, "  ({times} more times)"),
            Folded::Repeat { frames, times } => writeln!(report, "  (these {frames} calls, {times} more times)"),
            Folded::Omitted(count) => writeln!(report, "  ({count} more calls)"),
        };
    }
    report.extend(message.map(|message| format!("{message}\n")));
    console::write_error(report.as_bytes());
}
