//! All that the parts of a program must agree on: frame slots, the places of constants, and the numbers of members,
//! sites and resume points.
//!
//! These passes run on the finished IR, with or without fast versions, and change nothing in it. A back end only looks
//! things up in the result, so it can translate the functions in any order and on any thread.

mod frame;
mod links;
mod members;
pub mod parts;
mod reachable;
mod sites;
mod statics;

use cranelift_entity::SecondaryMap;
use quartet_ir::{FunctionId, Program};
use rustc_hash::FxHashMap;

pub use self::frame::Frame;
pub use self::links::{Links, ResumePoint};
pub use self::members::Members;
pub use self::reachable::Code;
pub use self::sites::TracebackSites;
pub use self::statics::{Static, Statics};

pub struct Numbering {
    /// The code that the program can get to. Nothing else needs translating, or has a frame or sites.
    pub reachable: Vec<Code>,
    pub statics: Statics,
    pub members: Members,
    pub sites: TracebackSites,
    pub links: SecondaryMap<FunctionId, Links>,
    /// In bytes: the largest of the frames that a deoptimisation may fill.
    pub deopt_buffer_size: usize,
    /// See [`Program::has_wholes`].
    pub has_wholes: bool,
    frames: FxHashMap<FunctionId, Frame>,
}

const _: () = {
    const fn can_be_shared_by_threads<T: Sync>() {}
    can_be_shared_by_threads::<(Program, Numbering)>();
};

impl Numbering {
    pub fn of(program: &Program) -> Self {
        let links = links::find(program);
        let (reachable, mut statics) = reachable::find(program, &links);
        let members = Members::of(program);
        for name in &members.symbols {
            statics.add(Static::String(*name), program);
        }
        let mut frames = FxHashMap::default();
        let mut sites = TracebackSites::default();
        for code in &reachable {
            if let Code::Generic(function) = *code {
                let body = &program.functions[function].body;
                frames.insert(function, Frame::of(body));
                sites.add_function(function, body, &links[function]);
            }
        }
        let resumed = frames.iter().filter(|(function, _)| !links[**function].resume_points.is_empty());
        let deopt_buffer_size = resumed.map(|(_, frame)| frame.size()).max().unwrap_or(0);
        Self { reachable, statics, members, sites, links, deopt_buffer_size, has_wholes: program.has_wholes(), frames }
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
}
