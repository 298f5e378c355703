//! The garbage-collected heap: non-moving, mark and lazy sweep, over pages of one cell size.
//!
//! Allocation never collects. It asks for a collection, which happens at the next [`poll`]: on entry to any
//! operation or built-in, or when generated code runs out of cells. The heap is traced precisely. The native stack
//! is scanned conservatively, so neither generated code nor Rust has to declare its roots.

pub(crate) mod annex;
mod collect;
mod large;
mod pages;
mod roots;
mod tracer;
mod weak;

use std::cell::UnsafeCell;
use std::ptr::NonNull;

pub use collect::{collect, collect_exactly, live_bytes};
use quartet_abi::layout::{CELL_SIZES, Header, Kind, size_class};
pub use roots::{Root, keep_for_ever};
pub use tracer::{Trace, Tracer};
pub use weak::{Loose, Weak, collect_loosely_held};

use crate::boundary::control;
use crate::process::out_of_memory;

/// What may be allocated between two collections, however little is live. It fits a core's cache.
const LEAST_BUDGET: usize = 1 << 20;

struct Heap {
    pages: pages::Pages,
    large: large::LargeObjects,
    annexes: annex::Annexes,
    /// Rust values that must be dropped when they die.
    finalisable: Vec<NonNull<Header>>,
    /// The bytes that may still be allocated before the next collection.
    budget: isize,
    collection_wanted: bool,
    live_bytes: usize,
    stress: Option<collect::Stress>,
}

/// State that belongs to the program's one thread.
pub(crate) struct OneThread<T>(UnsafeCell<T>);

// SAFETY: a compiled program runs script code and the runtime on one thread only.
unsafe impl<T> Sync for OneThread<T> {}

impl<T> OneThread<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    pub(crate) const fn get(&self) -> *mut T {
        self.0.get()
    }
}

static HEAP: OneThread<Heap> = OneThread::new(Heap {
    pages: pages::Pages::new(),
    large: large::LargeObjects::new(),
    annexes: annex::Annexes::new(),
    finalisable: Vec::new(),
    budget: LEAST_BUDGET as isize,
    collection_wanted: false,
    live_bytes: 0,
    stress: None,
});

/// The borrow must end before any code outside this module runs.
#[inline]
fn heap() -> &'static mut Heap {
    // SAFETY: there is one thread, and no caller holds the borrow across a call that could take another.
    unsafe { &mut *HEAP.get() }
}

/// Reads `QUARTET_GC_STRESS`.
pub(crate) fn start() {
    heap().stress = collect::Stress::from_environment();
    heap().collection_wanted = heap().stress.is_some();
}

/// Collects if a collection was asked for.
#[inline]
pub(crate) fn poll() {
    if heap().collection_wanted {
        collect::collect_as_asked();
    }
}

/// Counts memory that a heap value holds outside the heap towards the next collection.
#[inline]
pub fn charge(bytes: usize) {
    let heap = heap();
    heap.budget = heap.budget.saturating_sub_unsigned(bytes);
    heap.collection_wanted |= heap.budget < 0;
}

/// Allocates `size` bytes that begin with a header. The caller must fill the rest before the next poll.
#[inline]
pub(crate) fn allocate<T>(size: usize, kind: Kind, flags: u8, small: u16) -> NonNull<T> {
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
    let mut run = heap().pages.next_run(class);
    if heap().stress.is_some() {
        // Generated code polls only when its run is used up, so it is given one cell at a time.
        run = heap().pages.shorten(class, run);
    }
    charge(run.end - run.next);
    // SAFETY: there is one thread.
    unsafe { (*control()).runs[class] = run };
    allocate_cell(class)
}

#[cold]
fn allocate_large(size: usize) -> NonNull<Header> {
    charge(size);
    heap().large.allocate(size).unwrap_or_else(|| out_of_memory())
}

/// Resizes a large object, which may move.
///
/// # Safety
/// The object is live and large, and the caller holds the only pointer to it.
pub(crate) unsafe fn resize_large(object: NonNull<Header>, old_size: usize, size: usize) -> NonNull<Header> {
    charge(size.saturating_sub(old_size));
    // SAFETY: passed on from the caller.
    unsafe { heap().large.resize(object, size) }.unwrap_or_else(|| out_of_memory())
}

/// Has the Rust value in `foreign` dropped when it dies.
pub(crate) fn drop_when_dead(foreign: NonNull<Header>) {
    heap().finalisable.push(foreign);
}

#[unsafe(no_mangle)]
extern "C" fn quartet_refill(class: usize) -> NonNull<Header> {
    poll();
    allocate_cell(class)
}

#[unsafe(no_mangle)]
extern "C" fn quartet_allocate(size: usize, header: Header) -> NonNull<Header> {
    poll();
    allocate(size, header.kind, header.flags, header.small)
}

/// Runs `action`, in which the first poll does not collect.
pub(crate) fn without_collecting<T>(action: impl FnOnce() -> T) -> T {
    let wanted = std::mem::take(&mut heap().collection_wanted);
    let result = action();
    heap().collection_wanted |= wanted;
    result
}
