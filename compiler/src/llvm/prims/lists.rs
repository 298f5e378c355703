//! Lists and tuples.

use std::mem::offset_of;

use inkwell::IntPredicate;
use inkwell::values::{BasicValue, IntValue, PointerValue};
use quartet_abi::layout::{Header, Kind, List, Storage, Str, Tuple};
use quartet_ir::ops::support;
use quartet_ir::{Prim, Tag, TagSet};

use super::Primitive;
use crate::llvm::emitter::{Memory, Odds};
use crate::llvm::value::{Dynamic, VALUE_SIZE};

const LENGTH: usize = offset_of!(List, length);
const _: () = assert!(LENGTH == offset_of!(Tuple, length) && LENGTH == offset_of!(Str, length));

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
                unit.tagged(Tag::Int, self.usually(is_plain, || index, adjusted))
            }
            Prim::Item => {
                let view = self.view();
                self.read_item(view, self.index_below(self.length()))
            }
            Prim::SetItem => self.set_item(),
            Prim::Push => self.push(),
            Prim::Pop => {
                let length = self.length();
                self.require(unit.not(unit.equals(length, 0_u8)));
                let item = self.read_item(self.view(), unit.sub(length, unit.int(1)));
                if let Some(is_tallied) = self.is_tallied().filter(|_| item.tags.meets(TagSet::COUNTED)) {
                    unit.when(is_tallied, Odds::Unlikely, || {
                        if self.hints.is_strict {
                            return self.decline();
                        }
                        unit.call_simple(support::DROP_LAST, &self.values[..1]);
                    });
                }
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
        let memory = if tags == Tag::List.into() {
            Memory::ListLength
        } else if tags.contains(Tag::List) {
            Memory::Any
        } else {
            Memory::Fixed
        };
        let length = unit.load_word(self.object(0), LENGTH, memory);
        let load = length.as_instruction_value().expect("a load is an instruction");
        unit.annotate(load, "range", &[unit.int(0).into(), unit.int(1 << 48).into()]);
        length
    }

    fn set_item(&self) -> Dynamic<'c> {
        let (unit, view, item) = (self.unit, self.view(), self.values[2]);
        let index = self.index_below(self.length());
        let [slow, done] = [unit.new_block(), unit.next_block()];
        self.write_item(view, index, slow, done);
        unit.enter(slow);
        if self.hints.is_strict {
            self.decline();
        } else {
            unit.call_simple(support::SET_ITEM, &[self.values[0], unit.tagged(Tag::Int, index), item]);
            unit.jump(done);
        }
        unit.enter(done);
        item
    }

    fn push(&self) -> Dynamic<'c> {
        let (unit, list) = (self.unit, self.object(0));
        let [slow, done, stored] = [unit.new_block(), unit.next_block(), unit.next_block()];
        let length = self.length();
        if self.is_fast {
            let capacity = unit.load_word(list, offset_of!(List, capacity), Memory::ListShape);
            unit.continue_if(unit.compare(IntPredicate::ULT, length, capacity), slow, Odds::Likely);
            self.write_item(self.view(), length, slow, stored);
        } else {
            unit.jump(slow);
        }
        unit.enter(stored);
        unit.store(list, LENGTH, unit.add(length, unit.int(1)), Memory::ListLength);
        unit.jump(done);
        unit.enter(slow);
        if self.hints.is_strict {
            self.decline();
        } else {
            unit.call_simple(support::PUSH, self.values);
            unit.jump(done);
        }
        unit.enter(done);
        self.null()
    }

    fn new_list(&self) -> PointerValue<'c> {
        let unit = self.unit;
        let tags = self.values.iter().fold(TagSet::EMPTY, |tags, item| tags | item.tags);
        let usual = self.hints.storage.map(Storage::plain);
        let is_doubles = tags.is_within(Tag::Whole | Tag::Float) && self.values.iter().all(|item| item.tags.len() == 1);
        let storage = match tags.single() {
            _ if tags.is_empty() => usual.unwrap_or(Storage::narrow(Tag::Int)),
            _ if is_doubles && (tags.len() > 1 || usual == Some(Storage::wide(Tag::Float))) => {
                Storage::wide(Tag::Float)
            }
            Some(tag @ (Tag::Int | Tag::Whole)) => {
                let fits = self.values.iter().fold(unit.flag(true), |all, item| unit.and(all, self.fits_narrow(*item)));
                let [narrow, wide] =
                    [Storage::narrow(tag), Storage::wide(tag)].map(|storage| move || self.list_in(storage));
                return match usual {
                    _ if fits == unit.flag(true) => narrow(),
                    Some(usual) if usual.is_narrow() => self.usually(fits, narrow, wide).into_pointer_value(),
                    _ => wide(),
                };
            }
            Some(tag) => Storage::tightest(tag),
            None => Storage::MIXED,
        };
        self.list_in(storage)
    }

    /// A new list of the operands, which all suit this storage.
    fn list_in(&self, storage: Storage) -> PointerValue<'c> {
        let (unit, count) = (self.unit, self.values.len());
        let bytes = if count == 0 { List::FIRST_BYTES } else { (count * storage.width()).next_multiple_of(16) };
        let list = self.allocate(size_of::<List>() + bytes, Header::new(Kind::List, 0, storage.0), Memory::ListShape);
        let data = unit.at(list, size_of::<List>());
        unit.store(list, LENGTH, unit.size(count), Memory::ListLength);
        unit.store(list, offset_of!(List, data), data, Memory::ListShape);
        unit.store(list, offset_of!(List, capacity), unit.size(bytes / storage.width()), Memory::ListShape);
        for (index, item) in self.values.iter().enumerate() {
            let converts = storage == Storage::wide(Tag::Float) && item.tags == Tag::Whole.into();
            self.store_item(data, unit.size(index), storage, if converts { unit.whole_as_float(*item) } else { *item });
        }
        list
    }
}
