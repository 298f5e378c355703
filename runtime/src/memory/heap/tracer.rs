//! Marking, from a work list so that a long chain needs no stack.

use std::ptr::NonNull;

use quartet_abi::layout::{Header, Kind};

use super::collect::Extent;
use super::{HEAP, annex, pages};
use crate::memory::value;
use crate::{Class, Value};

const PREFETCH_DISTANCE: usize = 8;

pub struct Tracer {
    /// Of the collection. Without one, it only lists references for them to be [counted](super::counts).
    extent: Option<Extent>,
    pending: Vec<NonNull<Header>>,
    last_class: Option<Class>,
    pub(in crate::memory) outside_bytes: usize,
}

impl Tracer {
    pub(super) fn new(extent: Extent) -> Self {
        Self { extent: Some(extent), ..Self::counting() }
    }

    pub(super) const fn counting() -> Self {
        Self { extent: None, pending: Vec::new(), last_class: None, outside_bytes: 0 }
    }

    #[inline]
    pub(crate) fn is_counting(&self) -> bool {
        self.extent.is_none()
    }

    /// Whether all that the last collection marked is still marked.
    pub(crate) fn keeps_marks(&self) -> bool {
        self.extent == Some(Extent::Young)
    }

    #[inline]
    pub fn mark(&mut self, value: impl Into<Value>) {
        if let Some(object) = value.into().header() {
            self.pending.push(object);
        }
    }

    /// # Safety
    /// `buffer` was live when the collection began.
    #[inline]
    pub(crate) unsafe fn retain_buffer(&mut self, buffer: NonNull<Header>) {
        if !self.is_counting() {
            self.pending.push(buffer);
        }
    }

    /// Most objects have the class of the one before.
    #[inline]
    pub(crate) fn mark_class(&mut self, class: Class) {
        if self.last_class.replace(class) != Some(class) {
            self.mark(class);
        }
    }

    /// Marks whatever `words` seem to point into, or just past the items of.
    pub(in crate::memory) fn mark_conservatively(&mut self, words: impl IntoIterator<Item = usize>) {
        let (pages, large) = (HEAP.pages(), HEAP.large());
        for word in words {
            self.pending.extend(pages.find(word).or_else(|| large.find(word)));
            self.pending.extend(pages.find_array_before(word));
        }
    }

    /// # Safety
    /// `object` was live when the collection began.
    #[inline]
    pub(super) unsafe fn mark_object(&mut self, object: NonNull<Header>) {
        self.pending.push(object);
    }

    /// Marks all that can be reached from what was marked so far.
    pub(super) fn finish(&mut self) {
        // Each object waits here for a few turns while its memory is fetched, so that cache misses overlap.
        let mut arriving = [None; PREFETCH_DISTANCE];
        let (mut turn, mut idle_turns) = (0, 0);
        while idle_turns < PREFETCH_DISTANCE {
            let next = self.pending.pop().inspect(|object| prefetch(*object));
            turn = (turn + 1) % PREFETCH_DISTANCE;
            let Some(mut object) = std::mem::replace(&mut arriving[turn], next) else {
                idle_turns = if next.is_some() { 0 } else { idle_turns + 1 };
                continue;
            };
            idle_turns = 0;
            // SAFETY: only live objects are put on the list.
            unsafe {
                let header = object.read();
                assert!(header.kind != Kind::Poison, "a value was used after it was collected");
                let seen = match header.flags & (Header::STATIC | Header::LARGE) {
                    0 => pages::mark(object),
                    Header::LARGE => {
                        object.as_mut().flags |= Header::MARKED;
                        header.flags & Header::MARKED != 0
                    }
                    _ => true,
                };
                if !seen {
                    self.visit(object);
                }
            }
        }
    }

    /// Marks what the object points at. From now on the object is old.
    ///
    /// # Safety
    /// `object` was live when the collection began.
    #[inline(always)]
    pub(super) unsafe fn visit(&mut self, mut object: NonNull<Header>) {
        // SAFETY: passed on from the caller.
        unsafe {
            object.as_mut().flags |= Header::WATCHED;
            if annex::index(object.as_ref()).is_some() {
                self.mark_annex(annex::read(object));
            }
            value::trace_children(object, self);
        }
    }

    /// For counting: lists each reference that the object holds, and leaves the object as it is.
    ///
    /// # Safety
    /// `object` is live.
    pub(super) unsafe fn mark_children(&mut self, object: NonNull<Header>) {
        self.last_class = None;
        // SAFETY: passed on from the caller.
        unsafe {
            self.mark(annex::read(object).late_fields);
            value::trace_children(object, self);
        }
    }

    pub(super) fn pending(&self) -> &[NonNull<Header>] {
        &self.pending
    }

    pub(super) fn is_done(&self) -> bool {
        self.pending.is_empty()
    }

    pub(super) fn pop(&mut self) -> Option<NonNull<Header>> {
        self.pending.pop()
    }

    /// Of the objects marked so far, those behind a [`crate::Gc`]. If only the stack has been marked, these are all
    /// that some frame may have borrowed, and so may change after the collection without going through a handle.
    pub(super) fn pending_rust_values(&self) -> Vec<NonNull<Header>> {
        // SAFETY: only live objects are put on the list.
        self.pending.iter().copied().filter(|object| unsafe { object.as_ref() }.kind == Kind::Foreign).collect()
    }

    pub(super) fn mark_annex(&mut self, annex: annex::Annex) {
        self.mark(annex.late_fields);
        self.mark(annex.extra);
    }
}

#[inline(always)]
fn prefetch(_object: NonNull<Header>) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch has no effect but on the cache.
    unsafe {
        std::arch::x86_64::_mm_prefetch(_object.as_ptr().cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}

/// After marking: whether the object survives.
///
/// # Safety
/// `object` was live when the collection began.
pub(super) unsafe fn survives(object: NonNull<Header>) -> bool {
    // SAFETY: nothing has been freed yet.
    unsafe {
        match object.as_ref().flags & (Header::STATIC | Header::LARGE) {
            0 => pages::is_marked(object),
            Header::LARGE => object.as_ref().flags & Header::MARKED != 0,
            _ => true,
        }
    }
}
