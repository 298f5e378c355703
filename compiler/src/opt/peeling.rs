//! Gives small inner loops a first turn of their own.
//!
//! LLVM cannot move a load out of a loop past a test that may exit. Once the first turn has made the same loads and
//! tests, though, it sees that those in the loop are redundant.

use cranelift_entity::{EntityRef, SecondaryMap};
use indexmap::IndexSet;

use super::{simplify, ssa};
use crate::ir::graph::{Graph, Loop};
use crate::ir::{Block, Body, InstKind, Prim, TagSet, Value, Variable};

/// In instructions outside cold blocks.
const LARGEST: usize = 110;

pub fn peel(body: &mut Body) {
    let loops = Graph::new(body).loops();
    let headers: IndexSet<_> = loops.iter().map(|found| found.header).collect();
    let is_innermost = |found: &&Loop| !found.blocks[1..].iter().any(|block| headers.contains(block));
    let chosen: Vec<_> = loops.iter().filter(is_innermost).filter(|found| gains(body, found)).collect();
    if chosen.is_empty() {
        return;
    }
    simplify::add_landings(body);
    chosen.into_iter().for_each(|found| peel_one(body, found));
    simplify::simplify(body);
}

/// A loop gains if it reads memory, and calls nothing that could change it.
fn gains(body: &Body, found: &Loop) -> bool {
    let blocks = found.blocks.iter().map(|block| &body.blocks[*block]);
    let (mut size, mut reads) = (0, false);
    for (inst, is_cold) in blocks.flat_map(|data| data.insts.iter().map(|inst| (inst, data.is_cold))) {
        size += match inst.kind {
            InstKind::Op(_) | InstKind::CallEntry | InstKind::CallFast(_) => return false,
            InstKind::Prim(Prim::Push | Prim::NewObject | Prim::NewList | Prim::NewTuple | Prim::NewClosure) => {
                return false;
            }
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

    let mut renamed = SecondaryMap::<Value, Option<Value>>::new();
    for value in copied.iter().flat_map(|block| body.blocks[*block].defined()) {
        renamed[value] = Some(body.values.push(body.values[value]));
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
    for block in &copied {
        let mut data = body.blocks[*block].clone();
        data.rename(|value| renamed[value].unwrap_or(value), copy_of);
        body.blocks.push(data);
    }
    ssa::promote_variables(body, |variable| variables[variable.index()]);
}

/// Has other blocks read what these define through variables. Gives the tags of each variable.
fn route_through_variables(body: &mut Body, inside: &IndexSet<Block>) -> Vec<TagSet> {
    let defined: IndexSet<Value> = inside.iter().flat_map(|block| body.blocks[*block].defined()).collect();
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
        let values: Vec<_> = body.blocks[*block].defined().collect();
        for (index, value) in values.into_iter().filter_map(|value| Some((escaping.get_index_of(&value)?, value))) {
            let declare = body.new_inst(InstKind::Declare(Variable::new(index)), &[value.into()]);
            body.blocks[*block].insts.push(declare);
        }
    }
    escaping.iter().map(|value| body.values[*value]).collect()
}
