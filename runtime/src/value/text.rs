//! Strings seen as code points, for the languages whose strings are UTF-8.

use std::cell::Cell;

use quartet_abi::layout::Header;

use super::Str;

/// Where the last look-up in a non-ASCII string ended, so that walking one by index takes linear time.
#[derive(Clone, Copy)]
struct Position {
    data: *const u8,
    index: usize,
    offset: usize,
}

const NOWHERE: Position = Position { data: std::ptr::null(), index: 0, offset: 0 };

thread_local! {
    /// Two, so that comparing two strings character by character is linear too. The more recent comes first.
    static POSITIONS: Cell<[Position; 2]> = const { Cell::new([NOWHERE; 2]) };
}

/// Must be called before the memory of any string is reused.
pub(crate) fn forget_text_position() {
    POSITIONS.set([NOWHERE; 2]);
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
        let [recent, older] = POSITIONS.get();
        let (known, other) = if recent.data == data { (recent, older) } else { (older, recent) };
        let start = Position { data, index: 0, offset: 0 };
        let end = Position { data, index: self.char_count(), offset: text.len() };
        // A longer string may share these bytes, so the known position can lie past the end.
        let known = if known.data == data && known.offset <= text.len() { known } else { start };
        let from = [known, start, end].into_iter().min_by_key(|from| from.index.abs_diff(index)).unwrap_or(start);
        let width = |characters: &mut dyn Iterator<Item = char>| -> usize {
            characters.take(from.index.abs_diff(index)).map(char::len_utf8).sum()
        };
        let offset = if index >= from.index {
            from.offset + width(&mut text[from.offset..].chars())
        } else {
            from.offset - width(&mut text[..from.offset].chars().rev())
        };
        POSITIONS.set([Position { data, index, offset }, other]);
        offset
    }
}
