//! Has each deoptimisation count itself, under its cause.
//!
//! Fast code deoptimises to the last point since which nothing has had an effect. A probe has one, and follows each
//! operation, so the cause is the first operation after that point.

use cranelift_entity::EntitySet;
use quartet_ir::graph::Graph;
use quartet_ir::ops::profile as ops;
use quartet_ir::{
    Block, Body, Deopt, Entrance, FastId, FunctionId, Inst, InstKind, Op, Operand, Program, TagSet, Terminator, Value,
};
use quartet_profile::{Cause, Exit};
use rustc_hash::FxHashMap;

use super::Probes;
use super::probes::ProbedInst;

/// The tags of further operands or arguments are not recorded.
const MOST_OPERANDS: usize = 6;
/// In place of a probe, for an exit that no instruction is at fault for.
const NO_PROBE: i64 = -1;

/// A deoptimisation that is to be counted.
struct Counted {
    fast: FastId,
    block: Block,
    function: FunctionId,
    /// Among the exits of that function.
    position: usize,
    evidence: Evidence,
}

/// The values whose tags explain an exit.
enum Evidence {
    /// Of the instruction with this probe, which generic code is about to run.
    Operands(i64, Vec<Held>),
    Result(Operand),
}

/// Where fast code finds an operand of the generic code.
enum Held {
    Directly(Operand),
    InFrame(Value),
}

impl Probes {
    /// Comes after the optimiser, and completes the program. It will add its counts to the file at `path`.
    pub fn count_exits(mut self, program: &mut Program, path: &str) {
        let counted = self.find_exits(program);
        let lengths = self.blank.functions.iter().map(|function| function.exits.len());
        let starts: Vec<_> = lengths.scan(0, |next, length| Some(std::mem::replace(next, *next + length))).collect();
        for Counted { fast, block, function, position, evidence } in counted {
            let exit = starts[self.functions[function].position] + position;
            emit(&mut program.fast[fast].body, block, exit as i64, evidence);
        }
        self.announce(program, path);
    }

    /// Adds a blank record for each cause.
    fn find_exits(&mut self, program: &Program) -> Vec<Counted> {
        let mut counted = Vec::new();
        let mut positions = std::collections::BTreeMap::new();
        let mut loops = FxHashMap::default();
        for (id, fast) in &program.fast {
            let mut region = EntitySet::new();
            if let Entrance::Osr(header) = fast.entrance {
                let source = &program.functions[fast.source].body;
                let loops = loops.entry(fast.source).or_insert_with(|| Graph::new(source).loops());
                for block in loops.iter().filter(|found| found.header == header).flat_map(|found| &found.blocks) {
                    region.insert(*block);
                }
            }
            for (block, data) in &fast.body.blocks {
                let Terminator::Deopt(deopt) = &data.terminator else { continue };
                // The version of a loop also deoptimises when the loop is over, which is no fault.
                if deopt.then.is_none() && !region.contains(deopt.point.block) {
                    continue;
                }
                let function = deopt.function;
                let (cause, line, evidence) = self.explain(&program.functions[function].body, deopt);
                let exits = &mut self.blank.functions[self.functions[function].position].exits;
                let position = *positions.entry((function, cause.clone())).or_insert_with(|| {
                    exits.push(Exit { cause, line, count: 0, operands: Vec::new(), result: TagSet::EMPTY });
                    exits.len() - 1
                });
                counted.push(Counted { fast: id, block, function, position, evidence });
            }
        }
        counted
    }

    fn explain(&self, source: &Body, deopt: &Deopt) -> (Cause, u32, Evidence) {
        let (probed, block) = (&self.functions[deopt.function], deopt.point.block);
        let insts = &source.blocks[block].insts[deopt.point.index..];
        let held = |operands: &[Operand], not_yet_run: &[Inst]| {
            let exists = |operand: &&Operand| not_yet_run.iter().all(|inst| **operand != inst.result.into());
            operands.iter().filter(exists).filter_map(|operand| find(deopt, *operand)).take(MOST_OPERANDS).collect()
        };
        // A block starts with its probe, so only the tests on the way into fast code lead before that.
        if deopt.point.index == 0 && deopt.result.is_none() {
            if block != Body::ENTRY {
                let cause = Cause::LoopEntry { block: block.as_u32() };
                return (cause, probed.last_lines[block], Evidence::Operands(NO_PROBE, Vec::new()));
            }
            let arguments: Vec<Operand> = source.parameters()[2..].iter().map(|value| (*value).into()).collect();
            let line = self.blank.functions[probed.position].line;
            return (Cause::Arguments, line, Evidence::Operands(NO_PROBE, held(&arguments, &[])));
        }
        let suspect = insts.iter().enumerate().find_map(|(index, inst)| Some((index, probed.insts[inst.result]?)));
        let Some((index, ProbedInst { probe, number, line })) = suspect else {
            let cause = Cause::Path { block: block.as_u32() };
            return (cause, probed.last_lines[block], Evidence::Operands(NO_PROBE, Vec::new()));
        };
        let evidence = match deopt.result {
            Some(result) if index == 0 => Evidence::Result(result),
            _ => Evidence::Operands(probe, held(&insts[index].operands, &insts[..index])),
        };
        (Cause::Operation { value: number, name: name_of(insts[index].kind) }, line, evidence)
    }
}

/// `operand` is live at the point that `deopt` leads to, or nothing uses it.
fn find(deopt: &Deopt, operand: Operand) -> Option<Held> {
    let Operand::Value(value) = operand else { return Some(Held::Directly(operand)) };
    match deopt.values.iter().find(|(generic, _)| *generic == value) {
        Some((_, held)) => Some(Held::Directly(*held)),
        None => deopt.then.is_none().then_some(Held::InFrame(value)),
    }
}

fn name_of(kind: InstKind) -> String {
    match kind {
        InstKind::Op(op) | InstKind::TryOp(op) => {
            let definition = op.definition();
            definition.script_name.or(definition.path.rsplit("::").next()).unwrap_or_default().to_owned()
        }
        _ => "read_variable".to_owned(),
    }
}

fn emit(body: &mut Body, block: Block, exit: i64, evidence: Evidence) {
    let mut append = |kind: InstKind, operands: &[Operand]| {
        let inst = body.new_inst(kind, operands);
        let result = Operand::from(inst.result);
        body.blocks[block].insts.push(inst);
        result
    };
    let (op, operands): (Op, Vec<Operand>) = match evidence {
        Evidence::Result(result) => (ops::COUNT_EXIT_WITH_RESULT, vec![exit.into(), result]),
        Evidence::Operands(probe, held) => {
            let operands = held.into_iter().map(|held| match held {
                Held::Directly(operand) => operand,
                Held::InFrame(value) => append(InstKind::FromFrame(value), &[]),
            });
            (ops::COUNT_EXIT, [exit.into(), probe.into()].into_iter().chain(operands).collect())
        }
    };
    append(InstKind::Op(op), &operands);
}
