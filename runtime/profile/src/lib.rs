//! A profile: what the runs of a program have counted and seen. `docs/profiles.md` defines how it is stored.
//!
//! The compiler puts a blank profile into the program, with a record for each of its probes. The runtime fills that in,
//! and adds to it what the file held before. This crate touches no file.

mod hash;
mod merge;
mod read;
mod write;

use quartet_abi::TagSet;

pub use self::hash::StableHash;
pub use self::read::ReadError;

/// The first word of the file.
const MAGIC: &str = "quartet-profile";
/// Of the format that is written.
const VERSION: u64 = 1;

#[derive(Clone, Default, PartialEq, Debug)]
pub struct Profile {
    pub runs: u64,
    pub functions: Vec<Function>,
}

/// Names a function by a hash of its name and its code, so that no edit elsewhere changes it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct FunctionKey(pub u64);

#[derive(Clone, PartialEq, Debug)]
pub struct Function {
    pub key: FunctionKey,
    pub name: String,
    pub file: String,
    /// The first on which it has code, or 0 if it has no source.
    pub line: u32,
    /// The latest run of its file no longer had it.
    pub is_outdated: bool,
    pub probes: Vec<Probe>,
    pub exits: Vec<Exit>,
}

/// What one place in a function's generic code has recorded.
#[derive(Clone, PartialEq, Debug)]
pub enum Probe {
    /// How often a block ran, and the lines that it has code of.
    Block { number: u32, count: u64, lines: Vec<u32> },
    /// The tags that a value had, and the functions that its instruction called, each with how often.
    Value { number: u32, tags: TagSet, callees: Vec<(FunctionKey, u64)> },
}

/// The deoptimisations at one place.
#[derive(Clone, PartialEq, Debug)]
pub struct Exit {
    pub cause: Cause,
    pub line: u32,
    pub count: u64,
    /// The tags that the operands or the arguments had.
    pub operands: Vec<TagSet>,
    /// Those that the operation then gave.
    pub result: TagSet,
}

/// What fast code did not expect.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Cause {
    /// The arguments of a call.
    Arguments,
    /// The values with which generic code came to the loop that starts with this block.
    LoopEntry { block: u32 },
    /// Where control went after this block, or the values that it took along.
    Path { block: u32 },
    /// The operands or the result of the instruction that defines this value.
    Operation { value: u32, name: String },
}

impl Probe {
    fn is_blank(&self) -> bool {
        match self {
            Self::Block { count, .. } => *count == 0,
            Self::Value { tags, callees, .. } => tags.is_empty() && callees.is_empty(),
        }
    }

    /// Notes so many further calls of `callee`, if this is the probe of a value.
    pub fn add_calls(&mut self, callee: FunctionKey, count: u64) {
        let Self::Value { callees, .. } = self else { return };
        match callees.iter_mut().find(|(known, _)| *known == callee) {
            Some((_, total)) => *total = total.saturating_add(count),
            None => callees.push((callee, count)),
        }
    }
}

impl Exit {
    /// Notes further tags for each operand in turn.
    pub fn add_operands(&mut self, operands: impl IntoIterator<Item = TagSet>) {
        for (index, tags) in operands.into_iter().enumerate() {
            match self.operands.get_mut(index) {
                Some(known) => *known = *known | tags,
                None => self.operands.push(tags),
            }
        }
    }
}
