//! How the collector finds the values that a Rust type holds. Safe code gets this from `#[derive(Trace)]`.

use std::cell::{Cell, RefCell};

use hashbrown::HashMap;
use num_bigint::BigInt;

use super::Tracer;
use crate::memory::value::{self, Entry};
use crate::os::streams::Stream;
use crate::{Class, Function, Gc, Generator, List, Managed, Object, Str, Tuple, Value};

/// A type whose values the collector can list.
///
/// # Safety
/// `trace` marks every value that it holds, and neither allocates on the heap nor changes an object. Dropping it uses
/// none of those values, which may have died with it.
pub unsafe trait Trace {
    fn trace(&self, tracer: &mut Tracer);
}

/// Compiles only for a type in which no value can lie, because no value is `Send`.
#[inline(always)]
pub fn holds_no_values<T: Send>(_: &T) {}

macro_rules! trace_as_value {
    ($($handle:ty),*) => {$(
        // SAFETY: it is one value.
        unsafe impl Trace for $handle {
            #[inline]
            fn trace(&self, tracer: &mut Tracer) {
                tracer.mark(*self);
            }
        }
    )*};
}

macro_rules! trace_nothing {
    ($($plain:ty),*) => {$(
        // SAFETY: it holds no value.
        unsafe impl Trace for $plain {
            #[inline]
            fn trace(&self, _: &mut Tracer) {}
        }
    )*};
}

trace_as_value!(Value, Str, List, Tuple, Function, Generator, Class, Object, value::Cell);
trace_nothing!(bool, u8, u16, u32, usize, i64, BigInt, Stream);

// SAFETY: it is one value.
unsafe impl<T: Managed> Trace for Gc<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        tracer.mark(*self);
    }
}

// SAFETY: it is these two values.
unsafe impl Trace for Entry {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        tracer.mark(self.key());
        tracer.mark(self.value());
    }
}

// SAFETY: it holds only its content.
unsafe impl<T: Trace> Trace for Option<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        if let Some(content) = self {
            content.trace(tracer);
        }
    }
}

// SAFETY: it holds only its content.
unsafe impl<T: Trace + ?Sized> Trace for Box<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        T::trace(self, tracer);
    }
}

// SAFETY: it holds only its content.
unsafe impl<T: Trace + Copy> Trace for Cell<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        self.get().trace(tracer);
    }
}

// SAFETY: it holds only its content. If that is being changed, this panics.
unsafe impl<T: Trace> Trace for RefCell<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        self.borrow().trace(tracer);
    }
}

// SAFETY: it holds only its items.
unsafe impl<T: Trace> Trace for Vec<T> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        self.iter().for_each(|item| item.trace(tracer));
    }
}

// SAFETY: it holds only its items.
unsafe impl<T: Trace, const N: usize> Trace for [T; N] {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        self.iter().for_each(|item| item.trace(tracer));
    }
}

// SAFETY: it holds only its keys and values.
unsafe impl<K: Trace, V: Trace> Trace for HashMap<K, V> {
    #[inline]
    fn trace(&self, tracer: &mut Tracer) {
        for (key, value) in self {
            key.trace(tracer);
            value.trace(tracer);
        }
    }
}
