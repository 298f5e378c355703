//! Reads and writes a list's items in each kind of [`Storage`].

use std::mem::MaybeUninit;
use std::ops::Range;

use quartet_abi::layout::Storage;
use quartet_abi::{Tag, TagSet};

use crate::Value;

const DOUBLES: TagSet = TagSet::of(&[Tag::Whole, Tag::Float]);

/// A list's data, as it is now. Each unsafe method needs the data to be live, with any filler in place, and with room
/// at each index that it is given.
#[derive(Clone, Copy)]
pub(super) struct Items {
    pub storage: Storage,
    pub data: *mut u8,
}

/// Runs the code on some of the items, as a slice of whichever type has their width.
macro_rules! with_cells {
    ($items:expr, $part:expr, |$cells:ident| $code:expr) => {
        match $items.storage.width() {
            1 => with_cells!(u8, $items, $part, |$cells| $code),
            4 => with_cells!(u32, $items, $part, |$cells| $code),
            8 => with_cells!(u64, $items, $part, |$cells| $code),
            _ => with_cells!(Value, $items, $part, |$cells| $code),
        }
    };
    ($cell:ty, $items:expr, $part:expr, |$cells:ident| $code:expr) => {{
        let start = $items.data.cast::<MaybeUninit<$cell>>().add($part.start);
        let $cells = std::slice::from_raw_parts_mut(start, $part.len());
        $code
    }};
}

impl Items {
    /// Where gapped storage has its filler.
    #[inline]
    pub fn filler_place(self) -> *mut Value {
        self.data.cast::<Value>().wrapping_sub(1)
    }

    /// # Safety
    /// See [`Items`].
    #[inline]
    pub unsafe fn filler(self) -> Option<Value> {
        // SAFETY: passed on from the caller.
        self.storage.is_gapped().then(|| unsafe { self.filler_place().read() })
    }

    /// Whether the item can be written.
    ///
    /// # Safety
    /// See [`Items`].
    #[inline]
    pub unsafe fn suit(self, item: Value) -> bool {
        let (plain, wanted) = (self.storage.plain(), storage_for(item));
        // SAFETY: passed on from the caller.
        match unsafe { self.filler() } {
            None => plain == wanted || common(plain, wanted) == plain,
            Some(filler) if common(plain, wanted) != plain => are_same(item, filler),
            Some(_) => item.payload() != plain.gap(),
        }
    }

    /// # Safety
    /// See [`Items`]. The storage is not mixed, and an item has been written at `index`.
    #[inline]
    pub unsafe fn payload(self, index: usize) -> u64 {
        // SAFETY: passed on from the caller.
        unsafe {
            match self.storage.width() {
                1 => self.data.add(index).read().into(),
                4 => i64::from(self.data.cast::<i32>().add(index).read()) as u64,
                _ => self.data.cast::<u64>().add(index).read(),
            }
        }
    }

    /// # Safety
    /// See [`Items`]. An item has been written at `index`.
    #[inline]
    pub unsafe fn read(self, index: usize) -> Value {
        // SAFETY: passed on from the caller.
        unsafe {
            let Some(tag) = self.storage.tag() else { return self.data.cast::<Value>().add(index).read() };
            let payload = self.payload(index);
            if self.storage.is_gapped() && payload == self.storage.gap() {
                return self.filler_place().read();
            }
            Value::new(tag, payload)
        }
    }

    /// # Safety
    /// See [`Items`]. The storage [suits](Self::suit) `item`.
    #[inline]
    pub unsafe fn write(self, index: usize, item: Value) {
        let payload = match self.storage.tag() {
            Some(Tag::Float) if item.tag() == Tag::Whole => (item.payload() as i64 as f64).to_bits(),
            Some(tag) if tag != item.tag() => self.storage.gap(),
            _ => item.payload(),
        };
        // SAFETY: passed on from the caller.
        unsafe {
            match self.storage.width() {
                1 => self.data.add(index).write(payload as u8),
                4 => self.data.cast::<u32>().add(index).write(payload as u32),
                8 => self.data.cast::<u64>().add(index).write(payload),
                _ => self.data.cast::<Value>().add(index).write(item),
            }
        }
    }

    /// Copies the first item of `part` over the rest.
    ///
    /// # Safety
    /// See [`Items`]. An item has been written at the start of `part`, which is not empty.
    #[inline]
    pub unsafe fn spread(self, part: Range<usize>) {
        // SAFETY: passed on from the caller.
        unsafe { with_cells!(self, part, |cells| cells.fill(cells[0])) }
    }

    /// # Safety
    /// See [`Items`].
    #[inline]
    pub unsafe fn reverse(self, length: usize) {
        // SAFETY: passed on from the caller.
        unsafe { with_cells!(self, 0..length, |cells| cells.reverse()) }
    }

    /// # Safety
    /// See [`Items`].
    #[inline]
    pub unsafe fn swap(self, length: usize, first: usize, second: usize) {
        // SAFETY: passed on from the caller.
        unsafe { with_cells!(self, 0..length, |cells| cells.swap(first, second)) }
    }

    /// How many of these items have the payload. It does not stop early, and so is vectorised.
    ///
    /// # Safety
    /// As for [`Self::payload`].
    pub unsafe fn count(self, part: Range<usize>, wanted: u64) -> usize {
        unsafe fn count<T: Copy + PartialEq>(data: *mut u8, part: Range<usize>, wanted: T) -> usize {
            // SAFETY: passed on from the caller.
            let items = unsafe { std::slice::from_raw_parts(data.cast::<T>().add(part.start), part.len()) };
            let in_chunk = |chunk: &[T]| chunk.iter().map(|item| u32::from(*item == wanted)).sum::<u32>() as usize;
            items.chunks(1 << 16).map(in_chunk).sum()
        }
        // SAFETY: passed on from the caller.
        unsafe {
            match self.storage.width() {
                1 => count(self.data, part, wanted as u8),
                4 => count(self.data, part, wanted as u32),
                _ => count(self.data, part, wanted),
            }
        }
    }
}

#[inline]
fn are_same(first: Value, second: Value) -> bool {
    first.tag() == second.tag() && first.payload() == second.payload()
}

/// The tightest storage that holds `item`.
#[inline]
pub(super) fn storage_for(item: Value) -> Storage {
    match item.tag() {
        tag @ (Tag::Int | Tag::Whole) if i32::try_from(item.payload() as i64).is_err() => Storage::wide(tag),
        tag => Storage::tightest(tag),
    }
}

/// The tightest storage without gaps that holds the items of both.
#[inline]
pub(super) fn common(first: Storage, second: Storage) -> Storage {
    match (first.tag(), second.tag()) {
        _ if first == second => first,
        (Some(first), Some(second)) if first == second => Storage::wide(first),
        (Some(first), Some(second)) if first | second == DOUBLES => Storage::wide(Tag::Float),
        _ => Storage::MIXED,
    }
}
