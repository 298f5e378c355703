//! Strings of bytes.
//!
//! Long strings share a buffer with the strings that they were extended from: if a string ends where its buffer's
//! used part ends, appending writes in place. Building a string in a loop therefore takes linear time.

use std::ops::Range;
use std::ptr::NonNull;

use quartet_abi::layout::{self, Buffer, Header, Kind};

use super::{CACHES, List, bytes};
use crate::memory::heap::{self, Tracer};
use crate::program::program;
use crate::statics::OneThread;

/// The most bytes that are stored with the header.
const INLINE_LIMIT: usize = 96;
const TEXT_FLAGS: u8 = Header::ASCII | Header::UTF8;

/// Equality compares the bytes.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Str(pub(super) NonNull<layout::Str>);

impl Str {
    pub fn new(bytes: &[u8]) -> Self {
        Self::joined(bytes, &[], if bytes.is_ascii() { TEXT_FLAGS } else { 0 }, 0)
    }

    /// The shared string of one byte.
    #[inline]
    pub fn of_byte(byte: u8) -> Self {
        // SAFETY: the table is static, and has an entry for every byte.
        Self(unsafe { NonNull::new_unchecked(BYTE_STRINGS.get().cast::<layout::Str>().add(byte.into())) })
    }

    /// The decimal digits of `integer`.
    #[inline]
    pub fn of_integer(integer: i64) -> Self {
        Self::joined(itoa::Buffer::new().format(integer).as_bytes(), &[], TEXT_FLAGS, 0)
    }

    /// A new string of some of the bytes.
    #[inline(always)]
    pub fn part(self, range: Range<usize>) -> Self {
        let bytes = &self.bytes()[range];
        Self::joined(bytes, &[], if self.is_ascii() { TEXT_FLAGS } else { flags_of(bytes) }, 0)
    }

    /// New strings of what lies before, between and after the occurrences of `separator`.
    pub fn split_at_byte(self, separator: u8) -> List {
        let pieces = List::for_strings();
        bytes::for_each_piece(self.bytes(), separator, |piece| pieces.push(self.part(piece)));
        pieces
    }

    #[inline(always)]
    fn joined(first: &[u8], second: &[u8], flags: u8, spare: usize) -> Self {
        let length = first.len() + second.len();
        // SAFETY: it is filled below.
        let (string, data) = unsafe {
            if length <= INLINE_LIMIT {
                let string = heap::allocate::<layout::Str>(size_of::<layout::Str>() + length, Kind::Str, flags, 0);
                (string, string.as_ptr().wrapping_add(1).cast())
            } else {
                let string = heap::allocate(size_of::<layout::Str>(), Kind::Str, flags | Header::BUFFERED, 0);
                (string, new_buffer(length, length + spare))
            }
        };
        // SAFETY: `data` is fresh and has room for both parts.
        unsafe {
            bytes::copy(first, data);
            bytes::copy(second, data.add(first.len()));
            Self::fill(string, data, length)
        }
    }

    /// # Safety
    /// `string` has a header, and `data` is `length` bytes that its flags describe.
    #[inline]
    unsafe fn fill(string: NonNull<layout::Str>, data: *const u8, length: usize) -> Self {
        // SAFETY: passed on from the caller.
        unsafe { string.write(layout::Str { header: string.cast().read(), length, data, hash: 0, characters: 0 }) };
        Self(string)
    }

