//! Divides the code into parts that a back end can compile at once, each with the effort that its tier deserves.
//!
//! The division depends only on the program, so the output is the same with any number of threads.

use quartet_ir::{Program, Tier};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Code, Numbering, Static};

/// In instructions. A part also costs its back end a fixed time, and calls between parts are opaque.
const fn usual_size(tier: Tier) -> usize {
    match tier {
        Tier::Generic | Tier::Standby => 4000,
        Tier::Typed => 2500,
        Tier::Tuned => 1500,
    }
}

/// What becomes one object file.
pub struct Part {
    /// The highest of its code.
    pub tier: Tier,
    pub code: Vec<Code>,
    /// Of its code, that which other parts name.
    pub exported: FxHashSet<Code>,
    /// It defines the program's static data, and `main`.
    pub has_data: bool,
    /// In instructions.
    pub size: usize,
}

impl Code {
    pub fn tier(self, program: &Program) -> Tier {
        match self {
            Self::Generic(_) => Tier::Generic,
            Self::Fast(id) => program.fast[id].tier,
        }
    }

    fn size(self, program: &Program) -> usize {
        self.body(program).blocks.values().map(|block| 1 + block.insts.len()).sum()
    }
}

impl Part {
    fn empty(tier: Tier) -> Self {
        Self { tier, code: Vec::new(), exported: FxHashSet::default(), has_data: false, size: 0 }
    }

    fn add(&mut self, code: Code, program: &Program) {
        self.tier = self.tier.max(code.tier(program));
        self.size += code.size(program);
        self.code.push(code);
    }

    /// The whole program.
    pub fn undivided(program: &Program, numbering: &Numbering) -> Self {
        let mut part = Self { has_data: true, ..Self::empty(Tier::Generic) };
        numbering.reachable.iter().for_each(|code| part.add(*code, program));
        part
    }
}

/// The first part has the data.
pub fn divide(program: &Program, numbering: &Numbering) -> Vec<Part> {
    let mut parts = Vec::new();
    for tier in [Tier::Generic, Tier::Standby, Tier::Typed, Tier::Tuned] {
        let first = parts.len();
        // This order keeps most callees next to a caller.
        for code in numbering.reachable.iter().copied().filter(|code| code.tier(program) == tier) {
            if parts[first..].last().is_none_or(|part: &Part| part.size >= usual_size(tier)) {
                parts.push(Part::empty(tier));
            }
            parts.last_mut().expect("a part has been begun").add(code, program);
        }
    }
    if parts.first().is_none_or(|part| part.tier != Tier::Generic) {
        parts.insert(0, Part::empty(Tier::Generic));
    }
    parts[0].has_data = true;
    find_exports(&mut parts, program, numbering);
    parts
}

fn find_exports(parts: &mut [Part], program: &Program, numbering: &Numbering) {
    let members = parts.iter().enumerate().flat_map(|(index, part)| part.code.iter().map(move |code| (*code, index)));
    let homes: FxHashMap<Code, usize> = members.collect();
    let entries = numbering.statics.iter().filter_map(|(object, _)| match object {
        Static::Code(function) => Some((0, numbering.links[function].entry(function))),
        _ => None,
    });
    let calls = numbering.reachable.iter().flat_map(|caller| {
        let home = homes[caller];
        caller.callees(program, &numbering.links).into_iter().map(move |callee| (home, callee))
    });
    for (user, code) in entries.chain(calls) {
        if homes[&code] != user {
            parts[homes[&code]].exported.insert(code);
        }
    }
}
