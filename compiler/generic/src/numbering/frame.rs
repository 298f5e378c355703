//! Gives each value of a function's generic code a slot in its frame. Values that are never live together share one.
//!
//! This is linear scan (Poletto and Sarkar) with one interval for each value, and as many registers as it needs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::SecondaryMap;
use quartet_abi::layout::RawValue;
use quartet_ir::graph::Graph;
use quartet_ir::liveness::Liveness;
use quartet_ir::{Block, Body, Operand, Value};

const SLOT_SIZE: usize = size_of::<RawValue>();

pub struct Frame {
    pub slot_count: usize,
    /// The blocks that can be reached, in reverse postorder.
    pub order: Vec<Block>,
    pub liveness: Liveness,
    slots: SecondaryMap<Value, Option<u32>>,
}

/// The first and the last position at which a value is live, with the blocks laid out in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Interval {
    start: usize,
    end: usize,
}

impl Frame {
    /// The offset of the first slot, which belongs to no value.
    pub const SPARE: usize = 0;
    /// Where a deoptimisation leaves the number of its resume point: in the padding after the spare slot's tag.
    pub const RESUME_POINT: usize = Self::SPARE + 4;

    pub(super) fn of(body: &Body) -> Self {
        let graph = Graph::new(body);
        let liveness = Liveness::new(body, &graph);
        let intervals = live_intervals(body, &graph.order, &liveness);
        let used = body.used_values();
        let mut by_start: Vec<_> = used.iter().filter_map(|value| Some((intervals[value]?, value))).collect();
        by_start.sort_unstable();

        let mut slots = SecondaryMap::new();
        // Each slot so far, behind the end of its latest interval. The one that is free first is on top.
        let mut taken_until = BinaryHeap::<Reverse<(usize, u32)>>::new();
        for (interval, value) in by_start {
            let slot = match taken_until.peek() {
                Some(&Reverse((until, slot))) if until < interval.start => {
                    taken_until.pop();
                    slot
                }
                _ => 1 + taken_until.len() as u32,
            };
            taken_until.push(Reverse((interval.end, slot)));
            slots[value] = Some(slot);
        }
        Self { slot_count: 1 + taken_until.len(), order: graph.order, liveness, slots }
    }

    /// The bytes of all its slots.
    pub fn size(&self) -> usize {
        self.slot_count * SLOT_SIZE
    }

    /// The offset of the value's slot. One that nothing uses has none.
    pub fn offset(&self, value: Value) -> Option<usize> {
        self.slots[value].map(|slot| slot as usize * SLOT_SIZE)
    }
}

fn live_intervals(body: &Body, order: &[Block], liveness: &Liveness) -> SecondaryMap<Value, Option<Interval>> {
    let mut intervals = SecondaryMap::<Value, Option<Interval>>::new();
    let mut extend = |value: Value, position: usize| {
        intervals[value].get_or_insert(Interval { start: position, end: position }).end = position;
    };
    let mut position = 0;
    for block in order.iter().copied() {
        let data = &body.blocks[block];
        for value in liveness.live_in(block).iter().chain(&data.parameters) {
            extend(*value, position);
        }
        for inst in &data.insts {
            position += 1;
            for value in inst.operands.iter().filter_map(|operand| operand.value()) {
                extend(value, position);
            }
            extend(inst.result, position);
        }
        position += 1;
        let live_out = data.successors().flat_map(|next| liveness.live_in(next)).copied();
        for value in data.terminator.operands().filter_map(Operand::value).chain(live_out) {
            extend(value, position);
        }
        position += 1;
    }
    intervals
}
