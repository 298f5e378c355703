//! All that the parts of a program must agree on: frame slots, and the numbers of members, sites and resume points.
//!
//! These passes run on the finished IR, with or without fast versions, and change nothing in it. A back end only looks
//! things up in the result, so it can translate the functions in any order and on any thread.

mod frame;
mod links;
mod members;
mod reachable;
mod sites;

use cranelift_entity::SecondaryMap;
use quartet_ir::{FunctionId, Program};
use rustc_hash::FxHashMap;

pub use self::frame::Frame;
pub use self::links::{Links, ResumePoint};
pub use self::members::Members;
pub use self::reachable::Code;
pub use self::sites::TracebackSites;

pub struct Numbering {
    /// The code that the program can get to. Nothing else needs translating, or has a frame or sites.
    pub reachable: Vec<Code>,
    pub members: Members,
    pub sites: TracebackSites,
    pub links: SecondaryMap<FunctionId, Links>,
    frames: FxHashMap<FunctionId, Frame>,
}

const _: () = {
    const fn can_be_shared_by_threads<T: Sync>() {}
    can_be_shared_by_threads::<(Program, Numbering)>();
};

impl Numbering {
    pub fn of(program: &Program) -> Self {
        let links = links::find(program);
        let reachable = reachable::find(program, &links);
        let mut frames = FxHashMap::default();
        let mut sites = TracebackSites::default();
        for code in &reachable {
            if let Code::Generic(function) = *code {
                let body = &program.functions[function].body;
                frames.insert(function, Frame::of(body));
                sites.add_function(function, body, &links[function]);
            }
        }
        Self { reachable, members: Members::of(program), sites, links, frames }
    }

    /// The frame of a function whose generic code is reachable. That of any target of a deoptimisation is.
    pub fn frame(&self, function: FunctionId) -> &Frame {
        &self.frames[&function]
    }

    /// Each function whose generic code is reachable, with its frame.
    pub fn frames(&self) -> impl Iterator<Item = (FunctionId, &Frame)> {
        self.reachable.iter().filter_map(|code| match *code {
            Code::Generic(function) => Some((function, self.frame(function))),
            Code::Fast(_) => None,
        })
    }

    /// In bytes: the largest of the frames that a deoptimisation may fill.
    pub fn deopt_buffer_size(&self) -> usize {
        let targets = self.frames().filter(|(function, _)| !self.links[*function].resume_points.is_empty());
        targets.map(|(_, frame)| frame.size()).max().unwrap_or(0)
    }
}
