//! The intermediate representation that every front end lowers to.
//!
//! A function is a graph of blocks in SSA form, with block parameters in place of phi nodes. It goes through three
//! stages, which share these types:
//!
//! 1. As built by a front end, it reads and writes [`Variable`]s, its own or an enclosing function's.
//! 2. After `quartet_generic::prepare` it is *generic code*: pure SSA over dynamic values and whole [`Op`]s.
//! 3. The optimiser adds [`Fast`] versions, made of primitives on values of known tags. Where a guess fails, a fast
//!    version [deoptimises](Terminator::Deopt): it goes on at the same point of the generic code.

#![forbid(clippy::disallowed_methods, clippy::disallowed_types)]

mod body;
mod builder;
pub mod graph;
pub mod liveness;
mod lowering;
mod measured;
mod operand;
pub mod ops;
pub mod parse;
mod print;
mod program;
pub mod source;
mod verify;

pub use body::*;
pub use builder::Builder;
use cranelift_entity::entity_impl;
pub use lowering::{Logical, Lowering};
pub use measured::Measured;
pub use operand::{Const, Operand};
pub use program::*;
pub use quartet_abi::layout::Storage;
pub use quartet_abi::{Tag, TagSet};
pub use verify::verify;

pub use crate::ops::{Op, Prim};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident $prefix:literal,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

ids! {
    FunctionId "f",
    FastId "fast",
    Block "b",
    /// The result of an instruction, or a parameter of a block.
    Value "v",
    /// A mutable local. Each `Declare` makes a fresh one, and closures share it.
    Variable "var",
    /// A cell that exists once, for the whole run.
    CellId "cell",
    /// An interned string of bytes.
    Symbol "symbol",
    TupleId "tuple",
    InliningId "inlining",
}
