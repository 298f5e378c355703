//! Room for what few objects need. A header holds an index into this table, and an entry dies with its owner.

use std::ptr::NonNull;

use quartet_abi::layout::Header;

use super::heap;
use crate::{List, Value};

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

pub(super) struct Annexes {
    pub(super) entries: Vec<(Option<NonNull<Header>>, Annex)>,
    free: Vec<usize>,
}

impl Annexes {
    pub(super) const fn new() -> Self {
        Self { entries: Vec::new(), free: Vec::new() }
    }

    pub(super) fn sweep(&mut self, is_live: impl Fn(NonNull<Header>) -> bool) {
        for (index, (owner, _)) in self.entries.iter_mut().enumerate() {
            if owner.take_if(|owner| !is_live(*owner)).is_some() {
                self.free.push(index);
            }
        }
    }
}

/// # Safety
/// `owner` is live.
#[inline]
pub(crate) unsafe fn read(owner: NonNull<Header>) -> Annex {
    // SAFETY: passed on from the caller.
    match unsafe { owner.as_ref() }.annex {
        0 => Annex::EMPTY,
        number => heap().annexes.entries[number as usize - 1].1,
    }
}

/// # Safety
/// `owner` is live.
pub(crate) unsafe fn write(mut owner: NonNull<Header>, annex: Annex) {
    // SAFETY: passed on from the caller.
    unsafe { super::note_change(owner) };
    let annexes = &mut heap().annexes;
    // SAFETY: passed on from the caller.
    let number = &mut unsafe { owner.as_mut() }.annex;
    if *number == 0 {
        let index = annexes.free.pop().unwrap_or_else(|| {
            annexes.entries.push((None, Annex::EMPTY));
            annexes.entries.len() - 1
        });
        *number = index as u32 + 1;
    }
    annexes.entries[*number as usize - 1] = (Some(owner), annex);
}
