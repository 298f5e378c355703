//! How fast code is to carry out one operation: the cases that the guesses call for, with their steps laid out flat.

use quartet_ir::{Const, Hints, Op, Prim, TagSet};
use smallvec::SmallVec;

use super::inference::{AllocationSite, CallContext, Guess};

pub struct Plan {
    pub op: Op,
    pub cases: Vec<CasePlan>,
    /// Some operands are expected that no case serves, so the runtime is called for them. Otherwise fast code
    /// deoptimises for them.
    pub falls_back: bool,
}

pub struct CasePlan {
    pub patterns: SmallVec<[TagSet; 3]>,
    pub actions: Vec<Action>,
    pub result: Input,
    /// It is for operands that are possible but not usual. Such cases come last.
    pub is_rare: bool,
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
    pub hints: Hints,
    /// The points-to set of its first input.
    pub sites: SmallVec<[AllocationSite; 2]>,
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
    pub has_unknown_targets: bool,
}

pub enum Target {
    Script(CallContext),
    Builtin(Plan),
}

impl Plan {
    /// Roughly how many instructions of fast code it makes.
    pub fn size(&self) -> usize {
        const CALL: usize = 4;
        let of_target = |target: &Target| if let Target::Builtin(plan) = target { 2 + plan.size() } else { 2 + CALL };
        let of_action = |action: &Action| match &action.kind {
            ActionKind::Op(plan) => plan.size(),
            ActionKind::Invoke(call) => CALL + call.tested_targets().iter().map(of_target).sum::<usize>(),
            _ => 1,
        };
        let of_case = |case: &CasePlan| 1 + case.actions.iter().map(of_action).sum::<usize>();
        self.cases.iter().map(of_case).sum::<usize>() + if self.falls_back { CALL } else { 0 }
    }
}

impl Call {
    /// A call tests for at most so many callees, and reaches the others through their entries.
    pub const MOST_TARGETS: usize = 8;

    /// The callees to test for. None, if most calls would fail every test.
    pub fn tested_targets(&self) -> &[Target] {
        let count = self.targets.len();
        &self.targets[..if count > 2 * Self::MOST_TARGETS { 0 } else { count.min(Self::MOST_TARGETS) }]
    }
}
