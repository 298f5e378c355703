//! Copies small fast versions into their callers.
//!
//! A deoptimisation in the copy finishes only the callee in generic code, so no frames need rebuilding. What that
//! returns goes straight to where the caller takes a result that it did not expect, and the hot path has nothing to
//! merge with.

use cranelift_entity::{EntityRef, SecondaryMap};
use quartet_generic::simplify;
use quartet_ir::graph::Graph;
use quartet_ir::{
    Block, BlockData, Body, Edge, Entrance, Fast, FastId, Frequency, Inlining, InliningId, Inst, InstKind, Operand,
    Program, TagSet, Terminator, Value,
};

use super::{call_graph, scalar_replacement};

/// Sizes count the instructions outside cold blocks.
const TINY: usize = 15;
const SMALL: usize = 70;
/// For a version that only one place calls.
const LARGE: usize = 300;
/// A caller that has grown by this much takes in only tiny callees.
const MOST_GROWTH: usize = 700;
/// For a recursive version, which takes in one copy of itself at each call.
const SMALL_RECURSION: usize = 45;
/// A callee with so many loops within each other gains nothing as a copy, and a deeper nest costs LLVM much time.
const DEEP_LOOPS: usize = 4;

/// Goes bottom-up through the call graph, so a callee has taken in its own callees before it is weighed.
pub fn inline(program: &mut Program) {
    let search = call_graph::search(program.fast.keys(), |id| callees(&program.fast[id].body).collect());
    let mut call_counts = SecondaryMap::<FastId, usize>::new();
    for caller in program.fast.values().filter(|fast| !fast.is_rarely_used) {
        for callee in callees(&caller.body) {
            call_counts[callee] += 1;
        }
    }
    for id in search.postorder {
        let mut caller = program.fast[id].clone();
        if caller.entrance == Entrance::Dispatcher {
            continue;
        }
        let (own_heat, own_iterations) = (caller.heat, caller.iterations);
        let mut growth = 0;
        inline_calls(&mut caller.body, |callee_id| {
            if search.recursive.contains(callee_id) {
                return None;
            }
            let largest = if caller.is_rarely_used || growth > MOST_GROWTH {
                TINY
            } else if call_counts[callee_id] == 1 {
                LARGE
            } else {
                SMALL
            };
            let callee = &program.fast[callee_id];
            let size = hot_size(&callee.body);
            if size > largest || has_deep_loops(&callee.body) {
                return None;
            }
            growth += size;
            // A callee may owe most of its heat to other callers.
            caller.heat = caller.heat.max(callee.heat.min(own_heat * callee.iterations));
            caller.iterations = caller.iterations.max(own_iterations * callee.iterations);
            Some(callee)
        });
        clean_up(&mut caller.body);
        if hot_size(&caller.body) <= SMALL_RECURSION && callees(&caller.body).any(|callee| callee == id) {
            let itself = caller.clone();
            inline_calls(&mut caller.body, |callee| (callee == id).then_some(&itself));
            clean_up(&mut caller.body);
        }
        program.fast[id] = caller;
    }
}

/// What a callee allocated, or was passed, may no longer escape.
fn clean_up(body: &mut Body) {
    simplify::simplify(body);
    scalar_replacement::replace_allocations(body);
}

pub fn callees(body: &Body) -> impl Iterator<Item = FastId> {
    body.insts().filter_map(callee_of)
}

/// Those that it calls outside cold blocks.
pub fn warm_callees(body: &Body) -> impl Iterator<Item = FastId> {
    let warm = body.blocks.values().filter(|block| block.frequency != Frequency::Cold);
    warm.flat_map(|block| &block.insts).filter_map(callee_of)
}

fn callee_of(inst: &Inst) -> Option<FastId> {
    if let InstKind::CallFast(callee) = inst.kind { Some(callee) } else { None }
}

pub fn hot_size(body: &Body) -> usize {
    body.blocks.values().filter(|block| block.is_hot()).map(|block| block.insts.len()).sum()
}

fn has_deep_loops(body: &Body) -> bool {
    Graph::new(body).loops().iter().any(|found| found.depth + 1 >= DEEP_LOOPS)
}

