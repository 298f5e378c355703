//! Reference counts, which say at once whether the target of a weak reference is still held.
//!
//! The counts free no memory, and the collector never reads them, so nothing that a script can see depends on when it
//! runs. They are kept only in a program with exact roots, from its first weak reference or open file on, and are
//! brought up to date only when it could see a death. This is Levanoni and Petrank's *coalesced* counting:
//!
//! - An object is *tallied* while each reference that it holds is counted. A new object is not, and costs nothing.
//! - Before a tallied object first changes, all its references are logged as lost, and it ceases to be tallied. Further
//!   changes are free. A long list or table logs single references instead, until that has cost as much.
//! - [`update`] tallies the changed objects again, along with the new ones that they and the roots have come to hold.
//!   It then takes the lost references off. An object whose count reaches zero loses its own in turn.
//!
//! As in any counting scheme, a dropped cycle keeps its counts. The collector frees it all the same, unless a weak
//! reference that leads into it is alive. Strings hold nothing and are not counted.

use std::cell::{Cell, RefCell, RefMut};
use std::ptr::NonNull;

use quartet_abi::layout::{Header, Kind};

use super::exact_roots::CountedRoots;
use super::{HEAP, Tracer, annex, weak};
use crate::memory::value::{foreign_contents, static_cells};
use crate::{Value, Vm};

/// Logging all of a container that is this short costs no more than logging one change.
const SHORT_CONTAINER: usize = 8;

pub(super) struct Counts {
    state: Cell<State>,
    ledger: RefCell<Ledger>,
}

/// All that the next update needs.
struct Ledger {
    log: Log,
    /// The objects that were tallied at the last update, and have changed since.
    changed: Vec<NonNull<Header>>,
    /// How many single changes were logged since then, less the lengths of the containers that were logged whole.
    credit: usize,
    roots: CountedRoots,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// The program's roots are not exact.
    Impossible,
    Idle,
    Counting,
}

/// The references that were made and dropped since the last update.
pub(super) struct Log {
    pub gained: Tracer,
    pub lost: Tracer,
}

impl Counts {
    pub(super) const fn new() -> Self {
        Self { state: Cell::new(State::Impossible), ledger: RefCell::new(Ledger::new()) }
    }
}

#[inline]
fn ledger() -> RefMut<'static, Ledger> {
    HEAP.counts.ledger.borrow_mut()
}

impl Ledger {
    const fn new() -> Self {
        let log = Log { gained: Tracer::counting(), lost: Tracer::counting() };
        Self { log, changed: Vec::new(), credit: 0, roots: CountedRoots::new() }
    }

    /// # Safety
    /// `object` is live and tallied.
    unsafe fn log_whole(&mut self, mut object: NonNull<Header>) {
        // SAFETY: passed on from the caller.
        unsafe {
            object.as_mut().flags &= !Header::TALLIED;
            self.log.lost.mark_children(object);
        }
        self.changed.push(object);
    }

    /// # Safety
    /// `object` is live and not tallied.
    unsafe fn tally(&mut self, mut object: NonNull<Header>) {
        // SAFETY: passed on from the caller.
        unsafe {
            object.as_mut().flags |= Header::TALLIED;
            self.log.gained.mark_children(object);
        }
    }

    /// Gains come first, so that no count passes through zero on its way.
    ///
    /// Gives the dead objects that need releasing.
    #[inline(never)]
    fn apply_log(&mut self) -> Vec<NonNull<Header>> {
        let mut unreleased = Vec::new();
        // SAFETY: the collector keeps all that is logged, and so all that it refers to.
        unsafe {
            while let Some(object) = self.changed.pop() {
                self.tally(object);
            }
            while let Some(object) = self.log.gained.pop() {
                if is_countable(object) && annex::add_to_count(object, 1) == 1 {
                    self.tally(object);
                }
            }
            while let Some(mut object) = self.log.lost.pop() {
                if is_countable(object) && annex::add_to_count(object, -1) == 0 {
                    object.as_mut().flags &= !Header::TALLIED;
                    self.log.lost.mark_children(object);
                    weak::clear_reference_to(object);
                    if object.as_ref().kind == Kind::Foreign && foreign_contents(object).needs_release() {
                        unreleased.push(object);
                    }
                }
            }
        }
        self.credit = 0;
        unreleased
    }
}

/// # Safety
/// `object` is live.
#[inline]
unsafe fn is_countable(object: NonNull<Header>) -> bool {
    // SAFETY: passed on from the caller.
    let header = unsafe { object.as_ref() };
    header.flags & Header::STATIC == 0 && header.kind != Kind::Str
}

/// # Safety
/// `object` is live, and is no string.
#[inline]
unsafe fn is_tallied(object: NonNull<Header>) -> bool {
    // SAFETY: passed on from the caller.
    unsafe { object.as_ref() }.flags & Header::TALLIED != 0
}

/// Says that the program has exact roots and tells of each change, so that references can be counted.
pub fn allow_counting() {
    HEAP.counts.state.set(State::Idle);
}

#[inline]
pub fn can_count() -> bool {
    HEAP.counts.state.get() != State::Impossible
}

