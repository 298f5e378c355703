//! References that do not keep their targets alive.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use hashbrown::HashMap;
use quartet_abi::layout::Header;

use super::{Root, Trace, Tracer, collect_exactly, live_bytes};
use crate::{Gc, Tag, Value, Vm, fiber};

/// What reads may spend on collections at once, in bytes traced.
const FULL_CREDIT: usize = 256 << 20;
/// What each read earns, which bounds the average cost of one.
const CREDIT_PER_READ: usize = 32;
/// What a collection costs however little is live.
const LEAST_COST: usize = 32 << 10;
/// After this many reads, a reference may use only the upper half of the credit, and leaves the rest to others.
const FREQUENT_READS: u32 = 64;

pub struct Weak {
    /// Null once the target has died.
    target: Cell<Value>,
    reads: Cell<u32>,
}

/// A reference that only [`collect_loosely_held`] treats as weak.
pub struct Loose(Gc<Weak>);

thread_local! {
    /// The one reference to each target, by the target's address.
    static REFERENCES: RefCell<Option<HashMap<u64, Gc<Weak>>>> = const { RefCell::new(None) };
    static CREDIT: Cell<usize> = const { Cell::new(FULL_CREDIT) };
    static LOOSE_IS_WEAK: Cell<bool> = const { Cell::new(false) };
}

impl Weak {
    /// The weak reference to a heap value.
    pub fn to(target: Value) -> Gc<Self> {
        assert!(target.tag().is_heap());
        let make = || Gc::new(Self { target: Cell::new(target), reads: Cell::new(0) });
        REFERENCES.with_borrow_mut(|all| *all.get_or_insert_default().entry(target.payload()).or_insert_with(make))
    }

    pub fn any_exist() -> bool {
        REFERENCES.with_borrow(Option::is_some)
    }

    /// The target as of the last collection, or null.
    pub fn target(&self) -> Value {
        self.target.get()
    }
}

impl Gc<Weak> {
    /// The target, or null. It collects first as often as it can afford, so that a program sees a target die as soon
    /// as it would if references were counted. The conditions of [`collect_exactly`] apply.
    pub fn read(self, vm: &mut Vm) -> Value {
        static BEING_READ: Root = Root::new();
        let reads = self.reads.replace(self.reads.get().saturating_add(1));
        let reserve = if reads < FREQUENT_READS { 0 } else { FULL_CREDIT / 2 };
        let (credit, cost) = (FULL_CREDIT.min(CREDIT.get() + CREDIT_PER_READ), LEAST_COST + live_bytes());
        CREDIT.set(credit);
        if credit >= reserve + cost && !self.target().is_null() && !self.target().is_static() {
            BEING_READ.set(self);
            fiber::vacate_shared_stack();
            collect_exactly(vm);
            BEING_READ.take();
            CREDIT.set(credit.saturating_sub(LEAST_COST + live_bytes()));
        }
        self.target()
    }
}

impl Loose {
    pub fn to(target: Value) -> Gc<Self> {
        Gc::new(Self(Weak::to(target)))
    }

    pub fn target(&self) -> Value {
        self.0.target()
    }
}

/// Like [`collect_exactly`], and also frees what only [`Loose`] references hold.
pub fn collect_loosely_held(vm: &mut Vm) {
    fiber::vacate_shared_stack();
    LOOSE_IS_WEAK.set(true);
    collect_exactly(vm);
    LOOSE_IS_WEAK.set(false);
}

/// After marking: forgets each reference that has died, and clears each whose target has.
pub(super) fn sweep(survives: impl Fn(NonNull<Header>) -> bool) {
    let is_live = |value: Value| value.header().is_some_and(&survives);
    REFERENCES.with_borrow_mut(|all| {
        let Some(all) = all else { return };
        all.retain(|_, weak| {
            if !is_live(weak.target()) {
                weak.target.set(Value::NULL);
            }
            is_live((*weak).into()) && !weak.target().is_null()
        });
    });
}

impl Trace for Weak {
    fn trace(&self, _: &mut Tracer) {}

    fn tag() -> Tag {
        Tag::Weak
    }
}

impl Trace for Loose {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.mark(self.0);
        if !LOOSE_IS_WEAK.get() {
            tracer.mark(self.target());
        }
    }
}
