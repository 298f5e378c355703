//! The garbage-collected heap: non-moving, mark and lazy sweep, over pages of one cell size.
//!
//! Allocation never collects. It asks for a collection, which happens at the next [`poll`]: on entry to any
//! operation or built-in, or when generated code runs out of cells. The heap is traced precisely. The native stack
//! is scanned conservatively, so neither generated code nor Rust has to declare its roots.
//!
//! It is generational by *sticky marks*. They stay set, so most collections visit only young objects: those reached
//! from the roots, or from an old object that the write barrier, [`note_change`], has put in the remembered set.

pub(super) mod annex;
mod collect;
pub(crate) mod counts;
mod exact_roots;
mod large;
mod pace;
mod pages;
mod roots;
mod trace;
mod tracer;
mod weak;

use std::cell::{Cell, RefCell, RefMut};
use std::ptr::NonNull;

pub use collect::collect;
pub(crate) use exact_roots::list_fiber_roots;
use quartet_abi::layout::{CELL_SIZES, Header, Kind, size_class};
pub use roots::{Root, keep_until_close};
pub use trace::{Trace, holds_no_values};
pub use tracer::Tracer;
pub use weak::{Loose, Weak, collect_cycles};

use self::annex::Annexes;
use self::counts::Counts;
use self::large::LargeObjects;
use self::pace::Pace;
use self::pages::Pages;
use self::roots::Roots;
use crate::Vm;
use crate::memory::value::drop_foreign;
use crate::os::process::out_of_memory;
use crate::program::control;
use crate::statics::owner;

owner! {
    static HEAP: Heap {
        pages: RefCell<Pages> = RefCell::new(Pages::new()),
        large: RefCell<LargeObjects> = RefCell::new(LargeObjects::new()),
        annexes: RefCell<Annexes> = RefCell::new(Annexes::new()),
        /// Rust values that must be dropped when they die.
        finalisable: RefCell<Vec<NonNull<Header>>> = RefCell::new(Vec::new()),
        /// How many of those have survived a collection.
        old_finalisable: Cell<usize> = Cell::new(0),
        /// The remembered set: the old objects that may point at young ones.
        remembered: RefCell<Vec<NonNull<Header>>> = RefCell::new(Vec::new()),
        roots: Roots = Roots::new(),
        counts: Counts = Counts::new(),
        pace: RefCell<Pace> = RefCell::new(Pace::new()),
        collection_wanted: Cell<bool> = Cell::new(false),
    }
}

/// Each part is borrowed alone, because tracing and dropping a Rust value come back to the heap.
impl Heap {
    #[inline]
    fn pages(&self) -> RefMut<'_, Pages> {
        self.pages.borrow_mut()
    }

    #[inline]
    fn large(&self) -> RefMut<'_, LargeObjects> {
        self.large.borrow_mut()
    }

    #[inline]
    fn annexes(&self) -> RefMut<'_, Annexes> {
        self.annexes.borrow_mut()
    }

    #[inline]
    fn pace(&self) -> RefMut<'_, Pace> {
        self.pace.borrow_mut()
    }
}

/// Reads `QUARTET_GC_STRESS`.
pub(crate) fn start() {
    let mut pace = HEAP.pace();
    pace.read_environment();
    HEAP.collection_wanted.set(pace.is_stressed());
}

/// Drops every Rust value on the heap, newest first, and frees its memory.
///
/// # Safety
/// No value is used again.
pub(super) unsafe fn close() {
    // SAFETY: each entry is a foreign object that has not been dropped, and nothing is freed before the reset.
    unsafe {
        HEAP.finalisable.take().into_iter().rev().for_each(|foreign| drop_foreign(foreign));
        HEAP.annexes().detach_all();
        HEAP.reset();
    }
}

/// From now on, each collection visits every object. This is for programs in which Rust frames can lie unseen while
/// they borrow an object, so that the object could change without [`note_change`].
pub(crate) fn keep_collections_full() {
    HEAP.pace().has_generations = false;
}

/// The write barrier. Call it between the last poll and any store of a pointer into an object.
///
/// # Safety
/// `object` is live, and begins with a header.
#[inline]
pub(super) unsafe fn note_change<T>(object: NonNull<T>) {
    // SAFETY: passed on from the caller.
    unsafe {
        if object.cast::<Header>().as_ref().flags & Header::WATCHED != 0 {
            quartet_remember(object.cast());
        }
    }
}

