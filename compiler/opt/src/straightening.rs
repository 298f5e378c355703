//! Clears the hottest code of every path that rejoins it from a rare case.
//!
//! Where a slow path rejoins, LLVM must forget what it knew: a list may have moved, a field may have changed. The body
//! therefore gets a twin, the *detour*. In the original, each primitive is strict, and whatever is rare goes to the
//! same place in the detour, which comes back only at the header of a loop. This is tail duplication, as in forming a
//! superblock.
//!
//! LLVM also cannot move a load out of a loop past a test that may fail. Loop peeling gets round that: a small inner
//! loop has a third copy for all iterations but the first. The first has made the same loads and tests, so LLVM finds
//! them redundant.

use cranelift_entity::{EntityRef, SecondaryMap};
use indexmap::IndexSet;
use quartet_generic::{simplify, ssa};
use quartet_ir::graph::{Graph, Loop};
use quartet_ir::ops::Effect;
use quartet_ir::{
    Block, BlockData, Body, Conventions, Edge, Entrance, Fast, FastId, Frequency, Inst, InstKind, Operand, Prim,
    Program, Tag, TagSet, Terminator, Tier, Value, Variable,
};
use rustc_hash::FxHashSet;

use super::inlining::{callees, hot_size};
use super::scalar_replacement;

/// In instructions outside cold blocks, as are the next two.
const BUDGET: usize = 2500;
const LARGEST_PEELED: usize = 140;
const LARGEST_UNROLLED: usize = 40;
const FEW_ITERATIONS: u64 = 4;

/// `is_aggressive` doubles the budget.
pub fn straighten(program: &mut Program, is_aggressive: bool) {
    let is_eligible = |fast: &Fast| fast.tier == Tier::Tuned && !fast.is_rarely_used;
    let mut chosen: Vec<_> = program.fast.keys().filter(|id| is_eligible(&program.fast[*id])).collect();
    let called: FxHashSet<_> = chosen.iter().flat_map(|id| callees(&program.fast[*id].body)).collect();
    // A version whose every call was inlined is left only for calls from the runtime and from generic code.
    let is_left_over = |id: &FastId| program.fast[*id].entrance == Entrance::Direct && !called.contains(id);
    chosen.sort_by(|first, second| {
        let hotter_first = program.fast[*second].heat.total_cmp(&program.fast[*first].heat);
        is_left_over(first).cmp(&is_left_over(second)).then(hotter_first)
    });
    let mut budget = BUDGET * if is_aggressive { 2 } else { 1 };
    let conventions = program.conventions;
    for id in chosen {
        let body = &mut program.fast[id].body;
        let size = hot_size(body);
        if size <= budget && would_gain(body, conventions) {
            budget -= size;
            straighten_body(body, conventions);
        }
    }
}

fn would_gain(body: &Body, conventions: Conventions) -> bool {
    body.blocks.values().any(|data| {
        if data.is_hot() {
            data.insts.iter().any(|inst| has_rare_ways(body, inst, conventions) || reads_memory(inst))
        } else {
            data.successors().any(|next| body.blocks[next].is_hot())
        }
    })
}

/// Whether it can be made strict. One that is expected to decline is left as it is.
fn has_rare_ways(body: &Body, inst: &Inst, conventions: Conventions) -> bool {
    use Prim::*;
    let is_cold = |miss: Block| !body.blocks[miss].is_hot();
    let prim = match inst.kind {
        InstKind::Prim(prim) => prim,
        // It would also try a `Float` as a `Whole`.
        InstKind::Guard(tags) => return tags == Tag::Whole.into() && inst.miss.is_some_and(is_cold),
        _ => return false,
    };
    let stores_pointer = inst.operands.last().is_some_and(|stored| body.tags(*stored).meets(TagSet::HEAP));
    let has_barrier = stores_pointer || conventions.exact_roots;
    inst.miss.is_none_or(is_cold)
        && match prim {
            Item | SetItem | Push | Pop | NewList | NewTuple | NewRange | NewObject | NewCell | NewClosure => true,
            _ if inst.hints.field_slot.is_some() => true,
            Field => body.values[inst.result] == Tag::Float.into(),
            SetField | ReplaceField => inst.hints.keeps_tag || has_barrier,
            Store | SetCapture => has_barrier,
            FloorDiv | FloorMod | TruncMod | WholeFloorDiv | WholeMod => true,
            FromEnd => inst.operands[0].constant().is_none(),
            _ => false,
        }
}

fn reads_memory(inst: &Inst) -> bool {
    use Prim::{Byte, Capture, Field, Item, Load, SetItem, SignedByte};
    matches!(inst.kind, InstKind::Prim(Item | SetItem | Field | Load | Capture | Byte | SignedByte))
}

