//! Pages of equal cells, with their mark bits.
//!
//! Sweeping is free: the marks of the last collection say which cells are taken, and allocation bumps through the
//! runs between them, so dead objects are never touched.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;

use quartet_abi::layout::{CELL_SIZES, Header, Kind, Run};

use super::collect::Extent;
use crate::memory::stack;
use crate::os::process::out_of_memory;

const PAGE_SIZE: usize = 32 << 10;
/// Pages come from the system in chunks, aligned so that each can be one huge page.
const CHUNK_SIZE: usize = 2 << 20;
/// Aligning takes one more chunk of address space, so a growing heap asks for several at once.
const MOST_RESERVED_CHUNKS: usize = 16;
/// Under a cap on the address space, it asks for at most one part in so many. What it only reserves is otherwise
/// missing when marking needs room.
const RESERVED_SHARE: usize = 8;
/// Fast code may load a value at `Class::LACKING` before it tests its tag. That reaches past an object without fields.
const OVERHANG: usize = GRANULE;
/// There is one bit for each granule; only that of a cell's first granule is used.
const GRANULE: usize = 16;
const WORDS: usize = PAGE_SIZE / GRANULE / 64;
/// A page with this many live bytes is not worth searching for free cells.
const NEARLY_FULL: usize = PAGE_SIZE * 3 / 4;
/// A heap of fewer chunks can afford to leave emptier pages alone, whose runs are still short.
const FEW_CHUNKS: usize = 6;
const DOTTED: usize = PAGE_SIZE / 16;
const FIRST_CELL: usize = size_of::<Page>().next_multiple_of(64);

#[repr(C)]
struct Page {
    marks: [u64; WORDS],
    /// During a full collection: the marks from before it. Otherwise zero.
    survivors: [u64; WORDS],
    /// Zero while the page is unused.
    cell_size: usize,
    /// Each cell below this offset holds an object. Above it, only those that survived the last collection do.
    filled: usize,
    /// The bytes of the cells that were marked when it was last counted.
    live: usize,
}

pub(super) struct Pages {
    /// Sorted, for the conservative scan.
    chunks: Vec<usize>,
    /// The part of the newest chunk that has never been used.
    untouched: Run,
    /// The chunks that the system has given and that are not yet in use.
    reserved: Run,
    /// All that the system has given.
    allocations: Vec<Run>,
    unused: Vec<*mut Page>,
    classes: [SizeClass; CELL_SIZES.len()],
    /// The bytes of all marked cells.
    pub(super) live: usize,
}

struct SizeClass {
    /// Those that may hold young objects. Allocation has reached the last.
    young: Vec<*mut Page>,
    roomy: Vec<*mut Page>,
    full: Vec<*mut Page>,
}

/// It asks the system itself, because Rust's allocator would end the program where fewer chunks may do.
fn reserve(chunks: usize) -> Option<Run> {
    // SAFETY: the size is not zero.
    let start = NonNull::new(unsafe { System.alloc(layout_of_chunks(chunks * CHUNK_SIZE)) })?.as_ptr() as usize;
    Some(Run { next: start, end: start + chunks * CHUNK_SIZE })
}

fn layout_of_chunks(bytes: usize) -> Layout {
    Layout::from_size_align(bytes + OVERHANG, CHUNK_SIZE).unwrap_or_else(|_| out_of_memory())
}

impl Drop for Pages {
    fn drop(&mut self) {
        for Run { next: start, end } in &self.allocations {
            // SAFETY: it was allocated with this layout, and no object outlives its heap.
            unsafe { System.dealloc(*start as *mut u8, layout_of_chunks(end - start)) };
        }
    }
}

impl Pages {
    pub(super) const fn new() -> Self {
        Self {
            chunks: Vec::new(),
            untouched: Run { next: 0, end: 0 },
            reserved: Run { next: 0, end: 0 },
            allocations: Vec::new(),
            unused: Vec::new(),
            classes: [const { SizeClass { young: Vec::new(), roomy: Vec::new(), full: Vec::new() } }; CELL_SIZES.len()],
            live: 0,
        }
    }

    pub(super) fn next_run(&mut self, class: usize) -> Run {
        loop {
            if let Some(run) = self.current_page(class).and_then(Page::take_run) {
                return run;
            }
            let page = self.classes[class].roomy.pop().unwrap_or_else(|| self.new_page(CELL_SIZES[class]));
            self.classes[class].young.push(page);
        }
    }

