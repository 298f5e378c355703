//! Emits generic code: each value lives in a slot of the frame, and each operation is a call.
//!
//! A null callee says that fast code has deoptimised. The slots, with the number of the resume point, are then in the
//! deoptimisation buffer.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{FunctionValue, PointerValue};
use quartet_abi::program::FrameLink;
use quartet_generic::numbering::{Code, Frame, Links, Numbering, ResumePoint};
use quartet_ir::ops::support;
use quartet_ir::{
    Block, Body, Edge, FunctionId, Inst, InstKind, Operand, Point, Program, Tag, TagSet, Terminator, Value,
};

use super::calls::{Caller, scratch_size};
use super::emitter::{Built, Memory, Odds};
use super::prims::Primitive;
use super::unit::Unit;
use super::value::{Dynamic, Merge, VALUE_SIZE};

/// In instructions. LLVM's quick register allocator takes time that grows with the square of a block's length.
const LONGEST_BLOCK: usize = 200;

struct Generic<'a, 'c> {
    unit: &'a Unit<'c>,
    id: FunctionId,
    body: &'a Body,
    frame: &'a Frame,
    links: &'a Links,
    /// A [`FrameLink`], and then the slots.
    link: PointerValue<'c>,
    scratch: PointerValue<'c>,
    /// The site of the operation in progress. One store for each is less code than a failure path for each.
    site: PointerValue<'c>,
    blocks: SecondaryMap<Block, Option<BasicBlock<'c>>>,
    /// By the number of their resume point.
    resume_blocks: Vec<BasicBlock<'c>>,
    /// Goes on at the resume point that the slots name.
    resume: BasicBlock<'c>,
    /// Adds this frame to the traceback of the error in flight, and goes on to `propagate`.
    fail: BasicBlock<'c>,
    propagate: BasicBlock<'c>,
    finish: BasicBlock<'c>,
    result: Merge<'c>,
}

pub fn emit<'c>(unit: &Unit<'c>, id: FunctionId, function: FunctionValue<'c>) {
    let (body, frame) = (&unit.program.functions[id].body, unit.numbering.frame(id));
    unit.describe(function, id, body);
    let links = &unit.numbering.links[id];
    let mut blocks = SecondaryMap::new();
    for block in &frame.order {
        blocks[*block] = Some(unit.new_block());
    }
    let [resume, fail, propagate, finish] = [(); 4].map(|()| unit.new_block());
    let generic = Generic {
        unit,
        id,
        body,
        frame,
        links,
        link: unit.reserve(size_of::<FrameLink>() + frame.size()),
        scratch: unit.reserve(scratch_size(body)),
        site: unit.reserve(size_of::<u32>()),
        blocks,
        resume_blocks: links.resume_points.iter().map(|_| unit.new_block()).collect(),
        resume,
        fail,
        propagate,
        finish,
        result: unit.new_merge(finish, TagSet::RETURNED),
    };
    generic.prologue(function);
    for block in &frame.order {
        generic.block(*block);
    }
    generic.epilogue();
}

/// The most bytes of stack that the generic code of any function reserves.
pub fn largest_frame(program: &Program, numbering: &Numbering) -> usize {
    let size = |(function, frame): (FunctionId, &Frame)| {
        size_of::<FrameLink>() + frame.size() + scratch_size(&program.functions[function].body)
    };
    numbering.frames().map(size).max().unwrap_or(0)
}

