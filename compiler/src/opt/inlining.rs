//! Decides which fast versions are copied into their callers. LLVM does the copying.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{Body, Entrance, Fast, FastId, InstKind, Program};

/// Sizes count the instructions outside cold blocks, with those of all that is inlined.
const SMALL: usize = 70;
/// For a version that only one place calls.
const LARGE: usize = 300;
/// A caller of this size takes in no more than tiny callees.
const FULL: usize = 1500;
const TINY: usize = 15;

/// Gives the size of each version that is inlined.
pub fn decide(program: &mut Program) -> SecondaryMap<FastId, Option<usize>> {
    let search = super::calls::search(program.fast.keys(), |id| callees(&program.fast[id].body).collect());
    let mut recursive = EntitySet::new();
    search.recursive.iter().for_each(|id| _ = recursive.insert(*id));
    let mut callers = SecondaryMap::<FastId, Vec<FastId>>::new();
    for (id, fast) in program.fast.iter().filter(|(_, fast)| !fast.is_rarely_used) {
        callees(&fast.body).for_each(|callee| callers[callee].push(id));
    }
    let mut sizes = SecondaryMap::<FastId, usize>::new();
    program.fast.iter().for_each(|(id, fast)| sizes[id] = own_size(&fast.body));
    let mut inlined = SecondaryMap::new();
    for id in search.finished {
        let size = sizes[id];
        if program.fast[id].entrance != Entrance::Call {
            continue;
        }
        if recursive.contains(id) {
            if size <= SMALL {
                unroll_recursion(program, id);
            }
            continue;
        }
        let has_room = callers[id].iter().all(|caller| sizes[*caller] < FULL);
        if size <= TINY || (has_room && size <= if callers[id].len() == 1 { LARGE } else { SMALL }) {
            program.fast[id].entrance = Entrance::Inline;
            callers[id].iter().for_each(|caller| sizes[*caller] += size);
            inlined[id] = Some(size);
        }
    }
    inlined
}

fn callees(body: &Body) -> impl Iterator<Item = FastId> {
    body.insts().filter_map(|inst| if let InstKind::CallFast(callee) = inst.kind { Some(callee) } else { None })
}

fn own_size(body: &Body) -> usize {
    body.blocks.values().filter(|block| !block.is_cold).map(|block| block.insts.len()).sum()
}

/// Has a version call an inlined copy of itself, which spares every other level its call.
fn unroll_recursion(program: &mut Program, id: FastId) {
    if callees(&program.fast[id].body).any(|callee| callee == id) {
        let copy = program.fast.push(Fast { entrance: Entrance::Inline, ..program.fast[id].clone() });
        let insts = program.fast[id].body.blocks.values_mut().flat_map(|block| &mut block.insts);
        insts.filter(|inst| inst.kind == InstKind::CallFast(id)).for_each(|inst| inst.kind = InstKind::CallFast(copy));
    }
}
