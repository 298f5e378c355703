//! A weak reference that is stored in a container reads back as its target.

use crate::memory::heap::{Loose, Weak, counts};
use crate::{Gc, Value, Vm, operation};

/// What `stored` reads as. It came out of `container`, which may be the only holder of its target.
#[inline]
pub fn read_through(vm: &mut Vm, container: impl Into<Value>, stored: Value) -> Value {
    #[inline(never)]
    fn read(vm: &mut Vm, container: Value, weak: Gc<Weak>) -> Value {
        vm.holding([container], |vm| weak.read(vm))
    }
    stored.to().map_or(stored, |weak| read(vm, container.into(), weak))
}

/// Says that the program has exact roots. In any other, no weak reference ever clears.
#[operation]
pub fn expect_weak_references() {
    counts::allow_counting();
}

/// Holds a bound environment or a generator's `this`, which only `collectgarbage` takes away.
#[operation]
#[flow(result = value)]
pub fn loosen(value: Value) -> Value {
    if counts::can_count() && value.tag().is_heap() { Loose::to(value).into() } else { value }
}

/// What [`loosen`] was given, or null.
#[operation]
#[flow(result = held)]
pub fn tighten(held: Value) -> Value {
    held.to::<Gc<Loose>>().map_or(held, |loose| loose.target())
}
