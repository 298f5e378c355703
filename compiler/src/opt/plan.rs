//! How fast code is to carry out one operation: the cases that the guesses call for, with their steps laid out flat.

use smallvec::SmallVec;

use super::guess::{Context, Guess};
use crate::ir::{Const, Op, Prim, TagSet};

pub struct Plan {
    pub op: Op,
    pub cases: Vec<CasePlan>,
    /// Some operands are expected that no case serves, so the runtime is called for them. Otherwise fast code exits.
    pub falls_back: bool,
}

pub struct CasePlan {
    pub patterns: SmallVec<[TagSet; 3]>,
    pub actions: Vec<Action>,
    pub result: Input,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    Operand(usize),
    /// The result of an earlier action.
    Action(usize),
    Const(Const),
}

pub struct Action {
    pub kind: ActionKind,
    pub inputs: SmallVec<[Input; 3]>,
    pub result: Guess,
}

pub enum ActionKind {
    Is(TagSet),
    Guard(TagSet),
    Prim(Prim),
    Op(Plan),
    Invoke(Call),
}

pub struct Call {
    pub targets: Vec<Target>,
    /// Other callees are expected too.
    pub is_open: bool,
}

pub enum Target {
    Script(Context),
    Builtin(Plan),
}
