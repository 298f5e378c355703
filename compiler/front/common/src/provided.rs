//! How a front end describes a value of its language's library.

use quartet_ir::{Const, Op};

#[derive(Clone, Copy)]
pub enum Provided {
    Const(Const),
    Text(&'static str),
    /// The result of an operation without operands.
    Computed(Op),
}
