//! Turns each generator's body into a state machine.
//!
//! A suspension saves what is live in further captures of the generator, records its number as the state, and
//! returns. The entry reads the state and jumps back there.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use quartet_abi::layout::generator_state;
use quartet_ir::graph::Graph;
use quartet_ir::liveness::Liveness;
use quartet_ir::{
    Block, Body, Const, Edge, FunctionId, Inst, InstKind, Operand, Point, Prim, Program, TagSet, Terminator, Value,
    Variable,
};

use crate::{simplify, ssa};

pub fn split(program: &mut Program) {
    let mut capture_counts = SecondaryMap::<FunctionId, usize>::new();
    for_each_creation(program, |generator, inst| capture_counts[generator] = inst.operands.len() - 1);
    let exact_roots = program.conventions.exact_roots;
    for (id, function) in program.functions.iter_mut().filter(|(_, function)| function.is_generator) {
        if exact_roots {
            take_captures(&mut function.body, capture_counts[id]);
        }
        capture_counts[id] += Splitter::run(&mut function.body, capture_counts[id], exact_roots);
    }
    for_each_creation(program, |generator, inst| inst.operands.resize(1 + capture_counts[generator], Operand::ABSENT));
}

fn for_each_creation(program: &mut Program, mut visit: impl FnMut(FunctionId, &mut Inst)) {
    let blocks = program.functions.values_mut().flat_map(|function| function.body.blocks.values_mut());
    for inst in blocks.flat_map(|block| &mut block.insts) {
        if let (InstKind::Prim(Prim::NewGenerator), [Operand::Const(Const::Function(generator)), ..]) =
            (inst.kind, &inst.operands[..])
        {
            visit(*generator, inst);
        }
    }
}

/// Moves the captures that a generator is made with into values as it starts, so that each dies when a value would.
fn take_captures(body: &mut Body, count: usize) {
    let generator = Operand::from(body.parameters()[0]);
    let (mut prologue, mut taken) = (Vec::new(), Vec::new());
    for index in (1..count as i64).map(Operand::from) {
        let read = body.new_inst(InstKind::Prim(Prim::Capture), &[generator, index]);
        taken.push(Operand::from(read.result));
        prologue.extend([read, body.new_inst(InstKind::Prim(Prim::SetCapture), &[generator, index, Operand::ABSENT])]);
    }
    for inst in body.blocks.values_mut().flat_map(|block| &mut block.insts) {
        if inst.kind == InstKind::Prim(Prim::Capture)
            && inst.operands[0] == generator
            && let Some(index @ 1..) = inst.operands[1].int()
        {
            (inst.kind, inst.operands) = (InstKind::Prim(Prim::Copy), [taken[index as usize - 1]][..].into());
        }
    }
    body.blocks[Body::ENTRY].insts.splice(0..0, prologue);
}

struct Splitter<'a> {
    body: &'a mut Body,
    generator: Operand,
    /// The values that live across some suspension. Each becomes a variable until SSA form is restored.
    saved: Vec<Value>,
    first_saved: usize,
    block: Block,
    /// Where each state goes on, from `FRESH` up.
    states: Vec<Block>,
    /// A capture is emptied as it is restored, so that it keeps nothing alive.
    exact_roots: bool,
}

