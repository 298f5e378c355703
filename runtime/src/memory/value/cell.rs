//! A mutable place that holds one value: a captured variable, or a global.

use std::ptr::NonNull;

use quartet_abi::layout::{self, Kind};

use super::Value;
use crate::memory::heap::{self, counts};
use crate::program::program;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell(pub(super) NonNull<layout::Cell>);

impl Cell {
    pub fn new(value: Value) -> Self {
        // SAFETY: it is filled below.
        let cell = Self(unsafe { heap::allocate(size_of::<layout::Cell>(), Kind::Cell, 0, 0) });
        cell.set(value);
        cell
    }

    #[inline]
    pub fn get(self) -> Value {
        // SAFETY: a handle's object is live.
        Value::stored(unsafe { self.0.as_ref() }.value)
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

/// The program's globals, and its other variables that exist once.
pub(crate) fn static_cells() -> impl Iterator<Item = Cell> {
    let program = program();
    // SAFETY: the program has that many static cells.
    (0..program.cell_count).map(|index| Cell(unsafe { NonNull::new_unchecked(program.cells.add(index)) }))
}
