//! Growable lists. One whose items all have the same tag stores only their payloads, as narrowly as they allow,
//! and changes its storage when an item comes that does not fit.

mod items;
mod reshape;

use std::ops::Range;
use std::ptr::NonNull;

use quartet_abi::layout::{self, Buffer, Header, Kind, Storage};
use quartet_abi::{Tag, TagSet};

use self::items::{Items, common, storage_for};
use super::Value;
use super::string::{buffer_of, new_buffer};
use crate::memory::heap::counts::{self, Replacement};
use crate::memory::heap::{self, Tracer};

/// The most bytes of items that are stored with the header.
const INLINE_LIMIT: usize = 96;

/// Equality is identity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct List(pub(super) NonNull<layout::List>);

impl List {
    #[inline]
    pub fn new() -> Self {
        let storage = Storage::narrow(Tag::Int);
        Self::with_room(storage, layout::List::FIRST_BYTES / storage.width())
    }

    /// An empty list with room for the words of a line.
    pub(super) fn for_strings() -> Self {
        let storage = Storage::wide(Tag::Str);
        Self::with_room(storage, INLINE_LIMIT / storage.width())
    }

    pub fn of(items: &[Value]) -> Self {
        let Some(storage) = items.iter().map(|item| storage_for(*item)).reduce(common) else { return Self::new() };
        let list = Self::with_room(storage, items.len());
        list.set_length(items.len());
        // SAFETY: there is room, and the storage suits every item.
        items.iter().enumerate().for_each(|(index, item)| unsafe { list.items().write(index, *item) });
        list
    }

    pub fn filled(item: Value, count: usize) -> Self {
        let list = Self::with_room(storage_for(item), count);
        if count > 0 {
            list.fill_up(item, count);
        }
        list
    }

    #[inline]
    fn with_room(storage: Storage, capacity: usize) -> Self {
        let bytes = capacity.saturating_mul(storage.width());
        // SAFETY: it is filled below.
        let (list, data) = unsafe {
            if bytes <= INLINE_LIMIT {
                let list = heap::allocate::<layout::List>(size_of::<layout::List>() + bytes, Kind::List, 0, storage.0);
                (list, list.as_ptr().wrapping_add(1).cast())
            } else {
                (
                    heap::allocate(size_of::<layout::List>(), Kind::List, Header::BUFFERED, storage.0),
                    new_buffer(0, bytes),
                )
            }
        };
        // SAFETY: the allocation begins with a `List` whose header is written.
        unsafe { list.write(layout::List { header: list.cast().read(), length: 0, data, capacity }) };
        Self(list)
    }

    #[inline]
    fn layout(&self) -> &layout::List {
        // SAFETY: a handle's object is live, and no borrow is kept across a change.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    fn storage(self) -> Storage {
        Storage(self.layout().header.small)
    }

    #[inline]
    fn data(self) -> *mut u8 {
        self.layout().data
    }

    #[inline]
    fn items(self) -> Items {
        Items { storage: self.storage(), data: self.data() }
    }

    #[inline]
    fn filler(self) -> Option<Value> {
        // SAFETY: a handle's object is live, and so is its data.
        unsafe { self.items().filler() }
    }

    /// The caller has made room, and fills any new items before they are read.
    #[inline]
    fn set_length(self, length: usize) {
        debug_assert!(length <= self.layout().capacity);
        // SAFETY: a handle's object is live.
        unsafe { (*self.0.as_ptr()).length = length };
    }

    /// Comes before the items in `lost` give way to `gained`.
    #[inline(always)]
    fn note_replacement(self, lost: Range<usize>, gained: impl IntoIterator<Item = Value>) {
        let describe = move || Replacement {
            container_length: if self.may_hold(TagSet::COUNTED) { self.len() } else { 0 },
            lost: lost.filter_map(move |index| self.get(index)),
            gained,
        };
        // SAFETY: a handle's object is live.
        unsafe { counts::note_replacement(self.0, describe) };
    }

    /// Whether its storage allows items with these tags, apart from any filler.
    #[inline]
    pub fn may_hold(self, tags: TagSet) -> bool {
        self.storage().tag().is_none_or(|tag| tags.contains(tag))
    }

