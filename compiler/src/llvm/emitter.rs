//! A terse front to inkwell's builder: words, memory with alias classes, and branches with weights.

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::basic_block::BasicBlock;
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::intrinsics::Intrinsic;
use inkwell::module::Module;
use inkwell::types::{BasicType, BasicTypeEnum, IntType, PointerType};
use inkwell::values::{
    BasicMetadataValueEnum, BasicValue, BasicValueEnum, CallSiteValue, FunctionValue, InstructionValue, IntValue,
    MetadataValue, PointerValue,
};
use inkwell::{AddressSpace, IntPredicate};
use quartet_abi::layout::Storage;

pub struct Emitter<'c> {
    pub context: &'c Context,
    pub module: Module<'c>,
    pub builder: Builder<'c>,
    pub byte: IntType<'c>,
    pub word: IntType<'c>,
    pub pointer: PointerType<'c>,
}

/// A kind of memory. Accesses of different kinds never overlap, but `Object` covers `HiddenClass` and every `Field`,
/// and `Items` every `Stored`.
#[derive(Clone, Copy, Debug)]
pub enum Memory {
    /// Slots, arguments and the like, of which nothing is claimed.
    Any,
    /// Written only as its object is made: strings, tuples, a closure's code, an object's class.
    Fixed,
    ListShape,
    ListLength,
    Items,
    /// The items of lists with this storage, gapped or not.
    Stored(Storage),
    Object,
    HiddenClass,
    /// By the index of its name.
    Field(usize),
    Class,
    ClassUse,
    Cell,
    Capture,
    Allocator,
    /// The flag that the write barrier tests.
    Watched,
    Limits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Odds {
    Likely,
    /// Enough to decide which side is laid out straight.
    Probable,
    Even,
    Unlikely,
}

/// The builder fails only if it is misused.
pub trait Built<T> {
    fn built(self) -> T;
}

impl<T> Built<T> for Result<T, BuilderError> {
    #[track_caller]
    fn built(self) -> T {
        self.expect("the builder is inside a block, and the operands fit")
    }
}

macro_rules! arithmetic {
    ($($name:ident $build:ident,)*) => {$(
        pub fn $name(&self, left: IntValue<'c>, right: IntValue<'c>) -> IntValue<'c> {
            self.builder.$build(left, right, "").built()
        }
    )*};
}

impl<'c> Emitter<'c> {
    pub fn new(context: &'c Context) -> Self {
        Self {
            context,
            module: context.create_module("program"),
            builder: context.create_builder(),
            byte: context.i8_type(),
            word: context.i64_type(),
            pointer: context.ptr_type(AddressSpace::default()),
        }
    }

