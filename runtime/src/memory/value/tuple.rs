//! A fixed series of values.

use std::ptr::NonNull;

use quartet_abi::Tag;
use quartet_abi::layout::{self, Kind};

use super::{List, Value, trailing};
use crate::memory::heap;

#[derive(Clone, Copy)]
pub struct Tuple(pub(super) NonNull<layout::Tuple>);

impl Tuple {
    #[inline]
    pub fn new(parts: &[Value]) -> Self {
        Self::from_fn(parts.len(), |index| parts[index])
    }

    /// `part` must not run script code, since the collector would meet the tuple half filled.
    #[inline]
    fn from_fn(length: usize, part: impl Fn(usize) -> Value) -> Self {
        let size = size_of::<layout::Tuple>() + length * size_of::<Value>();
        // SAFETY: it is filled below.
        let tuple = unsafe { heap::allocate::<layout::Tuple>(size, Kind::Tuple, 0, 0) };
        // SAFETY: the allocation has room for the length and the parts.
        unsafe {
            (*tuple.as_ptr()).length = length;
            (0..length).for_each(|index| trailing(tuple).add(index).write(part(index)));
        }
        Self(tuple)
    }

    pub fn from_list(list: List) -> Self {
        Self::from_fn(list.len(), |index| list.get(index).into())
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
