//! References that do not keep their targets alive, as far as scripts can tell.
//!
//! The [counts](super::counts) decide when one clears. Until then the collector keeps its target.

use std::any::Any;
use std::cell::Cell;
use std::ptr::NonNull;

use quartet_abi::layout::{Header, Kind};

use super::{HEAP, annex, collect, counts};
use crate::memory::value;
use crate::{ForeignTag, Gc, Managed, Trace, Value, Vm};

/// Its target has it as its extra, so that there is only one.
#[derive(Trace)]
pub struct Weak {
    /// Null once the target has died.
    #[trace(uncounted)]
    target: Cell<Value>,
}

/// A reference that is not counted, and that only [`collect_cycles`] clears.
#[derive(Trace)]
pub struct Loose {
    #[trace(uncounted)]
    target: Cell<Value>,
}

impl Weak {
    /// The weak reference to a heap value.
    pub fn to(vm: &mut Vm, target: Value) -> Gc<Self> {
        target.extra().to().unwrap_or_else(|| {
            let weak = Gc::new(Self { target: Cell::new(target) });
            assert!(target.set_extra(weak));
            counts::watch(vm, target);
            weak
        })
    }

    /// The target, or null.
    #[inline]
    pub fn read(&self, vm: &mut Vm) -> Value {
        if !self.target.get().is_null() {
            counts::update(vm);
        }
        self.target.get()
    }

    /// The target as of the last time that any weak reference was made or read.
    pub fn last_known_target(&self) -> Value {
        self.target.get()
    }
}

impl Loose {
    pub fn to(target: Value) -> Gc<Self> {
        Gc::new(Self { target: Cell::new(target) })
    }

    pub fn target(&self) -> Value {
        self.target.get()
    }
}

/// # Safety
/// `object` is live.
#[inline]
pub(super) unsafe fn clear_reference_to(object: NonNull<Header>) {
    // SAFETY: passed on from the caller.
    if let Some(weak) = unsafe { annex::read(object) }.extra.to::<Gc<Weak>>() {
        clear(&weak.target);
    }
}

/// A [`Loose`] reference may bring the target back, which then gets a new weak reference.
fn clear(target: &Cell<Value>) {
    target.replace(Value::NULL).set_extra(Value::ABSENT);
}

/// Collects, and counts afresh. Whatever the exact roots do not reach is then dead, cycles included.
pub fn collect_cycles(vm: &mut Vm) {
    counts::stop();
    collect(vm);
    if !counts::can_count() {
        return;
    }
    let mut watchers = Vec::new();
    // SAFETY: the collection has just found these objects live, and no other happens here.
    unsafe {
        for object in HEAP.pages().survivors().chain(HEAP.large().objects()) {
            counts::reset(object);
            if object.as_ref().kind == Kind::Foreign {
                let contents = value::foreign_contents(object);
                if target_of(contents).is_some() || contents.needs_release() {
                    watchers.push(object);
                }
            }
        }
        if watchers.is_empty() {
            return;
        }
        counts::update(vm);
        for watcher in watchers {
            let contents = value::foreign_contents(watcher);
            match target_of(contents) {
                Some(target) if counts::is_held(target.get()) => {}
                Some(target) if (contents as &dyn Any).is::<Weak>() => clear(target),
                Some(target) => target.set(Value::NULL),
                None if annex::add_to_count(watcher, 0) == 0 => contents.release(),
                None => {}
            }
        }
    }
}

/// Of a weak or a loose reference that has not been cleared.
fn target_of(contents: &dyn Any) -> Option<&Cell<Value>> {
    let weak = contents.downcast_ref().map(|Weak { target }| target);
    weak.or_else(|| contents.downcast_ref().map(|Loose { target }| target)).filter(|target| !target.get().is_null())
}

impl Managed for Weak {
    fn tag() -> ForeignTag {
        ForeignTag::Weak
    }
}

impl Managed for Loose {}