    pub fn int(&self, integer: i64) -> IntValue<'c> {
        self.word.const_int(integer as u64, false)
    }

    pub fn size(&self, size: usize) -> IntValue<'c> {
        self.int(size as i64)
    }

    pub fn flag(&self, truth: bool) -> IntValue<'c> {
        self.context.bool_type().const_int(truth.into(), false)
    }

    arithmetic! {
        add build_int_add,
        sub build_int_sub,
        mul build_int_mul,
        and build_and,
        or build_or,
        xor build_xor,
        shift_left build_left_shift,
    }

    pub fn shift_right(&self, value: IntValue<'c>, count: IntValue<'c>, signed: bool) -> IntValue<'c> {
        self.builder.build_right_shift(value, count, signed, "").built()
    }

    pub fn not(&self, value: IntValue<'c>) -> IntValue<'c> {
        self.builder.build_not(value, "").built()
    }

    pub fn compare(&self, predicate: IntPredicate, left: IntValue<'c>, right: IntValue<'c>) -> IntValue<'c> {
        self.builder.build_int_compare(predicate, left, right, "").built()
    }

    pub fn equals(&self, value: IntValue<'c>, constant: impl Into<u64>) -> IntValue<'c> {
        self.compare(IntPredicate::EQ, value, value.get_type().const_int(constant.into(), false))
    }

    pub fn is_negative(&self, value: IntValue<'c>) -> IntValue<'c> {
        self.compare(IntPredicate::SLT, value, self.int(0))
    }

    pub fn select<T: BasicValue<'c>>(&self, condition: IntValue<'c>, yes: T, no: T) -> BasicValueEnum<'c> {
        self.builder.build_select(condition, yes, no, "").built()
    }

    /// Truncates, or extends with zeros.
    pub fn resize(&self, value: IntValue<'c>, to: IntType<'c>) -> IntValue<'c> {
        self.builder.build_int_cast_sign_flag(value, to, false, "").built()
    }

    pub fn sign_extend(&self, value: IntValue<'c>) -> IntValue<'c> {
        self.builder.build_int_cast_sign_flag(value, self.word, true, "").built()
    }

    pub fn address(&self, pointer: PointerValue<'c>) -> IntValue<'c> {
        self.builder.build_ptr_to_int(pointer, self.word, "").built()
    }

    // Memory.

    pub fn at(&self, base: PointerValue<'c>, offset: usize) -> PointerValue<'c> {
        if offset == 0 { base } else { self.element(base, self.size(offset), 1) }
    }

    #[expect(unsafe_code)]
    pub fn element(&self, base: PointerValue<'c>, index: IntValue<'c>, width: usize) -> PointerValue<'c> {
        let element = self.byte.array_type(width as u32);
        // SAFETY: LLVM's C interface needs only that the indices fit the type, and one index fits any.
        unsafe { self.builder.build_in_bounds_gep(element, base, &[index], "") }.built()
    }

    pub fn load(&self, ty: impl BasicType<'c>, address: PointerValue<'c>, memory: Memory) -> BasicValueEnum<'c> {
        let loaded = self.builder.build_load(ty, address, "").built();
        self.classify(loaded.as_instruction_value().expect("a load is an instruction"), memory);
        loaded
    }

    pub fn load_int(&self, ty: IntType<'c>, base: PointerValue<'c>, offset: usize, memory: Memory) -> IntValue<'c> {
        self.load(ty, self.at(base, offset), memory).into_int_value()
    }

    pub fn load_word(&self, base: PointerValue<'c>, offset: usize, memory: Memory) -> IntValue<'c> {
        self.load_int(self.word, base, offset, memory)
    }

    pub fn load_pointer(&self, base: PointerValue<'c>, offset: usize, memory: Memory) -> PointerValue<'c> {
        self.load(self.pointer, self.at(base, offset), memory).into_pointer_value()
    }

    pub fn store(&self, base: PointerValue<'c>, offset: usize, value: impl BasicValue<'c>, memory: Memory) {
        self.classify(self.builder.build_store(self.at(base, offset), value).built(), memory);
    }

    /// Says that the access, or the call, touches only this kind of memory.
    pub fn classify(&self, access: InstructionValue<'c>, memory: Memory) {
        if !matches!(memory, Memory::Any) {
            let class = self.alias_class(memory).into();
            self.annotate(access, "tbaa", &[class, class, self.int(0).into()]);
        }
    }

    fn alias_class(&self, memory: Memory) -> MetadataValue<'c> {
        let (name, parent) = match memory {
            Memory::Any => return self.context.metadata_node(&[self.context.metadata_string("memory").into()]),
            Memory::Field(index) => (format!("field {index}"), Memory::Object),
            Memory::HiddenClass => ("hidden class".into(), Memory::Object),
            Memory::Stored(storage) => (format!("items {}", storage.plain().0), Memory::Items),
            _ => (format!("{memory:?}"), Memory::Any),
        };
        let name = self.context.metadata_string(&name).into();
        self.context.metadata_node(&[name, self.alias_class(parent).into(), self.int(0).into()])
    }

    pub fn annotate(&self, inst: InstructionValue<'c>, kind: &str, parts: &[BasicMetadataValueEnum<'c>]) {
        let node = self.context.metadata_node(parts);
        inst.set_metadata(node, self.context.get_kind_id(kind)).expect("it is a node");
    }

    /// Room in the current frame. It must be asked for in the entry block.
    pub fn reserve(&self, bytes: usize) -> PointerValue<'c> {
        self.builder.build_alloca(self.word.array_type(bytes.div_ceil(8) as u32), "").built()
    }

    // Control.

    pub fn here(&self) -> BasicBlock<'c> {
        self.builder.get_insert_block().expect("a function has been begun")
    }

    pub fn begin(&self, function: FunctionValue<'c>) {
        self.enter(self.context.append_basic_block(function, ""));
    }

    pub fn new_block(&self) -> BasicBlock<'c> {
        self.context.append_basic_block(self.here().get_parent().expect("a block is in a function"), "")
    }

    /// A new block that is laid out straight after the current one.
    pub fn next_block(&self) -> BasicBlock<'c> {
        self.context.insert_basic_block_after(self.here(), "")
    }

    pub fn enter(&self, block: BasicBlock<'c>) {
        self.builder.position_at_end(block);
    }

    pub fn jump(&self, target: BasicBlock<'c>) {
        self.builder.build_unconditional_branch(target).built();
    }

    pub fn branch(&self, condition: IntValue<'c>, yes: BasicBlock<'c>, no: BasicBlock<'c>, odds: Odds) {
        let branch = self.builder.build_conditional_branch(condition, yes, no).built();
        let weights = match odds {
            Odds::Likely => [1 << 20, 1],
            Odds::Probable => [5, 1],
            Odds::Even => return,
            Odds::Unlikely => [1, 1 << 20],
        };
        let [yes, no] = weights.map(|weight| self.context.i32_type().const_int(weight, false).into());
        self.annotate(branch, "prof", &[self.context.metadata_string("branch_weights").into(), yes, no]);
    }

    /// Goes on in a new block if the condition holds.
    pub fn continue_if(&self, condition: IntValue<'c>, otherwise: BasicBlock<'c>, odds: Odds) {
        if condition != self.flag(true) {
            let next = self.next_block();
            self.branch(condition, next, otherwise, odds);
            self.enter(next);
        }
    }

    /// Runs `then` if the condition holds. It may end its block, by a jump or a return.
    pub fn when(&self, condition: IntValue<'c>, odds: Odds, then: impl FnOnce()) {
        let after = self.next_block();
        let inside = if odds == Odds::Unlikely { self.new_block() } else { self.next_block() };
        self.branch(condition, inside, after, odds);
        self.enter(inside);
        then();
        if self.here().get_terminator().is_none() {
            self.jump(after);
        }
        self.enter(after);
    }

    /// The value of whichever side runs.
    pub fn choose<T: BasicValue<'c>>(
        &self,
        condition: IntValue<'c>,
        odds: Odds,
        yes: impl FnOnce() -> T,
        no: impl FnOnce() -> T,
    ) -> BasicValueEnum<'c> {
        let [after, no_block, yes_block] = [(); 3].map(|()| self.next_block());
        self.branch(condition, yes_block, no_block, odds);
        self.enter(yes_block);
        let (first, first_end) = (yes(), self.here());
        self.jump(after);
        self.enter(no_block);
        let (second, second_end) = (no(), self.here());
        self.jump(after);
        self.enter(after);
        let phi = self.builder.build_phi(first.as_basic_value_enum().get_type(), "").built();
        phi.add_incoming(&[(&first, first_end), (&second, second_end)]);
        phi.as_basic_value()
    }

    pub fn ret(&self, value: impl BasicValue<'c>) {
        self.builder.build_return(Some(&value)).built();
    }

    pub fn ret_void(&self) {
        self.builder.build_return(None).built();
    }

    pub fn unreachable(&self) {
        self.builder.build_unreachable().built();
    }

    // Calls.

    pub fn call(&self, function: FunctionValue<'c>, arguments: &[BasicValueEnum<'c>]) -> CallSiteValue<'c> {
        let arguments: Vec<_> = arguments.iter().map(|argument| (*argument).into()).collect();
        let call = self.builder.build_call(function, &arguments, "").built();
        call.set_call_convention(function.get_call_conventions());
        call
    }

    pub fn call_for_value(&self, function: FunctionValue<'c>, arguments: &[BasicValueEnum<'c>]) -> BasicValueEnum<'c> {
        self.call(function, arguments).try_as_basic_value().unwrap_basic()
    }

    pub fn intrinsic(&self, name: &str, on: BasicTypeEnum<'c>, arguments: &[BasicValueEnum<'c>]) -> BasicValueEnum<'c> {
        let function = Intrinsic::find(name).and_then(|intrinsic| intrinsic.get_declaration(&self.module, &[on]));
        self.call_for_value(function.expect("LLVM has the intrinsic"), arguments)
    }

    pub fn part(&self, aggregate: BasicValueEnum<'c>, index: u32) -> IntValue<'c> {
        self.builder.build_extract_value(aggregate.into_struct_value(), index, "").built().into_int_value()
    }

    pub fn add_attributes(&self, function: FunctionValue<'c>, names: &[&str]) {
        for name in names {
            let attribute = self.context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), 0);
            function.add_attribute(AttributeLoc::Function, attribute);
        }
    }
}
