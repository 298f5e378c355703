//! One collection, from the roots to the next budget.

use quartet_abi::layout::{Header, Run};

use super::pace::Findings;
use super::tracer::survives;
use super::{Tracer, counts, heap, roots};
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
    if let Some(extent) = heap().pace.due() {
        run(extent);
    }
}

/// Collects now. It takes the `Vm` because, like script code, it frees what only a `Vec` holds.
pub fn collect(_: &mut Vm) {
    run(Extent::Full);
}

fn run(extent: Extent) {
    // SAFETY: there is one thread.
    for (class, run) in unsafe { &mut (*control()).runs }.iter_mut().enumerate() {
        heap().pages.give_back(class, std::mem::replace(run, Run { next: 0, end: 0 }));
    }
    let mut remembered = std::mem::take(&mut heap().remembered);
    if extent == Extent::Full {
        heap().pages.clear_marks();
        heap().large.clear_marks();
        heap().old_finalisable = 0;
        remembered.clear();
    }

    let mut tracer = Tracer::new(extent);
    let stack_bytes = stack::trace(&mut tracer);
    let borrowed = tracer.pending_rust_values();
    // SAFETY: only a full collection frees old objects, and it empties the list.
    remembered.into_iter().for_each(|object| unsafe { tracer.visit(object) });
    let remembered_outside = std::mem::take(&mut tracer.outside_bytes);
    static_cells().for_each(|cell| tracer.mark(cell.get()));
    roots::trace(&mut tracer);
    counts::trace(&mut tracer);
    for entry in &heap().annexes.entries {
        // SAFETY: an annex is released when its owner dies.
        if entry.owner.is_some_and(|owner| unsafe { owner.as_ref() }.flags & Header::STATIC != 0) {
            tracer.mark_annex(entry.annex);
        }
    }
    let entries = tracer.pending().len() + heap().annexes.entries.len() + heap().large.count();
    tracer.finish();

    release_the_dead();
    // Tracing and dropping use handles, which remembers their objects, dead ones too.
    // SAFETY: nothing has been freed yet. What the stack points at has survived.
    unsafe {
        std::mem::take(&mut heap().remembered)
            .into_iter()
            .for_each(|mut object| object.as_mut().flags |= Header::WATCHED);
        borrowed.into_iter().for_each(|object| super::note_change(object));
    }
    let heap = heap();
    let poison = heap.pace.is_stressed();
    heap.pages.sweep(extent, poison);
    let marked = heap.pages.live + heap.large.sweep(poison);
    let overhead = stack_bytes + entries * size_of::<Value>();
    heap.pace.after(extent, &Findings { marked, outside: tracer.outside_bytes, remembered_outside, overhead });
    heap.collection_wanted = poison;
    stack::yield_to_heap(heap.pace.kept);
}

/// Lets go of what refers to unmarked objects, before their memory is reused.
fn release_the_dead() {
    value::forget_text_position();
    // SAFETY: owners were live when the collection began.
    heap().annexes.sweep(|owner| unsafe { survives(owner) });
    let mut finalisable = heap().finalisable.split_off(heap().old_finalisable);
    // SAFETY: each entry is a foreign object that was live when the collection began, and is dropped only once.
    finalisable.retain(|foreign| unsafe {
        let survives = survives(*foreign);
        if !survives {
            value::drop_foreign(*foreign);
        }
        survives
    });
    heap().finalisable.append(&mut finalisable);
    heap().old_finalisable = heap().finalisable.len();
}
