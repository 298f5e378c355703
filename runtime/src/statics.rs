//! State that lives in statics.
//!
//! All that changes while a program runs belongs to a few *owners*, one for each part of the runtime. An owner is a
//! plain static with a constant initial value, so reaching a field takes no test, and an owner that a program never
//! reaches is not linked. [`crate::lifecycle`] resets them all when a library is closed.

use std::any::Any;
use std::cell::{RefCell, UnsafeCell};
use std::ops::Deref;

/// Declares an [`Owner`] together with its struct. Each field is followed by its initial value.
macro_rules! owner {
    (
        $(#[$about:meta])*
        $visibility:vis static $name:ident: $state:ident {
            $($(#[$field_about:meta])* $field_visibility:vis $field:ident: $kind:ty = $initial:expr,)*
        }
    ) => {
        $visibility struct $state {
            $($(#[$field_about])* $field_visibility $field: $kind,)*
        }

        impl $crate::statics::State for $state {
            fn initial() -> Self {
                Self { $($field: $initial,)* }
            }
        }

        $(#[$about])*
        $visibility static $name: $crate::statics::Owner<$state> =
            $crate::statics::Owner::new($state { $($field: $initial,)* });
    };
}

pub(crate) use owner;

/// What an [`Owner`] holds.
pub trait State {
    fn initial() -> Self;
}

/// The state of one part of the runtime. It is shared, so its fields change through cells.
pub struct Owner<T>(OneThread<T>);

impl<T: State> Owner<T> {
    pub const fn new(initial: T) -> Self {
        Self(OneThread::new(initial))
    }

    /// Drops all that it holds, and leaves it as it was when the process began.
    ///
    /// # Safety
    /// No reference into it is used again.
    pub unsafe fn reset(&self) {
        // SAFETY: passed on from the caller.
        drop(unsafe { self.0.get().replace(T::initial()) });
    }
}

impl<T> Deref for Owner<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: only `reset` writes to it other than through a cell.
        unsafe { &*self.0.get() }
    }
}

/// A static that generated code reads and writes too, and that Rust therefore reaches only by raw pointers.
#[repr(transparent)]
pub struct OneThread<T>(UnsafeCell<T>);

// SAFETY: a compiled program runs script code and the runtime on one thread only.
unsafe impl<T> Sync for OneThread<T> {}

impl<T> OneThread<T> {
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    pub const fn get(&self) -> *mut T {
        self.0.get()
    }
}

owner! {
    /// What is made while the program runs, and then serves as a static does.
    pub static ARENA: Arena {
        objects: RefCell<Vec<Box<dyn Any>>> = RefCell::new(Vec::new()),
    }
}

/// Like `Box::leak`, but closing the runtime frees it.
pub fn until_close<T: Any>(value: T) -> &'static T {
    let mut objects = ARENA.objects.borrow_mut();
    objects.push(Box::new(value));
    let object: *const T = objects.last().and_then(|object| object.downcast_ref()).expect("it was just added");
    // SAFETY: a box's contents do not move, and only `reset` drops them.
    unsafe { &*object }
}
