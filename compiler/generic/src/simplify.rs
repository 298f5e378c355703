//! Cheap clean-ups of a body in SSA form: folds what is constant, and drops what nothing needs.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use quartet_ir::graph::Graph;
use quartet_ir::ops::Effect;
use quartet_ir::{Block, BlockData, Body, Const, Edge, Inst, InstKind, Operand, Prim, TagSet, Terminator, Value};

pub fn simplify(body: &mut Body) {
    // A second round sees the parameters and branches that the first made trivial.
    for _ in 0..2 {
        fold(body);
        drop_unreachable_blocks(body);
    }
    drop_unused_values(body);
    skip_empty_misses(body);
    drop_unreachable_blocks(body);
    merge_blocks(body);
    drop_unreachable_blocks(body);
}

/// Also numbers the blocks in reverse postorder.
pub fn drop_unreachable_blocks(body: &mut Body) {
    let order = quartet_ir::graph::reverse_postorder(body);
    let mut blocks = PrimaryMap::with_capacity(order.len());
    let mut renamed = SecondaryMap::<Block, Block>::with_default(Body::ENTRY);
    for block in order {
        renamed[block] = blocks.push(std::mem::take(&mut body.blocks[block]));
    }
    for data in blocks.values_mut() {
        for edge in data.terminator.edges_mut() {
            edge.target = renamed[edge.target];
        }
        for miss in data.insts.iter_mut().filter_map(|inst| inst.miss.as_mut()) {
            *miss = renamed[*miss];
        }
    }
    body.blocks = blocks;
}

fn fold(body: &mut Body) {
    let graph = Graph::new(body);
    // In a generator, a copy of a parameter keeps what one resumption passed.
    let suspends = body.insts().any(|inst| inst.kind == InstKind::Suspend);
    let changing = if suspends { body.parameters().to_vec() } else { Vec::new() };
    let mut replaced = SecondaryMap::<Value, Option<Operand>>::new();
    for block in graph.order.iter().copied() {
        for (index, parameter) in body.blocks[block].parameters.iter().copied().enumerate() {
            let edges = graph.predecessors[block].iter().flat_map(|from| body.blocks[*from].terminator.edges());
            let sources = edges.filter(|edge| edge.target == block).map(|edge| edge.arguments[index]);
            let mut sources = sources.filter_map(|mut source| {
                source.replace_by(&replaced);
                (source != parameter.into()).then_some(source)
            });
            // A parameter that gets the same operand on every edge is that operand.
            if let Some(first) = sources.next()
                && sources.all(|source| source == first)
            {
                replaced[parameter] = Some(first);
            }
        }
        let mut insts = std::mem::take(&mut body.blocks[block].insts);
        insts.retain_mut(|inst| {
            for operand in &mut inst.operands {
                operand.replace_by(&replaced);
            }
            replaced[inst.result] = known_result(body, inst, &changing);
            replaced[inst.result].is_none()
        });
        let data = &mut body.blocks[block];
        data.insts = insts;
        data.terminator.for_each_operand(|operand| operand.replace_by(&replaced));
        if let Terminator::Branch(Operand::Const(Const::Bool(truth)), yes, no) = &data.terminator {
            data.terminator = Terminator::Jump(if *truth { yes } else { no }.clone());
        }
    }
}

fn known_result(body: &Body, inst: &Inst, changing: &[Value]) -> Option<Operand> {
    let first = *inst.operands.first()?;
    match (inst.kind, first) {
        // Generic code has no proof of any tag but a constant's, and its values may also be errors.
        (InstKind::Is(tags), _) if body.tags(first) != TagSet::ANY => {
            let known = body.tags(first);
            (known.is_within(tags) || !known.meets(tags)).then(|| known.meets(tags).into())
        }
        (InstKind::Guard(tags), _) if inst.miss.is_some() || first.constant().is_some() => {
            body.tags(first).is_within(tags).then_some(first)
        }
        (InstKind::Prim(Prim::Require), Operand::Const(Const::Bool(true))) => Some(Operand::NULL),
        (InstKind::Prim(Prim::FromEnd), Operand::Const(Const::Int(0..))) => Some(first),
        (InstKind::Prim(Prim::HasCode | Prim::Same), Operand::Const(_)) if first == inst.operands[1] => {
            Some(true.into())
        }
        (InstKind::Prim(Prim::Not), Operand::Const(Const::Bool(truth))) => Some((!truth).into()),
        (InstKind::Prim(Prim::Copy), _) if first.value().is_none_or(|value| !changing.contains(&value)) => Some(first),
        _ => None,
    }
}

