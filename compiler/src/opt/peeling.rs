//! Gives small inner loops a first turn of their own.
//!
//! LLVM cannot move a load out of a loop past a test that may exit. Once the first turn has made the same loads and
//! tests, though, it sees that those in the loop are redundant.

use cranelift_entity::{EntityRef, SecondaryMap};
use indexmap::IndexSet;

use super::{simplify, ssa};
use crate::ir::graph::{Graph, Loop};
use crate::ir::{Block, BlockData, Body, Edge, FastId, InstKind, Operand, Prim, TagSet, Terminator, Value, Variable};

/// In instructions outside cold blocks, with those of all that is inlined.
const LARGEST: usize = 110;

/// `inlined_size` gives nothing for a version that is really called.
pub fn peel(body: &mut Body, inlined_size: impl Fn(FastId) -> Option<usize>) {
    let loops = Graph::new(body).loops();
    let headers: IndexSet<_> = loops.iter().map(|found| found.header).collect();
    let is_innermost = |found: &&Loop| !found.blocks[1..].iter().any(|block| headers.contains(block));
    let chosen: Vec<_> = loops.iter().filter(is_innermost).filter(|found| gains(body, found, &inlined_size)).collect();
    if chosen.is_empty() {
        return;
    }
    add_landings(body);
    chosen.into_iter().for_each(|found| peel_one(body, found));
    simplify::simplify(body);
}

/// Gives each instruction that declines an empty block to go to. An edge from there can pass arguments, which an exit
/// needs when both the first turn and the loop lead to it.
fn add_landings(body: &mut Body) {
    for block in body.blocks.keys() {
        for index in 0..body.blocks[block].insts.len() {
            if let Some(miss) = body.blocks[block].insts[index].miss {
                let (terminator, is_cold) = (Terminator::Jump(Edge::to(miss)), body.blocks[miss].is_cold);
                let landing = body.blocks.push(BlockData { terminator, is_cold, ..BlockData::default() });
                body.blocks[block].insts[index].miss = Some(landing);
            }
        }
    }
}

/// A loop gains if it reads memory, and calls nothing that could change it.
fn gains(body: &Body, found: &Loop, inlined_size: impl Fn(FastId) -> Option<usize>) -> bool {
    let blocks = found.blocks.iter().map(|block| &body.blocks[*block]);
    let (mut size, mut reads) = (0, false);
    for (inst, is_cold) in blocks.flat_map(|data| data.insts.iter().map(|inst| (inst, data.is_cold))) {
        size += match inst.kind {
            InstKind::Op(_) | InstKind::CallEntry => return false,
            InstKind::Prim(Prim::Push | Prim::NewObject | Prim::NewList | Prim::NewTuple | Prim::NewClosure) => {
                return false;
            }
            InstKind::CallFast(callee) => inlined_size(callee).unwrap_or(LARGEST),
            _ => usize::from(!is_cold),
        };
        use Prim::{Byte, Capture, Field, Item, Load, SetItemAlike, SignedByte};
        reads |= matches!(inst.kind, InstKind::Prim(Item | SetItemAlike | Field | Load | Capture | Byte | SignedByte));
    }
    reads && size < LARGEST
}

fn peel_one(body: &mut Body, found: &Loop) {
    let landings = found.blocks.iter().flat_map(|block| &body.blocks[*block].insts).filter_map(|inst| inst.miss);
    let copied: IndexSet<Block> = found.blocks.iter().copied().chain(landings).collect();
    let variables = route_through_variables(body, &copied);

    let mut renamed = SecondaryMap::<Value, Option<Operand>>::new();
    let mut copies: Vec<BlockData> = copied.iter().map(|block| body.blocks[*block].clone()).collect();
    for data in &mut copies {
        for value in data.parameters.iter_mut().chain(data.insts.iter_mut().map(|inst| &mut inst.result)) {
            let fresh = body.values.push(body.values[*value]);
            renamed[std::mem::replace(value, fresh)] = Some(fresh.into());
        }
    }
    let first = body.blocks.next_key();
    for block in body.blocks.keys().filter(|block| !copied.contains(block)) {
        let entering = body.blocks[block].terminator.edges_mut().filter(|edge| edge.target == found.header);
        entering.for_each(|edge| edge.target = first);
    }
    let copy_of = |block: Block| match copied.get_index_of(&block) {
        Some(index @ 1..) => Block::new(first.index() + index),
        _ => block,
    };
    for mut data in copies {
        data.for_each_operand(|operand| operand.replace_by(&renamed));
        data.terminator.edges_mut().for_each(|edge| edge.target = copy_of(edge.target));
        data.insts.iter_mut().for_each(|inst| inst.miss = inst.miss.map(copy_of));
        body.blocks.push(data);
    }
    ssa::promote_variables(body, |variable| variables[variable.index()]);
}

/// Has other blocks read what these define through variables. Gives the tags of each variable.
fn route_through_variables(body: &mut Body, inside: &IndexSet<Block>) -> Vec<TagSet> {
    let results = |block: &Block| {
        let data = &body.blocks[*block];
        data.parameters.iter().copied().chain(data.insts.iter().map(|inst| inst.result))
    };
    let defined: IndexSet<Value> = inside.iter().flat_map(results).collect();
    let mut escaping = IndexSet::new();
    for block in body.blocks.keys().filter(|block| !inside.contains(block)) {
        let (mut data, mut reads) = (std::mem::take(&mut body.blocks[block]), Vec::new());
        data.for_each_operand(|operand| {
            if let Some(value) = operand.value().filter(|value| defined.contains(value)) {
                reads.push(body.new_inst(InstKind::Read(Variable::new(escaping.insert_full(value).0)), &[]));
                *operand = reads[reads.len() - 1].result.into();
            }
        });
        data.insts.splice(0..0, reads);
        body.blocks[block] = data;
    }
    for block in inside {
        let data = &body.blocks[*block];
        let values: Vec<_> = data.parameters.iter().copied().chain(data.insts.iter().map(|inst| inst.result)).collect();
        for (index, value) in values.into_iter().filter_map(|value| Some((escaping.get_index_of(&value)?, value))) {
            let declare = body.new_inst(InstKind::Declare(Variable::new(index)), &[value.into()]);
            body.blocks[*block].insts.push(declare);
        }
    }
    escaping.iter().map(|value| body.values[*value]).collect()
}
