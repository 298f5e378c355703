//! Lays out the program's constant objects in one block of memory, so that any part of its code can name any of them.

use indexmap::IndexMap;
use quartet_abi::layout::{Closure, Code, RawValue, Str, Tuple};
use quartet_ir::{FunctionId, Program, Symbol, TupleId};
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Static {
    String(Symbol),
    Tuple(TupleId),
    /// The function's closure without captures.
    Closure(FunctionId),
    /// What all closures of the function share.
    Code(FunctionId),
}

#[derive(Default)]
pub struct Statics {
    offsets: IndexMap<Static, usize, FxBuildHasher>,
    /// In bytes.
    pub size: usize,
}

impl Statics {
    /// Says whether it is new.
    pub(super) fn add(&mut self, object: Static, program: &Program) -> bool {
        if self.offsets.contains_key(&object) {
            return false;
        }
        self.offsets.insert(object, self.size);
        self.size += match object {
            Static::String(_) => size_of::<Str>(),
            Static::Tuple(id) => size_of::<Tuple>() + program.tuples[id].len() * size_of::<RawValue>(),
            Static::Closure(_) => size_of::<Closure>(),
            Static::Code(_) => size_of::<Code>(),
        };
        true
    }

    /// Of an object that reachable code names.
    pub fn offset(&self, object: Static) -> usize {
        self.offsets[&object]
    }

    /// Each object with its offset, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Static, usize)> {
        self.offsets.iter().map(|(object, offset)| (*object, *offset))
    }
}
