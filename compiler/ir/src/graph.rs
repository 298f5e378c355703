//! The shape of a body's control flow: order, predecessors, dominators and loops.
//!
//! Nothing here recurses, so a huge function cannot overflow the stack.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntitySet, SecondaryMap};

use super::{Block, Body};

pub struct Graph {
    /// The blocks that can be reached, in reverse postorder.
    pub order: Vec<Block>,
    /// One entry for each edge from a block that can be reached.
    pub predecessors: SecondaryMap<Block, Vec<Block>>,
    /// One more than the index in `order`, or zero.
    rank: SecondaryMap<Block, u32>,
    immediate_dominator: SecondaryMap<Block, PackedOption<Block>>,
    /// When a walk of the dominator tree enters and leaves each block.
    visit: SecondaryMap<Block, (u32, u32)>,
}

/// A natural loop: its header dominates it.
pub struct Loop {
    pub header: Block,
    /// In reverse postorder, so the header comes first.
    pub blocks: Vec<Block>,
    /// How many loops enclose it.
    pub depth: usize,
}

impl Graph {
    pub fn new(body: &Body) -> Self {
        let order = reverse_postorder(body);
        let mut predecessors = SecondaryMap::<Block, Vec<Block>>::new();
        let mut rank = SecondaryMap::new();
        for (block, position) in order.iter().zip(1..) {
            rank[*block] = position;
            for successor in body.blocks[*block].successors() {
                predecessors[successor].push(*block);
            }
        }
        let mut graph =
            Self { order, predecessors, rank, immediate_dominator: SecondaryMap::new(), visit: SecondaryMap::new() };
        graph.find_dominators();
        graph.number_dominator_tree();
        graph
    }

    /// Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm".
    fn find_dominators(&mut self) {
        self.immediate_dominator[Body::ENTRY] = Body::ENTRY.into();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for block in &self.order[1..] {
                // Latest first, so that a handler with thousands of predecessors takes one step for each.
                let known =
                    self.predecessors[*block].iter().rev().filter(|from| self.immediate_dominator[**from].is_some());
                let dominator = known.copied().reduce(|first, second| self.common_dominator(first, second)).into();
                changed |= std::mem::replace(&mut self.immediate_dominator[*block], dominator) != dominator;
            }
        }
        self.immediate_dominator[Body::ENTRY] = None.into();
    }

    pub fn common_dominator(&self, mut first: Block, mut second: Block) -> Block {
        while first != second {
            let later = if self.rank[first] > self.rank[second] { &mut first } else { &mut second };
            *later = self.immediate_dominator[*later].unwrap();
        }
        first
    }

    fn number_dominator_tree(&mut self) {
        // A dominator comes before its children in `order`, so sizes add up backwards and ranges divide forwards.
        let mut size = SecondaryMap::<Block, u32>::with_default(1);
        for block in self.order[1..].iter().rev() {
            size[self.immediate_dominator[*block].unwrap()] += size[*block];
        }
        let mut next = SecondaryMap::<Block, u32>::new();
        for block in &self.order {
            let start = self.immediate_dominator(*block).map_or(0, |parent| {
                next[parent] += size[*block];
                next[parent] - size[*block]
            });
            self.visit[*block] = (start, start + size[*block]);
            next[*block] = start + 1;
        }
    }

    /// The index in [`Self::order`] of a block that can be reached.
    pub fn position(&self, block: Block) -> usize {
        self.rank[block] as usize - 1
    }

    pub fn immediate_dominator(&self, block: Block) -> Option<Block> {
        self.immediate_dominator[block].expand()
    }

    /// A block dominates itself.
    pub fn dominates(&self, first: Block, second: Block) -> bool {
        (self.visit[first].0..self.visit[first].1).contains(&self.visit[second].0)
    }

    /// The blocks in an order in which each is followed at once by all that it dominates.
    pub fn dominator_preorder(&self) -> Vec<Block> {
        let mut blocks = self.order.clone();
        blocks.sort_by_key(|block| self.visit[*block].0);
        blocks
    }

    /// Outer loops come before those inside them.
    pub fn loops(&self) -> Vec<Loop> {
        let mut depths = SecondaryMap::<Block, usize>::new();
        let mut last_header = SecondaryMap::<Block, PackedOption<Block>>::new();
        let mut loops = Vec::new();
        for header in self.order.iter().copied() {
            let mut pending: Vec<_> =
                self.predecessors[header].iter().copied().filter(|from| self.dominates(header, *from)).collect();
            if pending.is_empty() {
                continue;
            }
            let mut blocks = vec![header];
            last_header[header] = header.into();
            while let Some(block) = pending.pop() {
                if std::mem::replace(&mut last_header[block], header.into()) != header.into() {
                    blocks.push(block);
                    pending.extend(&self.predecessors[block]);
                }
            }
            blocks.sort_by_key(|block| self.rank[*block]);
            let depth = depths[header];
            for block in &blocks {
                depths[*block] += 1;
            }
            loops.push(Loop { header, blocks, depth });
        }
        loops
    }

    /// The blocks that may run more than once in one call. It errs towards saying that they may.
    pub fn repeating_blocks(&self) -> EntitySet<Block> {
        let mut repeating = EntitySet::new();
        let mut cycle_end = 0;
        // Every cycle lies within the span of its backward edges.
        for block in &self.order {
            let sources = self.predecessors[*block].iter().map(|from| self.rank[*from]);
            cycle_end = sources.fold(cycle_end, u32::max);
            if self.rank[*block] <= cycle_end {
                repeating.insert(*block);
            }
        }
        repeating
    }
}

pub fn reverse_postorder(body: &Body) -> Vec<Block> {
    // The last successor is walked first, so that a loop's body comes straight after its test.
    let successors = |block: Block| body.blocks[block].successors().collect::<Vec<_>>();
    let mut seen = EntitySet::new();
    seen.insert(Body::ENTRY);
    let mut path = vec![(Body::ENTRY, successors(Body::ENTRY))];
    let mut order = Vec::new();
    while let Some((block, unvisited)) = path.last_mut() {
        match unvisited.pop() {
            Some(next) if seen.insert(next) => path.push((next, successors(next))),
            Some(_) => {}
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
