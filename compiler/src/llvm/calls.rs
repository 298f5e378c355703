//! The conventions that generic and fast code share: calling the runtime and closures, and being called.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{BasicValueEnum, FunctionValue, IntValue, PointerValue};
use quartet_abi::layout::{Closure, Code};
use quartet_abi::program::{Control, FrameLink, symbol};
use quartet_ir::ops::{Role, support};
use quartet_ir::source::Span;
use quartet_ir::{Body, Const, Function, FunctionId, InstKind, Op, Operand, Signature, Tag, TagSet};

use super::emitter::{Built, Memory, Odds};
use super::unit::Unit;
use super::value::{Dynamic, VALUE_SIZE};

/// Passes operands from one function.
pub struct Caller<'a, 'c> {
    pub unit: &'a Unit<'c>,
    /// Room for the longest list of arguments.
    pub scratch: PointerValue<'c>,
    pub read: &'a dyn Fn(Operand) -> Dynamic<'c>,
}

/// The parameters of a [`quartet_abi::layout::Entry`].
pub struct EntryArguments<'c> {
    pub callee: PointerValue<'c>,
    pub this: Dynamic<'c>,
    pub arguments: PointerValue<'c>,
    pub count: IntValue<'c>,
}

/// The bytes that [`Caller::scratch`] needs in this body.
pub fn scratch_size(body: &Body) -> usize {
    let counts = body.insts().map(|inst| match inst.kind {
        InstKind::Op(op) | InstKind::TryOp(op) if op.definition().script_name.is_none() => {
            copied(&inst.operands[op.definition().fixed_count()..])
        }
        InstKind::Op(op) | InstKind::TryOp(op) => copied(&inst.operands[op.definition().receiver_count()..]),
        InstKind::CallEntry => copied(&inst.operands[2..]),
        _ => 0,
    });
    counts.max().unwrap_or(0) * VALUE_SIZE
}

/// How many of these arguments are copied to the scratch: all, unless they make a static array.
fn copied(arguments: &[Operand]) -> usize {
    if arguments.iter().all(|argument| argument.constant().is_some()) { 0 } else { arguments.len() }
}

impl<'c> Caller<'_, 'c> {
    pub fn call_op(&self, op: Op, operands: &[Operand]) -> Dynamic<'c> {
        let (unit, definition) = (self.unit, op.definition());
        let mut words = Vec::new();
        if definition.script_name.is_some() {
            let receiver = |role| definition.parameters.iter().position(|parameter| parameter.role == role);
            let callee = receiver(Role::Callee).map_or(Const::Builtin(op).into(), |index| operands[index]);
            let this = receiver(Role::This).map_or(Operand::NULL, |index| operands[index]);
            words = self.entry_arguments(callee, this, &operands[definition.receiver_count()..]);
        } else {
            let (fixed, rest) = operands.split_at(definition.fixed_count());
            words.extend(fixed.iter().flat_map(|operand| unit.words((self.read)(*operand))));
            if definition.is_variadic() {
                words.extend([unit.address(self.spill(rest)), unit.size(rest.len())].map(BasicValueEnum::from));
            }
        }
        unit.unpack(unit.call_for_value(unit.operation(op), &words))
    }

    pub fn call_entry(&self, operands: &[Operand]) -> Dynamic<'c> {
        let unit = self.unit;
        let arguments = self.entry_arguments(operands[0], operands[1], &operands[2..]);
        let code = unit.load_pointer(arguments[0].into_pointer_value(), offset_of!(Closure, code), Memory::Fixed);
        let entry = unit.load_pointer(code, offset_of!(Code, entry), Memory::Fixed);
        let arguments: Vec<_> = arguments.into_iter().map(Into::into).collect();
        let call = unit.builder.build_indirect_call(unit.entry_type(), entry, &arguments, "").built();
        call.set_call_convention(unit.value_convention);
        unit.unpack(call.try_as_basic_value().unwrap_basic())
    }

    fn entry_arguments(&self, callee: Operand, this: Operand, arguments: &[Operand]) -> Vec<BasicValueEnum<'c>> {
        let unit = self.unit;
        let [tag, payload] = unit.words((self.read)(this));
        vec![
            unit.object((self.read)(callee)).into(),
            tag,
            payload,
            self.spill(arguments).into(),
            unit.size(arguments.len()).into(),
        ]
    }

    fn spill(&self, arguments: &[Operand]) -> PointerValue<'c> {
        let unit = self.unit;
        if arguments.is_empty() {
            return unit.pointer.const_null();
        }
        if copied(arguments) == 0 {
            return unit.constants(&arguments.iter().filter_map(|argument| argument.constant()).collect::<Vec<_>>());
        }
        for (index, argument) in arguments.iter().enumerate() {
            unit.store_value(unit.at(self.scratch, index * VALUE_SIZE), (self.read)(*argument), Memory::Any);
        }
        self.scratch
    }
}

