//! Growable lists. One whose items all have the same tag stores only their payloads, as narrowly as they allow,
//! and changes its storage when an item comes that does not fit.

use std::ops::Range;
use std::ptr::NonNull;

use quartet_abi::layout::{self, Buffer, Header, Kind, Storage};
use quartet_abi::{Tag, TagSet};

use super::Value;
use super::string::{buffer_of, new_buffer};
use crate::heap::{self, Tracer};

/// The most bytes of items that are stored with the header.
const INLINE_LIMIT: usize = 96;
/// Room for the first few items of a list that starts empty.
const FIRST_BYTES: usize = 32;
const DOUBLES: TagSet = TagSet::of(&[Tag::Whole, Tag::Float]);

/// Equality is identity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct List(pub(super) NonNull<layout::List>);

impl List {
    #[inline]
    pub fn new() -> Self {
        let storage = Storage::narrow(Tag::Int);
        Self::with_room(storage, FIRST_BYTES / storage.width())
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
        items.iter().enumerate().for_each(|(index, item)| unsafe { write(storage, list.data(), index, *item) });
        list
    }

    pub fn filled(item: Value, count: usize) -> Self {
        let list = Self::with_room(storage_for(item), count);
        list.resize(count, item);
        list
    }

    #[inline]
    fn with_room(storage: Storage, capacity: usize) -> Self {
        let bytes = capacity.saturating_mul(storage.width());
        let (list, data) = if bytes <= INLINE_LIMIT {
            let list = heap::allocate::<layout::List>(size_of::<layout::List>() + bytes, Kind::List, 0, storage.0);
            (list, list.as_ptr().wrapping_add(1).cast())
        } else {
            (heap::allocate(size_of::<layout::List>(), Kind::List, Header::BUFFERED, storage.0), new_buffer(0, bytes))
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

    /// The caller has made room, and fills any new items before they are read.
    #[inline]
    fn set_length(self, length: usize) {
        debug_assert!(length <= self.layout().capacity);
        // SAFETY: a handle's object is live.
        unsafe { (*self.0.as_ptr()).length = length };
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
        (index < self.len()).then(|| unsafe { read(self.storage(), self.data(), index) })
    }

    /// # Panics
    /// If `index` is out of bounds, as do the other methods that take one.
    #[inline]
    pub fn set(self, index: usize, item: Value) {
        assert!(index < self.len());
        self.prepare(storage_for(item), self.len());
        // SAFETY: the index is in bounds, and the storage suits the item.
        let replaced = unsafe { read(self.storage(), self.data(), index) };
        // SAFETY: as above.
        unsafe { write(self.storage(), self.data(), index, item) };
        if replaced.tag() != item.tag() && self.storage() == Storage::MIXED {
            self.tighten(index, item.tag());
        }
    }

    /// Leaves mixed storage if the item at `index` was the last that lacked this tag, as when a list that was made
    /// full of nulls has been filled with numbers. It does so only once, since the way back costs as much again.
    #[inline(never)]
    fn tighten(self, index: usize, tag: Tag) {
        /// A search that finds another tag within so many items has cost too little to count as a try.
        const CHEAP_SEARCH: usize = 16;
        if !TagSet::NUMBERS.contains(tag) || self.layout().header.flags & Header::STAYS_MIXED != 0 {
            return;
        }
        let mut others = (index + 1..self.len()).chain(0..index).filter_map(|other| self.get(other));
        let odd_one = others.position(|other| other.tag() != tag);
        let (list, data) = (self.0.as_ptr(), self.data());
        // SAFETY: the list is live. Its items only shrink, so each is read before anything is written over it.
        unsafe {
            if odd_one.is_none_or(|distance| distance > CHEAP_SEARCH) {
                (*list).header.flags |= Header::STAYS_MIXED;
            }
            let Some(new) = odd_one.is_none().then(|| self.iter().map(storage_for).reduce(common)).flatten() else {
                return;
            };
            (0..self.len()).for_each(|index| write(new, data, index, read(Storage::MIXED, data, index)));
            (*list).header.small = new.0;
            (*list).capacity *= Storage::MIXED.width() / new.width();
        }
    }

    #[inline(always)]
    pub fn push(self, item: impl Into<Value>) {
        let (item, index) = (item.into(), self.len());
        self.prepare(storage_for(item), index + 1);
        self.set_length(index + 1);
        // SAFETY: there is room, and the storage suits the item.
        unsafe { write(self.storage(), self.data(), index, item) };
    }

    #[inline]
    pub fn pop(self) -> Option<Value> {
        self.get(self.len().checked_sub(1)?).inspect(|_| self.set_length(self.len() - 1))
    }

    pub fn insert(self, index: usize, item: Value) {
        assert!(index <= self.len());
        self.push(item);
        self.move_items(index..self.len() - 1, index + 1);
        self.set(index, item);
    }

    pub fn remove(self, index: usize) -> Value {
        let item = self.get(index).expect("the index is in bounds");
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

    pub fn swap(self, first: usize, second: usize) {
        assert!(first < self.len() && second < self.len());
        let (storage, data) = (self.storage(), self.data());
        // SAFETY: both are in bounds, and the storage suits its own items.
        unsafe {
            let item = read(storage, data, first);
            write(storage, data, first, read(storage, data, second));
            write(storage, data, second, item);
        }
    }

    pub fn reverse(self) {
        (0..self.len() / 2).for_each(|index| self.swap(index, self.len() - 1 - index));
    }

    pub fn truncate(self, length: usize) {
        self.set_length(length.min(self.len()));
    }

    pub fn resize(self, length: usize, filler: Value) {
        let old = self.len();
        if length <= old {
            return self.set_length(length);
        }
        self.prepare(storage_for(filler), length);
        self.push(filler);
        self.repeat_tail(old, length);
    }

    /// Fills the list up to `length`, for which there is room, with copies of its items from `start` on.
    fn repeat_tail(self, start: usize, length: usize) {
        // Copying from a small source that stays in the cache is faster than doubling without end.
        let (mut filled, mut chunk) = (self.len(), self.len() - start);
        self.set_length(length);
        while filled < length {
            let count = chunk.min(length - filled);
            self.move_items(start..start + count, filled);
            filled += count;
            chunk = if chunk < 1024 { filled - start } else { chunk };
        }
    }

    /// A new list of these items, `times` over.
    pub fn repeated(self, times: usize) -> Self {
        let length = self.len().saturating_mul(times);
        let list = Self::with_room(self.storage(), length);
        if length > 0 {
            list.extend_from(self);
            list.repeat_tail(0, length);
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
        let old = self.len();
        self.prepare(other.storage(), old + part.len());
        self.set_length(old + part.len());
        let (storage, width) = (self.storage(), self.storage().width());
        // SAFETY: the source is in bounds, there is room after it, and the storage suits every item.
        unsafe {
            if storage == other.storage() {
                self.data().add(old * width).copy_from(other.data().add(part.start * width), part.len() * width);
            } else {
                part.zip(old..)
                    .for_each(|(from, to)| write(storage, self.data(), to, read(other.storage(), other.data(), from)));
            }
        }
    }

    /// A new list of some of the items.
    pub fn slice(self, part: Range<usize>) -> Self {
        let list = Self::with_room(self.storage(), part.len());
        list.extend_from_part(self, part);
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

    /// A copy that the collector does not see.
    pub fn to_vec(self) -> Vec<Value> {
        (0..self.len()).filter_map(|index| self.get(index)).collect()
    }

    /// Makes room for `length` items, in a storage that also suits those of `wanted`.
    #[inline]
    fn prepare(self, wanted: Storage, length: usize) {
        // SAFETY: a handle's object is live.
        unsafe { heap::note_change(self.0) };
        let storage = self.storage();
        if length > self.layout().capacity
            || (storage != wanted && (self.is_empty() || common(storage, wanted) != storage))
        {
            self.reshape(wanted, length);
        }
    }

    #[inline(never)]
    fn reshape(self, wanted: Storage, length: usize) {
        let (old, old_data, old_capacity) = (self.storage(), self.data(), self.layout().capacity);
        let new = if self.is_empty() { wanted } else { common(old, wanted) };
        let old_bytes = old_capacity * old.width();
        let list = self.0.as_ptr();
        // SAFETY: the list is live and the only holder of its data. The new data has room for every item, and is
        // filled before it is published.
        unsafe {
            (*list).header.small = new.0;
            if self.is_empty() && length.saturating_mul(new.width()) <= old_bytes {
                (*list).capacity = old_bytes / new.width();
                return;
            }
            // Spare room is not widened: a stack that empties and changes its storage would grow each time.
            let widened = (old_bytes / new.width()).max(length.saturating_mul(2)).min(old_capacity);
            let capacity = if length <= old_capacity { widened } else { length.max(old_capacity * 2).max(4) };
            let bytes = capacity.saturating_mul(new.width());
            let large = self.buffer().filter(|buffer| buffer.as_ref().header.flags & Header::LARGE != 0);
            let data = match large {
                Some(buffer) if new == old => {
                    let size = size_of::<Buffer>().saturating_add(bytes);
                    heap::resize_large(buffer.cast(), old_bytes, size).cast::<Buffer>().add(1).as_ptr().cast()
                }
                _ => {
                    let data = new_buffer(0, bytes);
                    if new == old {
                        data.copy_from_nonoverlapping(old_data, self.len() * new.width());
                    } else {
                        (0..self.len()).for_each(|index| write(new, data, index, read(old, old_data, index)));
                    }
                    data
                }
            };
            (*list).header.flags |= Header::BUFFERED;
            ((*list).data, (*list).capacity) = (data, capacity);
        }
    }

    fn buffer(self) -> Option<NonNull<Buffer>> {
        (self.layout().header.flags & Header::BUFFERED != 0).then(|| buffer_of(self.data()))
    }

    pub(super) fn trace(self, tracer: &mut Tracer) {
        if let Some(buffer) = self.buffer() {
            // SAFETY: the list keeps its buffer alive.
            unsafe { tracer.mark_object(buffer.cast()) };
        }
        if self.storage().tag().is_none_or(Tag::is_heap) {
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
        let list = Self::new();
        items.into_iter().for_each(|item| list.push(item));
        list
    }
}

/// The tightest storage that holds `item`.
#[inline]
fn storage_for(item: Value) -> Storage {
    match item.tag() {
        Tag::Int | Tag::Whole if i32::try_from(item.payload() as i64).is_ok() => Storage::narrow(item.tag()),
        Tag::Bool => Storage::narrow(Tag::Bool),
        // Inline code trusts that a list of one tag holds nothing indirect.
        Tag::Absent | Tag::Weak => Storage::MIXED,
        tag => Storage::wide(tag),
    }
}

/// The tightest storage that holds the items of both.
#[inline]
fn common(first: Storage, second: Storage) -> Storage {
    match (first.tag(), second.tag()) {
        _ if first == second => first,
        (Some(first), Some(second)) if first == second => Storage::wide(first),
        (Some(first), Some(second)) if first | second == DOUBLES => Storage::wide(Tag::Float),
        _ => Storage::MIXED,
    }
}

/// # Safety
/// `data` holds an item at `index` in this storage.
#[inline]
unsafe fn read(storage: Storage, data: *const u8, index: usize) -> Value {
    // SAFETY: passed on from the caller.
    unsafe {
        match storage.tag() {
            None => data.cast::<Value>().add(index).read(),
            Some(tag) if !storage.is_narrow() => Value::new(tag, data.cast::<u64>().add(index).read()),
            Some(Tag::Bool) => Value::new(Tag::Bool, data.add(index).read().into()),
            Some(tag) => Value::new(tag, i64::from(data.cast::<i32>().add(index).read()) as u64),
        }
    }
}

/// # Safety
/// `data` has room at `index`, and the storage suits `item`.
#[inline]
unsafe fn write(storage: Storage, data: *mut u8, index: usize, item: Value) {
    let payload = item.payload();
    // SAFETY: passed on from the caller.
    unsafe {
        match storage.width() {
            1 => data.add(index).write(payload as u8),
            4 => data.cast::<u32>().add(index).write(payload as u32),
            8 if item.tag() == Tag::Whole && storage == Storage::wide(Tag::Float) => {
                data.cast::<f64>().add(index).write(payload as i64 as f64);
            }
            8 => data.cast::<u64>().add(index).write(payload),
            _ => data.cast::<Value>().add(index).write(item),
        }
    }
}
