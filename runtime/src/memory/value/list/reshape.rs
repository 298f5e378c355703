//! Gives a list more room, or another storage.

use quartet_abi::layout::{Buffer, Header, Storage};
use quartet_abi::{Tag, TagSet};

use super::List;
use super::items::{Items, common, storage_for};
use crate::Value;
use crate::memory::heap;
use crate::memory::value::string::new_buffer;

/// A shorter list with items of unlike kinds is more likely a record, which will get further kinds.
const SHORTEST_WITH_ANY_FILLER: usize = 4;

impl List {
    /// Makes room for `length` items, in a storage that also suits `item`.
    #[inline(always)]
    pub(super) fn admit(self, item: Value, length: usize) {
        // SAFETY: a handle's object is live.
        unsafe { heap::note_change(self.0) };
        if self.storage() != storage_for(item) || length > self.layout().capacity {
            self.make_room(item, length);
        }
    }

    #[inline(never)]
    fn make_room(self, item: Value, length: usize) {
        // SAFETY: a handle's object is live, and so is its data.
        if !unsafe { self.items().suit(item) } {
            self.adapt(item, length);
        } else if length > self.layout().capacity {
            self.reshape(self.storage(), self.filler(), length);
        }
    }

    #[inline(never)]
    fn adapt(self, item: Value, length: usize) {
        let joined = common(self.storage().plain(), storage_for(item));
        let (storage, filler) = match self.filler() {
            _ if self.is_empty() => (storage_for(item), None),
            Some(filler) if joined != Storage::MIXED && item.payload() != joined.gap() => {
                (joined.gapped(), Some(filler))
            }
            Some(filler) => self.without_outliers(filler, item),
            None if joined != Storage::MIXED => (joined, None),
            None => self.with_gaps(item).map_or((joined, None), |(storage, filler)| (storage, Some(filler))),
        };
        self.reshape(storage, filler, length);
    }

    /// A list of nothing but its filler, which `item` is like, goes back to the filler's storage. It stays gapped, so
    /// that this cannot happen twice.
    fn without_outliers(self, filler: Value, item: Value) -> (Storage, Option<Value>) {
        let storage = common(storage_for(filler), storage_for(item));
        let fits = storage != Storage::MIXED && [filler, item].iter().all(|value| value.payload() != storage.gap());
        // SAFETY: the list is live, and its storage is not mixed.
        let is_all_gaps = || unsafe { self.items().count(0..self.len(), self.storage().gap()) } == self.len();
        if fits && !filler.is_null() && is_all_gaps() {
            (storage.gapped(), Some(Value::NULL))
        } else {
            (Storage::MIXED, None)
        }
    }

    /// A gapped storage and its filler for `item` and the items so far, which all have another tag.
    fn with_gaps(self, item: Value) -> Option<(Storage, Value)> {
        let (first, old, new) = (self.get(0)?, self.storage(), storage_for(item));
        let is_number = |value: Value| TagSet::NUMBERS.contains(value.tag());
        // A filler outlives its last use, which a weak reference to an object could tell.
        let can_fill = |filler: Value| match filler.tag() {
            Tag::Null => true,
            tag if tag == Tag::Absent || (tag.is_heap() && tag != Tag::Str) => false,
            _ => self.len() >= SHORTEST_WITH_ANY_FILLER || (is_number(first) && is_number(item)),
        };
        // SAFETY: the list is live, and its storage is not mixed.
        let count = |payload| unsafe { self.items().count(0..self.len(), payload) };
        let is_outlier = item.tag() == Tag::Null || (item.tag() == Tag::Str && is_number(first));
        let can_take_over = !is_outlier && new != Storage::MIXED && item.payload() != new.gap() && can_fill(first);
        if can_take_over && (first.tag() == Tag::Null || count(first.payload()) == self.len()) {
            return Some((new.gapped(), first));
        }
        (first.tag() != Tag::Null && can_fill(item) && count(old.gap()) == 0).then_some((old.gapped(), item))
    }

    /// `storage` and `filler` suit every item, and `length` is at least the list's.
    #[inline(never)]
    pub(super) fn reshape(self, storage: Storage, filler: Option<Value>, length: usize) {
        let (old, old_capacity, count) = (self.items(), self.layout().capacity, self.len());
        let old_bytes = old_capacity * old.storage.width();
        let is_alike = storage.plain() == old.storage.plain();
        let is_all_gaps = !is_alike && storage.is_gapped() && !old.storage.is_gapped();
        let has_room =
            length.saturating_mul(storage.width()) <= old_bytes && (filler.is_none() || self.buffer().is_some());
        let is_in_place = has_room && (count == 0 || is_alike || is_all_gaps);
        let capacity = match length {
            _ if is_in_place => old_bytes / storage.width(),
            _ if length > old_capacity => length.max(old_capacity * 2).max(4),
            // Spare room is not widened: a stack that empties and changes its storage would grow each time.
            _ => (old_bytes / storage.width()).max(length.saturating_mul(2)).min(old_capacity),
        };
        let bytes = capacity.saturating_mul(storage.width());
        let list = self.0.as_ptr();
        // SAFETY: the list is live and the only holder of its data. The new data has room for every item, is in a
        // buffer if there is a filler, and is filled before anything else sees it.
        unsafe {
            let large = self.buffer().filter(|buffer| is_alike && buffer.as_ref().header.flags & Header::LARGE != 0);
            let data = match large {
                _ if is_in_place => old.data,
                Some(buffer) => {
                    let size = size_of::<Buffer>().saturating_add(bytes);
                    heap::resize_large(buffer.cast(), old_bytes, size).cast::<Buffer>().add(1).as_ptr().cast()
                }
                None => new_buffer(0, bytes),
            };
            let new = Items { storage, data };
            if let Some(filler) = filler {
                new.filler_place().write(filler);
            }
            (*list).header.flags |= if is_in_place { 0 } else { Header::BUFFERED };
            (*list).header.small = storage.0;
            (*list).data = data;
            (*list).capacity = capacity;
            match filler {
                Some(filler) if is_all_gaps && count > 0 => {
                    new.write(0, filler);
                    new.spread(0..count);
                }
                _ if !is_alike => (0..count).for_each(|index| new.write(index, old.read(index))),
                _ if is_in_place || large.is_some() => {}
                _ => data.copy_from_nonoverlapping(old.data, count * storage.width()),
            }
        }
    }
}
