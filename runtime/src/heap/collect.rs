//! One collection, from the roots to the next budget.

use quartet_abi::layout::{Header, Run};

use super::tracer::survives;
use super::{LEAST_BUDGET, Tracer, heap, roots, weak};
use crate::boundary::{control, static_cells};
use crate::{Vm, stack, value};

/// `QUARTET_GC_STRESS=N`: collect at every Nth poll, and poison what is freed.
pub(super) struct Stress {
    interval: usize,
    countdown: usize,
    /// By all collections so far.
    scanned: usize,
}

impl Stress {
    /// Each this many bytes to scan stretch the interval once more, so that large programs still finish.
    const BYTES_PER_STEP: usize = 4096;
    /// So do each this many bytes that earlier collections have scanned, for programs that run long.
    const SCANNED_PER_STEP: usize = 8 << 20;

    pub(super) fn from_environment() -> Option<Self> {
        let interval = std::env::var("QUARTET_GC_STRESS").ok()?.parse().ok().filter(|interval| *interval > 0)?;
        Some(Self { interval, countdown: interval, scanned: 0 })
    }
}

#[cold]
pub(super) fn collect_as_asked() {
    let heap = heap();
    if let Some(stress) = &mut heap.stress {
        stress.countdown = stress.countdown.saturating_sub(1);
        if stress.countdown > 0 && heap.budget >= 0 {
            return;
        }
    }
    run(stack::trace_conservatively);
}

/// Collects now. It takes the `Vm` because, like script code, it frees what only a `Vec` holds.
pub fn collect(_: &mut Vm) {
    run(stack::trace_conservatively);
}

/// Collects now, and in a program with exact roots ignores stale words on the stack.
///
/// The calling operation's own frame is not scanned: it may go on to use only the operands that it was given.
pub fn collect_exactly(_: &mut Vm) {
    run(stack::trace_exactly);
}

/// What the last collection kept.
pub fn live_bytes() -> usize {
    heap().live_bytes
}

/// `trace_stack` returns the bytes that it scanned.
fn run(trace_stack: fn(&mut Tracer) -> usize) {
    // SAFETY: there is one thread.
    for (class, run) in unsafe { &mut (*control()).runs }.iter_mut().enumerate() {
        heap().pages.give_back(class, std::mem::replace(run, Run { next: 0, end: 0 }));
    }
    heap().pages.begin_marking();

    let mut tracer = Tracer::new();
    let stack_bytes = trace_stack(&mut tracer);
    static_cells().for_each(|cell| tracer.mark(cell.get()));
    tracer.mark(crate::boundary::detour());
    roots::trace(&mut tracer);
    for (owner, annex) in &heap().annexes.entries {
        // SAFETY: an annex is released when its owner dies.
        if owner.is_some_and(|owner| unsafe { owner.as_ref() }.flags & Header::STATIC != 0) {
            tracer.mark_annex(*annex);
        }
    }
    tracer.finish();

    release_the_dead();
    let heap = heap();
    let poison = heap.stress.is_some();
    heap.live_bytes = heap.pages.finish_marking(poison) + heap.large.sweep(poison) + tracer.outside_bytes;
    let work = heap.live_bytes + stack_bytes;
    heap.budget = work.max(LEAST_BUDGET) as isize;
    heap.collection_wanted = poison;
    if let Some(stress) = &mut heap.stress {
        stress.scanned += work.max(Stress::BYTES_PER_STEP);
        let stretch = (1 + work / Stress::BYTES_PER_STEP) * (1 + stress.scanned / Stress::SCANNED_PER_STEP);
        stress.countdown = stress.interval.saturating_mul(stretch);
    }
}

/// Lets go of what refers to unmarked objects, before their memory is reused.
fn release_the_dead() {
    value::forget_text_position();
    // SAFETY: owners were live when the collection began.
    heap().annexes.sweep(|owner| unsafe { survives(owner) });
    // SAFETY: references and their targets were live when the collection began.
    weak::sweep(|object| unsafe { survives(object) });
    let mut finalisable = std::mem::take(&mut heap().finalisable);
    // SAFETY: each entry is a foreign object that was live when the collection began, and is dropped only once.
    finalisable.retain(|foreign| unsafe {
        let survives = survives(*foreign);
        if !survives {
            value::drop_foreign(*foreign);
        }
        survives
    });
    heap().finalisable.append(&mut finalisable);
}
