//! Finds the ways from each function's generic code into its fast versions, and numbers the ways back.

use cranelift_entity::SecondaryMap;
use quartet_ir::{Block, Deopt, Entrance, FastId, FunctionId, Point, Program, Terminator};

use super::Code;

/// How one function's generic code and fast code reach each other.
#[derive(Clone, Default)]
pub struct Links {
    pub dispatcher: Option<FastId>,
    /// The loop headers at which on-stack replacement enters a fast version.
    osr_entries: Vec<(Block, FastId)>,
    /// Sorted. The position of each is its number.
    pub resume_points: Vec<ResumePoint>,
}

/// Where generic code goes on after a deoptimisation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ResumePoint {
    pub point: Point,
    /// The instruction there has run, and what it returned is in the slot [`super::Frame::SPARE`].
    pub has_run: bool,
}

pub fn find(program: &Program) -> SecondaryMap<FunctionId, Links> {
    let mut all = SecondaryMap::<FunctionId, Links>::new();
    for (id, fast) in &program.fast {
        match fast.entrance {
            Entrance::Dispatcher => all[fast.source].dispatcher = Some(id),
            Entrance::Osr(header) => all[fast.source].osr_entries.push((header, id)),
            Entrance::Direct => {}
        }
        for block in fast.body.blocks.values() {
            if let Terminator::Deopt(deopt) = &block.terminator {
                all[deopt.function].resume_points.push(ResumePoint::of(deopt));
            }
        }
    }
    for links in all.values_mut() {
        links.resume_points.sort_unstable();
        links.resume_points.dedup();
    }
    all
}

impl Links {
    /// What the closures of `function`, whose links these are, are called through.
    pub fn entry(&self, function: FunctionId) -> Code {
        self.dispatcher.map_or(Code::Generic(function), Code::Fast)
    }

    /// The fast version that takes over when generic code gets to the start of this block.
    pub fn osr_entry(&self, block: Block) -> Option<FastId> {
        self.osr_entries.iter().find(|(header, _)| *header == block).map(|(_, version)| *version)
    }

    /// The number of the resume point, if any fast code deoptimises to it.
    pub fn number(&self, resume_point: ResumePoint) -> Option<usize> {
        self.resume_points.binary_search(&resume_point).ok()
    }
}

impl ResumePoint {
    pub fn of(deopt: &Deopt) -> Self {
        Self { point: deopt.point, has_run: deopt.result.is_some() }
    }
}
