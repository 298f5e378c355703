//! Replaces a body's variables by values and block parameters.
//!
//! This is the pruned form of Cytron et al.: a variable gets a parameter in those blocks of the iterated dominance
//! frontier of its assignments where it is live.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use indexmap::IndexMap;
use quartet_ir::graph::Graph;
use quartet_ir::{Block, Body, InstKind, Operand, TagSet, Value, Variable};
use rustc_hash::FxHashMap;

type Binding = (Variable, Option<Operand>);

#[derive(Default)]
struct Accesses {
    assigned: Vec<Block>,
    /// The blocks that read it before they assign it.
    needed: Vec<Block>,
}

/// Every block of the body can be reached.
pub fn promote_variables(body: &mut Body, tags: impl Fn(Variable) -> TagSet) {
    let graph = Graph::new(body);
    let merges = place_parameters(body, &graph, tags);
    let mut current = FxHashMap::<Variable, Operand>::default();
    let mut replaced = SecondaryMap::<Value, Option<Operand>>::new();
    // The blocks that dominate the one in hand, each with the bindings that it hides.
    let mut path = Vec::<(Block, Vec<Binding>)>::new();
    for block in graph.dominator_preorder() {
        while let Some((_, hidden)) = path.pop_if(|(above, _)| !graph.dominates(*above, block)) {
            for (variable, before) in hidden.into_iter().rev() {
                current.insert(variable, before.unwrap_or(Operand::ABSENT));
            }
        }
        let mut hidden = Vec::new();
        for (variable, parameter) in &merges[block] {
            hidden.push((*variable, current.insert(*variable, (*parameter).into())));
        }
        let data = &mut body.blocks[block];
        data.insts.retain_mut(|inst| {
            for operand in &mut inst.operands {
                operand.replace_by(&replaced);
            }
            match inst.kind {
                InstKind::Read(variable) => {
                    replaced[inst.result] = Some(current.get(&variable).copied().unwrap_or(Operand::ABSENT));
                }
                InstKind::Declare(variable) | InstKind::Write(variable) => {
                    hidden.push((variable, current.insert(variable, inst.operands[0])));
                }
                _ => return true,
            }
            false
        });
        data.terminator.for_each_operand(|operand| operand.replace_by(&replaced));
        for edge in data.terminator.edges_mut() {
            let passed = merges[edge.target].iter().map(|(variable, _)| current.get(variable).copied());
            edge.arguments.extend(passed.map(|value| value.unwrap_or(Operand::ABSENT)));
        }
        path.push((block, hidden));
    }
}

/// Adds the parameters, and says which variable each stands for.
fn place_parameters(
    body: &mut Body,
    graph: &Graph,
    tags: impl Fn(Variable) -> TagSet,
) -> SecondaryMap<Block, Vec<(Variable, Value)>> {
    let frontiers = dominance_frontiers(graph);
    let mut merges = SecondaryMap::<Block, Vec<(Variable, Value)>>::new();
    // Each map holds the last variable that marked a block, so none needs clearing.
    let [mut assigns, mut live, mut merged] = [(); 3].map(|()| SecondaryMap::<Block, PackedOption<Variable>>::new());
    for (variable, Accesses { mut assigned, mut needed }) in find_accesses(body, graph) {
        let mark = PackedOption::from(variable);
        for block in &assigned {
            assigns[*block] = mark;
        }
        while let Some(block) = needed.pop() {
            if std::mem::replace(&mut live[block], mark) != mark {
                needed.extend(graph.predecessors[block].iter().filter(|from| assigns[**from] != mark));
            }
        }
        while let Some(block) = assigned.pop() {
            for join in frontiers[block].iter().copied().filter(|join| live[*join] == mark) {
                if std::mem::replace(&mut merged[join], mark) != mark {
                    merges[join].push((variable, body.add_parameter(join, tags(variable))));
                    assigned.push(join);
                }
            }
        }
    }
    merges
}

fn find_accesses(body: &Body, graph: &Graph) -> IndexMap<Variable, Accesses> {
    let mut all = IndexMap::<Variable, Accesses>::new();
    for block in graph.order.iter().copied() {
        for inst in &body.blocks[block].insts {
            let Some(variable) = inst.kind.variable() else { continue };
            let accesses = all.entry(variable).or_default();
            if accesses.assigned.last() != Some(&block) {
                match inst.kind {
                    InstKind::Read(_) => accesses.needed.push(block),
                    _ => accesses.assigned.push(block),
                }
            }
        }
    }
    all
}

fn dominance_frontiers(graph: &Graph) -> SecondaryMap<Block, Vec<Block>> {
    let mut frontiers = SecondaryMap::<Block, Vec<Block>>::new();
    for join in graph.order.iter().copied().filter(|block| graph.predecessors[*block].len() > 1) {
        for from in &graph.predecessors[join] {
            let mut runner = Some(*from);
            while let Some(block) = runner
                && runner != graph.immediate_dominator(join)
                && frontiers[block].last() != Some(&join)
            {
                frontiers[block].push(join);
                runner = graph.immediate_dominator(block);
            }
        }
    }
    frontiers
}
