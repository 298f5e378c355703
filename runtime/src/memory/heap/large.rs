//! Objects too big for a page. Each is an allocation of its own, and keeps its mark in its header.

use std::alloc::{Layout, alloc, dealloc, realloc};
use std::collections::BTreeMap;
use std::ptr::NonNull;

use quartet_abi::layout::{Header, Kind};

const ALIGNMENT: usize = 16;
const HUGE_PAGE: usize = 2 << 20;

pub(super) struct LargeObjects {
    /// The size of the object at each address.
    sizes: BTreeMap<usize, usize>,
}

impl LargeObjects {
    pub(super) const fn new() -> Self {
        Self { sizes: BTreeMap::new() }
    }

    pub(super) fn allocate(&mut self, size: usize) -> Option<NonNull<Header>> {
        let layout = Layout::from_size_align(size, ALIGNMENT).ok()?;
        // SAFETY: a large object's size is not zero.
        self.record(unsafe { alloc(layout) }, size)
    }

    /// # Safety
    /// `object` is one of these, and the caller holds the only pointer to it.
    pub(super) unsafe fn resize(&mut self, object: NonNull<Header>, size: usize) -> Option<NonNull<Header>> {
        Layout::from_size_align(size, ALIGNMENT).ok()?;
        let old = Layout::from_size_align(self.sizes.remove(&(object.as_ptr() as usize))?, ALIGNMENT).ok()?;
        // SAFETY: it was allocated with `old`, and the new size was checked above.
        self.record(unsafe { realloc(object.as_ptr().cast(), old, size) }, size)
    }

    fn record(&mut self, start: *mut u8, size: usize) -> Option<NonNull<Header>> {
        let object = NonNull::new(start)?;
        prefer_huge_pages(start, size);
        self.sizes.insert(start as usize, size);
        Some(object.cast())
    }

    /// The object that `address` points into, or just past.
    pub(super) fn find(&self, address: usize) -> Option<NonNull<Header>> {
        let (start, size) = self.sizes.range(..=address).next_back()?;
        (address <= start + size).then(|| NonNull::new(*start as *mut Header))?
    }

    pub(super) fn clear_marks(&mut self) {
        // SAFETY: each entry is an allocation that begins with a header.
        self.sizes.keys().for_each(|start| unsafe { (*(*start as *mut Header)).flags &= !Header::MARKED });
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = NonNull<Header>> {
        self.sizes.keys().filter_map(|start| NonNull::new(*start as *mut Header))
    }

    pub(super) fn count(&self) -> usize {
        self.sizes.len()
    }

    /// Frees the unmarked objects. Returns the bytes that are live.
    pub(super) fn sweep(&mut self, poison: bool) -> usize {
        let mut live = 0;
        self.sizes.retain(|start, size| {
            let header = *start as *mut Header;
            // SAFETY: each entry is an allocation of this size, and nothing refers to an unmarked one.
            unsafe {
                let marked = (*header).flags & Header::MARKED != 0;
                if marked {
                    live += *size;
                } else {
                    if poison {
                        header.cast::<u8>().write_bytes(Kind::Poison as u8, *size);
                    }
                    dealloc(header.cast(), Layout::from_size_align_unchecked(*size, ALIGNMENT));
                }
                marked
            }
        });
        live
    }
}

impl Drop for LargeObjects {
    fn drop(&mut self) {
        for (start, size) in &self.sizes {
            // SAFETY: each entry is an allocation of this size, and no object outlives its heap.
            unsafe { dealloc(*start as *mut u8, Layout::from_size_align_unchecked(*size, ALIGNMENT)) };
        }
    }
}

/// Page faults dominate the cost of a growing heap, and huge pages take 512 times fewer.
pub(super) fn prefer_huge_pages(start: *mut u8, size: usize) {
    let first = (start as usize).next_multiple_of(HUGE_PAGE);
    let length = (start as usize + size).saturating_sub(first) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: the range is ours, and the advice does not change its contents.
        unsafe {
            libc::madvise(first as *mut _, length, libc::MADV_HUGEPAGE)
        };
    }
}
