//! The token that shows in a signature whether a function can collect.

use super::stack;
use crate::Value;

/// The right to run script code, and so to collect. A function that lacks it does neither.
pub struct Vm(());

impl Vm {
    /// For the places where generated code or host code calls Rust.
    ///
    /// # Safety
    /// The caller runs on the program's stack, and each frame above it expects a collection: it has no half-filled
    /// object, and holds its values where the collector finds them.
    #[inline]
    pub unsafe fn enter() -> Self {
        Self(())
    }

    /// Runs `action` while these values keep weak references to them, and to what they hold, from clearing.
    ///
    /// A caller's frame holds only what it needs after an operation. One that goes on to use its operands, or values of
    /// its own, therefore holds them here. Their memory is safe either way.
    #[inline(always)]
    pub fn holding<T, const N: usize>(&mut self, values: [Value; N], action: impl FnOnce(&mut Self) -> T) -> T {
        stack::holding(values, || action(self))
    }
}