    #[inline]
    pub fn len(self) -> usize {
        self.layout().length
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<Value> {
        // SAFETY: the index is in bounds.
        (index < self.len()).then(|| unsafe { self.items().read(index) })
    }

    /// # Panics
    /// If `index` is out of bounds, as do the other methods that take one.
    #[inline]
    pub fn set(self, index: usize, item: Value) {
        assert!(index < self.len());
        self.note_replacement(index..index + 1, [item]);
        self.admit(item, self.len());
        // SAFETY: the index is in bounds, and the storage suits the item.
        unsafe { self.items().write(index, item) };
    }

    #[inline(always)]
    pub fn push(self, item: impl Into<Value>) {
        let (item, index) = (item.into(), self.len());
        self.note_replacement(0..0, [item]);
        self.admit(item, index + 1);
        self.set_length(index + 1);
        // SAFETY: there is room, and the storage suits the item.
        unsafe { self.items().write(index, item) };
    }

    #[inline]
    pub fn pop(self) -> Option<Value> {
        let last = self.get(self.len().checked_sub(1)?)?;
        self.truncate(self.len() - 1);
        Some(last)
    }

    pub fn insert(self, index: usize, item: Value) {
        assert!(index <= self.len());
        self.push(item);
        self.move_items(index..self.len() - 1, index + 1);
        // SAFETY: the index is in bounds, and the storage has just taken the item.
        unsafe { self.items().write(index, item) };
    }

    pub fn remove(self, index: usize) -> Value {
        let item = self.get(index).expect("the index is in bounds");
        self.note_replacement(index..index + 1, None);
        self.move_items(index + 1..self.len(), index);
        self.set_length(self.len() - 1);
        item
    }

    /// Both ranges lie within the list.
    fn move_items(self, from: Range<usize>, to: usize) {
        let width = self.storage().width();
        // SAFETY: callers have checked the bounds.
        unsafe { self.data().add(to * width).copy_from(self.data().add(from.start * width), from.len() * width) };
    }

    #[inline]
    pub fn swap(self, first: usize, second: usize) {
        // SAFETY: the list is live, and has so many items.
        unsafe { self.items().swap(self.len(), first, second) };
    }

    pub fn reverse(self) {
        // SAFETY: the list is live, and has so many items.
        unsafe { self.items().reverse(self.len()) };
    }

    #[inline]
    pub fn truncate(self, length: usize) {
        self.note_replacement(length..self.len(), None);
        self.set_length(length.min(self.len()));
    }

    pub fn resize(self, length: usize, filler: Value) {
        if length <= self.len() {
            return self.truncate(length);
        }
        self.note_replacement(0..0, std::iter::repeat_n(filler, length - self.len()));
        self.admit(filler, length);
        self.fill_up(filler, length);
    }

    /// Adds copies of `item` up to a greater `length`. The list has been made ready for both.
    #[inline(always)]
    fn fill_up(self, item: Value, length: usize) {
        let added = self.len()..length;
        self.set_length(length);
        // SAFETY: there is room, and the storage suits the item.
        unsafe {
            self.items().write(added.start, item);
            self.items().spread(added);
        }
    }

    /// Fills the list up to `length`, for which there is room, with copies of its items.
    fn repeat_items(self, length: usize) {
        // Copying from a small source that stays in the cache is faster than doubling without end.
        let (mut filled, mut chunk) = (self.len(), self.len());
        self.set_length(length);
        while filled < length {
            let count = chunk.min(length - filled);
            self.move_items(0..count, filled);
            filled += count;
            chunk = if chunk < 1024 { filled } else { chunk };
        }
    }

    /// A new list of these items, `times` over.
    pub fn repeated(self, times: usize) -> Self {
        if let (Some(only), 1) = (self.get(0), self.len()) {
            return Self::filled(only, times);
        }
        let length = self.len().saturating_mul(times);
        let list = Self::with_room(self.storage().plain(), length);
        if length > 0 {
            list.extend_from(self);
            list.reserve(length);
            list.repeat_items(length);
        }
        list
    }

    /// Appends the items of `other`, which may be this list.
    pub fn extend_from(self, other: Self) {
        self.extend_from_part(other, 0..other.len());
    }

    fn extend_from_part(self, other: Self, part: Range<usize>) {
        assert!(part.start <= part.end && part.end <= other.len());
        if part.is_empty() {
            return;
        }
        let (old, length, source) = (self.len(), self.len() + part.len(), other.storage());
        if old == 0 && self.storage() != source.plain() {
            self.reshape(source.plain(), None, length);
        }
        self.reserve(length);
        let is_gapped = source.is_gapped() || self.storage().is_gapped();
        // SAFETY: the part is in bounds, and storage that is like a gapped one is not mixed.
        let has_gaps = || is_gapped && unsafe { other.items().count(part.clone(), source.gap()) } > 0;
        if self.storage().plain() != source.plain() || has_gaps() {
            return part.filter_map(|index| other.get(index)).for_each(|item| self.push(item));
        }
        self.note_replacement(0..0, part.clone().filter_map(|index| other.get(index)));
        let width = source.width();
        self.set_length(length);
        // SAFETY: the source is in bounds, there is room after the old items, and the storages are alike.
        unsafe { self.data().add(old * width).copy_from(other.data().add(part.start * width), part.len() * width) };
    }

    /// Gets ready to hold `length` items in the storage that it has.
    fn reserve(self, length: usize) {
        // SAFETY: a handle's object is live.
        unsafe { heap::note_change(self.0) };
        if length > self.layout().capacity {
            self.reshape(self.storage(), self.filler(), length);
        }
    }

    /// A new list of some of the items.
    pub fn slice(self, part: Range<usize>) -> Self {
        let list = Self::with_room(self.storage().plain(), part.len());
        list.extend_from_part(self, part);
        list
    }

    /// A new list of the items of both.
    pub fn joined(self, other: Self) -> Self {
        let list = Self::with_room(self.storage().plain(), self.len() + other.len());
        list.extend_from(self);
        list.extend_from(other);
        list
    }

    pub fn duplicate(self) -> Self {
        self.slice(0..self.len())
    }

    /// Walks by index, so it sees changes that are made meanwhile.
    pub fn iter(self) -> impl Iterator<Item = Value> + Clone {
        (0..).map_while(move |index| self.get(index))
    }

    /// Where `wanted` first is, or nothing at all unless the list is stored as small `Int`s.
    #[inline]
    pub fn find_among_integers(self, wanted: i64) -> Option<Option<usize>> {
        (self.storage() == Storage::narrow(Tag::Int)).then(|| {
            // SAFETY: this storage holds an `i32` for each item, and nothing changes the list meanwhile.
            let items = unsafe { std::slice::from_raw_parts(self.data().cast::<i32>(), self.len()) };
            items.iter().position(|item| i64::from(*item) == wanted)
        })
    }

    /// Sorts the list if it is stored as small integers, and says whether it is.
    pub fn sort_small_integers(self) -> bool {
        let is_such = [Tag::Int, Tag::Whole].map(Storage::narrow).contains(&self.storage());
        if is_such {
            // SAFETY: these storages hold an `i32` for each item, and nothing else sees the list meanwhile.
            unsafe { std::slice::from_raw_parts_mut(self.data().cast::<i32>(), self.len()) }.sort_unstable();
        }
        is_such
    }

    /// A copy that the collector does not see.
    pub fn to_vec(self) -> Vec<Value> {
        (0..self.len()).map(|index| self.get(index).into()).collect()
    }

    fn buffer(self) -> Option<NonNull<Buffer>> {
        (self.layout().header.flags & Header::BUFFERED != 0).then(|| buffer_of(self.data()))
    }

    pub(super) fn trace_children(self, tracer: &mut Tracer) {
        if let Some(buffer) = self.buffer() {
            // SAFETY: the list keeps its buffer alive.
            unsafe { tracer.retain_buffer(buffer.cast()) };
        }
        if let Some(filler) = self.filler() {
            tracer.mark(filler);
        }
        if self.may_hold(TagSet::HEAP) {
            self.iter().for_each(|item| tracer.mark(item));
        }
    }
}

impl Default for List {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Into<Value>> FromIterator<T> for List {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items = items.into_iter().map(T::into);
        let Some(first) = items.next() else { return Self::new() };
        let (storage, (fewest, most)) = (storage_for(first), items.size_hint());
        // A little room beside the header is cheap enough to take on a chance.
        let room = if most.is_some() { INLINE_LIMIT } else { layout::List::FIRST_BYTES };
        let further = most.unwrap_or(usize::MAX).min(room / storage.width() - 1).max(fewest);
        let list = Self::with_room(storage, further.saturating_add(1));
        list.push(first);
        items.for_each(|item| list.push(item));
        list
    }
}
