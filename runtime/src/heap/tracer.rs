//! Marking, from a work list so that a long chain needs no stack.

use std::any::Any;
use std::ptr::NonNull;

use quartet_abi::layout::{Header, Kind};

use super::collect::Extent;
use super::{annex, heap, pages};
use crate::{Class, Tag, Value, value};

/// A Rust type that can live on the heap, behind a [`crate::Gc`].
pub trait Trace: Any {
    /// Marks every value that this one holds. It must not allocate.
    fn trace(&self, tracer: &mut Tracer);

    /// The tag of values of this type: `Foreign`, `Table`, `Big` or `Weak`.
    fn tag() -> Tag
    where
        Self: Sized,
    {
        Tag::Foreign
    }

    /// The memory that it holds outside the heap. Growth is reported with [`super::charge`].
    fn outside_bytes(&self) -> usize {
        0
    }
}

const PREFETCH_DISTANCE: usize = 8;

pub struct Tracer {
    extent: Extent,
    pending: Vec<NonNull<Header>>,
    last_class: Option<Class>,
    pub(crate) outside_bytes: usize,
}

impl Tracer {
    pub(super) fn new(extent: Extent) -> Self {
        Self { extent, pending: Vec::new(), last_class: None, outside_bytes: 0 }
    }

    /// Whether all that the last collection marked is still marked.
    pub(crate) fn keeps_marks(&self) -> bool {
        self.extent == Extent::Young
    }

    #[inline]
    pub fn mark(&mut self, value: impl Into<Value>) {
        if let Some(object) = value.into().header() {
            self.pending.push(object);
        }
    }

    /// Most objects have the class of the one before.
    #[inline]
    pub(crate) fn mark_class(&mut self, class: Class) {
        if self.last_class.replace(class) != Some(class) {
            self.mark(class);
        }
    }

    /// Marks whatever `words` seem to point into.
    pub fn mark_conservatively(&mut self, words: impl IntoIterator<Item = usize>) {
        let heap = heap();
        self.pending
            .extend(words.into_iter().filter_map(|word| heap.pages.find(word).or_else(|| heap.large.find(word))));
    }

    /// # Safety
    /// `object` was live when the collection began.
    #[inline]
    pub(crate) unsafe fn mark_object(&mut self, object: NonNull<Header>) {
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
            if object.as_ref().annex != 0 {
                self.mark_annex(annex::read(object));
            }
            value::trace_children(object, self);
        }
    }

    pub(super) fn pending_count(&self) -> usize {
        self.pending.len()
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
