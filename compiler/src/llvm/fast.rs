//! Emits fast code: values live in registers, unboxed where their tag is known.

use std::cell::RefCell;
use std::cmp::Ordering;

use cranelift_entity::SecondaryMap;
use inkwell::basic_block::BasicBlock;
use inkwell::types::{BasicMetadataTypeEnum, FunctionType};
use inkwell::values::{BasicValueEnum, FunctionValue, PointerValue};
use quartet_abi::program::FrameLink;
use quartet_generic::numbering::{Code, Frame, ResumePoint};
use quartet_ir::graph::reverse_postorder;
use quartet_ir::{
    Block, Body, Deopt, Edge, Entrance, Fast, FastId, Frequency, Inst, InstKind, Operand, Tag, TagSet, Terminator,
    Value,
};
use rustc_hash::FxHashMap;

use super::calls::{Caller, scratch_size};
use super::deopts::Deopts;
use super::emitter::{Memory, Odds};
use super::prims::Primitive;
use super::unit::Unit;
use super::value::{Dynamic, EMPTY, Merge, VALUE_SIZE};

struct Emitting<'a, 'c> {
    unit: &'a Unit<'c>,
    fast: &'a Fast,
    scratch: PointerValue<'c>,
    /// With exact roots: a [`FrameLink`] and its slots, which are filled for each call.
    roots: Option<PointerValue<'c>>,
    /// In an OSR version: the slots of the generic frame.
    frame: Option<PointerValue<'c>>,
    blocks: FxHashMap<Block, (BasicBlock<'c>, Vec<Merge<'c>>)>,
    deopts: RefCell<Deopts<'c>>,
    values: RefCell<SecondaryMap<Value, Option<Dynamic<'c>>>>,
}

pub fn function_type<'c>(unit: &Unit<'c>, fast: &Fast) -> FunctionType<'c> {
    match fast.entrance {
        Entrance::Dispatcher => unit.entry_type(),
        Entrance::Osr(_) => unit.context.void_type().fn_type(&[unit.pointer.into()], false),
        Entrance::Direct => {
            let mut types = Vec::<BasicMetadataTypeEnum>::new();
            for tags in fast.body.parameters().iter().map(|parameter| fast.body.values[*parameter]) {
                if passes_tag(tags) {
                    types.push(unit.byte.into());
                }
                if passes_payload(tags) {
                    types.push(unit.payload_type(tags).into());
                }
            }
            unit.pair_type().fn_type(&types, false)
        }
    }
}

/// A direct call passes the tag of a parameter only if there is a choice.
fn passes_tag(tags: TagSet) -> bool {
    tags.single().is_none()
}

fn passes_payload(tags: TagSet) -> bool {
    !tags.is_within(EMPTY)
}

pub fn emit<'c>(unit: &Unit<'c>, id: FastId, function: FunctionValue<'c>) {
    let fast = &unit.program.fast[id];
    unit.describe(function, fast.source, &fast.body);
    let order = reverse_postorder(&fast.body);
    let scratch = unit.reserve(scratch_size(&fast.body));
    let holds = fast.body.insts().filter(|inst| inst.kind == InstKind::Hold);
    let most_roots = holds.map(|hold| hold.operands.len()).max();
    let roots = most_roots.map(|count| unit.reserve(size_of::<FrameLink>() + count * VALUE_SIZE));
    // LLVM's quickest path keeps the blocks in the order that it gets them in.
    let mut layout = order.clone();
    layout.sort_by_key(|block| fast.body.blocks[*block].frequency == Frequency::Cold);
    let blocks = layout.iter().map(|block| {
        let start = unit.new_block();
        // The entry block gets its parameters from the prologue.
        let parameters = if *block == Body::ENTRY { &[][..] } else { &fast.body.blocks[*block].parameters };
        let merges = parameters.iter().map(|parameter| unit.new_merge(start, fast.body.values[*parameter]));
        (*block, (start, merges.collect()))
    });
    let frame = matches!(fast.entrance, Entrance::Osr(_)).then(|| function.get_params()[0].into_pointer_value());
    let (deopts, values) = Default::default();
    let emitting = Emitting { unit, fast, scratch, roots, frame, blocks: blocks.collect(), deopts, values };
    emitting.prologue(function);
    for block in order {
        emitting.block(block);
    }
}

