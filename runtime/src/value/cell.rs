//! A mutable place that holds one value: a captured variable, or a global.

use std::ptr::NonNull;

use quartet_abi::layout::{self, Kind};

use super::Value;
use crate::heap::{self, counts};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell(pub(super) NonNull<layout::Cell>);

impl Cell {
    pub fn new(value: Value) -> Self {
        let cell = Self(heap::allocate(size_of::<layout::Cell>(), Kind::Cell, 0, 0));
        cell.set(value);
        cell
    }

    /// # Safety
    /// `cell` is initialised and lives for ever.
    pub(crate) unsafe fn from_static(cell: NonNull<layout::Cell>) -> Self {
        Self(cell)
    }

    #[inline]
    pub fn get(self) -> Value {
        // SAFETY: a handle's object is live.
        Value(unsafe { self.0.as_ref() }.value)
    }

    #[inline]
    pub fn set(self, value: Value) {
        // SAFETY: a handle's object is live, and no reference into it is ever handed out.
        unsafe {
            heap::note_change(self.0);
            counts::note_edit(self.0);
            (*self.0.as_ptr()).value = value.0;
        }
    }
}