impl<'c> Unit<'c> {
    fn words(&self, value: Dynamic<'c>) -> [BasicValueEnum<'c>; 2] {
        [self.resize(value.tag, self.word).into(), self.bits(value).into()]
    }

    /// Calls an operation that is no built-in and takes a fixed number of operands.
    pub fn call_simple(&self, op: Op, operands: &[Dynamic<'c>]) -> Dynamic<'c> {
        let words: Vec<_> = operands.iter().flat_map(|operand| self.words(*operand)).collect();
        self.unpack(self.call_for_value(self.operation(op), &words))
    }

    /// One more than the index of a site; zero stands for none.
    pub fn site(&self, function: FunctionId, span: Option<Span>) -> IntValue<'c> {
        let number = span.map_or(0, |span| self.numbering.sites.index(function, span) + 1);
        self.context.i32_type().const_int(number as u64, false)
    }

    /// Adds a [`Self::site`] to the traceback.
    pub fn trace(&self, site: IntValue<'c>) {
        let ty = self.context.void_type().fn_type(&[self.word.into()], false);
        let index = self.sub(self.resize(site, self.word), self.int(1));
        self.call(self.runtime_function(symbol::TRACE, ty), &[index.into()]);
    }

    /// Whether the stack has grown past the limit at this offset of the control block.
    pub fn is_stack_below(&self, limit: usize) -> IntValue<'c> {
        let top = self.intrinsic("llvm.stacksave", self.pointer.into(), &[]).into_pointer_value();
        self.compare(IntPredicate::ULT, self.address(top), self.load_word(self.control(), limit, Memory::Limits))
    }

    /// Makes the frame at `link` the innermost of those that hold exact roots.
    pub fn link_frame(&self, link: PointerValue<'c>, slot_count: usize) {
        let caller = self.load_pointer(self.control(), offset_of!(Control, frames), Memory::Any);
        self.store(link, offset_of!(FrameLink, caller), caller, Memory::Any);
        self.store(link, offset_of!(FrameLink, slot_count), self.size(slot_count), Memory::Any);
        self.store(link, offset_of!(FrameLink, counted_at), self.size(0), Memory::Any);
        self.store(self.control(), offset_of!(Control, frames), link, Memory::Any);
    }

    pub fn unlink_frame(&self, link: PointerValue<'c>) {
        let caller = self.load_pointer(link, offset_of!(FrameLink, caller), Memory::Any);
        self.store(self.control(), offset_of!(Control, frames), caller, Memory::Any);
    }

    pub fn check_stack(&self) {
        self.when(self.is_stack_below(offset_of!(Control, stack_limit)), Odds::Unlikely, || {
            self.ret(self.call_for_value(self.operation(self.program.conventions.stack_overflow), &[]));
        });
    }

    pub fn received(&self, function: FunctionValue<'c>) -> EntryArguments<'c> {
        let given = function.get_params();
        let this = self.dynamic(TagSet::ANY, self.resize(given[1].into_int_value(), self.byte), given[2]);
        let (callee, arguments) = (given[0].into_pointer_value(), given[3].into_pointer_value());
        EntryArguments { callee, this, arguments, count: given[4].into_int_value() }
    }

    /// Checks the stack and the number of arguments, and passes `receive` each parameter of the entry block in turn.
    pub fn accept_call(
        &self,
        function: &Function,
        received: &EntryArguments<'c>,
        mut receive: impl FnMut(usize, Dynamic<'c>),
    ) {
        let Signature { required, optional, variadic } = function.signature;
        let EntryArguments { callee, this, arguments, count } = *received;
        self.check_stack();
        let refused = if variadic {
            self.compare(IntPredicate::ULT, count, self.size(required))
        } else {
            self.compare(IntPredicate::UGT, self.sub(count, self.size(required)), self.size(optional))
        };
        self.when(refused, Odds::Unlikely, || {
            let operands = [self.tagged(Tag::Function, callee), self.tagged(Tag::Int, count)];
            self.ret(self.pack(self.call_simple(self.program.conventions.wrong_count, &operands)));
        });
        receive(0, self.tagged(if function.is_generator { Tag::Generator } else { Tag::Function }, callee));
        receive(1, this);
        let argument = |index: usize| self.at(arguments, index * VALUE_SIZE);
        for index in 0..required + optional {
            let mut address = argument(index);
            if index >= required {
                let is_given = self.compare(IntPredicate::UGT, count, self.size(index));
                address = self.select(is_given, address, self.constants(&[Const::Absent])).into_pointer_value();
            }
            receive(2 + index, self.load_value(address, TagSet::ANY, Memory::Any));
        }
        if variadic {
            let named = self.size(required + optional);
            let further = self.intrinsic("llvm.usub.sat", self.word.into(), &[count.into(), named.into()]);
            let start = self.add(self.address(arguments), self.size((required + optional) * VALUE_SIZE));
            let list = self.call_for_value(self.operation(support::NEW_LIST), &[start.into(), further]);
            receive(2 + required + optional, self.retype(self.unpack(list), Tag::List.into()));
        }
    }
}
