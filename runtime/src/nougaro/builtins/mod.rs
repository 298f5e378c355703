//! The functions and values that every file starts with. A program links only those that it mentions.

pub mod console;
mod lists;
mod sort;
mod strings;
pub mod system;
mod types;

use super::calls;
use super::error::ErrorKind;
use super::values::type_name;
use crate::{CallingConvention, Function, Parameter, Tag, Thrown, Value};

pub struct Convention;

impl CallingConvention for Convention {
    fn wrong_count(callee: Function, given: usize) -> Thrown {
        calls::wrong_count(callee, given as i64)
    }

    fn wrong_type(callee: Function, parameter: &Parameter, given: Value) -> Thrown {
        let expected = match parameter.tags.single() {
            Some(Tag::List) => "list",
            Some(Tag::Str) => "str",
            _ => parameter.expected,
        };
        wrong_type(callee.name(), parameter.position, expected, given)
    }

    fn is_omitted(argument: Value) -> bool {
        calls::is_omitted(argument)
    }
}

/// `position` is counted from 1.
pub fn wrong_type(function: &str, position: usize, expected: &str, given: Value) -> Thrown {
    let given = type_name(given);
    let argument: &dyn std::fmt::Display = match position {
        1..=3 => &["the first argument", "the second argument", "the third argument"][position - 1],
        _ => &format_args!("argument {position}"),
    };
    ErrorKind::Type.throw(format_args!(
        "type of {argument} of builtin function ‘{function}’ should be ‘{expected}’, \
         got ‘{given}’ instead."
    ))
}

/// For a built-in that is an ordinary value, but that only the interpreter can run.
pub fn not_available(callee: Function) -> Thrown {
    ErrorKind::RunTime.throw(format_args!("'{}' is not available in a compiled program.", callee.name()))
}
