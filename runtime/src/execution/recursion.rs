//! Turns a full stack into the language's error. Ctrl-C, where it is an error, arrives by the same test.

use crate::memory::{heap, stack};
use crate::os::signals;
use crate::program::program;
use crate::{Result, Thrown};

/// Throws the language's error if the stack is nearly full. Rust code that recurses over values must call it.
#[inline]
pub fn check() -> Result<()> {
    if stack::is_nearly_full() { Err(throw_stack_overflow()) } else { Ok(()) }
}

pub(crate) fn throw_stack_overflow() -> Thrown {
    // SAFETY: the compiler has checked that this is an operation without parameters. It may poll, but the flag that
    // asks for a collection is held back, because callers need not have a `Vm`.
    heap::without_collecting(|| unsafe { (program().stack_overflow)() });
    Thrown::in_flight()
}

/// Forgets a pending Ctrl-C, which has tripped the stack's limit, and so lets the program run on.
pub fn clear_interrupt() {
    if signals::take_interrupt() {
        stack::reset_limit();
    }
}