    /// Gives back all but the first cell of the run that was just taken.
    pub(super) fn shorten(&mut self, class: usize, run: Run) -> Run {
        let end = run.next + CELL_SIZES[class];
        self.give_back(class, Run { next: end, end: run.end });
        Run { next: run.next, end }
    }

    /// Returns the unused end of the run that was taken last.
    pub(super) fn give_back(&mut self, class: usize, run: Run) {
        if let Some(page) = self.current_page(class).filter(|_| run.next != run.end) {
            page.filled = run.next % PAGE_SIZE;
        }
    }

    fn current_page(&mut self, class: usize) -> Option<&mut Page> {
        // SAFETY: listed pages are initialised, and last as long as the heap.
        self.classes[class].young.last().map(|page| unsafe { &mut **page })
    }

    fn new_page(&mut self, cell_size: usize) -> *mut Page {
        let page = self.unused.pop().unwrap_or_else(|| {
            if self.untouched.next == self.untouched.end {
                self.add_chunk();
            }
            self.untouched.next += PAGE_SIZE;
            (self.untouched.next - PAGE_SIZE) as *mut Page
        });
        // SAFETY: the page is ours and holds no object.
        unsafe {
            page.write(Page { marks: [0; WORDS], survivors: [0; WORDS], cell_size, filled: FIRST_CELL, live: 0 })
        };
        page
    }

    fn add_chunk(&mut self) {
        if self.reserved.next == self.reserved.end {
            let affordable = stack::address_space() / RESERVED_SHARE / CHUNK_SIZE;
            let wanted = self.chunks.len().min(affordable).clamp(1, MOST_RESERVED_CHUNKS);
            self.reserved = reserve(wanted).or_else(|| reserve(1)).unwrap_or_else(|| out_of_memory());
            self.allocations.push(self.reserved);
        }
        let start = self.reserved.next;
        self.reserved.next += CHUNK_SIZE;
        // A small program should not pay for clearing a huge page.
        if !self.chunks.is_empty() {
            super::large::prefer_huge_pages(start as *mut u8, CHUNK_SIZE);
        }
        self.chunks.insert(self.chunks.partition_point(|chunk| *chunk < start), start);
        self.untouched = Run { next: start, end: start + CHUNK_SIZE };
    }

    /// Makes every object young again, for a full collection.
    pub(super) fn clear_marks(&mut self) {
        for class in &mut self.classes {
            class.young.extend(class.roomy.drain(..).chain(class.full.drain(..)));
            for page in &class.young {
                // SAFETY: listed pages are initialised, and last as long as the heap.
                let page = unsafe { &mut **page };
                page.survivors = std::mem::replace(&mut page.marks, [0; WORDS]);
            }
        }
    }

    /// While marking: the object that `address` points into, if there is one.
    pub(super) fn find(&self, address: usize) -> Option<NonNull<Header>> {
        self.chunks.binary_search(&(address & !(CHUNK_SIZE - 1))).ok()?;
        if (self.untouched.next..self.untouched.end).contains(&address) {
            return None;
        }
        // SAFETY: every page of a chunk, but for the untouched ones, has been initialised.
        let page = unsafe { &*page_of(address) };
        let index = (address % PAGE_SIZE).checked_sub(FIRST_CELL)?.checked_div(page.cell_size)?;
        let offset = FIRST_CELL + index * page.cell_size;
        page.held_object(offset).then(|| NonNull::new((page.address() + offset) as *mut Header))?
    }

    /// While marking: the string, list, tuple or buffer whose cell ends at `address`. LLVM may walk an array from its
    /// end, and so keep no other pointer to it. Other objects are reached only at constant offsets from their start.
    pub(super) fn find_array_before(&self, address: usize) -> Option<NonNull<Header>> {
        let last = address.checked_sub(1).filter(|_| address.is_multiple_of(GRANULE))?;
        let object = self.find(last).filter(|object| self.find(address) != Some(*object))?;
        // SAFETY: the cell holds an object.
        matches!(unsafe { object.as_ref() }.kind, Kind::Str | Kind::List | Kind::Tuple | Kind::Buffer).then_some(object)
    }

    /// After a full collection: every object.
    pub(super) fn survivors(&self) -> impl Iterator<Item = NonNull<Header>> {
        let pages = self.classes.iter().flat_map(|class| class.roomy.iter().chain(&class.full));
        pages.flat_map(|page| {
            // SAFETY: listed pages are initialised, and last as long as the heap.
            let page = unsafe { &**page };
            let offsets = std::iter::successors(page.next_mark(0), |offset| page.next_mark(offset + GRANULE));
            offsets.filter_map(|offset| NonNull::new((page.address() + offset) as *mut Header))
        })
    }

