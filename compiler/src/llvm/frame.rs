//! Lays out a function's generic frame. Values that are never live together share a slot.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::SecondaryMap;
use quartet_ir::graph::Graph;
use quartet_ir::liveness::Liveness;
use quartet_ir::{Block, Body, Operand, Value};

pub struct Frame {
    pub slot_count: usize,
    pub order: Vec<Block>,
    pub liveness: Liveness,
    slots: SecondaryMap<Value, Option<u32>>,
}

impl Frame {
    /// The offset of a slot that belongs to no value.
    pub const SPARE: usize = 0;
    /// Where an exit leaves the number of its resumption: in the padding after that slot's tag.
    pub const RESUME_POINT: usize = Self::SPARE + 4;

    /// A linear scan over the blocks in order, with one interval for each value.
    pub fn of(body: &Body) -> Self {
        let graph = Graph::new(body);
        let liveness = Liveness::new(body, &graph);
        let mut intervals = SecondaryMap::<Value, Option<(usize, usize)>>::new();
        let mut touch = |value: Value, at: usize| {
            intervals[value] = Some((intervals[value].map_or(at, |(start, _)| start), at));
        };
        let mut clock = 0;
        for block in graph.order.iter().copied() {
            let data = &body.blocks[block];
            liveness.live_in(block).iter().chain(&data.parameters).for_each(|value| touch(*value, clock));
            for inst in &data.insts {
                clock += 1;
                inst.operands.iter().filter_map(|operand| operand.value()).for_each(|value| touch(value, clock));
                touch(inst.result, clock);
            }
            clock += 1;
            data.terminator.operands().filter_map(Operand::value).for_each(|value| touch(value, clock));
            data.successors().flat_map(|next| liveness.live_in(next)).for_each(|value| touch(*value, clock));
            clock += 1;
        }

        let used = body.used_values();
        let mut by_start: Vec<_> = used.iter().filter_map(|value| Some((intervals[value]?, value))).collect();
        by_start.sort_unstable();
        let mut slots = SecondaryMap::new();
        let mut taken_until = BinaryHeap::new();
        for ((start, end), value) in by_start {
            let is_one_free = taken_until.peek().is_some_and(|Reverse((until, _))| *until < start);
            let freed = is_one_free.then(|| taken_until.pop()).flatten();
            let slot = freed.map_or(1 + taken_until.len() as u32, |Reverse((_, slot))| slot);
            taken_until.push(Reverse((end, slot)));
            slots[value] = Some(slot);
        }
        Self { slot_count: 1 + taken_until.len(), order: graph.order, liveness, slots }
    }

    /// The offset of the value's slot. One that nothing uses has none.
    pub fn offset(&self, value: Value) -> Option<usize> {
        self.slots[value].map(|slot| slot as usize * super::value::VALUE_SIZE)
    }
}
