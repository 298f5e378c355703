//! The patterns of Squirrel's `regexp`, as trees. The runtime matches them, and the compiler asks whether the two ways
//! of doing so agree.

mod agreement;
mod byte_set;
mod syntax;

pub use agreement::{Difference, Uses, difference};
pub use byte_set::ByteSet;
pub use syntax::{SyntaxError, parse};

/// Whose rules Squirrel's `regexp` follows.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum RegexpMode {
    /// The manual's: a match is leftmost and greedy, and backtracks.
    #[default]
    Manual,
    /// Those of the interpreter `sq`, which never backtracks.
    Reference,
}

#[derive(PartialEq)]
pub struct Tree {
    /// The group with the number 0.
    pub whole: Group,
    pub group_count: usize,
}

#[derive(PartialEq)]
pub struct Group {
    /// Nothing if it does not capture.
    pub number: Option<usize>,
    /// The alternatives. There is at least one, and none is empty.
    pub branches: Vec<Vec<Item>>,
}

#[derive(PartialEq)]
pub struct Item {
    pub atom: Atom,
    pub repeat: Option<Repeat>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Repeat {
    pub least: usize,
    pub most: Option<usize>,
}

#[derive(PartialEq)]
pub enum Atom {
    Byte(ByteSet),
    Group(Group),
    Start,
    End,
    WordBoundary { wanted: bool },
    Balanced(Brackets),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Brackets {
    pub open: u8,
    pub close: u8,
}

impl Brackets {
    /// The length of the balanced text that `subject` starts with.
    pub fn length_in(self, subject: &[u8]) -> Option<usize> {
        subject.first().filter(|first| **first == self.open)?;
        let mut depth = 0;
        let last = subject.iter().take_while(|byte| **byte != 0).position(|byte| {
            depth += isize::from(*byte == self.open) - isize::from(*byte == self.close);
            depth == 0
        });
        Some(last? + 1)
    }
}