impl Splitter<'_> {
    /// Returns how many captures it adds after the first `first_saved`.
    fn run(body: &mut Body, first_saved: usize, exact_roots: bool) -> usize {
        let liveness = Liveness::new(body, &Graph::new(body));
        let mut live_across = SecondaryMap::<Value, BTreeSet<Value>>::new();
        for (block, data) in &body.blocks {
            for (index, inst) in data.insts.iter().enumerate().filter(|(_, inst)| inst.kind == InstKind::Suspend) {
                live_across[inst.result] = liveness.live_at(body, Point { block, index: index + 1 });
                live_across[inst.result].retain(|value| !body.parameters().contains(value));
            }
        }
        let saved = live_across.values().flatten().copied().collect::<BTreeSet<_>>().into_iter().collect();
        let generator = body.parameters()[0].into();
        let blocks = body.blocks.keys();
        let start = body.new_block();
        let mut splitter =
            Splitter { body, generator, saved, first_saved, block: start, states: vec![start], exact_roots };
        for block in blocks {
            splitter.rewrite(block, if block == Body::ENTRY { start } else { block }, &live_across);
        }
        splitter.dispatch();
        let added = splitter.saved.len();
        simplify::drop_unreachable_blocks(body);
        ssa::promote_variables(body, |_| TagSet::ANY);
        simplify::simplify(body);
        added
    }

    fn rewrite(&mut self, block: Block, into: Block, live_across: &SecondaryMap<Value, BTreeSet<Value>>) {
        let data = &mut self.body.blocks[block];
        let (insts, mut terminator) = (std::mem::take(&mut data.insts), std::mem::take(&mut data.terminator));
        let parameters = data.parameters.clone();
        self.block = into;
        for parameter in parameters {
            self.define(parameter, parameter.into());
        }
        for mut inst in insts {
            for operand in &mut inst.operands {
                *operand = self.read(*operand);
            }
            let result = inst.result;
            if inst.kind == InstKind::Suspend {
                self.suspend(inst.operands[0], &live_across[result]);
            } else {
                self.body.blocks[self.block].insts.push(inst);
                self.define(result, result.into());
            }
        }
        terminator.for_each_operand(|operand| *operand = self.read(*operand));
        if matches!(terminator, Terminator::Return(_) | Terminator::Propagate) {
            self.set_capture(0, generator_state::DONE.into());
        }
        self.body.blocks[self.block].terminator = terminator;
    }

    fn suspend(&mut self, yielded: Operand, live: &BTreeSet<Value>) {
        let captures: Vec<_> = live.iter().filter_map(|value| Some((*value, self.variable(*value)?.index()))).collect();
        for (value, index) in &captures {
            let value = self.read((*value).into());
            self.set_capture(self.first_saved + index, value);
        }
        self.set_capture(0, (self.states.len() as i64).into());
        self.body.blocks[self.block].terminator = Terminator::Return(yielded);
        self.block = self.body.new_block();
        self.states.push(self.block);
        for (value, index) in captures {
            let restored = self.capture(self.first_saved + index);
            if self.exact_roots {
                self.set_capture(self.first_saved + index, Operand::ABSENT);
            }
            self.define(value, restored);
        }
    }

    fn dispatch(&mut self) {
        self.block = Body::ENTRY;
        let state = self.capture(0);
        self.set_capture(0, generator_state::RUNNING.into());
        self.choose_state(state, 0..self.states.len());
    }

    fn choose_state(&mut self, state: Operand, among: std::ops::Range<usize>) {
        let from = self.block;
        if among.len() == 1 {
            self.body.blocks[from].terminator = Terminator::Jump(Edge::to(self.states[among.start]));
            return;
        }
        let middle = among.start + among.len() / 2;
        let is_lower = self.emit(InstKind::Prim(Prim::IntLess), &[state, (middle as i64).into()]);
        let [lower, upper] = [among.start..middle, middle..among.end].map(|half| {
            let block = self.body.new_block();
            self.block = block;
            self.choose_state(state, half);
            Edge::to(block)
        });
        self.body.blocks[from].terminator = Terminator::Branch(is_lower, lower, upper);
    }

    fn variable(&self, value: Value) -> Option<Variable> {
        self.saved.binary_search(&value).ok().map(Variable::new)
    }

    fn define(&mut self, value: Value, holds: Operand) {
        if let Some(variable) = self.variable(value) {
            self.emit(InstKind::Declare(variable), &[holds]);
        }
    }

    fn read(&mut self, operand: Operand) -> Operand {
        let variable = operand.value().and_then(|value| self.variable(value));
        variable.map_or(operand, |variable| self.emit(InstKind::Read(variable), &[]))
    }

    fn capture(&mut self, index: usize) -> Operand {
        self.emit(InstKind::Prim(Prim::Capture), &[self.generator, (index as i64).into()])
    }

    fn set_capture(&mut self, index: usize, value: Operand) {
        self.emit(InstKind::Prim(Prim::SetCapture), &[self.generator, (index as i64).into(), value]);
    }

    fn emit(&mut self, kind: InstKind, operands: &[Operand]) -> Operand {
        let inst = self.body.new_inst(kind, operands);
        let result = inst.result;
        self.body.blocks[self.block].insts.push(inst);
        result.into()
    }
}