    /// Makes the unmarked cells available again.
    pub(super) fn sweep(&mut self, extent: Extent, poison: bool) {
        let full = if self.chunks.len() < FEW_CHUNKS { DOTTED } else { NEARLY_FULL };
        for class in &mut self.classes {
            // In reverse, so that the pages are taken again in the order of their addresses.
            for pointer in class.young.drain(..).rev() {
                // SAFETY: listed pages are initialised, and last as long as the heap.
                let page = unsafe { &mut *pointer };
                if poison {
                    page.poison_dead_cells();
                }
                if extent == Extent::Full {
                    page.survivors = [0; WORDS];
                }
                let live = page.marks.iter().map(|word| word.count_ones() as usize).sum::<usize>() * page.cell_size;
                self.live = self.live + live - std::mem::replace(&mut page.live, live);
                page.filled = FIRST_CELL;
                match live {
                    0 => {
                        page.cell_size = 0;
                        self.unused.push(pointer);
                    }
                    _ if live < full => class.roomy.push(pointer),
                    _ => class.full.push(pointer),
                }
            }
        }
    }
}

impl Page {
    fn address(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    fn end_of_cells(&self) -> usize {
        PAGE_SIZE - (PAGE_SIZE - FIRST_CELL) % self.cell_size
    }

    fn held_object(&self, offset: usize) -> bool {
        offset < self.filled || is_set(&self.marks, offset) || is_set(&self.survivors, offset)
    }

    fn take_run(&mut self) -> Option<Run> {
        let end_of_cells = self.end_of_cells();
        let mut start = self.filled;
        while start < end_of_cells && is_set(&self.marks, start) {
            start += self.cell_size;
        }
        self.filled = self.next_mark(start).unwrap_or(end_of_cells);
        (start < end_of_cells).then(|| Run { next: self.address() + start, end: self.address() + self.filled })
    }

    fn next_mark(&self, offset: usize) -> Option<usize> {
        let granule = offset / GRANULE;
        (granule / 64..WORDS).find_map(|index| {
            let word =
                if index == granule / 64 { self.marks[index] & (!0 << (granule % 64)) } else { self.marks[index] };
            (word != 0).then(|| (index * 64 + word.trailing_zeros() as usize) * GRANULE)
        })
    }

    fn poison_dead_cells(&mut self) {
        for offset in (FIRST_CELL..self.end_of_cells()).step_by(self.cell_size) {
            if self.held_object(offset) && !is_set(&self.marks, offset) {
                // SAFETY: the cell is inside the page, and nothing refers to it any more.
                unsafe { ((self.address() + offset) as *mut u8).write_bytes(Kind::Poison as u8, self.cell_size) };
            }
        }
    }
}

#[inline]
fn page_of(address: usize) -> *mut Page {
    (address & !(PAGE_SIZE - 1)) as *mut Page
}

#[inline]
fn is_set(bits: &[u64; WORDS], offset: usize) -> bool {
    bits[offset / GRANULE / 64 % WORDS] >> (offset / GRANULE % 64) & 1 != 0
}

/// Marks a cell, and says whether it was marked before.
///
/// # Safety
/// `cell` is an object in a page.
#[inline]
pub(super) unsafe fn mark(cell: NonNull<Header>) -> bool {
    let granule = cell.as_ptr() as usize % PAGE_SIZE / GRANULE;
    // SAFETY: the caller says that there is a page here.
    let word = unsafe { &mut (*page_of(cell.as_ptr() as usize)).marks[granule / 64] };
    let bit = 1 << (granule % 64);
    let before = *word & bit != 0;
    *word |= bit;
    before
}

/// # Safety
/// `cell` is an object in a page.
pub(super) unsafe fn is_marked(cell: NonNull<Header>) -> bool {
    let address = cell.as_ptr() as usize;
    // SAFETY: the caller says that there is a page here.
    is_set(unsafe { &(*page_of(address)).marks }, address % PAGE_SIZE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pointer_just_past_an_array_finds_it() {
        let mut pages = Pages::new();
        let (first, size) = (pages.next_run(1).next, CELL_SIZES[1]);
        for (index, kind) in [Kind::Tuple, Kind::Cell].into_iter().enumerate() {
            // SAFETY: the run has room for both cells.
            unsafe { ((first + index * size) as *mut Header).write(Header::new(kind, 0, 0)) };
        }
        let found = |address| pages.find_array_before(address).map(|object| object.as_ptr() as usize);
        assert_eq!([first + GRANULE, first + size, first + 2 * size].map(found), [None, Some(first), None]);
    }
}