    #[inline]
    pub(super) fn layout(&self) -> &layout::Str {
        // SAFETY: a handle's object is live.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub(super) fn has_flag(self, flag: u8) -> bool {
        self.layout().header.flags & flag != 0
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: bytes never change once a string holds them, and a pointer to them keeps them alive.
        unsafe { std::slice::from_raw_parts(self.layout().data, self.len()) }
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
    pub fn is_ascii(self) -> bool {
        self.has_flag(Header::ASCII)
    }

    /// A new string of both.
    #[inline(always)]
    pub fn concat(self, other: Self) -> Self {
        self.extended(other.bytes(), other.layout().header.flags)
    }

    /// A new string with the decimal digits of `integer` added.
    pub fn concat_integer(self, integer: i64) -> Self {
        self.extended(itoa::Buffer::new().format(integer).as_bytes(), TEXT_FLAGS)
    }

    #[inline(always)]
    fn extended(self, tail: &[u8], tail_flags: u8) -> Self {
        let flags = self.layout().header.flags & tail_flags & TEXT_FLAGS;
        if self.len() + tail.len() <= INLINE_LIMIT {
            return Self::joined(self.bytes(), tail, flags, 0);
        }
        self.extended_in_buffer(tail, flags)
    }

    #[inline(never)]
    fn extended_in_buffer(self, tail: &[u8], flags: u8) -> Self {
        let length = self.len() + tail.len();
        let copied = |spare| Self::joined(self.bytes(), tail, flags, spare);
        let Some(mut buffer) = self.buffer() else { return copied(0) };
        // SAFETY: the string keeps its buffer alive.
        let buffer = unsafe { buffer.as_mut() };
        if buffer.used != self.len() {
            return copied(0);
        }
        if length > buffer.capacity {
            return copied(length / 2);
        }
        buffer.used = length;
        let data = self.layout().data.cast_mut();
        // SAFETY: the buffer has room, and no string holds the bytes past what was used.
        unsafe {
            bytes::copy(tail, data.add(self.len()));
            Self::fill(heap::allocate(size_of::<layout::Str>(), Kind::Str, flags | Header::BUFFERED, 0), data, length)
        }
    }

    /// A string with the same bytes and an identity of its own, in constant time.
    pub fn duplicate(self) -> Self {
        let flags = self.layout().header.flags;
        if flags & (Header::BUFFERED | Header::STATIC) == 0 {
            return Self::joined(self.bytes(), &[], flags & TEXT_FLAGS, 0);
        }
        let flags = flags & (TEXT_FLAGS | Header::BUFFERED);
        // SAFETY: it is filled below.
        let copy = unsafe { heap::allocate(size_of::<layout::Str>(), Kind::Str, flags, 0) };
        // SAFETY: the bytes are static, or in a buffer that the copy's flag keeps alive.
        unsafe { Self::fill(copy, self.layout().data, self.len()) }
    }

    /// Gives this string other contents, for all who hold it. It must not be static or a key of a table.
    pub fn overwrite(self, text: &str) {
        assert!(!self.has_flag(Header::STATIC), "a shared constant cannot be changed");
        super::forget_text_position();
        let data = new_buffer(text.len(), text.len());
        let flags = Header::BUFFERED | if text.is_ascii() { TEXT_FLAGS } else { Header::UTF8 };
        // SAFETY: the buffer is fresh and big enough. The old bytes stay as they are for whoever borrows them.
        unsafe {
            data.copy_from_nonoverlapping(text.as_ptr(), text.len());
            heap::note_change(self.0);
            (*self.0.as_ptr()).header.flags = flags;
            Self::fill(self.0, data, text.len());
        }
    }

    /// The language's hash of the bytes, worked out once.
    #[inline]
    pub fn hash_with(self, hash: impl FnOnce(&[u8]) -> u32) -> u32 {
        if self.layout().hash == 0 {
            let hash = hash(self.bytes());
            // SAFETY: the string is live, and static ones are in writable memory.
            unsafe { (*self.0.as_ptr()).hash = hash };
        }
        self.layout().hash
    }

    /// The index of this text among the names that the program uses for fields and methods.
    #[inline]
    pub(super) fn name_index(self) -> Option<usize> {
        if self.has_flag(Header::NAME) {
            return Some(self.layout().header.small.into());
        }
        let indices = CACHES.name_indices.get_or_init(|| program_names().iter().map(Self::bytes).zip(0..).collect());
        indices.get(self.bytes()).copied()
    }

    fn buffer(self) -> Option<NonNull<Buffer>> {
        self.has_flag(Header::BUFFERED).then(|| buffer_of(self.layout().data.cast_mut()))
    }

    pub(super) fn trace_children(self, tracer: &mut Tracer) {
        if let Some(buffer) = self.buffer() {
            // SAFETY: the string keeps its buffer alive.
            unsafe { tracer.retain_buffer(buffer.cast()) };
        }
    }
}

/// What can be said of some bytes.
#[inline(never)]
fn flags_of(bytes: &[u8]) -> u8 {
    match bytes.is_ascii() {
        true => TEXT_FLAGS,
        false if str::from_utf8(bytes).is_ok() => Header::UTF8,
        false => 0,
    }
}

/// Allocates a buffer, and returns where its data starts.
pub(super) fn new_buffer(used: usize, capacity: usize) -> *mut u8 {
    let size = size_of::<Buffer>().saturating_add(capacity);
    // SAFETY: the collector reads no more of a buffer than its header.
    let buffer = unsafe { heap::allocate::<Buffer>(size, Kind::Buffer, 0, 0) }.as_ptr();
    // SAFETY: the allocation begins with a `Buffer`.
    unsafe { ((*buffer).used, (*buffer).capacity) = (used, capacity) };
    buffer.wrapping_add(1).cast()
}

/// The buffer whose data starts at `data`.
pub(super) fn buffer_of(data: *mut u8) -> NonNull<Buffer> {
    NonNull::new(data.cast::<Buffer>().wrapping_sub(1)).expect("buffers are on the heap")
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || bytes::are_equal(self.bytes(), other.bytes())
    }
}

impl Eq for Str {}

impl std::hash::Hash for Str {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.bytes().hash(hasher);
    }
}

impl From<&str> for Str {
    fn from(text: &str) -> Self {
        Self::joined(text.as_bytes(), &[], if text.is_ascii() { TEXT_FLAGS } else { Header::UTF8 }, 0)
    }
}

impl From<String> for Str {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

/// Bytes that are not UTF-8 are shown as U+FFFD.
impl std::fmt::Display for Str {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.pad(&String::from_utf8_lossy(self.bytes()))
    }
}

/// A parameter of this type is the name of a member. The compiler gives each constant that is passed as one an
/// index, by which a [`super::Class`] finds the member without hashing.
pub type Name = Str;

/// By their indices.
#[inline]
pub(crate) fn program_names() -> &'static [Name] {
    // SAFETY: the table is static, and a `Name` is a pointer to a string.
    unsafe { std::slice::from_raw_parts(program().names.cast(), program().name_count) }
}

static EVERY_BYTE: [u8; 256] = {
    let mut bytes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

#[unsafe(export_name = "quartet_byte_strings")]
static BYTE_STRINGS: OneThread<[layout::Str; 256]> = OneThread::new({
    const HEADER: Header = Header::new(Kind::Str, Header::STATIC, 0);
    let mut strings =
        [const { layout::Str { header: HEADER, length: 1, data: std::ptr::null(), hash: 0, characters: 0 } }; 256];
    let mut byte = 0;
    while byte < 256 {
        strings[byte].data = &EVERY_BYTE[byte];
        strings[byte].header.flags |= if byte < 128 { TEXT_FLAGS } else { 0 };
        byte += 1;
    }
    strings
});