/// Makes the counts true, clears each weak reference whose target nothing holds, and releases what is dead.
///
/// It takes the `Vm` because only then has compiled code made its roots known.
#[inline]
pub(super) fn update(_: &mut Vm) {
    if !can_count() {
        return;
    }
    let mut borrow = ledger();
    let ledger = &mut *borrow;
    if HEAP.counts.state.get() == State::Idle {
        HEAP.counts.state.set(State::Counting);
        ledger.changed.extend(static_cells().filter_map(|cell| Value::from(cell).header()));
    }
    ledger.roots.log_changes(&mut ledger.log);
    if ledger.changed.is_empty() && ledger.log.gained.is_done() && ledger.log.lost.is_done() {
        return;
    }
    let unreleased = ledger.apply_log();
    drop(borrow);
    // SAFETY: nothing has been collected since they were counted.
    unreleased.into_iter().for_each(|object| unsafe { foreign_contents(object) }.release());
}

/// [`update`], unless nothing is being watched.
pub fn update_if_counting(vm: &mut Vm) {
    if HEAP.counts.state.get() == State::Counting {
        update(vm);
    }
}

/// Counts `value` now, since only an object that has been counted is seen to die.
pub fn watch(vm: &mut Vm, value: Value) {
    vm.holding([value], update);
}

/// Whether the value was held at the last update.
pub(super) fn is_held(value: Value) -> bool {
    // SAFETY: a value's object is live.
    value.header().is_none_or(|object| unsafe { !is_countable(object) || annex::add_to_count(object, 0) > 0 })
}

/// Forgets the log. No update may follow until [`reset`] has been called for every object.
pub(super) fn stop() {
    if can_count() {
        HEAP.counts.state.set(State::Idle);
        *ledger() = Ledger::new();
        // SAFETY: static cells are always live.
        static_cells().filter_map(|cell| Value::from(cell).header()).for_each(|cell| unsafe { reset(cell) });
    }
}

/// # Safety
/// `object` is live.
pub(super) unsafe fn reset(mut object: NonNull<Header>) {
    // SAFETY: passed on from the caller.
    unsafe {
        if object.as_ref().kind != Kind::Str {
            object.as_mut().flags &= !Header::TALLIED;
            annex::clear_count(object);
        }
    }
}

/// Keeps alive all that the next update will look at.
pub(super) fn trace(tracer: &mut Tracer) {
    let ledger = ledger();
    let logged = ledger.log.gained.pending().iter().chain(ledger.log.lost.pending()).chain(&ledger.changed);
    // SAFETY: each was live when it was logged, and has been kept since.
    logged.copied().chain(ledger.roots.objects()).for_each(|object| unsafe { tracer.mark_object(object) });
}

/// Says that other frames are now on the fibers' stack.
pub(crate) fn note_fiber_switch() {
    ledger().roots.note_fiber_switch();
}

/// Comes before any change to the references that an object holds.
///
/// # Safety
/// `object` is live, begins with a header, and is no string. Its Rust value, if any, is not borrowed mutably.
#[inline]
pub(crate) unsafe fn note_edit<T>(object: NonNull<T>) {
    // SAFETY: passed on from the caller.
    unsafe {
        if is_tallied(object.cast()) {
            quartet_note_edit(object.cast());
        }
    }
}

/// # Safety
/// As for [`note_edit`].
#[cold]
#[inline(never)]
#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_note_edit(object: NonNull<Header>) {
    // SAFETY: passed on from the caller. Generated code may have read the flags of a new object before it wrote them.
    unsafe {
        if is_tallied(object) {
            ledger().log_whole(object);
        }
    }
}

/// What a container is about to lose and gain.
pub struct Replacement<Lost, Gained> {
    /// How many places it has that may hold a counted reference.
    pub container_length: usize,
    pub lost: Lost,
    pub gained: Gained,
}

/// Like [`note_edit`], at a cost that does not grow with the container. `describe` runs only if it is tallied.
///
/// # Safety
/// As for [`note_edit`].
#[inline(always)]
pub(crate) unsafe fn note_replacement<T, Lost, Gained>(
    container: NonNull<T>,
    describe: impl FnOnce() -> Replacement<Lost, Gained>,
) where
    Lost: IntoIterator<Item = Value>,
    Gained: IntoIterator<Item = Value>,
{
    // SAFETY: passed on from the caller.
    unsafe {
        if is_tallied(container.cast()) {
            log_replacement(container.cast(), describe);
        }
    }
}

/// # Safety
/// As for [`note_edit`], and the container is tallied.
#[cold]
#[inline(never)]
unsafe fn log_replacement<Lost, Gained>(
    container: NonNull<Header>,
    describe: impl FnOnce() -> Replacement<Lost, Gained>,
) where
    Lost: IntoIterator<Item = Value>,
    Gained: IntoIterator<Item = Value>,
{
    let Replacement { container_length, lost, gained } = describe();
    let mut ledger = ledger();
    if container_length <= SHORT_CONTAINER.max(ledger.credit) {
        ledger.credit = ledger.credit.saturating_sub(container_length);
        // SAFETY: passed on from the caller.
        return unsafe { ledger.log_whole(container) };
    }
    let before = ledger.log.gained.pending().len() + ledger.log.lost.pending().len();
    lost.into_iter().for_each(|value| ledger.log.lost.mark(value));
    gained.into_iter().for_each(|value| ledger.log.gained.mark(value));
    ledger.credit += (ledger.log.gained.pending().len() + ledger.log.lost.pending().len() - before).max(1);
}
