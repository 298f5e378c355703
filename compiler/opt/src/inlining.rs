//! Copies small fast versions into their callers.
//!
//! An exit in the copy still finishes the callee in generic code. What that returns goes straight to where the caller
//! takes a result that it did not expect, so the hot path has nothing to merge with.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use quartet_generic::simplify;
use quartet_ir::graph::Graph;
use quartet_ir::{
    Block, BlockData, Body, Edge, Entrance, Fast, FastId, Frequency, Inlining, InliningId, Inst, InstKind, Operand,
    Program, TagSet, Terminator, Value,
};

use super::scalar_replacement;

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

pub fn inline(program: &mut Program) {
    let search = super::call_graph::search(program.fast.keys(), |id| callees(&program.fast[id].body).collect());
    let mut recursive = EntitySet::new();
    search.recursive.iter().for_each(|id| _ = recursive.insert(*id));
    let mut call_counts = SecondaryMap::<FastId, usize>::new();
    let hot_callers = program.fast.values().filter(|fast| !fast.is_rarely_used);
    hot_callers.flat_map(|fast| callees(&fast.body)).for_each(|callee| call_counts[callee] += 1);
    for id in search.finished {
        if program.fast[id].entrance == Entrance::Dispatcher {
            continue;
        }
        let (mut body, mut growth, mut heat) = (program.fast[id].body.clone(), 0, program.fast[id].heat);
        inline_calls(&mut body, |callee| {
            let source = &program.fast[callee];
            let largest = match callee {
                _ if recursive.contains(callee) => return None,
                _ if program.fast[id].is_rarely_used || growth > MOST_GROWTH => TINY,
                _ if call_counts[callee] == 1 => LARGE,
                _ => SMALL,
            };
            let size = hot_size(&source.body);
            let is_taken = size <= largest && !has_deep_loops(&source.body);
            is_taken.then(|| (growth, heat) = (growth + size, heat.max(source.heat))).map(|()| source)
        });
        simplify::simplify(&mut body);
        scalar_replacement::replace_allocations(&mut body);
        if hot_size(&body) <= SMALL_RECURSION && callees(&body).any(|callee| callee == id) {
            let itself = Fast { body: body.clone(), ..program.fast[id] };
            inline_calls(&mut body, |callee| (callee == id).then_some(&itself));
            simplify::simplify(&mut body);
            scalar_replacement::replace_allocations(&mut body);
        }
        (program.fast[id].body, program.fast[id].heat) = (body, heat);
    }
}

pub fn callees(body: &Body) -> impl Iterator<Item = FastId> {
    body.insts().filter_map(|inst| if let InstKind::CallFast(callee) = inst.kind { Some(callee) } else { None })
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
    body.blocks.values_mut().for_each(|data| data.for_each_operand(|operand| operand.replace_by(&replaced)));
}

/// The call at `index` is followed by the guard of its result. All other uses lie beyond that guard's miss.
fn splice(
    body: &mut Body,
    block: Block,
    index: usize,
    callee: &Fast,
    replaced: &mut SecondaryMap<Value, Option<Operand>>,
) {
    let mut rest = body.blocks[block].insts.split_off(index);
    let Inst { result, operands, span: call, within, .. } = rest.remove(0);
    let held = body.blocks[block].insts.pop_if(|inst| inst.kind == InstKind::Hold).map(|hold| hold.operands);
    let copy = body.inlinings.push(Inlining { callee: callee.source, call, within });
    let callee = &callee.body;
    let rebase = |within: Option<InliningId>| {
        Some(within.map_or(copy, |inner| InliningId::new(copy.index() + 1 + inner.index())))
    };
    callee
        .inlinings
        .values()
        .for_each(|inner| _ = body.inlinings.push(Inlining { within: rebase(inner.within), ..*inner }));
    let unexpected = rest[0].miss.expect("a call's result is guarded");
    replaced[result] = Some(body.add_parameter(unexpected, TagSet::RETURNED).into());

    let is_raw = |value: Operand| !callee.tags(value).is_within(TagSet::ANY);
    let returned = callee.blocks.values().filter_map(|data| match data.terminator {
        Terminator::Return(value) if !is_raw(value) => Some(callee.tags(value)),
        _ => None,
    });
    let returned = body.values.push(returned.fold(TagSet::EMPTY, |all, tags| all | tags));
    let to_unexpected = Edge { target: unexpected, arguments: vec![returned.into()] };
    rest[0].miss = Some(body.blocks.push(BlockData::passage(to_unexpected, Frequency::Cold)));
    rest[0].operands[0] = returned.into();
    let terminator = std::mem::take(&mut body.blocks[block].terminator);
    let after =
        body.blocks.push(BlockData { parameters: vec![returned], insts: rest, terminator, ..BlockData::default() });

    let (first_block, first_value) = (body.blocks.len(), body.values.len());
    body.blocks[block].terminator =
        Terminator::Jump(Edge { target: Block::new(first_block), arguments: operands.to_vec() });
    callee.values.values().for_each(|tags| _ = body.values.push(*tags));
    for mut data in callee.blocks.values().cloned() {
        let onward = match data.terminator {
            Terminator::Return(value) => Some(if is_raw(value) { unexpected } else { after }),
            _ => None,
        };
        data.rename(|value| Value::new(first_value + value.index()), |block| Block::new(first_block + block.index()));
        for inst in &mut data.insts {
            inst.within = rebase(inst.within);
            if inst.kind == InstKind::Hold {
                inst.operands.extend(held.iter().flatten().copied());
            }
        }
        if let Some(target) = onward {
            data.terminator = Terminator::Jump(Edge { target, arguments: data.terminator.own_operands() });
        }
        body.blocks.push(data);
    }
}
