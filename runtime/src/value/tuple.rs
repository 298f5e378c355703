//! A fixed series of values.

use std::ptr::NonNull;

use quartet_abi::Tag;
use quartet_abi::layout::{self, Kind};

use super::{Value, trailing};
use crate::heap;

#[derive(Clone, Copy)]
pub struct Tuple(pub(super) NonNull<layout::Tuple>);

impl Tuple {
    #[inline]
    pub fn new(parts: &[Value]) -> Self {
        let tuple = heap::allocate::<layout::Tuple>(size_of::<layout::Tuple>() + size_of_val(parts), Kind::Tuple, 0, 0);
        // SAFETY: the allocation has room for the length and the parts.
        unsafe {
            (*tuple.as_ptr()).length = parts.len();
            trailing(tuple).copy_from_nonoverlapping(parts.as_ptr(), parts.len());
        }
        Self(tuple)
    }

    #[inline]
    pub fn parts(&self) -> &[Value] {
        // SAFETY: a tuple never changes, and a pointer into it keeps it alive.
        unsafe { std::slice::from_raw_parts(trailing(self.0), self.0.as_ref().length) }
    }

    /// The same parts under the tag `Range`.
    pub fn into_range(self) -> Value {
        Value::from_pointer(Tag::Range, self.0)
    }
}
