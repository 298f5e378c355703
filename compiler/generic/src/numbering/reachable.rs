//! Finds the generic code and the fast versions that a program can get to from `main` and its static cells.
//!
//! Much is left out: the unused parts of a library, and fast versions whose every call has been inlined.

use cranelift_entity::{EntitySet, SecondaryMap};
use quartet_ir::graph::reverse_postorder;
use quartet_ir::{Const, FastId, FunctionId, InstKind, Operand, Program, TupleId};
use rustc_hash::FxHashSet;

use super::Links;

/// What becomes one function of machine code.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Code {
    Generic(FunctionId),
    Fast(FastId),
}

/// The order is that of a depth-first search, and depends only on the program.
pub fn find(program: &Program, links: &SecondaryMap<FunctionId, Links>) -> Vec<Code> {
    let mut search = Search {
        program,
        links,
        seen_code: FxHashSet::default(),
        seen_functions: EntitySet::new(),
        seen_tuples: EntitySet::new(),
        pending: Vec::new(),
    };
    for initial in program.cells.values() {
        search.reach_constant(*initial);
    }
    search.reach_constant(Const::Function(program.main));
    let mut reachable = Vec::new();
    while let Some(code) = search.pending.pop() {
        reachable.push(code);
        search.scan(code);
    }
    reachable
}

struct Search<'a> {
    program: &'a Program,
    links: &'a SecondaryMap<FunctionId, Links>,
    seen_code: FxHashSet<Code>,
    seen_functions: EntitySet<FunctionId>,
    seen_tuples: EntitySet<TupleId>,
    /// Seen, but not scanned yet.
    pending: Vec<Code>,
}

impl Search<'_> {
    fn scan(&mut self, code: Code) {
        let body = match code {
            Code::Generic(id) => &self.program.functions[id].body,
            Code::Fast(id) => &self.program.fast[id].body,
        };
        for block in reverse_postorder(body) {
            if let Code::Generic(id) = code
                && let Some(version) = self.links[id].osr_entry(block)
            {
                self.reach(Code::Fast(version));
            }
            for inst in &body.blocks[block].insts {
                self.reach_operands(inst.operands.iter().copied());
                match inst.kind {
                    InstKind::CallFast(callee) => self.reach(Code::Fast(callee)),
                    InstKind::Resume(function) => self.reach(Code::Generic(function)),
                    _ => {}
                }
            }
            self.reach_operands(body.blocks[block].terminator.operands());
        }
    }

    fn reach(&mut self, code: Code) {
        if self.seen_code.insert(code) {
            self.pending.push(code);
        }
    }

    fn reach_operands(&mut self, operands: impl Iterator<Item = Operand>) {
        for constant in operands.filter_map(Operand::constant) {
            self.reach_constant(constant);
        }
    }

    fn reach_constant(&mut self, constant: Const) {
        match constant {
            Const::Function(id) if self.seen_functions.insert(id) => {
                self.reach(self.links[id].entry(id));
                self.reach_constant(self.program.functions[id].about);
            }
            Const::Tuple(id) if self.seen_tuples.insert(id) => {
                for part in &self.program.tuples[id] {
                    self.reach_constant(*part);
                }
            }
            _ => {}
        }
    }
}
