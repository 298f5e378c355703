//! Values, the heap that they lie on, and the stack on which the collector finds them.
//!
//! [`value`] and [`heap`] use each other: a value allocates itself, and the collector traces by its layout. Nothing
//! here throws, or knows how a call's result is read.

pub mod heap;
pub mod known_name;
pub mod stack;
pub mod value;
mod vm;

pub use vm::Vm;

/// Drops every Rust value on the heap, and frees the heap, the main stack and the caches.
///
/// # Safety
/// No value or root is used again.
pub(crate) unsafe fn close() {
    // SAFETY: passed on from the caller.
    unsafe {
        heap::close();
        value::CACHES.reset();
        stack::STACKS.reset();
    }
}
