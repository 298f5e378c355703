//! Values that the runtime itself keeps alive.

use std::cell::{Cell, RefCell};

use super::{HEAP, Tracer};
use crate::Value;
use crate::statics::until_close;

/// A place for a value in an [owner](crate::statics). It starts out absent, and joins the roots when it is first set.
pub struct Root {
    value: Cell<Value>,
    is_listed: Cell<bool>,
    is_uncounted: bool,
}

pub(super) struct Roots {
    listed: RefCell<Vec<&'static Root>>,
    /// Whether any has changed since [`take_changed`].
    have_changed: Cell<bool>,
}

impl Roots {
    pub(super) const fn new() -> Self {
        Self { listed: RefCell::new(Vec::new()), have_changed: Cell::new(false) }
    }
}

impl Root {
    pub const fn new() -> Self {
        Self { value: Cell::new(Value::ABSENT), is_listed: Cell::new(false), is_uncounted: false }
    }

    /// One that keeps memory, and yet does not keep a weak reference from clearing.
    pub const fn uncounted() -> Self {
        Self { is_uncounted: true, ..Self::new() }
    }

    #[inline]
    pub fn get(&self) -> Value {
        self.value.get()
    }

    #[inline]
    pub fn set(&'static self, value: impl Into<Value>) {
        self.value.set(value.into());
        HEAP.roots.have_changed.set(true);
        if !self.is_listed.get() {
            self.join_roots();
        }
    }

    #[cold]
    #[inline(never)]
    fn join_roots(&'static self) {
        self.is_listed.set(true);
        HEAP.roots.listed.borrow_mut().push(self);
    }

    #[inline]
    pub fn get_or_init(&'static self, make: impl FnOnce() -> Value) -> Value {
        if self.get().is_absent() {
            self.set(make());
        }
        self.get()
    }

    pub fn take(&self) -> Value {
        HEAP.roots.have_changed.set(true);
        self.value.replace(Value::ABSENT)
    }
}

/// Keeps `value` alive for the rest of the run, so that it may be held anywhere.
pub fn keep_until_close(value: impl Into<Value>) {
    until_close(Root::new()).set(value);
}

pub(super) fn trace(tracer: &mut Tracer) {
    HEAP.roots.listed.borrow().iter().for_each(|root| tracer.mark(root.get()));
}

#[inline]
pub(super) fn take_changed() -> bool {
    HEAP.roots.have_changed.take()
}

/// In an order that new roots only add to.
pub(super) fn for_each_counted(mut action: impl FnMut(Value)) {
    HEAP.roots.listed.borrow().iter().filter(|root| !root.is_uncounted).for_each(|root| action(root.get()));
}
