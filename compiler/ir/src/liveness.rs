//! Which values may still be used at each point of a body without declining instructions.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;

use super::graph::Graph;
use super::{Block, Body, Operand, Point, Value};

pub struct Liveness {
    /// Sorted, and without the block's own parameters.
    live_in: SecondaryMap<Block, Vec<Value>>,
}

impl Liveness {
    /// Walks back from each use to the definition, so the work is the total size of the live ranges.
    pub fn new(body: &Body, graph: &Graph) -> Self {
        let mut home = SecondaryMap::<Value, PackedOption<Block>>::new();
        let mut uses = SecondaryMap::<Value, Vec<Block>>::new();
        for block in graph.order.iter().copied() {
            let data = &body.blocks[block];
            for value in data.defined() {
                home[value] = block.into();
            }
            let operands =
                data.insts.iter().flat_map(|inst| inst.operands.iter().copied()).chain(data.terminator.operands());
            for value in operands.filter_map(Operand::value).filter(|value| home[*value] != block.into()) {
                uses[value].push(block);
            }
        }
        let mut live_in = SecondaryMap::<Block, Vec<Value>>::new();
        for (value, pending) in uses.iter_mut() {
            while let Some(block) = pending.pop() {
                if home[value] != block.into() && live_in[block].last() != Some(&value) {
                    live_in[block].push(value);
                    pending.extend(&graph.predecessors[block]);
                }
            }
        }
        Self { live_in }
    }

    pub fn live_in(&self, block: Block) -> &[Value] {
        &self.live_in[block]
    }

    pub fn live_at(&self, body: &Body, point: Point) -> BTreeSet<Value> {
        let data = &body.blocks[point.block];
        let mut live: BTreeSet<_> = data.successors().flat_map(|next| self.live_in[next].iter().copied()).collect();
        live.extend(data.terminator.operands().filter_map(Operand::value));
        for inst in data.insts[point.index..].iter().rev() {
            live.remove(&inst.result);
            live.extend(inst.operands.iter().filter_map(|operand| operand.value()));
        }
        live
    }
}
