//! Turns a long chain of tests of one integer against constants, as a `switch` makes, into a binary search.
//!
//! It serves typed code. In tuned code LLVM finds the chain itself, and makes a jump table.

use std::collections::BTreeMap;

use cranelift_entity::{EntitySet, SecondaryMap};
use quartet_generic::simplify::simplify;
use quartet_ir::graph::Graph;
use quartet_ir::{Block, BlockData, Body, Const, Edge, Inst, InstKind, Operand, Prim, Tag, Terminator, Value};

/// A search ends in a chain of at most so many tests.
const SHORT_CHAIN: usize = 4;

/// What ends a block: `if subject == constant`.
struct Test {
    subject: Operand,
    key: i64,
    case: Case,
    otherwise: Edge,
}

struct Case {
    /// The comparison with its constant.
    inst: Inst,
    edge: Edge,
}

pub fn search_long_chains(body: &mut Body) {
    let graph = Graph::new(body);
    let mut uses = SecondaryMap::<Value, usize>::new();
    for value in body.operands().filter_map(Operand::value) {
        uses[value] += 1;
    }
    let (mut chained, mut has_changed) = (EntitySet::new(), false);
    for head in graph.order.iter().copied() {
        let Some(mut test) = final_test(&body.blocks[head], &uses).filter(|_| !chained.contains(head)) else {
            continue;
        };
        let mut cases = BTreeMap::new();
        let otherwise = loop {
            // Of two cases with one key, the first wins.
            cases.entry(test.key).or_insert(test.case);
            let block = test.otherwise.target;
            let data = &body.blocks[block];
            let is_link = data.insts.len() == 1 && data.parameters.is_empty() && graph.predecessors[block].len() == 1;
            match final_test(data, &uses).filter(|next| is_link && next.subject == test.subject) {
                Some(next) => test = next,
                None => break test.otherwise,
            }
            chained.insert(block);
        };
        if cases.len() > 2 * SHORT_CHAIN {
            let cases: Vec<_> = cases.into_values().collect();
            let root = search(body, head, &cases, &otherwise);
            body.blocks[head].insts.pop();
            body.blocks[head].terminator = Terminator::Jump(root);
            has_changed = true;
        }
    }
    if has_changed {
        simplify(body);
    }
}

fn final_test(data: &BlockData, uses: &SecondaryMap<Value, usize>) -> Option<Test> {
    let inst =
        data.insts.last().filter(|inst| inst.kind == InstKind::Prim(Prim::IntEqual) && uses[inst.result] == 1)?;
    let Terminator::Branch(condition, yes, no) = &data.terminator else { return None };
    let [subject, Operand::Const(Const::Int(key) | Const::Whole(key))] = inst.operands[..] else { return None };
    let case = Case { inst: inst.clone(), edge: yes.clone() };
    (*condition == inst.result.into()).then(|| Test { subject, key, case, otherwise: no.clone() })
}

/// The way into a search among `cases`, which are sorted. It is as hot as `head`.
fn search(body: &mut Body, head: Block, cases: &[Case], otherwise: &Edge) -> Edge {
    let (prim, pivot, yes, no) = match cases {
        [] => return otherwise.clone(),
        [first, rest @ ..] if cases.len() <= SHORT_CHAIN => {
            (Prim::IntEqual, first, first.edge.clone(), search(body, head, rest, otherwise))
        }
        _ => {
            let (lower, upper) = cases.split_at(cases.len() / 2);
            (Prim::IntLess, &upper[0], search(body, head, lower, otherwise), search(body, head, upper, otherwise))
        }
    };
    let result = body.values.push(Tag::Bool.into());
    let insts = vec![Inst { result, kind: InstKind::Prim(prim), ..pivot.inst.clone() }];
    let (terminator, frequency) = (Terminator::Branch(result.into(), yes, no), body.blocks[head].frequency);
    Edge::to(body.blocks.push(BlockData { insts, terminator, frequency, ..BlockData::default() }))
}