/// Calls in loops are offered to `choose` first.
fn inline_calls<'a>(body: &mut Body, mut choose: impl FnMut(FastId) -> Option<&'a Fast>) {
    let repeating = Graph::new(body).repeating_blocks();
    let mut blocks: Vec<_> = body.blocks.iter().filter(|(_, data)| data.is_hot()).map(|(block, _)| block).collect();
    blocks.sort_by_key(|block| !repeating.contains(*block));
    let mut replaced = SecondaryMap::new();
    for block in blocks {
        // From the end, so that what is split off has been seen.
        for index in (0..body.blocks[block].insts.len()).rev() {
            if let Some(InstKind::CallFast(callee)) = body.blocks[block].insts.get(index).map(|inst| inst.kind)
                && let Some(source) = choose(callee)
            {
                splice(body, block, index, source, &mut replaced);
            }
        }
    }
    for data in body.blocks.values_mut() {
        data.for_each_operand(|operand| operand.replace_by(&replaced));
    }
}

/// Replaces the call at `index` by a copy of `callee`.
///
/// The call is followed by the guard of its result. Any other use of the result lies beyond that guard's miss, the
/// block for an unexpected result. That block gets a parameter, which `replaced` notes as the stand-in for such uses.
fn splice(
    body: &mut Body,
    block: Block,
    index: usize,
    callee: &Fast,
    replaced: &mut SecondaryMap<Value, Option<Operand>>,
) {
    let mut rest = body.blocks[block].insts.split_off(index);
    let call = rest.remove(0);
    // With exact roots: what the caller holds during the call, it now holds during each call in the copy.
    let held = body.blocks[block].insts.pop_if(|inst| inst.kind == InstKind::Hold).map(|hold| hold.operands);
    let guard = &mut rest[0];
    let unexpected = guard.miss.expect("a call's result is guarded");
    replaced[call.result] = Some(body.add_parameter(unexpected, TagSet::RETURNED).into());

    let returned = body.values.push(returned_tags(&callee.body));
    let to_unexpected = Edge { target: unexpected, arguments: vec![returned.into()] };
    guard.miss = Some(body.blocks.push(BlockData::passage(to_unexpected, Frequency::Cold)));
    guard.operands[0] = returned.into();
    let terminator = std::mem::take(&mut body.blocks[block].terminator);
    let after =
        body.blocks.push(BlockData { parameters: vec![returned], insts: rest, terminator, ..BlockData::default() });

    let copy = body.inlinings.push(Inlining { callee: callee.source, call: call.span, within: call.within });
    let rebase = |within: Option<InliningId>| {
        Some(within.map_or(copy, |inner| InliningId::new(copy.index() + 1 + inner.index())))
    };
    for inner in callee.body.inlinings.values() {
        body.inlinings.push(Inlining { within: rebase(inner.within), ..*inner });
    }
    let (first_block, first_value) = (body.blocks.len(), body.values.len());
    body.blocks[block].terminator =
        Terminator::Jump(Edge { target: Block::new(first_block), arguments: call.operands.to_vec() });
    for tags in callee.body.values.values() {
        body.values.push(*tags);
    }
    for original in callee.body.blocks.values() {
        let mut data = original.clone();
        data.rename(|value| Value::new(first_value + value.index()), |block| Block::new(first_block + block.index()));
        for inst in &mut data.insts {
            inst.within = rebase(inst.within);
            if inst.kind == InstKind::Hold {
                inst.operands.extend(held.iter().flatten().copied());
            }
        }
        if let Terminator::Return(value) = original.terminator {
            let target = if is_plain_value(callee.body.tags(value)) { after } else { unexpected };
            data.terminator = Terminator::Jump(Edge { target, arguments: data.terminator.own_operands() });
        }
        body.blocks.push(data);
    }
}

/// The tags of the plain values that the body returns.
fn returned_tags(body: &Body) -> TagSet {
    let mut all = TagSet::EMPTY;
    for data in body.blocks.values() {
        if let Terminator::Return(value) = data.terminator
            && is_plain_value(body.tags(value))
        {
            all = all | body.tags(value);
        }
    }
    all
}

/// Whether a result with these tags is surely neither an error nor a tail call.
fn is_plain_value(tags: TagSet) -> bool {
    tags.is_within(TagSet::ANY)
}
