//! How values lie in memory. Each heap object begins with a [`Header`].

use crate::Tag;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct RawValue {
    pub tag: Tag,
    /// Zero for `Absent` and `Null`, and zero-extended where narrower, so equal bits mean the same value.
    pub payload: u64,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Header {
    pub kind: Kind,
    pub flags: u8,
    /// A list's [`Storage`], a closure's number of captures, a name's index, or [`Object::HIDDEN_CLASS`].
    pub small: u16,
    /// One more than the object's index in the table of rarely used extras, or zero. With the top bit set, it is the
    /// object's reference count instead.
    pub annex: u32,
}

impl Header {
    /// Flag: part of the executable, so neither marked nor freed.
    pub const STATIC: u8 = 1;
    /// Flag: allocated on its own, not in a page.
    pub const LARGE: u8 = 2;
    /// Flag: the mark bit of a large object.
    pub const MARKED: u8 = 4;
    /// Flag: a string of ASCII only.
    pub const ASCII: u8 = 8;
    /// Flag: a string that is known to be UTF-8.
    pub const UTF8: u8 = 16;
    /// Flag: a string that is one of the program's names.
    pub const NAME: u8 = 32;
    /// Flag, for all but strings: its references are counted. The runtime must be told before it gains or loses one.
    pub const TALLIED: u8 = Self::NAME;
    /// Flag: a string or list whose data is a [`Buffer`].
    pub const BUFFERED: u8 = 64;
    /// Flag: it has survived a collection and not changed since. The collector must be told before it gains a pointer.
    pub const WATCHED: u8 = 128;

    pub const fn new(kind: Kind, flags: u8, small: u16) -> Self {
        Self { kind, flags, small, annex: 0 }
    }

    /// The header as the one word that generated code stores.
    pub const fn to_bits(self) -> u64 {
        self.kind as u64 | (self.flags as u64) << 8 | (self.small as u64) << 16 | (self.annex as u64) << 32
    }
}

/// Tells the collector which layout follows a header.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Kind {
    /// Zero, so that the header reads as an absent field.
    Object,
    Class,
    Str,
    List,
    Tuple,
    Closure,
    Cell,
    Foreign,
    Buffer,
    /// What the stress mode fills freed memory with.
    Poison = 0xDB,
}

/// A short string's bytes follow it; a long one's are in a [`Buffer`].
#[repr(C)]
pub struct Str {
    pub header: Header,
    pub length: usize,
    pub data: *const u8,
    /// The language's hash, or zero until it is asked for.
    pub hash: u32,
    /// The number of code points, or zero until it is asked for.
    pub characters: u32,
}

/// The data of a long string or list follows this.
#[repr(C)]
pub struct Buffer {
    pub header: Header,
    /// How many bytes some string holds. A string that ends here can be extended in place.
    pub used: usize,
    pub capacity: usize,
}

/// A short list's items follow it; a long one's are in a [`Buffer`].
#[repr(C)]
pub struct List {
    pub header: Header,
    pub length: usize,
    pub data: *mut u8,
    pub capacity: usize,
}

impl List {
    /// Room for the first few items of a list that starts empty.
    pub const FIRST_BYTES: usize = 32;
}

/// How a list holds its items. If they all have one tag, only their payloads are stored.
///
/// *Gapped* storage also holds one value of another tag, the *filler*, any number of times: the null that a list was
/// made full of, say. A reserved payload, the *gap*, stands for it. The data is then in a [`Buffer`], and the filler
/// lies just before the data, over the two counts that only strings use.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(transparent)]
pub struct Storage(pub u16);

const _: () = assert!(size_of::<Buffer>() == size_of::<Header>() + size_of::<RawValue>());

impl Storage {
    /// Whole values, tag and payload.
    pub const MIXED: Self = Self(0x80);
    const NARROW: u16 = 0x40;
    pub const GAPPED: u16 = 0x100;
    /// The gap among 64-bit payloads that are no pointers. As a double, it is a NaN that no arithmetic gives.
    pub const WIDE_GAP: u64 = 0x7ff5_a5a5_a5a5_a5a5;

    /// Payloads of 64 bits.
    pub const fn wide(tag: Tag) -> Self {
        Self(tag as u16)
    }

    /// Payloads of 32 bits, sign-extended, for `Int` and `Whole`; of one byte for `Bool`.
    pub const fn narrow(tag: Tag) -> Self {
        Self(tag as u16 | Self::NARROW)
    }

    /// The tightest storage that any value with this tag may fit.
    #[inline]
    pub const fn tightest(tag: Tag) -> Self {
        match tag {
            Tag::Int | Tag::Whole | Tag::Bool => Self::narrow(tag),
            // Inline code trusts that a list of one tag holds nothing indirect.
            Tag::Absent | Tag::Weak => Self::MIXED,
            _ => Self::wide(tag),
        }
    }

