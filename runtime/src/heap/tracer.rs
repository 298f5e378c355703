//! Marking, from a work list so that a long chain needs no stack.

use std::any::Any;
use std::ptr::NonNull;

use quartet_abi::layout::{Header, Kind};

use super::{annex, heap, pages};
use crate::{Tag, Value, value};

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

pub struct Tracer {
    pending: Vec<NonNull<Header>>,
    pub(crate) outside_bytes: usize,
}

impl Tracer {
    pub(super) fn new() -> Self {
        Self { pending: Vec::new(), outside_bytes: 0 }
    }

    #[inline]
    pub fn mark(&mut self, value: impl Into<Value>) {
        if let Some(object) = value.into().header() {
            self.pending.push(object);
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
        while let Some(mut object) = self.pending.pop() {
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
                    if header.annex != 0 {
                        self.mark_annex(annex::read(object));
                    }
                    value::trace_children(object, self);
                }
            }
        }
    }

    pub(super) fn mark_annex(&mut self, annex: annex::Annex) {
        self.mark(annex.late_fields);
        self.mark(annex.extra);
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
