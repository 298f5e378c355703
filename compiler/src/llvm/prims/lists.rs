//! Lists and tuples. Each access tests first for the storage that suits the tags which it expects.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValue, IntValue, PointerValue};
use quartet_abi::layout::{Header, Kind, List, Storage, Str, Tuple};

use super::Primitive;
use crate::ir::{Prim, Tag, TagSet};
use crate::llvm::emitter::{Built, Memory, Odds};
use crate::llvm::value::{Dynamic, VALUE_SIZE};
use crate::ops::support;

const INTEGERS: TagSet = TagSet::of(&[Tag::Int, Tag::Whole]);
const LENGTH: usize = offset_of!(List, length);
const _: () = assert!(LENGTH == offset_of!(Tuple, length) && LENGTH == offset_of!(Str, length));
/// Room for the first few items of a list that starts empty.
const FIRST_BYTES: usize = 32;

type Shape<'c> = (IntValue<'c>, PointerValue<'c>);

impl<'c> Primitive<'_, 'c> {
    pub(super) fn sequence(&self, prim: Prim) -> Option<Dynamic<'c>> {
        let unit = self.unit;
        Some(match prim {
            Prim::Length => unit.tagged(Tag::Int, self.length()),
            Prim::FromEnd => {
                // Where the index is in bounds, LLVM can skip the test that the access goes on to make.
                let (index, length) = (self.int(0), self.int(1));
                let adjusted = || unit.select(unit.is_negative(index), unit.add(index, length), index).into_int_value();
                let is_plain = unit.compare(IntPredicate::ULT, index, length);
                unit.tagged(Tag::Int, unit.choose(is_plain, Odds::Likely, || index, adjusted))
            }
            Prim::Item => {
                let shape = self.shape();
                self.read_item(shape, self.index_below(self.length()))
            }
            Prim::SetItem | Prim::SetItemAlike => self.set_item(prim),
            Prim::Push => self.push(),
            Prim::Pop => {
                let length = self.length();
                self.require(unit.not(unit.equals(length, 0_u8)));
                let item = self.read_item(self.shape(), unit.sub(length, unit.int(1)));
                unit.store(self.object(0), LENGTH, unit.sub(length, unit.int(1)), Memory::ListLength);
                item
            }
            Prim::NewList => unit.tagged(Tag::List, self.new_list()),
            Prim::NewTuple | Prim::NewRange => {
                let tuple = self.allocate_with::<Tuple>(Header::new(Kind::Tuple, 0, 0), self.values, Memory::Fixed);
                unit.store(tuple, LENGTH, unit.size(self.values.len()), Memory::Fixed);
                unit.tagged(if prim == Prim::NewTuple { Tag::Tuple } else { Tag::Range }, tuple)
            }
            Prim::Part => {
                let parts = unit.at(self.object(0), size_of::<Tuple>());
                self.load_result(unit.element(parts, self.index_below(self.length()), VALUE_SIZE), Memory::Fixed)
            }
            _ => return None,
        })
    }

    /// Of the first operand.
    pub(super) fn length(&self) -> IntValue<'c> {
        let (unit, tags) = (self.unit, self.values[0].tags);
        let memory = match tags.contains(Tag::List) {
            true if tags.len() > 1 => Memory::Any,
            true => Memory::ListLength,
            false => Memory::Fixed,
        };
        let length = unit.load_word(self.object(0), LENGTH, memory);
        let load = length.as_instruction_value().expect("a load is an instruction");
        unit.annotate(load, "range", &[unit.int(0).into(), unit.int(1 << 48).into()]);
        length
    }

    /// The storage and the data. Loaded before any test, they can more often be moved out of a loop.
    fn shape(&self) -> Shape<'c> {
        let (unit, list) = (self.unit, self.object(0));
        let storage = unit.load_int(unit.context.i16_type(), list, offset_of!(Header, small), Memory::ListShape);
        (storage, unit.load_pointer(list, offset_of!(List, data), Memory::ListShape))
    }

    fn set_item(&self, prim: Prim) -> Dynamic<'c> {
        let (unit, shape, item) = (self.unit, self.shape(), self.values[2]);
        let index = self.index_below(self.length());
        let [slow, done] = [unit.new_block(), unit.next_block()];
        if prim == Prim::SetItem && item.tags.is_within(TagSet::NUMBERS) {
            self.offer_tightening(shape, index, slow);
        }
        self.write_item(shape, index, slow, done);
        unit.enter(slow);
        if prim == Prim::SetItemAlike {
            self.require(unit.flag(false));
        } else {
            unit.call_simple(support::SET_ITEM, &[self.values[0], unit.tagged(Tag::Int, index), item]);
        }
        unit.jump(done);
        unit.enter(done);
        item
    }

    /// Goes to `slow` if the item may be the last that keeps the list in mixed storage, which the runtime then leaves.
    fn offer_tightening(&self, (storage, data): Shape<'c>, index: IntValue<'c>, slow: BasicBlock<'c>) {
        let unit = self.unit;
        let differs_at = |index| {
            let tag = unit.load_tag(unit.element(data, index, VALUE_SIZE), Memory::Items);
            unit.compare(IntPredicate::NE, tag, self.values[2].tag)
        };
        unit.when(unit.equals(storage, Storage::MIXED.0), Odds::Even, || {
            unit.when(differs_at(index), Odds::Even, || {
                let next = unit.add(index, unit.int(1));
                let next = unit.select(unit.compare(IntPredicate::EQ, next, self.length()), unit.int(0), next);
                let flags = unit.load_int(unit.byte, self.object(0), offset_of!(Header, flags), Memory::ListShape);
                let stays = unit.and(flags, unit.byte.const_int(Header::STAYS_MIXED.into(), false));
                let is_hopeless = unit.or(differs_at(next.into_int_value()), unit.equals(stays, Header::STAYS_MIXED));
                unit.continue_if(is_hopeless, slow, Odds::Likely);
            });
        });
    }

    fn read_item(&self, (storage, data): Shape<'c>, index: IntValue<'c>) -> Dynamic<'c> {
        let (unit, tags, done) = (self.unit, self.result, self.unit.next_block());
        let item = unit.new_merge(done, tags);
        let give = |value| {
            unit.feed(&item, value);
            unit.jump(done);
        };
        let load = |ty, width| unit.load(ty, unit.element(data, index, width), Memory::Items);
        let mixed = || give(self.load_result(unit.element(data, index, VALUE_SIZE), Memory::Items));
        let is = |wanted: Storage| unit.equals(storage, wanted.0);
        if tags.len() > 1 {
            unit.when(is(Storage::MIXED), Odds::Probable, mixed);
        }
        for tag in (tags & INTEGERS).iter() {
            let narrow = || unit.sign_extend(load(unit.context.i32_type().into(), 4).into_int_value());
            unit.when(is(Storage::narrow(tag)), Odds::Probable, || give(unit.tagged(tag, narrow())));
        }
        if tags.contains(Tag::Bool) {
            let odds = if tags.len() == 1 { Odds::Likely } else { Odds::Even };
            let truth = || unit.not(unit.equals(load(unit.byte.into(), 1).into_int_value(), 0_u8));
            unit.when(is(Storage::narrow(Tag::Bool)), odds, || give(self.bool(truth())));
        }
        if let Some(tag) = tags.single().filter(|tag| *tag != Tag::Bool) {
            let wide = || give(unit.tagged(tag, load(unit.stored_type(tags), 8)));
            unit.when(is(Storage::wide(tag)), Odds::Likely, wide);
        }
        if unit.may_convert(tags) && !tags.contains(Tag::Whole) {
            let narrow = || unit.sign_extend(load(unit.context.i32_type().into(), 4).into_int_value());
            unit.when(is(Storage::narrow(Tag::Whole)), Odds::Even, || {
                give(self.as_result(unit.tagged(Tag::Whole, narrow())))
            });
        }
        if tags.len() > 1 || unit.may_convert(tags) {
            let last = storage.get_type().const_int(Storage::wide(Tag::Foreign).0.into(), false);
            let wide = || unit.dynamic(TagSet::ANY, unit.resize(storage, unit.byte), load(unit.word.into(), 8));
            unit.when(unit.compare(IntPredicate::ULE, storage, last), Odds::Even, || give(self.as_result(wide())));
        }
        if tags.len() > 1 {
            self.require(unit.flag(false));
            unit.builder.build_unreachable().built();
        } else {
            self.require(is(Storage::MIXED));
            mixed();
        }
        unit.enter(done);
        unit.merged(&item)
    }

    /// Goes to `done`; or, having done nothing, to `slow` if the storage does not suit the item.
    fn write_item(&self, (storage, data): Shape<'c>, index: IntValue<'c>, slow: BasicBlock<'c>, done: BasicBlock<'c>) {
        let (unit, item) = (self.unit, self.values[self.values.len() - 1]);
        self.write_barrier();
        let attempt = |applies, odds, form: Storage, item: &dyn Fn() -> Dynamic<'c>| {
            unit.when(applies, odds, || {
                self.store_item(data, index, form, item());
                unit.jump(done);
            });
        };
        let is = |wanted: Storage, tags: TagSet| unit.and(unit.equals(storage, wanted.0), unit.has_tag(item, tags));
        let only = |tag: Tag| unit.retype(item, tag.into());
        for tag in (item.tags & INTEGERS).iter() {
            unit.when(is(Storage::narrow(tag), tag.into()), Odds::Probable, || {
                let bits = unit.bits(item);
                let narrowed = unit.sign_extend(unit.resize(bits, unit.context.i32_type()));
                unit.continue_if(unit.compare(IntPredicate::EQ, narrowed, bits), slow, Odds::Likely);
                self.store_item(data, index, Storage::narrow(tag), item);
                unit.jump(done);
            });
        }
        if item.tags.contains(Tag::Bool) {
            let form = Storage::narrow(Tag::Bool);
            attempt(is(form, Tag::Bool.into()), Odds::Probable, form, &|| item);
        }
        if item.tags != Tag::Bool.into() {
            // No list has wide storage for a tag that needs another, so this cannot match wrongly.
            let is_wide = unit.compare(IntPredicate::EQ, storage, unit.resize(item.tag, storage.get_type()));
            attempt(is_wide, Odds::Probable, Storage::wide(Tag::Int), &|| item);
        }
        if item.tags.contains(Tag::Whole) {
            let form = Storage::wide(Tag::Float);
            attempt(is(form, Tag::Whole.into()), Odds::Even, form, &|| unit.whole_as_float(only(Tag::Whole)));
        }
        attempt(unit.equals(storage, Storage::MIXED.0), Odds::Likely, Storage::MIXED, &|| item);
        unit.jump(slow);
    }

    fn store_item(&self, data: PointerValue<'c>, index: IntValue<'c>, storage: Storage, item: Dynamic<'c>) {
        let unit = self.unit;
        let place = unit.element(data, index, storage.width());
        match storage.width() {
            1 => unit.store(place, 0, unit.resize(unit.bits(item), unit.byte), Memory::Items),
            4 => unit.store(place, 0, unit.resize(unit.bits(item), unit.context.i32_type()), Memory::Items),
            8 => unit.store(place, 0, unit.stored_payload(item), Memory::Items),
            _ => unit.store_value(place, item, Memory::Items),
        }
    }

    fn push(&self) -> Dynamic<'c> {
        let (unit, list) = (self.unit, self.object(0));
        let [slow, done, stored] = [unit.new_block(), unit.next_block(), unit.next_block()];
        let length = self.length();
        if self.is_fast {
            let capacity = unit.load_word(list, offset_of!(List, capacity), Memory::ListShape);
            unit.continue_if(unit.compare(IntPredicate::ULT, length, capacity), slow, Odds::Likely);
            self.write_item(self.shape(), length, slow, stored);
        } else {
            unit.jump(slow);
        }
        unit.enter(stored);
        unit.store(list, LENGTH, unit.add(length, unit.int(1)), Memory::ListLength);
        unit.jump(done);
        unit.enter(slow);
        unit.call_simple(support::PUSH, self.values);
        unit.jump(done);
        unit.enter(done);
        self.null()
    }

    fn new_list(&self) -> PointerValue<'c> {
        let unit = self.unit;
        let tags = self.values.iter().fold(TagSet::EMPTY, |tags, item| tags | item.tags);
        let are_small =
            self.operands.iter().all(|item| item.int().is_some_and(|integer| i32::try_from(integer).is_ok()));
        let is_doubles = tags == Tag::Whole | Tag::Float && self.values.iter().all(|item| item.tags.len() == 1);
        let storage = match tags.single() {
            _ if tags.is_empty() => Storage::narrow(Tag::Int),
            _ if is_doubles => Storage::wide(Tag::Float),
            None | Some(Tag::Absent | Tag::Weak) => Storage::MIXED,
            Some(tag) if are_small || tag == Tag::Bool => Storage::narrow(tag),
            Some(tag) => Storage::wide(tag),
        };
        let bytes =
            if tags.is_empty() { FIRST_BYTES } else { (self.values.len() * storage.width()).next_multiple_of(16) };
        let list = self.allocate(size_of::<List>() + bytes, Header::new(Kind::List, 0, storage.0), Memory::ListShape);
        let data = unit.at(list, size_of::<List>());
        unit.store(list, LENGTH, unit.size(self.values.len()), Memory::ListLength);
        unit.store(list, offset_of!(List, data), data, Memory::ListShape);
        unit.store(list, offset_of!(List, capacity), unit.size(bytes / storage.width()), Memory::ListShape);
        for (index, item) in self.values.iter().enumerate() {
            let item = if is_doubles && item.tags == Tag::Whole.into() { unit.whole_as_float(*item) } else { *item };
            self.store_item(data, unit.size(index), storage, item);
        }
        list
    }
}
