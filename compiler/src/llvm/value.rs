//! Dynamic values in LLVM registers: a tag, and a payload of the type that suits the tags which it can have.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::types::{BasicTypeEnum, StructType};
use inkwell::values::{BasicValue, BasicValueEnum, FloatValue, IntValue, PhiValue, PointerValue};
use quartet_abi::layout::RawValue;
use quartet_ir::{Tag, TagSet};

use super::emitter::{Built, Emitter, Memory};

/// Tags whose payload is always zero.
pub const EMPTY: TagSet = TagSet::of(&[Tag::Absent, Tag::Null]);
pub const VALUE_SIZE: usize = size_of::<RawValue>();

#[derive(Clone, Copy)]
pub struct Dynamic<'c> {
    pub tags: TagSet,
    pub tag: IntValue<'c>,
    pub payload: BasicValueEnum<'c>,
}

/// Where the values of several paths meet.
pub struct Merge<'c> {
    tags: TagSet,
    tag: Option<PhiValue<'c>>,
    payload: PhiValue<'c>,
}

impl<'c> Emitter<'c> {
    pub fn payload_type(&self, tags: TagSet) -> BasicTypeEnum<'c> {
        match tags.single() {
            Some(Tag::Float) => self.context.f64_type().into(),
            Some(Tag::Single) => self.context.f32_type().into(),
            Some(Tag::Bool) => self.context.bool_type().into(),
            _ if tags.meets(TagSet::HEAP) && tags.is_within(TagSet::HEAP | EMPTY) => self.pointer.into(),
            _ => self.word.into(),
        }
    }

    pub fn tag(&self, tag: Tag) -> IntValue<'c> {
        self.byte.const_int(tag as u64, false)
    }

    pub fn tagged(&self, tag: Tag, payload: impl BasicValue<'c>) -> Dynamic<'c> {
        self.dynamic(tag.into(), self.tag(tag), payload)
    }

    pub fn bare(&self, tag: Tag) -> Dynamic<'c> {
        self.tagged(tag, self.int(0))
    }

    /// The caller knows that the tag is one of `tags`.
    pub fn dynamic(&self, tags: TagSet, tag: IntValue<'c>, payload: impl BasicValue<'c>) -> Dynamic<'c> {
        let payload = if tags.is_within(EMPTY) { self.int(0).into() } else { payload.as_basic_value_enum() };
        let tag = tags.single().map_or(tag, |only| self.tag(only));
        Dynamic { tags, tag, payload: self.convert(payload, self.payload_type(tags)) }
    }

    /// The same value, which the caller knows to have one of `tags`.
    pub fn retype(&self, value: Dynamic<'c>, tags: TagSet) -> Dynamic<'c> {
        self.dynamic(tags, value.tag, value.payload)
    }

    fn convert(&self, payload: BasicValueEnum<'c>, to: BasicTypeEnum<'c>) -> BasicValueEnum<'c> {
        if payload.get_type() == to {
            return payload;
        }
        let cast =
            |value: BasicValueEnum<'c>, to: BasicTypeEnum<'c>| self.builder.build_bit_cast(value, to, "").built();
        let width = |real| if real == self.context.f32_type() { self.context.i32_type() } else { self.word };
        let bits = match payload {
            BasicValueEnum::PointerValue(pointer) => self.address(pointer),
            BasicValueEnum::FloatValue(real) => cast(payload, width(real.get_type()).into()).into_int_value(),
            _ => payload.into_int_value(),
        };
        match to {
            BasicTypeEnum::PointerType(to) => {
                self.builder.build_int_to_ptr(self.resize(bits, self.word), to, "").built().into()
            }
            BasicTypeEnum::FloatType(real) => cast(self.resize(bits, width(real)).into(), to),
            _ => self.resize(bits, to.into_int_type()).into(),
        }
    }

    pub fn bits(&self, value: Dynamic<'c>) -> IntValue<'c> {
        self.convert(value.payload, self.word.into()).into_int_value()
    }

    pub fn object(&self, value: Dynamic<'c>) -> PointerValue<'c> {
        self.convert(value.payload, self.pointer.into()).into_pointer_value()
    }

    pub fn truth(&self, value: Dynamic<'c>) -> IntValue<'c> {
        self.retype(value, Tag::Bool.into()).payload.into_int_value()
    }

    pub fn real(&self, value: Dynamic<'c>, tag: Tag) -> FloatValue<'c> {
        self.retype(value, tag.into()).payload.into_float_value()
    }

    pub fn has_tag(&self, value: Dynamic<'c>, tags: impl Into<TagSet>) -> IntValue<'c> {
        let tags = tags.into();
        let (inside, outside) = (value.tags & tags, value.tags - tags);
        match (inside.single(), outside.single()) {
            _ if inside.is_empty() || outside.is_empty() => self.flag(outside.is_empty()),
            (Some(tag), _) => self.equals(value.tag, tag as u8),
            (_, Some(tag)) => self.not(self.equals(value.tag, tag as u8)),
            _ if outside.bits() < 1 << inside.bits().trailing_zeros() => {
                let least = self.byte.const_int(inside.bits().trailing_zeros().into(), false);
                self.compare(IntPredicate::UGE, value.tag, least)
            }
            _ if inside.bits() < 1 << outside.bits().trailing_zeros() => {
                let limit = self.byte.const_int(outside.bits().trailing_zeros().into(), false);
                self.compare(IntPredicate::ULT, value.tag, limit)
            }
            _ => {
                let mask = self.context.i32_type().const_int(inside.bits().into(), false);
                let shifted = self.shift_right(mask, self.resize(value.tag, mask.get_type()), false);
                self.resize(shifted, self.context.bool_type())
            }
        }
    }

    pub fn load_tag(&self, address: PointerValue<'c>, memory: Memory) -> IntValue<'c> {
        self.load_int(self.byte, address, offset_of!(RawValue, tag), memory)
    }

    /// The value at `address`, whose tag is `tag`, one of `tags`.
    pub fn load_payload(
        &self,
        address: PointerValue<'c>,
        tag: IntValue<'c>,
        tags: TagSet,
        memory: Memory,
    ) -> Dynamic<'c> {
        let address = self.at(address, offset_of!(RawValue, payload));
        self.dynamic(tags, tag, self.load(self.stored_type(tags), address, memory))
    }

    pub fn load_value(&self, address: PointerValue<'c>, tags: TagSet, memory: Memory) -> Dynamic<'c> {
        let tag = tags.single().map_or_else(|| self.load_tag(address, memory), |only| self.tag(only));
        self.load_payload(address, tag, tags, memory)
    }

    pub fn store_value(&self, address: PointerValue<'c>, value: Dynamic<'c>, memory: Memory) {
        self.store(address, offset_of!(RawValue, tag), value.tag, memory);
        self.store(address, offset_of!(RawValue, payload), self.stored_payload(value), memory);
    }

    /// The payload's type, widened to a whole word.
    pub fn stored_type(&self, tags: TagSet) -> BasicTypeEnum<'c> {
        if tags.is_within(Tag::Bool | Tag::Single) { self.word.into() } else { self.payload_type(tags) }
    }

    pub fn stored_payload(&self, value: Dynamic<'c>) -> BasicValueEnum<'c> {
        self.convert(value.payload, self.stored_type(value.tags))
    }

    /// The two words in which a function returns a value.
    pub fn pair_type(&self) -> StructType<'c> {
        self.context.struct_type(&[self.byte.into(), self.word.into()], false)
    }

    pub fn pack(&self, value: Dynamic<'c>) -> BasicValueEnum<'c> {
        let tagged = self.builder.build_insert_value(self.pair_type().get_poison(), value.tag, 0, "").built();
        self.builder.build_insert_value(tagged, self.bits(value), 1, "").built().as_basic_value_enum()
    }

    pub fn unpack(&self, pair: BasicValueEnum<'c>) -> Dynamic<'c> {
        self.dynamic(TagSet::RETURNED, self.part(pair, 0), self.part(pair, 1))
    }

    /// Adds a merge to `block`, which holds nothing but merges so far.
    pub fn new_merge(&self, block: BasicBlock<'c>, tags: TagSet) -> Merge<'c> {
        let current = self.here();
        self.enter(block);
        let tag = tags.single().is_none().then(|| self.builder.build_phi(self.byte, "").built());
        let payload = self.builder.build_phi(self.payload_type(tags), "").built();
        self.enter(current);
        Merge { tags, tag, payload }
    }

    /// Says what the merge gets from the current block, which is about to jump there.
    pub fn feed(&self, merge: &Merge<'c>, value: Dynamic<'c>) {
        merge.payload.add_incoming(&[(&self.retype(value, merge.tags).payload, self.here())]);
        if let Some(tag) = merge.tag {
            tag.add_incoming(&[(&value.tag, self.here())]);
        }
    }

    pub fn merged(&self, merge: &Merge<'c>) -> Dynamic<'c> {
        let tag = merge.tag.map_or(self.tag(Tag::Absent), |tag| tag.as_basic_value().into_int_value());
        self.dynamic(merge.tags, tag, merge.payload.as_basic_value())
    }
}
