//! Emits the primitives.

mod allocation;
mod items;
mod lists;
mod numbers;
mod objects;
mod strings;

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{BasicValue, BasicValueEnum, IntValue, PointerValue};
use quartet_abi::program::Control;
use quartet_ir::{Hints, Operand, Prim, Tag, TagSet};

use super::emitter::{Built, Memory, Odds};
use super::guards::Miss;
use super::unit::Unit;
use super::value::Dynamic;

/// One use of a primitive.
pub struct Primitive<'a, 'c> {
    pub unit: &'a Unit<'c>,
    pub operands: &'a [Operand],
    pub values: &'a [Dynamic<'c>],
    /// One that loads a value and can decline also declines for any tag but these.
    pub result: TagSet,
    pub miss: Option<Miss<'c>>,
    pub hints: Hints,
    /// Otherwise size matters more than speed.
    pub is_fast: bool,
}

impl<'c> Primitive<'_, 'c> {
    pub fn emit(&self, prim: Prim) -> Dynamic<'c> {
        let unit = self.unit;
        let truth = |index: usize| unit.truth(self.values[index]);
        match prim {
            Prim::Not => self.bool(unit.not(truth(0))),
            Prim::And => self.bool(unit.and(truth(0), truth(1))),
            Prim::Or => self.bool(unit.or(truth(0), truth(1))),
            Prim::Select => {
                let tags = self.values[1].tags | self.values[2].tags;
                let [yes, no] = [1, 2].map(|index| unit.retype(self.values[index], tags));
                let tag = unit.select(truth(0), yes.tag, no.tag).into_int_value();
                unit.dynamic(tags, tag, unit.select(truth(0), yes.payload, no.payload))
            }
            Prim::Require => {
                self.require(truth(0));
                self.null()
            }
            Prim::Same => {
                let same_tag = unit.compare(IntPredicate::EQ, self.values[0].tag, self.values[1].tag);
                self.bool(unit.and(same_tag, unit.compare(IntPredicate::EQ, self.int(0), self.int(1))))
            }
            Prim::Copy => self.values[0],
            Prim::Keep => self.null(),
            Prim::Forget => {
                let ty = unit.context.void_type().fn_type(&[], false);
                let nothing =
                    unit.context.create_inline_asm(ty, String::new(), "~{memory}".into(), true, false, None, false);
                unit.builder.build_indirect_call(ty, nothing, &[], "").built();
                self.null()
            }
            Prim::IsInterrupted => {
                let limit = unit.load_word(unit.control(), offset_of!(Control, stack_limit), Memory::Limits);
                limit.as_instruction().and_then(|load| load.set_volatile(true).ok()).expect("a load can be volatile");
                const { assert!((Control::TRIPPED as isize) < 0) };
                self.bool(unit.compare(IntPredicate::SLT, limit, unit.int(0)))
            }
            Prim::StackIsShallow => self.bool(unit.not(unit.is_stack_below(offset_of!(Control, tail_call_limit)))),
            _ => (self.integer(prim).or_else(|| self.real(prim)).or_else(|| self.sequence(prim)))
                .or_else(|| self.string(prim).or_else(|| self.member(prim)).or_else(|| self.closure(prim)))
                .unwrap_or_else(|| unreachable!("{prim:?} belongs to no group")),
        }
    }

    fn int(&self, index: usize) -> IntValue<'c> {
        self.unit.bits(self.values[index])
    }

    fn object(&self, index: usize) -> PointerValue<'c> {
        self.unit.object(self.values[index])
    }

    fn bool(&self, truth: IntValue<'c>) -> Dynamic<'c> {
        self.unit.tagged(Tag::Bool, truth)
    }

    fn null(&self) -> Dynamic<'c> {
        self.unit.bare(Tag::Null)
    }

    fn require(&self, condition: IntValue<'c>) {
        let (otherwise, odds) = self.miss.expect("a primitive that declines says where to go");
        self.unit.continue_if(condition, otherwise, odds);
    }

    /// Ends the block by declining.
    fn decline(&self) {
        self.require(self.unit.flag(false));
        self.unit.builder.build_unreachable().built();
    }

    /// The value of `usual` if the condition holds. Otherwise a strict primitive declines, and another runs `rare`.
    fn usually<T: BasicValue<'c>>(
        &self,
        condition: IntValue<'c>,
        usual: impl FnOnce() -> T,
        rare: impl FnOnce() -> T,
    ) -> BasicValueEnum<'c> {
        if !self.hints.is_strict {
            return self.unit.choose(condition, Odds::Likely, usual, rare);
        }
        self.require(condition);
        usual().as_basic_value_enum()
    }

    /// The second operand, as an index below `length`.
    fn index_below(&self, length: IntValue<'c>) -> IntValue<'c> {
        self.require(self.unit.compare(IntPredicate::ULT, self.int(1), length));
        self.int(1)
    }

    /// The value, if it has one of the result's tags.
    fn as_result(&self, value: Dynamic<'c>) -> Dynamic<'c> {
        self.unit.guard(
            value,
            self.result,
            self.miss.expect("a primitive that declines says where to go"),
            self.hints.is_strict,
        )
    }

    /// The value at `address`, if it has one of the result's tags.
    fn load_result(&self, address: PointerValue<'c>, memory: Memory) -> Dynamic<'c> {
        let (unit, tag) = (self.unit, self.unit.load_tag(address, memory));
        if unit.may_convert(self.result) {
            return self.as_result(unit.load_payload(address, tag, TagSet::ANY, memory));
        }
        self.require(unit.has_tag(unit.dynamic(TagSet::ANY, tag, unit.int(0)), self.result));
        unit.load_payload(address, tag, self.result, memory)
    }
}
