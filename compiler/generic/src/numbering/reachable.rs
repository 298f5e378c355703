//! Finds the code and the constant objects that a program can get to from `main` and its static cells.
//!
//! Much is left out: the unused parts of a library, and fast versions whose every call has been inlined.

use cranelift_entity::SecondaryMap;
use quartet_ir::graph::reverse_postorder;
use quartet_ir::{Body, Const, FastId, FunctionId, InstKind, Operand, Program};
use rustc_hash::FxHashSet;

use super::Links;
use super::statics::{Static, Statics};

/// What becomes one function of machine code.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Code {
    Generic(FunctionId),
    Fast(FastId),
}

impl Code {
    pub fn body(self, program: &Program) -> &Body {
        match self {
            Self::Generic(id) => &program.functions[id].body,
            Self::Fast(id) => &program.fast[id].body,
        }
    }

    /// The code that this calls by its address.
    pub(super) fn callees(self, program: &Program, links: &SecondaryMap<FunctionId, Links>) -> Vec<Self> {
        let (body, mut callees) = (self.body(program), Vec::new());
        for block in reverse_postorder(body) {
            if let Self::Generic(id) = self {
                callees.extend(links[id].osr_entry(block).map(Self::Fast));
            }
            callees.extend(body.blocks[block].insts.iter().filter_map(|inst| match inst.kind {
                InstKind::CallFast(callee) => Some(Self::Fast(callee)),
                InstKind::Resume(function) => Some(Self::Generic(function)),
                _ => None,
            }));
        }
        callees
    }
}

/// The order is that of a depth-first search, and depends only on the program.
pub fn find(program: &Program, links: &SecondaryMap<FunctionId, Links>) -> (Vec<Code>, Statics) {
    let mut search =
        Search { program, links, seen_code: FxHashSet::default(), statics: Statics::default(), pending: Vec::new() };
    for initial in program.cells.values() {
        search.reach_constant(*initial);
    }
    search.reach_constant(Const::Function(program.main));
    let mut reachable = Vec::new();
    while let Some(code) = search.pending.pop() {
        reachable.push(code);
        search.scan(code);
    }
    (reachable, search.statics)
}

struct Search<'a> {
    program: &'a Program,
    links: &'a SecondaryMap<FunctionId, Links>,
    seen_code: FxHashSet<Code>,
    statics: Statics,
    /// Seen, but not scanned yet.
    pending: Vec<Code>,
}

impl Search<'_> {
    fn scan(&mut self, code: Code) {
        for constant in code.body(self.program).operands().filter_map(Operand::constant) {
            self.reach_constant(constant);
        }
        for callee in code.callees(self.program, self.links) {
            self.reach(callee);
        }
    }

    fn reach(&mut self, code: Code) {
        if self.seen_code.insert(code) {
            self.pending.push(code);
        }
    }

    fn reach_constant(&mut self, constant: Const) {
        let program = self.program;
        match constant {
            Const::Str(symbol) => _ = self.statics.add(Static::String(symbol), program),
            Const::Function(id) if self.statics.add(Static::Closure(id), program) => {
                self.statics.add(Static::Code(id), program);
                self.reach(self.links[id].entry(id));
                self.reach_constant(program.functions[id].about);
            }
            Const::Tuple(id) if self.statics.add(Static::Tuple(id), program) => {
                for part in &program.tuples[id] {
                    self.reach_constant(*part);
                }
            }
            _ => {}
        }
    }
}
