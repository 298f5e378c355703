//! The garbage-collected heap: non-moving, mark and lazy sweep, over pages of one cell size.
//!
//! Allocation never collects. It asks for a collection, which happens at the next [`poll`]: on entry to any
//! operation or built-in, or when generated code runs out of cells. The heap is traced precisely. The native stack
//! is scanned conservatively, so neither generated code nor Rust has to declare its roots.
//!
//! Marks stay set, so most collections visit only young objects: those reached from the roots, or from an old object
//! that [`note_change`] has remembered.

pub(crate) mod annex;
mod collect;
pub(crate) mod counts;
mod exact_roots;
mod large;
mod pace;
mod pages;
mod roots;
mod tracer;
mod weak;

use std::ptr::NonNull;

pub use collect::collect;
pub(crate) use exact_roots::list_fiber_roots;
use quartet_abi::layout::{CELL_SIZES, Header, Kind, size_class};
pub use roots::{Root, keep_for_ever};
pub use tracer::{Trace, Tracer};
pub use weak::{Loose, Weak, collect_cycles};

use crate::os::process::out_of_memory;
use crate::program::control;
use crate::statics::OneThread;

struct Heap {
    pages: pages::Pages,
    large: large::LargeObjects,
    annexes: annex::Annexes,
    /// Rust values that must be dropped when they die.
    finalisable: Vec<NonNull<Header>>,
    /// How many of those have survived a collection.
    old_finalisable: usize,
    /// The old objects that may point at young ones.
    remembered: Vec<NonNull<Header>>,
    pace: pace::Pace,
    collection_wanted: bool,
}

static HEAP: OneThread<Heap> = OneThread::new(Heap {
    pages: pages::Pages::new(),
    large: large::LargeObjects::new(),
    annexes: annex::Annexes::new(),
    finalisable: Vec::new(),
    old_finalisable: 0,
    remembered: Vec::new(),
    pace: pace::Pace::new(),
    collection_wanted: false,
});

/// The borrow must end before any code outside this module runs.
#[inline]
fn heap() -> &'static mut Heap {
    // SAFETY: there is one thread, and no caller holds the borrow across a call that could take another.
    unsafe { &mut *HEAP.get() }
}

/// Reads `QUARTET_GC_STRESS`.
pub(crate) fn start() {
    heap().pace.read_environment();
    heap().collection_wanted = heap().pace.is_stressed();
}

/// From now on, each collection visits every object. This is for programs in which Rust frames can lie unseen while
/// they borrow an object, so that the object could change without [`note_change`].
pub(crate) fn keep_collections_full() {
    heap().pace.has_generations = false;
}

/// The write barrier. Call it between the last poll and any store of a pointer into an object.
///
/// # Safety
/// `object` is live, and begins with a header.
#[inline]
pub(crate) unsafe fn note_change<T>(object: NonNull<T>) {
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
        heap().remembered.push(object);
    }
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
    heap().pace.outside = heap().pace.outside.saturating_add(bytes);
    spend(bytes);
}

#[inline]
fn spend(bytes: usize) {
    let heap = heap();
    heap.pace.budget = heap.pace.budget.saturating_sub_unsigned(bytes);
    heap.collection_wanted |= heap.pace.budget < 0;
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
    if heap().pace.is_stressed() {
        // Generated code polls only when its run is used up, so it is given one cell at a time.
        run = heap().pages.shorten(class, run);
    }
    spend(run.end - run.next);
    // SAFETY: there is one thread.
    unsafe { (*control()).runs[class] = run };
    allocate_cell(class)
}

#[cold]
fn allocate_large(size: usize) -> NonNull<Header> {
    heap().pace.large = heap().pace.large.saturating_add(size);
    spend(size);
    heap().large.allocate(size).unwrap_or_else(|| out_of_memory())
}

/// Resizes a large object, which may move.
///
/// # Safety
/// The object is live and large, and the caller holds the only pointer to it.
pub(crate) unsafe fn resize_large(object: NonNull<Header>, old_size: usize, size: usize) -> NonNull<Header> {
    heap().pace.large = heap().pace.large.saturating_add(size.saturating_sub(old_size));
    spend(size.saturating_sub(old_size));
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
