//! Strings seen as code points, for the languages whose strings are UTF-8.

use quartet_abi::layout::Header;

use super::{CACHES, Str};

/// The most code points that one look-up walks over.
const STRIDE: usize = 32;

#[derive(Clone, Copy)]
struct Position {
    index: usize,
    offset: usize,
}

const START: Position = Position { index: 0, offset: 0 };

/// What look-ups have learnt about the bytes of a non-ASCII string, so that indexing it in any order takes linear
/// time overall. Strings that were extended from one another share their bytes, and so their guide.
pub(super) struct Guide {
    data: *const u8,
    last: Position,
    /// The offset of every [`STRIDE`]th code point, as far as look-ups have needed them.
    milestones: Vec<usize>,
}

impl Guide {
    pub(super) const UNUSED: Self = Self { data: std::ptr::null(), last: START, milestones: Vec::new() };

    fn milestone_before(&mut self, text: &str, index: usize) -> Position {
        let number = index / STRIDE;
        while self.milestones.len() <= number {
            let next = self.milestones.last().map_or(0, |last| last + width(text[*last..].chars(), STRIDE));
            self.milestones.push(next);
        }
        Position { index: number * STRIDE, offset: self.milestones[number] }
    }
}

/// Must be called before the memory of any string is reused.
pub(crate) fn forget_text_position() {
    CACHES.guides.borrow_mut().fill_with(|| Guide::UNUSED);
}

/// The bytes that the first `count` of these take.
fn width(characters: impl Iterator<Item = char>, count: usize) -> usize {
    characters.take(count).map(char::len_utf8).sum()
}

impl Str {
    /// The text, up to the first byte that is not UTF-8.
    #[inline]
    pub fn text(&self) -> &str {
        if self.has_flag(Header::UTF8) {
            // SAFETY: the flag is set only on bytes that came from a `str` or are ASCII.
            unsafe { str::from_utf8_unchecked(self.bytes()) }
        } else {
            self.bytes().utf8_chunks().next().map_or("", |chunk| chunk.valid())
        }
    }

    #[inline]
    pub fn char_count(self) -> usize {
        if self.is_ascii() {
            return self.len();
        }
        if self.layout().characters != 0 {
            return self.layout().characters as usize;
        }
        let count = self.text().chars().count();
        // SAFETY: the string is live, and static ones are in writable memory.
        unsafe { (*self.0.as_ptr()).characters = count.try_into().unwrap_or(0) };
        count
    }

    #[inline]
    pub fn char_at(self, index: usize) -> Option<char> {
        self.text()[self.char_offset(index)?..].chars().next()
    }

    /// The byte offset of the code point at `index`, which may be the end.
    #[inline]
    pub fn char_offset(self, index: usize) -> Option<usize> {
        (index <= self.char_count()).then(|| if self.is_ascii() { index } else { self.seek(index) })
    }

    fn seek(self, index: usize) -> usize {
        let (text, data) = (self.text(), self.layout().data);
        let end = Position { index: self.char_count(), offset: text.len() };
        let mut guides = CACHES.guides.borrow_mut();
        let found = guides.iter().position(|guide| guide.data == data).unwrap_or(guides.len() - 1);
        (0..found).rev().for_each(|before| guides.swap(before, before + 1));
        let guide = &mut guides[0];
        if guide.data != data {
            *guide = Guide { data, ..Guide::UNUSED };
        }
        // A longer string may share these bytes, so the last position can lie past the end.
        let last = if guide.last.offset <= text.len() { guide.last } else { START };
        let distance = |from: Position| from.index.abs_diff(index);
        let nearest = if distance(last) <= distance(end) { last } else { end };
        let from = if distance(nearest) <= STRIDE { nearest } else { guide.milestone_before(text, index) };
        let offset = if index >= from.index {
            from.offset + width(text[from.offset..].chars(), distance(from))
        } else {
            from.offset - width(text[..from.offset].chars().rev(), distance(from))
        };
        guide.last = Position { index, offset };
        offset
    }
}