impl<'c> Generic<'_, 'c> {
    fn prologue(&self, function: FunctionValue<'c>) {
        let unit = self.unit;
        let received = unit.received(function);
        let slots_size = unit.size(self.frame.size());
        if !self.resume_blocks.is_empty() {
            unit.when(unit.builder.build_is_null(received.callee, "").built(), Odds::Even, || {
                unit.builder.build_memcpy(self.slots(), 8, unit.deopt_buffer, 8, slots_size).built();
                self.link_frame();
                unit.jump(self.resume);
            });
        }
        if self.has_exact_roots() {
            unit.builder.build_memset(self.slots(), 8, unit.tag(Tag::Absent), slots_size).built();
        }
        let source = &unit.program.functions[self.id];
        unit.accept_call(source, &received, |index, value| self.write(self.body.parameters()[index], value));
        self.link_frame();
        unit.jump(self.start_of(Body::ENTRY));
    }

    fn link_frame(&self) {
        if self.has_exact_roots() {
            self.unit.link_frame(self.link, self.frame.slot_count);
        }
    }

    fn epilogue(&self) {
        let unit = self.unit;
        unit.locate(None);
        unit.enter(self.resume);
        let numbered = self.resume_blocks.iter().zip(0..);
        let cases: Vec<_> =
            numbered.map(|(block, number)| (unit.context.i32_type().const_int(number, false), *block)).collect();
        unit.builder
            .build_switch(
                unit.load_int(unit.context.i32_type(), self.slots(), Frame::RESUME_POINT, Memory::Any),
                self.propagate,
                &cases,
            )
            .built();

        unit.enter(self.fail);
        unit.trace(unit.load_int(unit.context.i32_type(), self.site, 0, Memory::Any));
        unit.jump(self.propagate);
        unit.enter(self.propagate);
        self.leave(unit.bare(Tag::Error));

        unit.enter(self.finish);
        if self.has_exact_roots() {
            unit.unlink_frame(self.link);
        }
        unit.ret(unit.pack(unit.merged(&self.result)));
    }

    fn leave(&self, result: Dynamic<'c>) {
        self.unit.feed(&self.result, result);
        self.unit.jump(self.finish);
    }

    fn block(&self, block: Block) {
        let (unit, data) = (self.unit, &self.body.blocks[block]);
        unit.enter(self.start_of(block));
        unit.locate(None);
        if let Some(version) = self.links.osr_entry(block) {
            unit.call(unit.function(Code::Fast(version)), &[self.slots().into()]);
            unit.jump(self.resume);
            unit.enter(unit.next_block());
        }
        let deaths = if self.has_exact_roots() { self.deaths(block) } else { Vec::new() };
        for (index, inst) in data.insts.iter().enumerate() {
            if (index + 1) % LONGEST_BLOCK == 0 {
                let next = unit.next_block();
                unit.jump(next);
                unit.enter(next);
            }
            self.resume_before(Point { block, index });
            unit.locate(inst.span);
            self.inst(inst, deaths.get(index).map_or(&[], Vec::as_slice));
            self.resume_after(Point { block, index }, inst);
        }
        self.resume_before(Point { block, index: data.insts.len() });
        match &data.terminator {
            Terminator::Jump(edge) => self.edge(block, edge),
            Terminator::Branch(condition, yes, no) => {
                let (condition, from) = (unit.truth(self.read(*condition)), unit.here());
                let [yes, no] = [yes, no].map(|edge| {
                    if edge.arguments.is_empty() && !self.has_exact_roots() {
                        return self.start_of(edge.target);
                    }
                    let bridge = unit.next_block();
                    unit.enter(bridge);
                    self.edge(block, edge);
                    bridge
                });
                unit.enter(from);
                unit.branch(condition, yes, no, Odds::Even);
            }
            Terminator::Return(value) => self.leave(self.read(*value)),
            Terminator::Propagate => unit.jump(self.propagate),
            Terminator::Unreachable => unit.unreachable(),
            Terminator::Deopt(..) => unreachable!("generic code does not deoptimise"),
        }
    }

    fn resume_block(&self, point: Point, has_run: bool) -> Option<BasicBlock<'c>> {
        let block = self.resume_blocks[self.links.number(ResumePoint { point, has_run })?];
        block.move_after(self.unit.here()).expect("both are in this function");
        Some(block)
    }

    /// Lets fast code come in before the instruction at `point`.
    fn resume_before(&self, point: Point) {
        if let Some(block) = self.resume_block(point, false) {
            let after = self.unit.context.insert_basic_block_after(block, "");
            self.unit.jump(after);
            self.unit.enter(block);
            self.clear_all_but(self.live_at(point));
            self.unit.jump(after);
            self.unit.enter(after);
        }
    }

    /// Lets fast code come in with what the instruction returned.
    fn resume_after(&self, point: Point, inst: &Inst) {
        let (unit, data) = (self.unit, &self.body.blocks[point.block]);
        let Some(block) = self.resume_block(point, true) else { return };
        let after = unit.context.insert_basic_block_after(block, "");
        unit.jump(after);
        unit.enter(block);
        let is_tail = point.index + 1 == data.insts.len()
            && matches!(data.terminator, Terminator::Return(value) if value == inst.result.into());
        let raw = unit.load_value(unit.at(self.slots(), Frame::SPARE), TagSet::RETURNED, Memory::Any);
        self.clear_all_but(
            self.live_at(Point { index: point.index + 1, ..point }).filter(|value| *value != inst.result),
        );
        let result = if is_tail { raw } else { unit.call_simple(support::SETTLE, &[raw]) };
        self.check_for_error(inst, result);
        self.write(inst.result, result);
        unit.jump(after);
        unit.enter(after);
    }

    fn check_for_error(&self, inst: &Inst, result: Dynamic<'c>) {
        let (unit, failed) = (self.unit, || self.unit.has_tag(result, Tag::Error));
        let site = unit.site(self.id, inst.span);
        match inst.kind {
            InstKind::TryOp(_) if inst.span.is_some() => unit.when(failed(), Odds::Unlikely, || unit.trace(site)),
            InstKind::TryOp(_) => {}
            _ => {
                unit.store(self.site, 0, site, Memory::Any);
                let next = unit.next_block();
                unit.branch(failed(), if inst.span.is_some() { self.fail } else { self.propagate }, next, Odds::Even);
                unit.enter(next);
            }
        }
    }

    /// The frame lets go of the `dying` operands before a call, since the callee may drop its arguments.
    fn inst(&self, inst: &Inst, dying: &[Value]) {
        let unit = self.unit;
        let taken: Vec<_> = dying.iter().map(|value| (Operand::from(*value), self.read((*value).into()))).collect();
        for value in dying {
            self.clear(*value);
        }
        let read = |operand| taken.iter().find(|(it, _)| *it == operand).map_or_else(|| self.read(operand), |it| it.1);
        let caller = Caller { unit, scratch: self.scratch, read: &read };
        let result = match inst.kind {
            InstKind::Op(op) | InstKind::TryOp(op) => {
                let result = caller.call_op(op, &inst.operands);
                if op.definition().throws {
                    self.check_for_error(inst, result);
                }
                result
            }
            InstKind::Prim(prim) => {
                let first = self.body.tags(inst.operands.first().copied().unwrap_or(Operand::NULL));
                let vouched = inst.operands.iter().enumerate().map(|(index, operand)| match operand {
                    Operand::Value(value) if dying.contains(value) => {
                        unit.retype(read(*operand), prim.operand(index, first))
                    }
                    Operand::Value(value) => {
                        unit.load_value(self.slot(*value), prim.operand(index, first), Memory::Any)
                    }
                    Operand::Const(constant) => unit.constant(*constant),
                });
                let values: Vec<_> = vouched.collect();
                Primitive {
                    unit,
                    operands: &inst.operands,
                    values: &values,
                    result: TagSet::ANY,
                    miss: None,
                    hints: inst.hints,
                    is_fast: false,
                }
                .emit(prim)
            }
            InstKind::Is(tags) => unit.tagged(Tag::Bool, unit.has_tag(read(inst.operands[0]), tags)),
            InstKind::Guard(_) => read(inst.operands[0]),
            kind => unreachable!("{kind:?} is not generic code"),
        };
        self.write(inst.result, result);
    }

    fn edge(&self, from: Block, edge: &Edge) {
        let parameters = &self.body.blocks[edge.target].parameters;
        let moves = parameters.iter().zip(&edge.arguments).filter(|(parameter, argument)| {
            argument.value().is_none_or(|argument| self.frame.offset(argument) != self.frame.offset(**parameter))
        });
        let moves: Vec<_> = moves.map(|(parameter, argument)| (*parameter, self.read(*argument))).collect();
        if self.has_exact_roots() {
            let kept = self.frame.liveness.live_in(edge.target).iter().chain(parameters);
            let kept: BTreeSet<_> = kept.map(|value| self.frame.offset(*value)).collect();
            let end = Point { block: from, index: self.body.blocks[from].insts.len() };
            let live = self.frame.liveness.live_at(self.body, end).into_iter();
            for value in live.filter(|value| !kept.contains(&self.frame.offset(*value))) {
                self.clear(value);
            }
        }
        for (parameter, value) in moves {
            self.write(parameter, value);
        }
        self.unit.jump(self.start_of(edge.target));
    }

    /// For each instruction of the block, the values that it uses for the last time.
    fn deaths(&self, block: Block) -> Vec<Vec<Value>> {
        let insts = &self.body.blocks[block].insts;
        let mut live = self.frame.liveness.live_at(self.body, Point { block, index: insts.len() });
        let last_uses = |inst: &Inst| {
            inst.operands.iter().filter_map(|operand| operand.value()).filter(|value| live.insert(*value)).collect()
        };
        let mut deaths: Vec<_> = insts.iter().rev().map(last_uses).collect();
        deaths.reverse();
        deaths
    }

    /// Only a program with exact roots needs to know.
    fn live_at(&self, point: Point) -> impl Iterator<Item = Value> {
        self.has_exact_roots().then(|| self.frame.liveness.live_at(self.body, point)).into_iter().flatten()
    }

    /// With exact roots, empties the slots that fast code has left stale.
    fn clear_all_but(&self, live: impl Iterator<Item = Value>) {
        let kept: BTreeSet<_> = live.filter_map(|value| self.frame.offset(value)).collect();
        let offsets = (0..self.frame.slot_count).map(|slot| slot * VALUE_SIZE).take_while(|_| self.has_exact_roots());
        for offset in offsets.filter(|offset| !kept.contains(offset)) {
            self.unit.store(self.slots(), offset, self.unit.tag(Tag::Absent), Memory::Any);
        }
    }

    fn has_exact_roots(&self) -> bool {
        self.unit.program.conventions.exact_roots
    }

    fn start_of(&self, block: Block) -> BasicBlock<'c> {
        self.blocks[block].expect("the block can be reached")
    }

    fn slots(&self) -> PointerValue<'c> {
        self.unit.at(self.link, size_of::<FrameLink>())
    }

    fn slot(&self, value: Value) -> PointerValue<'c> {
        self.unit.at(self.link, size_of::<FrameLink>() + self.frame.offset(value).expect("a used value has a slot"))
    }

    fn read(&self, operand: Operand) -> Dynamic<'c> {
        match operand {
            Operand::Value(value) => self.unit.load_value(self.slot(value), TagSet::RETURNED, Memory::Any),
            Operand::Const(constant) => self.unit.constant(constant),
        }
    }

    fn write(&self, value: Value, content: Dynamic<'c>) {
        if self.frame.offset(value).is_some() {
            self.unit.store_value(self.slot(value), content, Memory::Any);
        }
    }

    fn clear(&self, value: Value) {
        self.unit.store(self.slot(value), 0, self.unit.tag(Tag::Absent), Memory::Any);
    }
}