impl<'c> Emitting<'_, 'c> {
    fn prologue(&self, function: FunctionValue<'c>) {
        let (unit, body) = (self.unit, &self.fast.body);
        match self.fast.entrance {
            Entrance::Osr(_) => {}
            Entrance::Dispatcher => {
                let source = &unit.program.functions[self.fast.source];
                unit.accept_call(source, &unit.received(function), |index, value| {
                    self.define(body.parameters()[index], value)
                });
            }
            Entrance::Direct => {
                let mut given = function.get_param_iter();
                let mut next = || given.next().expect("the function has the type of `function_type`");
                for parameter in body.parameters() {
                    let tags = body.values[*parameter];
                    let tag = if passes_tag(tags) { next().into_int_value() } else { unit.tag(Tag::Absent) };
                    let payload = if passes_payload(tags) { next() } else { unit.int(0).into() };
                    self.define(*parameter, unit.dynamic(tags, tag, payload));
                }
                // Any other way back into script code passes an entry, which checks for itself.
                let calls_directly = body.insts().any(|inst| matches!(inst.kind, InstKind::CallFast(_)));
                if calls_directly {
                    unit.check_stack();
                }
            }
        }
        unit.jump(self.blocks[&Body::ENTRY].0);
    }

    fn block(&self, block: Block) {
        let (unit, data) = (self.unit, &self.fast.body.blocks[block]);
        let (start, merges) = &self.blocks[&block];
        unit.enter(*start);
        unit.begin_block(data);
        for (parameter, merge) in data.parameters.iter().zip(merges) {
            self.define(*parameter, unit.merged(merge));
        }
        let mut roots = &[][..];
        for inst in &data.insts {
            if inst.kind == InstKind::Hold {
                roots = &inst.operands;
            } else {
                self.holding(std::mem::take(&mut roots), || self.define(inst.result, self.inst(block, inst)));
            }
        }
        match &data.terminator {
            Terminator::Jump(edge) => self.edge(edge),
            Terminator::Branch(condition, yes, no) => {
                let (condition, from) = (unit.truth(self.read(*condition)), unit.here());
                let odds = self.odds(yes.target, no.target);
                let [yes, no] = [yes, no].map(|edge| {
                    if edge.arguments.is_empty() {
                        return self.blocks[&edge.target].0;
                    }
                    let bridge = unit.next_block();
                    unit.enter(bridge);
                    self.edge(edge);
                    bridge
                });
                unit.enter(from);
                unit.branch(condition, yes, no, odds);
            }
            Terminator::Return(value) => unit.ret(unit.pack(self.read(*value))),
            Terminator::Propagate => unreachable!("fast code leaves errors to generic code"),
            Terminator::Deopt(deopt) => self.deopt(deopt),
            Terminator::Unreachable => unit.unreachable(),
        }
    }

    fn odds(&self, yes: Block, no: Block) -> Odds {
        match self.fast.body.blocks[yes].frequency.cmp(&self.fast.body.blocks[no].frequency) {
            Ordering::Less => Odds::Likely,
            Ordering::Greater => Odds::Unlikely,
            Ordering::Equal => Odds::Even,
        }
    }

    fn edge(&self, edge: &Edge) {
        let (start, merges) = &self.blocks[&edge.target];
        for (merge, argument) in merges.iter().zip(&edge.arguments) {
            self.unit.feed(merge, self.read(*argument));
        }
        self.unit.jump(*start);
    }

    fn inst(&self, block: Block, inst: &Inst) -> Dynamic<'c> {
        let unit = self.unit;
        let caller = Caller { unit, scratch: self.scratch, read: &|operand| self.read(operand) };
        unit.locate_within(inst.span, inst.within, &self.fast.body.inlinings);
        let result = self.fast.body.values[inst.result];
        let miss = inst.miss.map(|miss| (self.blocks[&miss].0, self.odds(block, miss)));
        let first = || self.read(inst.operands[0]);
        match inst.kind {
            InstKind::Op(op) | InstKind::TryOp(op) => caller.call_op(op, &inst.operands),
            InstKind::Prim(prim) => {
                let values: Vec<_> = inst.operands.iter().map(|operand| self.read(*operand)).collect();
                Primitive {
                    unit,
                    operands: &inst.operands,
                    values: &values,
                    result,
                    miss,
                    hints: inst.hints,
                    is_fast: self.fast.body.blocks[block].frequency != Frequency::Cold,
                }
                .emit(prim)
            }
            InstKind::Is(tags) => unit.tagged(Tag::Bool, unit.has_tag(first(), tags)),
            InstKind::Guard(tags) => {
                unit.guard(first(), tags, miss.expect("a guard in fast code can decline"), inst.hints.is_strict)
            }
            InstKind::CallFast(callee) => {
                let body = &unit.program.fast[callee].body;
                let mut arguments = Vec::new();
                for (parameter, operand) in body.parameters().iter().zip(&inst.operands) {
                    let Dynamic { tags, tag, payload } = unit.retype(self.read(*operand), body.values[*parameter]);
                    if passes_tag(tags) {
                        arguments.push(BasicValueEnum::from(tag));
                    }
                    if passes_payload(tags) {
                        arguments.push(payload);
                    }
                }
                unit.unpack(unit.call_for_value(unit.function(Code::Fast(callee)), &arguments))
            }
            InstKind::CallEntry => caller.call_entry(&inst.operands),
            InstKind::Resume(function) => {
                let (null, unused) = (unit.pointer.const_null().into(), unit.word.get_poison().into());
                unit.unpack(
                    unit.call_for_value(unit.function(Code::Generic(function)), &[null, unused, unused, null, unused]),
                )
            }
            InstKind::FromFrame(value) => unit.load_value(self.generic_slot(value), result, Memory::Any),
            InstKind::EmptySlot(value) => {
                unit.store(self.generic_slot(value), 0, unit.tag(Tag::Absent), Memory::Any);
                unit.bare(Tag::Null)
            }
            kind => unreachable!("{kind:?} is not fast code"),
        }
    }

    fn generic_slot(&self, value: Value) -> PointerValue<'c> {
        let offset = self.unit.numbering.frame(self.fast.source).offset(value).expect("a live value has a slot");
        self.unit.at(self.frame.expect("only an OSR version has a frame"), offset)
    }

    /// Emits a call, during which the frame's exact roots are these.
    fn holding(&self, roots: &[Operand], call: impl FnOnce()) {
        let unit = self.unit;
        let is_counted = |root: &Dynamic| root.tags.meets(TagSet::COUNTED);
        let values = roots.iter().filter(|root| root.value().is_some()).map(|root| self.read(*root));
        let values: Vec<_> = values.filter(is_counted).collect();
        let (Some(link), false) = (self.roots, values.is_empty()) else { return call() };
        for (index, value) in values.iter().enumerate() {
            unit.store_value(unit.at(link, size_of::<FrameLink>() + index * VALUE_SIZE), *value, Memory::Any);
        }
        unit.link_frame(link, values.len());
        call();
        unit.unlink_frame(link);
    }

    fn deopt(&self, deopt: &Deopt) {
        let (unit, frame) = (self.unit, self.unit.numbering.frame(deopt.function));
        // An OSR version writes straight into its own generic frame, but not for a callee that is inlined into it.
        let slots = match (self.frame, &deopt.then) {
            (Some(frame), None) => frame,
            _ => unit.deopt_buffer,
        };
        let number = unit.numbering.links[deopt.function].number(ResumePoint::of(deopt)).expect("each has a number");
        unit.store(slots, Frame::RESUME_POINT, unit.context.i32_type().const_int(number as u64, false), Memory::Any);
        let mut values = deopt.values.clone();
        values.sort_by_key(|(_, operand)| operand.value());
        let stores = values.into_iter().filter_map(|(value, operand)| Some((frame.offset(value)?, operand)));
        let stores: Vec<_> = stores.chain(deopt.result.map(|result| (Frame::SPARE, result))).collect();
        let mut deopts = self.deopts.borrow_mut();
        let root = deopts.root(unit, deopt.then.clone(), || match &deopt.then {
            Some(edge) => self.edge(edge),
            None => unit.ret_void(),
        });
        deopts.emit(unit, root, slots, &stores, |operand| self.read(operand));
    }

    fn define(&self, value: Value, content: Dynamic<'c>) {
        self.values.borrow_mut()[value] = Some(self.unit.retype(content, self.fast.body.values[value]));
    }

    fn read(&self, operand: Operand) -> Dynamic<'c> {
        match operand {
            Operand::Value(value) => self.values.borrow()[value].expect("a definition comes before its uses"),
            Operand::Const(constant) => self.unit.constant(constant),
        }
    }
}