    pub const fn gapped(self) -> Self {
        Self(self.0 | Self::GAPPED)
    }

    /// The same without gaps.
    pub const fn plain(self) -> Self {
        Self(self.0 & !Self::GAPPED)
    }

    pub const fn is_narrow(self) -> bool {
        self.0 & Self::NARROW != 0
    }

    pub const fn is_gapped(self) -> bool {
        self.0 & Self::GAPPED != 0
    }

    /// The tag of every item but the filler, unless the storage is mixed.
    #[inline]
    pub const fn tag(self) -> Option<Tag> {
        if self.0 == Self::MIXED.0 { None } else { Some(Tag::ALL[(self.0 & (Self::NARROW - 1)) as usize]) }
    }

    /// The bytes that one item takes.
    #[inline]
    pub const fn width(self) -> usize {
        match self {
            Self::MIXED => size_of::<RawValue>(),
            _ if self.plain().0 == Self::narrow(Tag::Bool).0 => 1,
            _ if self.is_narrow() => 4,
            _ => 8,
        }
    }

    /// The payload that stands for the filler. A list whose items have that payload cannot be gapped.
    #[inline]
    pub const fn gap(self) -> u64 {
        match self.tag() {
            Some(Tag::Bool) => 2,
            Some(tag) if tag.is_heap() => 0,
            // Not the least integer itself, which programs use for "nothing found yet".
            _ if self.is_narrow() => (i32::MIN + 0x5a5) as u64,
            _ => Self::WIDE_GAP,
        }
    }
}

/// The parts follow.
#[repr(C)]
pub struct Tuple {
    pub header: Header,
    pub length: usize,
}

/// The captures follow.
#[repr(C)]
pub struct Closure {
    pub header: Header,
    pub code: *const Code,
}

/// The states of a generator. A positive state is the suspension point that it waits at.
pub mod generator_state {
    pub const FRESH: i64 = 0;
    pub const RUNNING: i64 = -1;
    pub const DONE: i64 = -2;
}

/// How every function can be called. The callee reads its arguments before it runs any other code.
pub type Entry = crate::value_call!(
    fn(callee: *mut Closure, this_tag: u64, this_payload: u64, arguments: *const RawValue, count: usize) -> RawValue
);

/// What all closures of one function share.
#[repr(C)]
pub struct Code {
    pub entry: Entry,
    pub name: *const u8,
    pub name_length: usize,
    pub required: u32,
    pub optional: u32,
    pub variadic: bool,
    pub builtin: bool,
    /// A constant that the front end chose, for the language's own use.
    pub about: RawValue,
}

#[repr(C)]
pub struct Cell {
    pub header: Header,
    pub value: RawValue,
}

/// The fields follow.
#[repr(C)]
pub struct Object {
    pub header: Header,
    pub class: *mut Class,
}

impl Object {
    /// The offset of a byte: one more than the index of the object's hidden class in the program's table, or zero.
    /// The other byte of the header's `small` is zero.
    pub const HIDDEN_CLASS: usize = core::mem::offset_of!(Header, small) + 1;

    pub const fn header(hidden_class: u8) -> Header {
        Header::new(Kind::Object, 0, u16::from_le_bytes([0, hidden_class]))
    }
}

/// Two tables follow, both indexed by a name's index: a closure pointer or null for each method name, and then a
/// `u16` for each name, which is the field's offset in an object, [`Class::UNKNOWN`] or [`Class::LACKING`].
#[repr(C)]
pub struct Class {
    pub header: Header,
    pub object_header: Header,
    /// What a new object's fields start as.
    pub template: *const RawValue,
    pub field_count: usize,
    /// The runtime's own record of the members.
    pub members: RawValue,
    /// For the language's own use.
    pub data: RawValue,
}

impl Class {
    /// In the header's `small`: an object has been made, so the inline fields are fixed.
    pub const USED: u16 = 1;
    /// The runtime must be asked. An object reads as `Absent` at this offset.
    pub const UNKNOWN: u16 = 0;
    /// The class surely has no such member. An object reads as `Absent` at this offset too.
    pub const LACKING: u16 = 2;
}

/// The sizes of cell that pages hold. Anything bigger is a large object.
pub const CELL_SIZES: [usize; 24] = [
    16, 32, 48, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 512, 640, 768, 1024, 1280, 1600, 2000, 2672, 4016,
    8032,
];

/// The index in [`CELL_SIZES`] of the smallest cell that holds `size` bytes, which is not zero.
#[inline]
pub fn size_class(size: usize) -> Option<usize> {
    if size <= 128 { Some((size - 1) / 16) } else { CELL_SIZES.iter().position(|cell| *cell >= size) }
}

/// A run of free cells of one size, which allocation bumps through.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Run {
    pub next: usize,
    pub end: usize,
}