fn is_call(inst: &Inst) -> bool {
    matches!(inst.kind, InstKind::Op(_) | InstKind::CallEntry | InstKind::CallFast(_))
}

fn straighten_body(body: &mut Body, conventions: Conventions) {
    note_kept_tags(body);
    split_after_effects(body);
    simplify::add_landings(body);
    let graph = Graph::new(body);
    // A loop of a few iterations must stay a plain count, for LLVM to unroll it. Its detour runs it to the end.
    let loops: Vec<_> = graph.loops().into_iter().filter(|found| !has_few_iterations(body, &graph, found)).collect();
    let headers: IndexSet<_> = loops.iter().map(|found| found.header).collect();
    let peeled: Vec<_> = loops.iter().filter_map(|found| blocks_to_peel(body, found, &headers)).collect();
    let variables = route_through_variables(body);

    let all: IndexSet<_> = body.blocks.keys().collect();
    let detour_of = |block: Block| Block::new(all.len() + block.index());
    copy(body, &all, |block| if headers.contains(&block) { block } else { detour_of(block) });
    for data in body.blocks.values_mut().skip(all.len()) {
        data.frequency = data.frequency.max(Frequency::Detour);
    }
    let mut retries = SecondaryMap::<Block, Option<Block>>::new();
    for block in all.iter().copied() {
        if body.blocks[block].is_hot() {
            retries[block] = Some(make_strict(body, block, conventions, detour_of));
        }
    }
    for mut blocks in peeled {
        blocks.extend(blocks.clone().into_iter().filter_map(|block| retries[block]));
        peel_first_iteration(body, &blocks);
    }
    simplify::drop_unreachable_blocks(body);
    ssa::promote_variables(body, |variable| variables[variable.index()]);
    simplify::simplify(body);
    scalar_replacement::replace_allocations(body);
}

/// Copies a loop, whose header comes first in `blocks`, and sends its back edges to the copy.
fn peel_first_iteration(body: &mut Body, blocks: &IndexSet<Block>) {
    let (header, copied_header) = (blocks[0], body.blocks.next_key());
    copy(body, blocks, |block| blocks.get_index_of(&block).map_or(block, |at| Block::new(copied_header.index() + at)));
    for data in body.blocks.values_mut().skip(copied_header.index()) {
        data.is_after_peeled_iteration = true;
    }
    for block in blocks {
        for edge in body.blocks[*block].terminator.edges_mut().filter(|edge| edge.target == header) {
            edge.target = copied_header;
        }
    }
}

/// A field that is read with one tag and set with the same is taken to keep it.
fn note_kept_tags(body: &mut Body) {
    let mut read = FxHashSet::default();
    for inst in body.blocks.values_mut().flat_map(|data| &mut data.insts) {
        let tag_of = |operand: Operand| match operand {
            Operand::Value(value) => body.values[value].single(),
            Operand::Const(constant) => Some(constant.tag()),
        };
        match (inst.kind, &inst.operands[..]) {
            (InstKind::Prim(Prim::Field), [object, name]) => {
                read.extend(tag_of(inst.result.into()).map(|tag| (*object, *name, tag)));
            }
            (InstKind::Prim(Prim::SetField | Prim::ReplaceField), [object, name, value]) => {
                inst.hints.keeps_tag = tag_of(*value).is_some_and(|tag| read.contains(&(*object, *name, tag)));
            }
            _ => {}
        }
    }
}

/// Afterwards, a block whose instruction declines can be begun again.
fn split_after_effects(body: &mut Body) {
    let acts =
        |inst: &Inst| is_call(inst) || matches!(inst.kind, InstKind::Prim(prim) if prim.effect() != Effect::None);
    for block in body.blocks.keys() {
        if !body.blocks[block].is_hot() {
            continue;
        }
        for index in (1..body.blocks[block].insts.len()).rev() {
            if acts(&body.blocks[block].insts[index - 1]) {
                let onward = Terminator::Jump(Edge::to(body.blocks.next_key()));
                let data = &mut body.blocks[block];
                let insts = data.insts.split_off(index);
                let terminator = std::mem::replace(&mut data.terminator, onward);
                body.blocks.push(BlockData { insts, terminator, ..BlockData::default() });
            }
        }
    }
}

