//! Where generated code calls Rust: the conversions that the wrappers of `#[operation]` and `#[builtin]` use.

use std::marker::PhantomData;

use quartet_abi::layout::{Closure, RawValue};

use super::error;
use crate::program::SiteId;
use crate::{CallingConvention, FromValue, Function, Parameter, Result, Tag, Thrown, Value};

/// # Safety
/// `site` is an index in the program's table of sites.
#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_trace(site: usize) {
    // SAFETY: passed on from the caller.
    error::add_frame(unsafe { SiteId::new(site) });
}

/// # Safety
/// The two words are a live value.
#[inline]
unsafe fn value(tag: u64, payload: u64) -> Value {
    // SAFETY: passed on from the caller.
    unsafe { Value::from_raw(RawValue { tag: std::mem::transmute::<u8, Tag>(tag as u8), payload }) }
}

/// An operand whose type the front end has ensured.
///
/// # Safety
/// The two words are a live value.
#[inline]
#[track_caller]
pub unsafe fn operand<T: FromValue>(tag: u64, payload: u64) -> T {
    // SAFETY: passed on from the caller.
    unsafe { value(tag, payload) }.to().expect("an operation was given an operand of the wrong type")
}

/// # Safety
/// The two words are a live value.
#[inline]
#[track_caller]
pub unsafe fn optional_operand<T: FromValue>(tag: u64, payload: u64) -> Option<T> {
    // SAFETY: passed on from the caller.
    (tag != Tag::Absent as u64).then(|| unsafe { operand(tag, payload) })
}

/// # Safety
/// `start` points at `count` live values that stay as they are during the call.
#[inline]
pub unsafe fn arguments<'a>(start: *const Value, count: usize) -> &'a [Value] {
    // SAFETY: passed on from the caller.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, count) } }
}

/// What an operation or a built-in may return.
pub trait Returned {
    fn into_raw(self) -> Value;
}

impl<T: Into<Value>> Returned for T {
    #[inline]
    fn into_raw(self) -> Value {
        self.into()
    }
}

impl<T: Into<Value>> Returned for Result<T> {
    #[inline]
    fn into_raw(self) -> Value {
        self.map_or(Value::ERROR, Into::into)
    }
}

impl Returned for Thrown {
    fn into_raw(self) -> Value {
        Value::ERROR
    }
}

/// The arguments of a call to a built-in, checked by the rules of the language `C`.
pub struct BuiltinCall<'a, C> {
    pub callee: Function,
    this: Value,
    arguments: &'a [Value],
    convention: PhantomData<C>,
}

impl<'a, C: CallingConvention> BuiltinCall<'a, C> {
    /// # Safety
    /// These are the parameters of an `Entry`.
    #[inline]
    pub unsafe fn new(callee: *mut Closure, tag: u64, payload: u64, start: *const RawValue, count: usize) -> Self {
        // SAFETY: passed on from the caller.
        unsafe {
            let (callee, this) = (Function::from_raw(callee), value(tag, payload));
            Self { callee, this, arguments: arguments(start.cast(), count), convention: PhantomData }
        }
    }

    #[inline]
    pub fn check_count(&self, required: usize, optional: usize, variadic: bool) -> Result<()> {
        let count = self.arguments.len();
        let too_many = count > required + optional && !variadic && !C::ignores_extra_arguments(self.callee);
        if count < required || too_many { Err(C::wrong_count(self.callee, count)) } else { Ok(()) }
    }

    #[inline]
    pub fn this<T: FromValue>(&self) -> Result<T> {
        self.convert(self.this, 0, "this")
    }

    #[inline]
    pub fn required<T: FromValue>(&self, index: usize, name: &'static str) -> Result<T> {
        self.convert(self.arguments[index], index + 1, name)
    }

    #[inline]
    pub fn optional<T: FromValue>(&self, index: usize, name: &'static str) -> Result<Option<T>> {
        let given = self.arguments.get(index).filter(|argument| !argument.is_absent() && !C::is_omitted(**argument));
        given.map(|argument| self.convert(*argument, index + 1, name)).transpose()
    }

    #[inline]
    pub fn rest(&self, index: usize) -> &'a [Value] {
        self.arguments.get(index..).unwrap_or_default()
    }

    #[inline]
    fn convert<T: FromValue>(&self, given: Value, position: usize, name: &'static str) -> Result<T> {
        let parameter = || Parameter { position, name, tags: T::TAGS, expected: T::EXPECTED };
        given.to().ok_or_else(|| C::wrong_type(self.callee, &parameter(), given))
    }
}