/// # Safety
/// `object` is live.
#[cold]
#[inline(never)]
#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_remember(mut object: NonNull<Header>) {
    // SAFETY: passed on from the caller.
    let flags = &mut unsafe { object.as_mut() }.flags;
    // Generated code may have read the flags of a new object before it wrote them.
    if *flags & Header::WATCHED != 0 {
        *flags &= !Header::WATCHED;
        HEAP.remembered.borrow_mut().push(object);
    }
}

/// A safepoint: collects if a collection was asked for.
#[inline]
pub(crate) fn poll(_: &mut Vm) {
    if HEAP.collection_wanted.get() {
        collect::collect_as_asked();
    }
}

/// Counts memory that a heap value holds outside the heap towards the next collection.
#[inline]
pub fn charge(bytes: usize) {
    let mut pace = HEAP.pace();
    pace.outside = pace.outside.saturating_add(bytes);
    spend(&mut pace, bytes);
}

fn charge_large(bytes: usize) {
    let mut pace = HEAP.pace();
    pace.large = pace.large.saturating_add(bytes);
    spend(&mut pace, bytes);
}

#[inline]
fn spend(pace: &mut Pace, bytes: usize) {
    pace.budget = pace.budget.saturating_sub_unsigned(bytes);
    HEAP.collection_wanted.update(|wanted| wanted | (pace.budget < 0));
}

/// Allocates `size` bytes that begin with a header.
///
/// # Safety
/// The caller fills the rest as `kind` requires, before the next poll.
#[inline]
pub(super) unsafe fn allocate<T>(size: usize, kind: Kind, flags: u8, small: u16) -> NonNull<T> {
    let (cell, flags) = match size_class(size) {
        Some(class) => (allocate_cell(class), flags),
        None => (allocate_large(size), flags | Header::LARGE),
    };
    // SAFETY: the cell is fresh, aligned, and at least as big as a header.
    unsafe { cell.write(Header::new(kind, flags, small)) };
    cell.cast()
}

#[inline]
fn allocate_cell(class: usize) -> NonNull<Header> {
    // SAFETY: there is one thread, and the borrow ends before anything else runs.
    let run = unsafe { &mut (*control()).runs[class] };
    if run.next == run.end {
        return refill(class);
    }
    let cell = run.next;
    run.next += CELL_SIZES[class];
    // SAFETY: a run lies inside a page.
    unsafe { NonNull::new_unchecked(cell as *mut Header) }
}

/// Finds the next run of free cells, and takes the first.
#[cold]
fn refill(class: usize) -> NonNull<Header> {
    let mut run = HEAP.pages().next_run(class);
    if HEAP.pace().is_stressed() {
        // Generated code polls only when its run is used up, so it is given one cell at a time.
        run = HEAP.pages().shorten(class, run);
    }
    spend(&mut HEAP.pace(), run.end - run.next);
    // SAFETY: there is one thread.
    unsafe { (*control()).runs[class] = run };
    allocate_cell(class)
}

#[cold]
fn allocate_large(size: usize) -> NonNull<Header> {
    charge_large(size);
    HEAP.large().allocate(size).unwrap_or_else(|| out_of_memory())
}

/// Resizes a large object, which may move.
///
/// # Safety
/// The object is live and large, and the caller holds the only pointer to it.
pub(super) unsafe fn resize_large(object: NonNull<Header>, old_size: usize, size: usize) -> NonNull<Header> {
    charge_large(size.saturating_sub(old_size));
    // SAFETY: passed on from the caller.
    unsafe { HEAP.large().resize(object, size) }.unwrap_or_else(|| out_of_memory())
}

/// Has the Rust value in `foreign` dropped when it dies.
///
/// # Safety
/// It is a live foreign object, and has not been passed here before.
pub(super) unsafe fn drop_when_dead(foreign: NonNull<Header>) {
    HEAP.finalisable.borrow_mut().push(foreign);
}

/// # Safety
/// As for [`Vm::enter`] and [`allocate`].
#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_refill(class: usize) -> NonNull<Header> {
    // SAFETY: passed on from the caller.
    poll(&mut unsafe { Vm::enter() });
    allocate_cell(class)
}

/// # Safety
/// As for [`Vm::enter`] and [`allocate`].
#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_allocate(size: usize, header: Header) -> NonNull<Header> {
    // SAFETY: passed on from the caller.
    unsafe {
        poll(&mut Vm::enter());
        allocate(size, header.kind, header.flags, header.small)
    }
}

/// Runs `action`, in which the first poll does not collect.
pub(crate) fn without_collecting<T>(action: impl FnOnce() -> T) -> T {
    let was_wanted = HEAP.collection_wanted.take();
    let result = action();
    HEAP.collection_wanted.update(|wanted| wanted | was_wanted);
    result
}