/// Whether the loop seems to count from one constant to another that is close by.
fn has_few_iterations(body: &Body, graph: &Graph, found: &Loop) -> bool {
    let header = &body.blocks[found.header];
    let entering = graph.predecessors[found.header].iter().filter(|from| !graph.dominates(found.header, **from));
    let edges =
        entering.flat_map(|from| body.blocks[*from].terminator.edges()).filter(|edge| edge.target == found.header);
    let starts = edges.flat_map(|edge| header.parameters.iter().zip(&edge.arguments));
    let is_near = |counter: Value, start: i64, inst: &Inst| {
        matches!(inst.kind, InstKind::Prim(Prim::IntLess | Prim::IntLessEqual))
            && inst.operands.contains(&counter.into())
            && inst.operands.iter().filter_map(|limit| limit.int()).any(|limit| limit.abs_diff(start) <= FEW_ITERATIONS)
    };
    let hot = found.blocks.iter().map(|block| &body.blocks[*block]).filter(|data| data.is_hot());
    hot.map(|data| data.insts.len()).sum::<usize>() < LARGEST_UNROLLED
        && starts
            .filter_map(|(counter, start)| Some((*counter, start.int()?)))
            .any(|(counter, start)| header.insts.iter().any(|inst| is_near(counter, start, inst)))
}

/// The hot blocks of a loop, if it is innermost, reads memory, and calls nothing that could change it.
fn blocks_to_peel(body: &Body, found: &Loop, headers: &IndexSet<Block>) -> Option<IndexSet<Block>> {
    let hot: IndexSet<_> = found.blocks.iter().copied().filter(|block| body.blocks[*block].is_hot()).collect();
    let insts = || hot.iter().flat_map(|block| &body.blocks[*block].insts);
    let is_innermost = !found.blocks[1..].iter().any(|block| headers.contains(block));
    let gains = insts().any(reads_memory) && !insts().any(is_call) && insts().count() < LARGEST_PEELED;
    // A landing that leaves the loop cannot be shared, since a miss passes no arguments.
    let landings: Vec<_> = insts().filter_map(|inst| inst.miss).filter(|miss| body.blocks[*miss].is_hot()).collect();
    (is_innermost && gains && hot.contains(&found.header)).then(|| hot.iter().copied().chain(landings).collect())
}

/// Has each block read what others define through variables. Blocks can then be copied freely, since SSA form is
/// built anew afterwards. Gives the tags of each variable.
fn route_through_variables(body: &mut Body) -> Vec<TagSet> {
    let mut homes = SecondaryMap::<Value, Option<Block>>::new();
    for (block, data) in &body.blocks {
        for value in data.defined() {
            homes[value] = Some(block);
        }
    }
    let mut travelling = IndexSet::new();
    for block in body.blocks.keys() {
        let (mut data, mut reads) = (std::mem::take(&mut body.blocks[block]), Vec::new());
        data.for_each_operand(|operand| {
            if let Some(value) = operand.value().filter(|value| homes[*value] != Some(block)) {
                let variable = Variable::new(travelling.insert_full(value).0);
                let read = body.new_inst(InstKind::Read(variable), &[]);
                *operand = read.result.into();
                reads.push(read);
            }
        });
        data.insts.splice(0..0, reads);
        body.blocks[block] = data;
    }
    for (index, value) in travelling.iter().copied().enumerate() {
        let declare = body.new_inst(InstKind::Declare(Variable::new(index)), &[value.into()]);
        body.blocks[homes[value].expect("a value that is used is defined")].insts.push(declare);
    }
    travelling.iter().map(|value| body.values[*value]).collect()
}

/// Appends copies of the blocks, in order. Each copy goes on to the `target` of where its original goes.
fn copy(body: &mut Body, blocks: &IndexSet<Block>, target: impl Fn(Block) -> Block) {
    let mut renamed = SecondaryMap::<Value, Option<Value>>::new();
    for value in blocks.iter().flat_map(|block| body.blocks[*block].defined()) {
        renamed[value] = Some(body.values.push(body.values[value]));
    }
    for block in blocks {
        let mut data = body.blocks[*block].clone();
        data.rename(|value| renamed[value].unwrap_or(value), &target);
        body.blocks.push(data);
    }
}

/// Sends all that is rare in a hot block to the detour. Gives the new block from which that begins the block again.
fn make_strict(body: &mut Body, block: Block, conventions: Conventions, detour_of: impl Fn(Block) -> Block) -> Block {
    let arguments = body.blocks[block].parameters.iter().copied().map(Operand::from).collect();
    let insts = vec![body.new_inst(InstKind::Prim(Prim::Forget), &[])];
    let passage = BlockData::passage(Edge { target: detour_of(block), arguments }, Frequency::Detour);
    let retry = body.blocks.push(BlockData { insts, ..passage });
    let mut data = std::mem::take(&mut body.blocks[block]);
    for inst in &mut data.insts {
        inst.hints.is_strict = has_rare_ways(body, inst, conventions);
        if inst.hints.is_strict || inst.miss.is_some_and(|miss| !body.blocks[miss].is_hot()) {
            inst.miss = Some(retry);
        }
    }
    let rare = data.terminator.edges_mut().filter(|edge| !body.blocks[edge.target].is_hot());
    for edge in rare {
        edge.target = detour_of(edge.target);
    }
    body.blocks[block] = data;
    retry
}
