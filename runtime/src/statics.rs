//! State that lives in statics.

use std::cell::UnsafeCell;

/// State that belongs to the program's one thread.
pub(crate) struct OneThread<T>(UnsafeCell<T>);

// SAFETY: a compiled program runs script code and the runtime on one thread only.
unsafe impl<T> Sync for OneThread<T> {}

impl<T> OneThread<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    pub(crate) const fn get(&self) -> *mut T {
        self.0.get()
    }
}
