//! The roots as they were last counted, so that an update of the counts need log only how they differ.

use std::ptr::NonNull;

use quartet_abi::layout::{Header, RawValue};
use quartet_abi::program::FrameLink;

use super::counts::Log;
use super::roots;
use crate::Value;
use crate::memory::stack;

pub(super) struct CountedRoots {
    runtime: Snapshot,
    main_stack: CountedStack,
    fiber_stack: CountedStack,
}

/// The object that each of a series of places held, if any.
struct Snapshot(Vec<Option<NonNull<Header>>>);

struct CountedStack {
    /// Outermost first.
    slots: Snapshot,
    /// Whether the positions that its frames remember are positions in `slots`.
    trusts_positions: bool,
    /// Room for the frames that are being compared, innermost first.
    frames: Vec<NonNull<FrameLink>>,
}

impl CountedRoots {
    pub const fn new() -> Self {
        Self { runtime: Snapshot(Vec::new()), main_stack: CountedStack::new(), fiber_stack: CountedStack::new() }
    }

    #[inline]
    pub fn log_changes(&mut self, log: &mut Log) {
        if roots::take_changed() || self.runtime.0.is_empty() {
            let mut position = 0;
            roots::for_each_counted(|value| position = self.runtime.set(position, value, log));
            self.runtime.truncate(position, log);
        }
        let [main, fiber] = stack::innermost_frames();
        // SAFETY: these are the chains of the stacks in use.
        unsafe {
            self.main_stack.log_changes(main, log);
            if fiber.is_some() || !self.fiber_stack.slots.0.is_empty() {
                self.fiber_stack.log_changes(fiber, log);
            }
        }
    }

    pub fn note_fiber_switch(&mut self) {
        self.fiber_stack.trusts_positions = false;
    }

    pub fn objects(&self) -> impl Iterator<Item = NonNull<Header>> {
        [&self.runtime, &self.main_stack.slots, &self.fiber_stack.slots]
            .into_iter()
            .flat_map(|snapshot| &snapshot.0)
            .flatten()
            .copied()
    }
}

impl Snapshot {
    /// Gives the next position.
    #[inline(always)]
    fn set(&mut self, position: usize, value: Value, log: &mut Log) -> usize {
        if position == self.0.len() {
            self.0.push(None);
        }
        if self.0[position] != value.header() {
            log.gained.mark(value);
            if let Some(earlier) = std::mem::replace(&mut self.0[position], value.header()) {
                // SAFETY: the collector keeps what a snapshot holds.
                unsafe { log.lost.mark_object(earlier) };
            }
        }
        position + 1
    }

    #[inline]
    fn truncate(&mut self, length: usize, log: &mut Log) {
        if length < self.0.len() {
            // SAFETY: the collector keeps what a snapshot holds.
            self.0.drain(length..).flatten().for_each(|earlier| unsafe { log.lost.mark_object(earlier) });
        }
    }
}

impl CountedStack {
    const fn new() -> Self {
        Self { slots: Snapshot(Vec::new()), trusts_positions: false, frames: Vec::new() }
    }

    /// A frame that was there at the last update has not returned since, so its callers have not run. They are passed
    /// over, which keeps the cost apart from the depth of the stack.
    ///
    /// # Safety
    /// `innermost` starts a chain of live frames.
    #[inline]
    unsafe fn log_changes(&mut self, innermost: Option<NonNull<FrameLink>>, log: &mut Log) {
        let (mut next, mut position) = (innermost, 0);
        while let Some(frame) = next {
            self.frames.push(frame);
            // SAFETY: passed on from the caller.
            let link = unsafe { frame.as_ref() };
            if self.trusts_positions && link.counted_at != 0 {
                position = link.counted_at - 1;
                break;
            }
            next = link.caller;
        }
        while let Some(mut frame) = self.frames.pop() {
            // SAFETY: passed on from the caller.
            unsafe {
                frame.as_mut().counted_at = position + 1;
                position =
                    slots(frame).iter().fold(position, |at, slot| self.slots.set(at, Value::from_raw(*slot), log));
            }
        }
        self.slots.truncate(position, log);
        self.trusts_positions = true;
    }
}

/// # Safety
/// The frame is linked, and stays so during the borrow.
#[inline]
unsafe fn slots<'a>(frame: NonNull<FrameLink>) -> &'a [RawValue] {
    // SAFETY: a linked frame is followed by so many slots, each of which holds a live value or is `Absent`.
    unsafe { std::slice::from_raw_parts(frame.add(1).cast().as_ptr(), frame.as_ref().slot_count) }
}

/// Adds the heap values that the frames of the running fiber hold.
pub(crate) fn list_fiber_roots(values: &mut Vec<Value>) {
    let [_, innermost] = stack::innermost_frames();
    // SAFETY: this is the chain of a stack in use.
    unsafe {
        for frame in std::iter::successors(innermost, |frame| frame.as_ref().caller) {
            values.extend(slots(frame).iter().filter(|slot| slot.tag.is_heap()).map(|slot| Value::from_raw(*slot)));
        }
    }
}
