//! A side table for what few objects need. A header holds an index into it, and an entry dies with its object.
//!
//! An object without an entry keeps its [reference count](super::counts) in place of the index.

use std::ptr::NonNull;

use quartet_abi::layout::Header;

use super::HEAP;
use crate::{List, Value};

/// In a header's `annex`: the other bits are a count.
const HOLDS_COUNT: u32 = 1 << 31;
/// Dropped cycles can raise a count without end, so one that gets here stays here.
const STUCK_COUNT: u32 = HOLDS_COUNT - 1;

#[derive(Clone, Copy)]
pub(crate) struct Annex {
    /// The fields of an object that its class gained after the first object was made.
    pub(crate) late_fields: Option<List>,
    /// For the language's own use.
    pub(crate) extra: Value,
}

impl Annex {
    const EMPTY: Self = Self { late_fields: None, extra: Value::ABSENT };
}

pub(super) struct Entry {
    /// Nothing while the entry is free.
    pub(super) owner: Option<NonNull<Header>>,
    pub(super) annex: Annex,
    count: u32,
}

pub(super) struct Annexes {
    pub(super) entries: Vec<Entry>,
    free: Vec<usize>,
}

impl Annexes {
    pub(super) const fn new() -> Self {
        Self { entries: Vec::new(), free: Vec::new() }
    }

    /// Takes each annex from its owner, since a static one outlasts the table.
    ///
    /// # Safety
    /// No owner has been freed since the last sweep.
    pub(super) unsafe fn detach_all(&mut self) {
        for mut owner in self.entries.drain(..).filter_map(|entry| entry.owner) {
            // SAFETY: passed on from the caller.
            unsafe { owner.as_mut() }.annex = 0;
        }
    }

    pub(super) fn sweep(&mut self, is_live: impl Fn(NonNull<Header>) -> bool) {
        for (index, entry) in self.entries.iter_mut().enumerate() {
            if entry.owner.take_if(|owner| !is_live(*owner)).is_some() {
                self.free.push(index);
            }
        }
    }
}

/// The index of the object's entry, if it has one.
#[inline]
pub(super) fn index(header: &Header) -> Option<usize> {
    (1..HOLDS_COUNT).contains(&header.annex).then(|| header.annex as usize - 1)
}

/// # Safety
/// `owner` is live.
#[inline]
pub(crate) unsafe fn read(owner: NonNull<Header>) -> Annex {
    // SAFETY: passed on from the caller.
    index(unsafe { owner.as_ref() }).map_or(Annex::EMPTY, |index| HEAP.annexes().entries[index].annex)
}

/// # Safety
/// `owner` is live.
pub(crate) unsafe fn write(mut owner: NonNull<Header>, annex: Annex) {
    // SAFETY: passed on from the caller.
    unsafe { super::note_change(owner) };
    let mut annexes = HEAP.annexes();
    // SAFETY: passed on from the caller.
    let header = unsafe { owner.as_mut() };
    if let Some(index) = index(header) {
        annexes.entries[index].annex = annex;
        return;
    }
    let entry = Entry { owner: Some(owner), annex, count: header.annex & !HOLDS_COUNT };
    let index = annexes.free.pop().unwrap_or(annexes.entries.len());
    match annexes.entries.get_mut(index) {
        Some(free) => *free = entry,
        None => annexes.entries.push(entry),
    }
    header.annex = index as u32 + 1;
}

/// Gives the new count.
///
/// # Safety
/// `owner` is live.
#[inline]
pub(super) unsafe fn add_to_count(mut owner: NonNull<Header>, change: i32) -> u32 {
    let add = |count: u32| {
        debug_assert!(count > 0 || change >= 0, "a reference was lost that had not been counted");
        if count == STUCK_COUNT { count } else { count.saturating_add_signed(change) }
    };
    // SAFETY: passed on from the caller.
    let header = unsafe { owner.as_mut() };
    match index(header) {
        Some(index) => {
            let count = &mut HEAP.annexes().entries[index].count;
            *count = add(*count);
            *count
        }
        None => {
            header.annex = add(header.annex & !HOLDS_COUNT) | HOLDS_COUNT;
            header.annex & !HOLDS_COUNT
        }
    }
}

/// # Safety
/// `owner` is live.
pub(super) unsafe fn clear_count(mut owner: NonNull<Header>) {
    // SAFETY: passed on from the caller.
    let header = unsafe { owner.as_mut() };
    match index(header) {
        Some(index) => HEAP.annexes().entries[index].count = 0,
        None => header.annex = 0,
    }
}
