//! Values that the runtime itself keeps alive.

use std::cell::Cell;

use super::{OneThread, Tracer};
use crate::Value;

/// A static place for a value, which starts out absent.
pub struct Root {
    value: Cell<Value>,
    listed: Cell<bool>,
    is_counted: bool,
}

// SAFETY: a compiled program runs script code and the runtime on one thread only.
unsafe impl Sync for Root {}

static ROOTS: OneThread<Vec<&'static Root>> = OneThread::new(Vec::new());
/// Whether any has changed since [`take_changed`].
static CHANGED: OneThread<Cell<bool>> = OneThread::new(Cell::new(false));

#[inline]
fn changed() -> &'static Cell<bool> {
    // SAFETY: there is one thread, and only shared references are made.
    unsafe { &*CHANGED.get() }
}

impl Root {
    pub const fn new() -> Self {
        Self { value: Cell::new(Value::ABSENT), listed: Cell::new(false), is_counted: true }
    }

    /// One that keeps memory, and yet does not keep a weak reference from clearing.
    pub const fn uncounted() -> Self {
        Self { is_counted: false, ..Self::new() }
    }

    #[inline]
    pub fn get(&self) -> Value {
        self.value.get()
    }

    #[inline]
    pub fn set(&'static self, value: impl Into<Value>) {
        self.value.set(value.into());
        changed().set(true);
        if !self.listed.replace(true) {
            // SAFETY: there is one thread, and the list is otherwise only read while marking.
            unsafe { (*ROOTS.get()).push(self) };
        }
    }

    #[inline]
    pub fn get_or_init(&'static self, make: impl FnOnce() -> Value) -> Value {
        if self.get().is_absent() {
            self.set(make());
        }
        self.get()
    }

    pub fn take(&self) -> Value {
        changed().set(true);
        self.value.replace(Value::ABSENT)
    }
}

impl Default for Root {
    fn default() -> Self {
        Self::new()
    }
}

/// Keeps `value` alive until the program ends, so that it may be held anywhere.
pub fn keep_for_ever(value: impl Into<Value>) {
    Box::leak(Box::new(Root::new())).set(value);
}

pub(super) fn trace(tracer: &mut Tracer) {
    // SAFETY: there is one thread, and marking adds no roots.
    unsafe { &*ROOTS.get() }.iter().for_each(|root| tracer.mark(root.get()));
}

#[inline]
pub(super) fn take_changed() -> bool {
    changed().take()
}

/// In an order that new roots only add to.
pub(super) fn counted_values() -> impl Iterator<Item = Value> {
    // SAFETY: there is one thread, and counting adds no roots.
    unsafe { &*ROOTS.get() }.iter().filter(|root| root.is_counted).map(|root| root.get())
}
