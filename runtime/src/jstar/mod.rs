//! J*'s operators and the parts of its library that are written in Rust.
//!
//! A number is a `Whole` or a `Float`, a table is a [`table::Table`], and a module is a [`modules::Module`]. The
//! built-in classes cannot change, so operations act on their values directly and look up methods only for objects.

mod arithmetic;
mod calls;
mod classes;
mod comparisons;
mod display;
mod exceptions;
mod generators;
mod host;
mod iteration;
mod keys;
mod library;
mod members;
mod modules;
mod special;
mod state;
mod subscripts;
mod table;

use self::classes::Core;
pub use self::state::STATE;
use crate::{CallingConvention, FromValue, Function, Parameter, Tag, TagSet, Thrown, Value};

/// How J*'s built-ins take their arguments.
struct Convention;

impl CallingConvention for Convention {
    fn wrong_count(callee: Function, given: usize) -> Thrown {
        calls::wrong_count(callee, given as i64)
    }

    fn wrong_type(_: Function, parameter: &Parameter, _: Value) -> Thrown {
        mismatch(parameter.name, parameter.tags, parameter.expected)
    }
}

/// Converts a value as a built-in's parameter of this name would.
#[inline]
fn operand<T: FromValue>(given: Value, name: &str) -> crate::Result<T> {
    given.to().ok_or_else(|| mismatch(name, T::TAGS, T::EXPECTED))
}

fn mismatch(name: &str, tags: TagSet, expected: &str) -> Thrown {
    let expected = match tags.iter().next() {
        _ if !expected.is_empty() => expected,
        Some(Tag::Whole) => "a number",
        Some(Tag::Str) => "a String",
        Some(Tag::List) => "a List",
        Some(Tag::Tuple) => "a Tuple",
        Some(Tag::Function) => "a Function",
        _ => "an instance of the method's class",
    };
    Core::TypeException.raise(format!("{name} must be {expected}."))
}

/// A number without a fraction. It may be far beyond any integer type, or infinite.
#[derive(Clone, Copy)]
struct Integer(f64);

impl Integer {
    fn saturated(self) -> i64 {
        self.0 as i64
    }

    /// The position that this names, if it is below `limit`.
    fn index_below(self, limit: usize) -> crate::Result<usize> {
        if self.0 >= 0.0 && self.0 < limit as f64 {
            return Ok(self.0 as usize);
        }
        Err(Core::IndexOutOfBoundException.raise(format!("{}.", crate::text::decimal::general(self.0, 6))))
    }
}

impl FromValue for Integer {
    const TAGS: TagSet = f64::TAGS;
    const EXPECTED: &'static str = "an integer";

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.to::<f64>().filter(|number| value.tag() == Tag::Whole || number.trunc() == *number).map(Self)
    }
}

#[inline]
fn is_true(value: Value) -> bool {
    !value.is_null() && !value.is(false)
}

/// A length or a position, as a number.
#[inline]
fn number(count: usize) -> Value {
    Value::whole(count as i64)
}
