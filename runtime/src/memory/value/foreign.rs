//! Rust values on the heap. One that changes does so through `Cell` or `RefCell`.
//!
//! In a language with weak references, a change to the values that it marks must go through [`Gc::edit`],
//! [`Gc::note_replacement`] or [`Gc::borrow_mut`], so that they are counted.

use std::any::Any;
use std::cell::{RefCell, RefMut};
use std::ops::Deref;
use std::ptr::NonNull;

use quartet_abi::layout::{Header, Kind};
use quartet_abi::{Tag, TagSet};

use super::{FromValue, Value};
use crate::memory::heap::counts::{self, Replacement};
use crate::memory::heap::{self, Trace, Tracer};

const TAGS: TagSet = TagSet::of(&[Tag::Foreign, Tag::Table, Tag::Big, Tag::Weak]);

/// A Rust type that can live on the heap, behind a [`Gc`].
pub trait Managed: Trace + Any {
    fn tag() -> ForeignTag
    where
        Self: Sized,
    {
        ForeignTag::Foreign
    }

    /// The memory that it holds outside the heap. Growth is reported with [`heap::charge`].
    fn outside_bytes(&self) -> usize {
        0
    }

    /// Whether it holds something whose end a script or the system can see, such as an open file.
    fn needs_release(&self) -> bool {
        false
    }

    /// Gives that up, once the [counts] say that nothing holds this value. Its memory is freed later.
    fn release(&self) {}
}

/// The tags that Rust values have, and that nothing else has.
pub enum ForeignTag {
    Foreign,
    Table,
    Big,
    Weak,
}

impl From<ForeignTag> for Tag {
    #[inline]
    fn from(tag: ForeignTag) -> Self {
        match tag {
            ForeignTag::Foreign => Self::Foreign,
            ForeignTag::Table => Self::Table,
            ForeignTag::Big => Self::Big,
            ForeignTag::Weak => Self::Weak,
        }
    }
}

#[repr(C)]
struct Foreign<T> {
    header: Header,
    /// Points at `value`, and carries its vtable.
    erased: *mut dyn Managed,
    value: T,
}

/// A handle to a `T`, which is dropped when the collector finds it dead.
pub struct Gc<T>(NonNull<Foreign<T>>);

impl<T: Managed> Gc<T> {
    pub fn new(value: T) -> Self {
        const { assert!(align_of::<T>() <= 16) };
        heap::charge(value.outside_bytes());
        // SAFETY: it is filled below.
        let foreign = unsafe { heap::allocate::<Foreign<T>>(size_of::<Foreign<T>>(), Kind::Foreign, 0, 0) };
        // SAFETY: the allocation has the size and alignment of a `Foreign<T>`.
        unsafe {
            let place = &raw mut (*foreign.as_ptr()).value;
            place.write(value);
            (&raw mut (*foreign.as_ptr()).erased).write(place);
        }
        if std::mem::needs_drop::<T>() {
            // SAFETY: it is a new foreign object.
            unsafe { heap::drop_when_dead(foreign.cast()) };
        }
        Self(foreign)
    }
}

impl<T> Gc<T> {
    /// The value, for a change to the references that it holds.
    #[inline]
    pub fn edit(&self) -> &T {
        // SAFETY: a handle's object is live. Tracing it would panic if it were borrowed mutably.
        unsafe { counts::note_edit(self.0) };
        self
    }

    /// Comes before a change to a few of many references.
    #[inline(always)]
    pub fn note_replacement<const LOST: usize, const GAINED: usize>(
        self,
        describe: impl FnOnce() -> Replacement<[Value; LOST], [Value; GAINED]>,
    ) {
        // SAFETY: as in `edit`.
        unsafe { counts::note_replacement(self.0, describe) };
    }
}

impl<T> Gc<RefCell<T>> {
    #[inline]
    pub fn borrow_mut(&self) -> RefMut<'_, T> {
        self.edit().borrow_mut()
    }
}

impl<T> Clone for Gc<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Gc<T> {}

/// The same object.
impl<T> PartialEq for Gc<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Deref for Gc<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: a handle's object is live, and only shared references to its value exist.
        unsafe {
            // Any borrow may be used to change it.
            heap::note_change(self.0);
            &(*self.0.as_ptr()).value
        }
    }
}

impl<T: Managed> From<Gc<T>> for Value {
    #[inline]
    fn from(handle: Gc<T>) -> Self {
        Self::from_pointer(T::tag().into(), handle.0)
    }
}

impl<T: Managed> FromValue for Gc<T> {
    const TAGS: TagSet = TAGS;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        if value.tag() != T::tag().into() {
            return None;
        }
        // SAFETY: the tag is one of those that only foreign objects have.
        let found = unsafe { &*erased(value.pointer()) };
        // An equal vtable would give the same type id, which spares the call. A type may have several, though.
        let has_vtable_of_wanted = std::ptr::eq(found, std::ptr::from_ref(found).cast::<T>() as *const dyn Managed);
        (has_vtable_of_wanted || (found as &dyn Any).is::<T>()).then(|| Self(value.pointer()))
    }
}

/// # Safety
/// `object` is a live foreign object.
#[inline]
unsafe fn erased(object: NonNull<Header>) -> *mut dyn Managed {
    // SAFETY: every `Foreign<T>` begins as a `Foreign<()>` does.
    unsafe { object.cast::<Foreign<()>>().as_ref() }.erased
}

/// # Safety
/// `object` is a foreign object, and live during the borrow.
#[inline]
pub(crate) unsafe fn foreign_contents<'a>(object: NonNull<Header>) -> &'a dyn Managed {
    // SAFETY: passed on from the caller.
    unsafe { &*erased(object) }
}

/// # Safety
/// `object` is a live foreign object.
pub(super) unsafe fn trace(object: NonNull<Header>, tracer: &mut Tracer) {
    // SAFETY: passed on from the caller.
    let value = unsafe { foreign_contents(object) };
    tracer.outside_bytes = tracer.outside_bytes.saturating_add(value.outside_bytes());
    value.trace(tracer);
}

/// # Safety
/// `object` is a foreign object that nothing will use again.
pub(crate) unsafe fn drop_foreign(object: NonNull<Header>) {
    // SAFETY: passed on from the caller.
    unsafe { erased(object).drop_in_place() };
}
