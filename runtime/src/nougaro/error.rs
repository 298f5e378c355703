//! The errors that end a Nougaro program. Nothing can catch one, so what is thrown is just the line to print.

use std::fmt::{Display, Write};
use std::io::{self, IsTerminal};

use crate::execution::error::{self, Folded, Frame};
use crate::os::console;
use crate::{Result, Str, Thrown, Tuple, operation, throw};

#[derive(Clone, Copy)]
pub enum ErrorKind {
    RunTime,
    Arithmetic,
    Index,
    Type,
    NotDefined,
    Attribute,
    Assertion,
    FileNotFound,
    Overflow,
    Recursion,
    Statistics,
}

impl ErrorKind {
    #[cold]
    pub fn throw(self, message: impl Display) -> Thrown {
        self.throw_text(&message.to_string())
    }

    pub fn fail<T>(self, message: impl Display) -> Result<T> {
        Err(self.throw(message))
    }

    fn throw_text(self, message: &str) -> Thrown {
        throw([self.name(), if message.is_empty() { "" } else { ": " }, message].concat())
    }

    fn name(self) -> &'static str {
        match self {
            Self::RunTime => "RunTimeError",
            Self::Arithmetic => "ArithmeticError",
            Self::Index => "IndexError",
            Self::Type => "TypeError",
            Self::NotDefined => "NotDefinedError",
            Self::Attribute => "AttributeError",
            Self::Assertion => "AssertionError",
            Self::FileNotFound => "FileNotFoundError",
            Self::Overflow => "OverflowError",
            Self::Recursion => "RecursionError",
            Self::Statistics => "StatisticsError",
        }
    }
}

#[operation]
pub fn run_time_error(message: Str) -> Thrown {
    ErrorKind::RunTime.throw(message)
}

#[operation]
pub fn not_defined_error(message: Str) -> Thrown {
    ErrorKind::NotDefined.throw(message)
}

#[operation]
pub fn file_not_found_error(message: Str) -> Thrown {
    ErrorKind::FileNotFound.throw(message)
}

#[operation]
pub fn stack_overflow() -> Thrown {
    ErrorKind::Recursion.throw("maximum recursion depth exceeded")
}

#[operation]
pub fn uncaught() {
    let thrown = error::take();
    // A `break` or `continue` that no loop took carries its message first.
    let message = thrown.to::<Tuple>().map_or(thrown, |jump| jump.parts()[0]).to::<Str>();
    let traceback = error::traceback();
    let mut report = String::from("Traceback (most recent call last):\n");
    for line in traceback.folded() {
        // Writing to a string cannot fail.
        let _ = match line {
            Folded::Frame(frame) => {
                writeln!(report, " In file {}, line {}, in {}:", frame.file, frame.line, frame.function)
            }
            Folded::Repeat { frames: 1, times: 1 } => writeln!(report, " (previous line repeated 1 more time)"),
            Folded::Repeat { frames: 1, times } => writeln!(report, " (previous line repeated {times} more times)"),
            Folded::Repeat { frames, times } => {
                writeln!(report, " (previous {frames} lines repeated {times} more times)")
            }
            Folded::Omitted(count) => writeln!(report, " ({count} more calls)"),
        };
    }
    report.extend(traceback.frames().next_back().map(|(frame, _)| excerpt(frame)));
    report.extend(message.map(|message| format!(" {message}")));
    let (red, plain) = if io::stderr().is_terminal() { ("\x1b[31m", "\x1b[39m") } else { ("", "") };
    console::write_error(format!("{red}{report}{plain}\n").as_bytes());
}

/// The line without its indentation, and carets under the part that failed.
fn excerpt(frame: Frame) -> String {
    let code = frame.source_line.trim_start().replace('\t', " ");
    let indentation = frame.source_line.chars().count() - code.chars().count();
    let before = (frame.column as usize - 1).saturating_sub(indentation);
    let width = (frame.width as usize).min(code.chars().count().saturating_sub(before)).max(1);
    format!("\n\t{code}\n \t{}{}\n", " ".repeat(before), "^".repeat(width))
}
