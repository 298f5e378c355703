//! One collection, from the roots to the next budget.

use quartet_abi::layout::{Header, Run};

use super::pace::Findings;
use super::tracer::survives;
use super::{HEAP, Tracer, counts, roots};
use crate::memory::stack;
use crate::memory::value::{self, static_cells};
use crate::program::control;
use crate::{Value, Vm};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Only the objects that were made since the last collection can die.
    Young,
    Full,
}

#[cold]
pub(super) fn collect_as_asked() {
    let due = HEAP.pace().due();
    if let Some(extent) = due {
        run(extent);
    }
}

/// Collects now. It takes the `Vm` because, like script code, it frees what only a `Vec` holds.
pub fn collect(_: &mut Vm) {
    run(Extent::Full);
}

fn run(extent: Extent) {
    give_back_runs();
    if extent == Extent::Full {
        make_all_young();
    }
    let remembered = HEAP.remembered.take();

    let mut tracer = Tracer::new(extent);
    let stack_bytes = stack::trace(&mut tracer);
    let borrowed = tracer.pending_rust_values();
    // SAFETY: only a full collection frees old objects, and it empties the list.
    remembered.into_iter().for_each(|object| unsafe { tracer.visit(object) });
    let remembered_outside = std::mem::take(&mut tracer.outside_bytes);
    mark_static_roots(&mut tracer);
    let entries = tracer.pending().len() + HEAP.annexes().entries.len() + HEAP.large().count();
    tracer.finish();

    release_the_dead();
    // Tracing and dropping use handles, which remembers their objects, dead ones too.
    // SAFETY: nothing has been freed yet. What the stack points at has survived.
    unsafe {
        HEAP.remembered.take().into_iter().for_each(|mut object| object.as_mut().flags |= Header::WATCHED);
        borrowed.into_iter().for_each(|object| super::note_change(object));
    }

    let (mut pages, mut pace) = (HEAP.pages(), HEAP.pace());
    let is_stressed = pace.is_stressed();
    pages.sweep(extent, is_stressed);
    let marked = pages.live + HEAP.large().sweep(is_stressed);
    let overhead = stack_bytes + entries * size_of::<Value>();
    pace.after(extent, &Findings { marked, outside: tracer.outside_bytes, remembered_outside, overhead });
    HEAP.collection_wanted.set(is_stressed);
    stack::yield_to_heap(pace.kept);
}

/// Takes back the cells that bump allocation has not reached, so that the scan of the stack finds no object there.
fn give_back_runs() {
    let mut pages = HEAP.pages();
    // SAFETY: there is one thread.
    for (class, run) in unsafe { &mut (*control()).runs }.iter_mut().enumerate() {
        pages.give_back(class, std::mem::replace(run, Run { next: 0, end: 0 }));
    }
}

fn make_all_young() {
    HEAP.pages().clear_marks();
    HEAP.large().clear_marks();
    HEAP.old_finalisable.set(0);
    HEAP.remembered.take();
}

/// Those that lie on no stack.
fn mark_static_roots(tracer: &mut Tracer) {
    static_cells().for_each(|cell| tracer.mark(cell.get()));
    roots::trace(tracer);
    counts::trace(tracer);
    for entry in &HEAP.annexes().entries {
        // SAFETY: an annex is released when its owner dies.
        if entry.owner.is_some_and(|owner| unsafe { owner.as_ref() }.flags & Header::STATIC != 0) {
            tracer.mark_annex(entry.annex);
        }
    }
}

/// Lets go of what refers to unmarked objects, before their memory is reused.
fn release_the_dead() {
    value::forget_text_position();
    // SAFETY: owners were live when the collection began.
    HEAP.annexes().sweep(|owner| unsafe { survives(owner) });
    let mut young = HEAP.finalisable.borrow_mut().split_off(HEAP.old_finalisable.get());
    // SAFETY: each entry is a foreign object that was live when the collection began, and is dropped only once.
    young.retain(|foreign| unsafe {
        let survives = survives(*foreign);
        if !survives {
            value::drop_foreign(*foreign);
        }
        survives
    });
    let mut finalisable = HEAP.finalisable.borrow_mut();
    finalisable.append(&mut young);
    HEAP.old_finalisable.set(finalisable.len());
}
