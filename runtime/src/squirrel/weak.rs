//! A weak reference that is stored in a container reads back as its target.

use std::cell::Cell;

use crate::heap::{Loose, Weak};
use crate::{Gc, Value, Vm, operation};

thread_local! {
    static EXPECTS_COLLECTIONS: Cell<bool> = const { Cell::new(false) };
}

/// For library code, which must not collect while it holds values of its own.
#[inline]
pub fn strengthen(stored: Value) -> Value {
    stored.to::<Gc<Weak>>().map_or(stored, |weak| weak.target())
}

/// For the last step of an operation. It may collect, so that a target that has just lost its last holder reads null.
#[inline]
pub fn read_through(vm: &mut Vm, stored: Value) -> Value {
    stored.to::<Gc<Weak>>().map_or(stored, |weak| weak.read(vm))
}

/// Says that the program can call `collectgarbage`. In any other, [`loosen`] has nothing to do.
#[operation]
pub fn expect_collections() {
    EXPECTS_COLLECTIONS.set(true);
}

/// Holds a bound environment or a generator's `this`, which only `collectgarbage` takes away.
#[operation]
#[flow(result = value)]
pub fn loosen(value: Value) -> Value {
    if EXPECTS_COLLECTIONS.get() && value.tag().is_heap() { Loose::to(value).into() } else { value }
}

/// What [`loosen`] was given, or null.
#[operation]
#[flow(result = held)]
pub fn tighten(held: Value) -> Value {
    held.to::<Gc<Loose>>().map_or(held, |loose| loose.target())
}
