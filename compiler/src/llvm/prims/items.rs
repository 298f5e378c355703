//! Reads and writes a list's items. The likely storages get inline code, and the runtime serves the rest.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{IntValue, PointerValue};
use quartet_abi::layout::{Header, List, Storage};
use quartet_ir::ops::support;
use quartet_ir::{Tag, TagSet};

use super::Primitive;
use crate::llvm::emitter::{Memory, Odds};
use crate::llvm::value::{Dynamic, VALUE_SIZE};

const INTEGERS: TagSet = TagSet::of(&[Tag::Int, Tag::Whole]);
/// With more tags than this, all wide storages share one piece of code.
const FEW_TAGS: usize = 3;

/// A list's storage and data.
#[derive(Clone, Copy)]
pub(super) struct ListView<'c> {
    storage: IntValue<'c>,
    data: PointerValue<'c>,
}

impl<'c> Primitive<'_, 'c> {
    /// Of the first operand. Loaded before any test, it can more often be moved out of a loop.
    pub(super) fn view(&self) -> ListView<'c> {
        let (unit, list) = (self.unit, self.object(0));
        let storage = unit.load_int(unit.context.i16_type(), list, offset_of!(Header, small), Memory::ListShape);
        ListView { storage, data: unit.load_pointer(list, offset_of!(List, data), Memory::ListShape) }
    }

    /// The storages that get inline code for items with these tags, the likeliest first. A gapped one stands for the
    /// plain one too.
    fn storages(&self, tags: TagSet) -> Vec<Storage> {
        let mut storages: Vec<_> = self.hints.storage.into_iter().collect();
        if self.takes_one_storage() {
            return storages;
        }
        let mut add = |storage: Storage| {
            if storages.iter().all(|other| other.plain() != storage.plain()) {
                storages.push(storage);
            }
        };
        // Integers that may grow big mostly do not.
        let usual = if tags.contains(Tag::Int) { tags - Tag::Big } else { tags };
        if usual.len() > 1 {
            add(Storage::MIXED);
        }
        let own = if tags.len() > FEW_TAGS { tags & (INTEGERS | Tag::Bool) } else { usual - TagSet::INDIRECT };
        for tag in own.iter().filter(|tag| *tag != Tag::Whole || self.unit.has_wholes) {
            // Where nothing is known of the lists, any may have been made full of something else.
            let may_have_gaps = tag != Tag::Null && self.hints.storage.is_none_or(Storage::is_gapped);
            let widened = (INTEGERS.contains(tag) && tags.len() <= FEW_TAGS).then_some(Storage::wide(tag));
            for storage in [Storage::tightest(tag)].into_iter().chain(widened) {
                add(if may_have_gaps { storage.gapped() } else { storage });
            }
        }
        add(Storage::MIXED);
        storages
    }

    /// Whether the usual storage is the only one that it takes.
    fn takes_one_storage(&self) -> bool {
        self.hints.is_strict && self.hints.storage.is_some()
    }

    fn without_gaps(&self, view: ListView<'c>) -> IntValue<'c> {
        self.unit.and(view.storage, view.storage.get_type().const_int((!Storage::GAPPED).into(), false))
    }

    fn has_storage(&self, view: ListView<'c>, wanted: Storage) -> IntValue<'c> {
        self.unit.equals(if wanted.is_gapped() { self.without_gaps(view) } else { view.storage }, wanted.plain().0)
    }

    /// Whether the payload is a gap, given that the list has this storage or the plain one.
    fn is_gap(&self, view: ListView<'c>, storage: Storage, payload: IntValue<'c>) -> IntValue<'c> {
        let unit = self.unit;
        let has_gaps = || unit.equals(view.storage, storage.0);
        match storage.tag() {
            Some(tag) if tag.is_heap() || tag == Tag::Bool => unit.equals(payload, storage.gap()),
            _ => unit
                .choose(unit.equals(payload, storage.gap()), Odds::Unlikely, has_gaps, || unit.flag(false))
                .into_int_value(),
        }
    }

    fn filler(&self, view: ListView<'c>) -> PointerValue<'c> {
        self.unit.element(view.data, self.unit.int(-1), VALUE_SIZE)
    }

    pub(super) fn read_item(&self, view: ListView<'c>, index: IntValue<'c>) -> Dynamic<'c> {
        let (unit, tags, done) = (self.unit, self.result, self.unit.next_block());
        let item = unit.new_merge(done, tags);
        let give = |value| {
            unit.feed(&item, value);
            unit.jump(done);
        };
        let mut storages = self.storages(tags);
        // An integer that is read as a double, or the other way round.
        if unit.may_convert(tags) && !self.takes_one_storage() {
            storages.push(if tags.contains(Tag::Whole) {
                Storage::wide(Tag::Float)
            } else {
                Storage::narrow(Tag::Whole)
            });
        }
        for (position, storage) in storages.iter().copied().enumerate() {
            let is_last = position + 1 == storages.len() && tags.len() <= FEW_TAGS;
            let odds = if is_last || self.hints.storage == Some(storage) { Odds::Likely } else { Odds::Probable };
            unit.when(self.has_storage(view, storage), odds, || {
                let (address, memory) = (unit.element(view.data, index, storage.width()), Memory::Stored(storage));
                let Some(tag) = storage.tag() else { return give(self.load_result(address, memory)) };
                let payload = match storage.width() {
                    1 => unit.resize(unit.load_int(unit.byte, address, 0, memory), unit.word).into(),
                    4 => unit.sign_extend(unit.load_int(unit.context.i32_type(), address, 0, memory)).into(),
                    _ => unit.load(unit.stored_type(tag.into()), address, memory),
                };
                if storage.is_gapped() {
                    let bits = unit.bits(unit.dynamic(TagSet::ANY, unit.tag(tag), payload));
                    unit.when(self.is_gap(view, storage, bits), Odds::Even, || give(self.read_filler(view, tag)));
                }
                give(self.as_result(unit.tagged(tag, payload)));
            });
        }
        if tags.len() > FEW_TAGS && !self.takes_one_storage() {
            let last = view.storage.get_type().const_int(Storage::wide(Tag::Foreign).0.into(), false);
            unit.when(unit.compare(IntPredicate::ULE, view.storage, last), Odds::Probable, || {
                let payload = unit.load_word(unit.element(view.data, index, 8), 0, Memory::Items);
                give(self.as_result(unit.dynamic(TagSet::ANY, unit.resize(view.storage, unit.byte), payload)));
            });
        }
        if self.hints.is_strict {
            self.decline();
        } else {
            give(self.as_result(unit.call_simple(support::ITEM, &[self.values[0], unit.tagged(Tag::Int, index)])));
        }
        unit.enter(done);
        unit.merged(&item)
    }

    /// The filler never has the tag of the other items.
    fn read_filler(&self, view: ListView<'c>, others: Tag) -> Dynamic<'c> {
        let tags = if self.takes_one_storage() { Tag::Null.into() } else { TagSet::ANY - others };
        let tag = self.unit.load_tag(self.filler(view), Memory::ListShape);
        if self.takes_one_storage() {
            self.require(self.unit.equals(tag, Tag::Null as u8));
        }
        self.as_result(self.unit.load_payload(self.filler(view), tag, tags, Memory::ListShape))
    }

    pub(super) fn fits_narrow(&self, integer: Dynamic<'c>) -> IntValue<'c> {
        let (unit, bits) = (self.unit, self.unit.bits(integer));
        unit.compare(IntPredicate::EQ, unit.sign_extend(unit.resize(bits, unit.context.i32_type())), bits)
    }

    /// Goes to `done`; or, having done nothing, to `slow` if the storage does not suit the item.
    pub(super) fn write_item(
        &self,
        view: ListView<'c>,
        index: IntValue<'c>,
        slow: BasicBlock<'c>,
        done: BasicBlock<'c>,
    ) {
        let (unit, item) = (self.unit, self.values[self.values.len() - 1]);
        self.write_barrier();
        let mut storages = self.storages(item.tags);
        if item.tags.contains(Tag::Whole) && unit.has_wholes && !self.takes_one_storage() {
            storages.push(Storage::wide(Tag::Float));
        }
        for storage in storages {
            let odds = if self.hints.storage == Some(storage) { Odds::Likely } else { Odds::Probable };
            unit.when(self.has_storage(view, storage), odds, || self.write_in(view, storage, index, slow, done));
        }
        if item.tags.len() > FEW_TAGS && !self.takes_one_storage() {
            // No list has wide storage for a tag that needs another, so this cannot match wrongly.
            let tag = unit.resize(item.tag, view.storage.get_type());
            let is_wide = unit.compare(IntPredicate::EQ, self.without_gaps(view), tag);
            unit.when(
                unit.and(is_wide, unit.not(unit.equals(unit.bits(item), Storage::WIDE_GAP))),
                Odds::Probable,
                || {
                    self.leave_if_tallied(slow);
                    unit.store(unit.element(view.data, index, 8), 0, unit.stored_payload(item), Memory::Items);
                    unit.jump(done);
                },
            );
        }
        unit.jump(slow);
    }

    /// The same, for a list that is known to have this storage or the plain one.
    fn write_in(
        &self,
        view: ListView<'c>,
        storage: Storage,
        index: IntValue<'c>,
        slow: BasicBlock<'c>,
        done: BasicBlock<'c>,
    ) {
        let (unit, item) = (self.unit, self.values[self.values.len() - 1]);
        let store = |item| {
            self.store_item(view.data, index, storage, item);
            unit.jump(done);
        };
        if storage.tag().is_none_or(|tag| TagSet::COUNTED.contains(tag)) {
            self.leave_if_tallied(slow);
        }
        let Some(tag) = storage.tag() else { return store(item) };
        let when_item_is = |tag: Tag, then: &dyn Fn(Dynamic<'c>)| {
            if item.tags.contains(tag) {
                unit.when(unit.has_tag(item, tag), Odds::Probable, || then(unit.retype(item, tag.into())));
            }
        };
        when_item_is(tag, &|item| {
            if storage.width() == 4 {
                unit.continue_if(self.fits_narrow(item), slow, Odds::Likely);
            }
            if storage.is_gapped() && !tag.is_heap() {
                unit.continue_if(unit.not(unit.equals(unit.bits(item), storage.gap())), slow, Odds::Likely);
            }
            store(item);
        });
        if tag == Tag::Float && unit.has_wholes {
            when_item_is(Tag::Whole, &|whole| store(unit.whole_as_float(whole)));
        }
        if storage.is_gapped() {
            when_item_is(Tag::Null, &|_| {
                unit.continue_if(unit.equals(view.storage, storage.0), slow, Odds::Likely);
                let filler = unit.load_tag(self.filler(view), Memory::ListShape);
                unit.continue_if(unit.equals(filler, Tag::Null as u8), slow, Odds::Likely);
                store(unit.tagged(Tag::Int, unit.int(storage.gap() as i64)));
            });
        }
        unit.jump(slow);
    }

    /// Only the runtime changes the references of a list while they are counted.
    fn leave_if_tallied(&self, slow: BasicBlock<'c>) {
        if let Some(is_tallied) = self.is_tallied() {
            self.unit.continue_if(self.unit.not(is_tallied), slow, Odds::Likely);
        }
    }

    pub(super) fn store_item(&self, data: PointerValue<'c>, index: IntValue<'c>, storage: Storage, item: Dynamic<'c>) {
        let unit = self.unit;
        let (address, memory) = (unit.element(data, index, storage.width()), Memory::Stored(storage));
        match storage.width() {
            1 => unit.store(address, 0, unit.resize(unit.bits(item), unit.byte), memory),
            4 => unit.store(address, 0, unit.resize(unit.bits(item), unit.context.i32_type()), memory),
            8 => unit.store(address, 0, unit.stored_payload(item), memory),
            _ => unit.store_value(address, item, memory),
        }
    }
}
