//! Definite assignment: what is bound for certain where paths part and join: in conditionals, loops and jumps.

use rustc_hash::FxHashSet;

use super::{Variable, Walker};
use crate::ast::{Expr, Loop, LoopKind, Name};
use crate::resolve::{FrameId, FrameKind, Meaning};

/// What some path has bound for certain, or None if no path gets there.
type Gained = Option<Vec<Variable>>;

/// The state within one function or file.
#[derive(Default)]
pub struct Flow {
    /// The function or file, then the class bodies that are open in it.
    pub frames: Vec<FrameId>,
    pub certain: FxHashSet<Variable>,
    /// The members of `certain` in the order in which they came, so that a branch can be undone.
    pub trail: Vec<Variable>,
    pub unreachable: bool,
    loops: Vec<OpenLoop>,
}

pub struct OpenLoop {
    label: Option<Name>,
    start: usize,
    pub at_break: Gained,
    pub at_continue: Gained,
}

impl<'a> Walker<'a> {
    /// Walks code that may not run, and then forgets what it bound.
    pub(super) fn branch(&mut self, code: impl FnOnce(&mut Self)) -> Gained {
        let (start, unreachable) = (self.flow.trail.len(), self.flow.unreachable);
        code(self);
        let gained = self.flow.gained_since(start);
        for variable in self.flow.trail.drain(start..) {
            self.flow.certain.remove(&variable);
        }
        self.flow.unreachable = unreachable;
        gained
    }

    fn gain(&mut self, gained: Gained) {
        self.flow.unreachable |= gained.is_none();
        for variable in gained.into_iter().flatten() {
            self.assume_bound(variable);
        }
    }

    pub(super) fn conditional(&mut self, branches: &'a [(Expr, Expr)], otherwise: Option<&'a Expr>) {
        let start = self.flow.trail.len();
        let mut joined = None;
        let last = self.branch(|walker| {
            for (condition, body) in branches {
                walker.expression(condition);
                walker.branch(|walker| {
                    walker.expression(body);
                    joined = meet(joined.take(), walker.flow.gained_since(start));
                });
            }
            if let Some(body) = otherwise {
                walker.expression(body);
            }
        });
        self.gain(meet(joined, last));
    }

    pub(super) fn repetition(&mut self, Loop { label, kind, body }: &'a Loop) {
        match kind {
            LoopKind::Range { start, end, step, .. } => {
                for bound in [start, end].into_iter().chain(step) {
                    self.expression(bound);
                }
            }
            LoopKind::Each { items: head, .. } | LoopKind::While(head) => self.expression(head),
            LoopKind::DoWhile(_) | LoopKind::Forever => {}
        }
        let start = self.flow.trail.len();
        let early = self.scopes.has_nonlocal_jumps.then(Vec::new);
        self.flow.loops.push(OpenLoop { label: label.clone(), start, at_break: early.clone(), at_continue: early });
        let at_end = self.branch(|walker| {
            match kind {
                LoopKind::Range { variable, .. } => walker.bind(variable, Meaning::Various),
                LoopKind::Each { variable, .. } => walker.bind_unknown(variable),
                _ => {}
            }
            walker.expression(body);
        });
        let Some(OpenLoop { at_break, at_continue, .. }) = self.flow.loops.pop() else { return };
        match kind {
            LoopKind::Forever => self.gain(at_break),
            LoopKind::DoWhile(condition) => {
                let after_test = self.branch(|walker| {
                    walker.gain(meet(at_end, at_continue));
                    walker.expression(condition);
                });
                self.gain(meet(after_test, at_break));
            }
            _ => {}
        }
    }

    pub(super) fn jump(&mut self, label: &Option<Name>, state: fn(&mut OpenLoop) -> &mut Gained) {
        match self.flow.loops.iter().rposition(|open| label.is_none() || open.label == *label) {
            Some(index) => {
                let gained = self.flow.gained_since(self.flow.loops[index].start);
                let state = state(&mut self.flow.loops[index]);
                *state = meet(state.take(), gained);
            }
            None => self.scopes.has_nonlocal_jumps |= self.scopes.frames[self.flow.frames[0]].kind != FrameKind::File,
        }
        self.flow.unreachable = true;
    }
}

impl Flow {
    fn gained_since(&self, start: usize) -> Gained {
        (!self.unreachable).then(|| self.trail[start..].to_vec())
    }
}

/// What is certain where two paths join.
fn meet(a: Gained, b: Gained) -> Gained {
    let (Some(a), Some(b)) = (&a, &b) else { return a.or(b) };
    let in_both: FxHashSet<_> = b.iter().collect();
    Some(a.iter().filter(|variable| in_both.contains(variable)).cloned().collect())
}
