//! The library: its functions, and one module of methods for each kind of receiver.
//!
//! Methods are no values, so the compiler picks one by name and tests the receiver itself. A program therefore links
//! only those that it mentions. The methods that call a function for each item are compiled as loops.

mod functions;
mod int;
mod items;
mod map;
mod real;
mod rune;
mod sequence;
mod string;

use super::calls;
use super::error::{ErrorKind, expected};
use super::text::quoted_scalar;
use super::values::builtin_type;
use crate::{CallingConvention, Function, Parameter, Result, Thrown, Value};

pub struct Convention;

impl CallingConvention for Convention {
    fn wrong_count(callee: Function, given: usize) -> Thrown {
        calls::wrong_count(callee, given as i64)
    }

    fn wrong_type(_callee: Function, parameter: &Parameter, given: Value) -> Thrown {
        let mut names: Vec<_> = parameter.tags.iter().map(|tag| builtin_type(tag).name()).collect();
        names.dedup();
        expected(&names.join(" | "), given)
    }
}

fn not_negative(count: i64) -> Result<usize> {
    let refuse = |_| ErrorKind::ValueMismatch.throw(format_args!("expected an Int of at least 0, found {count}"));
    count.try_into().map_err(refuse)
}

#[cold]
fn cannot_convert(value: impl Into<Value>, target: &str) -> Thrown {
    ErrorKind::Conversion.throw(format_args!("cannot convert {} to {target}", quoted_scalar(value.into())))
}