fn is_removable(inst: &Inst) -> bool {
    inst.miss.is_none()
        && match inst.kind {
            InstKind::Prim(prim) => prim.effect() == Effect::None,
            InstKind::Is(_) | InstKind::Guard(_) | InstKind::FromFrame(_) => true,
            _ => false,
        }
}

fn drop_unused_values(body: &mut Body) {
    let mut inputs = SecondaryMap::<Value, Vec<Value>>::new();
    let mut pending = body.parameters().to_vec();
    for data in body.blocks.values() {
        for inst in &data.insts {
            inputs[inst.result].extend(inst.operands.iter().filter_map(|operand| operand.value()));
            if !is_removable(inst) {
                pending.push(inst.result);
            }
        }
        pending.extend(data.terminator.own_operands().into_iter().filter_map(Operand::value));
        for edge in data.terminator.edges() {
            for (parameter, argument) in body.blocks[edge.target].parameters.iter().zip(&edge.arguments) {
                inputs[*parameter].extend(argument.value());
            }
        }
    }
    let mut used = EntitySet::new();
    while let Some(value) = pending.pop() {
        if used.insert(value) {
            pending.append(&mut inputs[value]);
        }
    }
    for block in body.blocks.keys() {
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let mut parameters = body.blocks[edge.target].parameters.iter();
            edge.arguments.retain(|_| parameters.next().is_some_and(|parameter| used.contains(*parameter)));
        }
        body.blocks[block].terminator = terminator;
    }
    for data in body.blocks.values_mut() {
        data.parameters.retain(|parameter| used.contains(*parameter));
        data.insts.retain(|inst| used.contains(inst.result));
    }
}

/// Gives each instruction that declines an empty block to go to. An edge from there can pass arguments, so this
/// comes before any pass that may give parameters to the blocks of fast code.
pub fn add_landings(body: &mut Body) {
    for block in body.blocks.keys() {
        for index in 0..body.blocks[block].insts.len() {
            if let Some(miss) = body.blocks[block].insts[index].miss {
                let landing = body.blocks.push(BlockData::passage(Edge::to(miss), body.blocks[miss].frequency));
                body.blocks[block].insts[index].miss = Some(landing);
            }
        }
    }
}

/// Has an instruction that declines to an empty block go straight on from there.
fn skip_empty_misses(body: &mut Body) {
    let mut onward = SecondaryMap::<Block, Option<Block>>::new();
    for (block, data) in body.blocks.iter().rev().filter(|(_, data)| data.insts.is_empty()) {
        if let Terminator::Jump(Edge { target, arguments }) = &data.terminator
            && arguments.is_empty()
            && data.frequency == body.blocks[*target].frequency
        {
            onward[block] = onward[*target].or(Some(*target));
        }
    }
    let misses = body.blocks.values_mut().flat_map(|data| &mut data.insts).filter_map(|inst| inst.miss.as_mut());
    for miss in misses {
        *miss = onward[*miss].unwrap_or(*miss);
    }
}

/// Appends each block to the one before it, where that is the only way in and the only way on.
fn merge_blocks(body: &mut Body) {
    let mut entrances = SecondaryMap::<Block, usize>::new();
    for target in body.blocks.values().flat_map(|data| data.successors()) {
        entrances[target] += 1;
    }
    for block in body.blocks.keys() {
        while let Terminator::Jump(edge) = &body.blocks[block].terminator
            && entrances[edge.target] == 1
            && edge.arguments.is_empty()
            && body.blocks[block].frequency == body.blocks[edge.target].frequency
        {
            let target = edge.target;
            let mut next = std::mem::take(&mut body.blocks[target]);
            body.blocks[block].insts.append(&mut next.insts);
            body.blocks[block].terminator = next.terminator;
        }
    }
}
