//! The first half of every value: what kind of thing its 64-bit payload is.

use core::fmt;
use core::ops::{BitAnd, BitOr, Sub};

macro_rules! tags {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
        #[repr(u8)]
        pub enum Tag {
            $($(#[$doc])* $name,)*
        }

        impl Tag {
            pub const ALL: &[Tag] = &[$(Tag::$name,)*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Tag::$name => stringify!($name),)*
                }
            }
        }
    };
}

tags! {
    /// No value: an unbound variable, a missing field, an omitted argument. Scripts never see it. Being zero, it
    /// is also what an object's header reads as, which spares a test on every field access.
    Absent,
    /// A weak reference. Like `Absent`, it makes an inline load from a field or a list decline.
    Weak,
    Null,
    Bool,
    Int,
    /// A double that is held as an integer, within [`crate::WHOLE_LIMIT`] and never `-0`. A script cannot tell
    /// it from the equal `Float`, so either may be replaced by the other at any time.
    Whole,
    Float,
    /// A 32-bit float, in the low half of the payload.
    Single,
    /// A Unicode scalar value.
    Rune,
    /// A small constant whose meaning belongs to the language.
    Marker,
    /// A pointer that belongs to the host.
    Handle,
    /// An integer that does not fit `Int`.
    Big,
    Str,
    List,
    Tuple,
    /// Laid out as a tuple of its bounds.
    Range,
    /// A hash table. Its layout belongs to the language.
    Table,
    Function,
    /// Laid out as a function whose first capture is its state.
    Generator,
    Class,
    Object,
    /// A mutable place that holds one value.
    Cell,
    /// Any other Rust value on the heap.
    Foreign,
    /// Returned in place of a result: the caller must make the call that the runtime has put aside.
    TailCall,
    /// Returned in place of a result: the runtime holds what was thrown.
    Error,
}

impl Tag {
    /// Whether the payload points to a header.
    #[inline]
    pub const fn is_heap(self) -> bool {
        TagSet::HEAP.contains(self)
    }

    pub fn from_name(name: &str) -> Option<Tag> {
        Tag::ALL.iter().copied().find(|tag| tag.name() == name)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct TagSet(u32);

impl TagSet {
    pub const EMPTY: Self = Self(0);
    /// Every tag that a variable may hold.
    pub const ANY: Self = Self::between(Tag::Absent, Tag::Foreign);
    /// Every tag that a call may return.
    pub const RETURNED: Self = Self::between(Tag::Absent, Tag::Error);
    pub const NUMBERS: Self = Self::between(Tag::Int, Tag::Single);
    pub const HEAP: Self = Self::between(Tag::Big, Tag::Foreign).with(Tag::Weak);
    /// Tags whose references are counted, in a program that has weak references.
    pub const COUNTED: Self = Self::HEAP.without(Self::of(&[Tag::Str]));
    /// Tags that only the runtime may read out of a field or a list.
    pub const INDIRECT: Self = Self::of(&[Tag::Absent, Tag::Weak]);

    const fn between(first: Tag, last: Tag) -> Self {
        Self((2 << last as u32) - (1 << first as u32))
    }

    pub const fn of(tags: &[Tag]) -> Self {
        match tags {
            [] => Self::EMPTY,
            [first, others @ ..] => Self::of(others).with(*first),
        }
    }

    pub const fn with(self, tag: Tag) -> Self {
        Self(self.0 | 1 << tag as u32)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline]
    pub const fn contains(self, tag: Tag) -> bool {
        self.0 >> tag as u32 & 1 != 0
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Bit `n` is set for the tag whose number is `n`.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The tag, if there is exactly one.
    pub fn single(self) -> Option<Tag> {
        (self.len() == 1).then(|| Tag::ALL[self.0.trailing_zeros() as usize])
    }

    pub fn iter(self) -> impl Iterator<Item = Tag> {
        Tag::ALL.iter().copied().filter(move |tag| self.contains(*tag))
    }
}

impl From<Tag> for TagSet {
    fn from(tag: Tag) -> Self {
        Self::EMPTY.with(tag)
    }
}

impl<T: Into<TagSet>> BitOr<T> for TagSet {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl<T: Into<TagSet>> BitOr<T> for Tag {
    type Output = TagSet;

    fn bitor(self, other: T) -> TagSet {
        TagSet::from(self) | other
    }
}

impl<T: Into<TagSet>> BitAnd<T> for TagSet {
    type Output = Self;

    fn bitand(self, other: T) -> Self {
        Self(self.0 & other.into().0)
    }
}

impl<T: Into<TagSet>> Sub<T> for TagSet {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.without(other.into())
    }
}

/// `Int|Float`; or, for a set that holds most tags, what it lacks: `Any-Absent`.
impl fmt::Debug for TagSet {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut listed = *self;
        let mut separator = "";
        if self.is_empty() {
            return out.write_str("Never");
        }
        if self.len() > Self::ANY.len() / 2 {
            out.write_str("Any")?;
            (Self::ANY - *self).iter().try_for_each(|tag| write!(out, "-{tag:?}"))?;
            (listed, separator) = (*self - Self::ANY, "|");
        }
        listed.iter().try_for_each(|tag| write!(out, "{}{tag:?}", core::mem::replace(&mut separator, "|")))
    }
}
