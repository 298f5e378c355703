//! A vector of values that may be held while script code runs.

use std::ops::Deref;
use std::ptr::NonNull;

use quartet_abi::layout::{self, Kind};

use super::{List, Value, trailing};
use crate::memory::heap;

/// Its items lie on the heap, laid out as a tuple's, so the scan of the stack finds them through the vector or through
/// any slice of it. It therefore belongs in a local variable. Unlike a [`List`], it can be read as a `&[Value]`.
///
/// It keeps memory alive, but no weak reference from clearing; [`crate::Vm::holding`] does that.
pub struct RootedVec {
    block: NonNull<layout::Tuple>,
    capacity: usize,
}

impl RootedVec {
    #[inline]
    fn with_capacity(capacity: usize) -> Self {
        let size = capacity.saturating_mul(size_of::<Value>()).saturating_add(size_of::<layout::Tuple>());
        // SAFETY: a tuple without parts needs only its length.
        unsafe {
            let block = heap::allocate::<layout::Tuple>(size, Kind::Tuple, 0, 0);
            (*block.as_ptr()).length = 0;
            Self { block, capacity }
        }
    }

    #[inline]
    pub fn concat(first: &[Value], second: &[Value]) -> Self {
        let mut joined = Self::with_capacity(first.len() + second.len());
        joined.append(first);
        joined.append(second);
        joined
    }

    #[inline]
    pub fn push(&mut self, item: Value) {
        if self.len() == self.capacity {
            self.grow();
        }
        self.append(&[item]);
    }

    #[cold]
    fn grow(&mut self) {
        let mut larger = Self::with_capacity(2 * self.capacity + 1);
        larger.append(self);
        *self = larger;
    }

    /// Lets `action` put the items in another order. It works on a copy, so none is lost while it is being moved.
    pub fn rearrange<T>(&mut self, action: impl FnOnce(&mut [Value]) -> T) -> T {
        let mut copy = self.to_vec();
        let result = action(&mut copy);
        // SAFETY: the block is live, and not borrowed.
        unsafe { (*self.block.as_ptr()).length = 0 };
        self.append(&copy);
        result
    }

    #[inline]
    fn append(&mut self, items: &[Value]) {
        let length = self.len();
        assert!(items.len() <= self.capacity - length);
        // SAFETY: the block is live and not borrowed, and has room for the items.
        unsafe {
            heap::note_change(self.block);
            trailing(self.block).add(length).copy_from_nonoverlapping(items.as_ptr(), items.len());
            (*self.block.as_ptr()).length = length + items.len();
        }
    }
}

impl Deref for RootedVec {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        // SAFETY: so many items are written, and a pointer into the block keeps it alive.
        unsafe { std::slice::from_raw_parts(trailing(self.block), self.block.as_ref().length) }
    }
}

/// A copy, which later changes to the list leave alone.
impl From<List> for RootedVec {
    fn from(list: List) -> Self {
        (0..list.len()).map(|index| list.get(index)).collect()
    }
}

impl<T: Into<Value>> FromIterator<T> for RootedVec {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let mut vector = Self::with_capacity(items.size_hint().0);
        items.for_each(|item| vector.push(item.into()));
        vector
    }
}
