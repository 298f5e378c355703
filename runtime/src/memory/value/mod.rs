//! Dynamic values: a tag and a 64-bit payload, and typed handles to what lies on the heap.
//!
//! A handle is a bare pointer that may be copied freely. It stays valid for as long as the collector can find it;
//! the crate's documentation says where that is.

mod bytes;
mod caches;
mod cell;
mod class;
mod convert;
mod entries;
mod entry;
mod foreign;
mod function;
mod list;
mod object;
mod rooted;
mod string;
mod text;
mod tuple;

use std::marker::PhantomData;
use std::ptr::NonNull;

pub(super) use caches::CACHES;
pub use cell::Cell;
pub(crate) use cell::static_cells;
pub use class::{Class, Slot};
pub use convert::FromValue;
pub use entries::Entries;
pub use entry::Entry;
pub use foreign::{ForeignTag, Gc, Managed};
pub(crate) use foreign::{drop_foreign, foreign_contents};
pub use function::{Arity, Builtin, BuiltinCode, Function, Generator, GeneratorState};
pub use list::List;
pub use object::Object;
use quartet_abi::layout::{Header, Kind, RawValue};
use quartet_abi::{Tag, WHOLE_LIMIT};
pub use rooted::RootedVec;
pub(crate) use string::program_names;
pub use string::{Name, Str};
pub(crate) use text::forget_text_position;
pub use tuple::Tuple;

use crate::memory::heap::{Tracer, annex};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Value(RawValue, NotSend);

/// A payload may be a pointer. A type that is `Send` is therefore known to hold no value.
type NotSend = PhantomData<*const ()>;

/// A value taken apart, to match on.
#[derive(Clone, Copy)]
pub enum Unpacked {
    Absent,
    Null,
    Bool(bool),
    Int(i64),
    /// Either form of a double: a `Whole` is converted.
    Float(f64),
    Single(f32),
    Rune(char),
    Marker(u64),
    Handle(usize),
    Str(Str),
    List(List),
    Tuple(Tuple),
    Range(Tuple),
    Function(Function),
    Generator(Generator),
    Class(Class),
    Object(Object),
    Cell(Cell),
    /// A Rust value, with the tag `Big`, `Table`, `Weak` or `Foreign`. [`Value::to`] gives its [`Gc`].
    Foreign,
}

impl Value {
    pub const ABSENT: Self = Self::new(Tag::Absent, 0);
    pub const NULL: Self = Self::new(Tag::Null, 0);
    pub(crate) const ERROR: Self = Self::new(Tag::Error, 0);
    pub(crate) const TAIL_CALL: Self = Self::new(Tag::TailCall, 0);

    #[inline]
    const fn new(tag: Tag, payload: u64) -> Self {
        Self::stored(RawValue { tag, payload })
    }

    /// For what a live object holds.
    #[inline]
    const fn stored(raw: RawValue) -> Self {
        Self(raw, PhantomData)
    }

    /// # Safety
    /// The payload fits the tag, and is live if it is a pointer.
    #[inline]
    pub(crate) const unsafe fn from_raw(raw: RawValue) -> Self {
        Self::stored(raw)
    }

    #[inline]
    pub const fn raw(self) -> RawValue {
        self.0
    }

    pub const fn marker(meaning: u64) -> Self {
        Self::new(Tag::Marker, meaning)
    }

    pub const fn handle(address: usize) -> Self {
        Self::new(Tag::Handle, address as u64)
    }

    /// The double equal to `integer`, held as a `Whole` if it can be.
    #[inline]
    pub fn whole(integer: i64) -> Self {
        if integer.unsigned_abs() <= WHOLE_LIMIT as u64 {
            Self::new(Tag::Whole, integer as u64)
        } else {
            (integer as f64).into()
        }
    }

    /// `double`, held as a `Whole` if it can be.
    #[inline]
    pub fn whole_or_float(double: f64) -> Self {
        let integer = double as i64;
        if (integer as f64).to_bits() == double.to_bits() { Self::whole(integer) } else { double.into() }
    }

    #[inline]
    pub const fn tag(self) -> Tag {
        self.0.tag
    }

    /// The bits of a scalar, or the address of a heap value.
    #[inline]
    pub const fn payload(self) -> u64 {
        self.0.payload
    }

    #[inline]
    pub fn is_absent(self) -> bool {
        self.tag() == Tag::Absent
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self.tag() == Tag::Null
    }

    /// The value, unless it is absent.
    #[inline]
    pub fn present(self) -> Option<Self> {
        (!self.is_absent()).then_some(self)
    }

    /// The same tag and the same bits: for heap values, the same object.
    #[inline]
    pub fn is(self, other: impl Into<Self>) -> bool {
        let other = other.into();
        self.tag() == other.tag() && self.payload() == other.payload()
    }

    #[inline]
    pub fn to<T: FromValue>(self) -> Option<T> {
        T::from_value(self)
    }

    #[inline]
    pub fn as_whole(self) -> Option<i64> {
        (self.tag() == Tag::Whole).then_some(self.payload() as i64)
    }

    #[inline(always)]
    pub fn unpack(self) -> Unpacked {
        let bits = self.payload();
        match self.tag() {
            Tag::Absent | Tag::TailCall | Tag::Error => Unpacked::Absent,
            Tag::Null => Unpacked::Null,
            Tag::Bool => Unpacked::Bool(bits != 0),
            Tag::Int => Unpacked::Int(bits as i64),
            Tag::Whole => Unpacked::Float(bits as i64 as f64),
            Tag::Float => Unpacked::Float(f64::from_bits(bits)),
            Tag::Single => Unpacked::Single(f32::from_bits(bits as u32)),
            Tag::Rune => Unpacked::Rune(char::from_u32(bits as u32).unwrap_or(char::REPLACEMENT_CHARACTER)),
            Tag::Marker => Unpacked::Marker(bits),
            Tag::Handle => Unpacked::Handle(bits as usize),
            Tag::Str => Unpacked::Str(Str(self.pointer())),
            Tag::List => Unpacked::List(List(self.pointer())),
            Tag::Tuple => Unpacked::Tuple(Tuple(self.pointer())),
            Tag::Range => Unpacked::Range(Tuple(self.pointer())),
            Tag::Function => Unpacked::Function(Function(self.pointer())),
            Tag::Generator => Unpacked::Generator(Generator(self.pointer())),
            Tag::Class => Unpacked::Class(Class(self.pointer())),
            Tag::Object => Unpacked::Object(Object(self.pointer())),
            Tag::Cell => Unpacked::Cell(Cell(self.pointer())),
            Tag::Big | Tag::Table | Tag::Weak | Tag::Foreign => Unpacked::Foreign,
        }
    }

    /// Whether this is a heap value that is part of the executable, and so shared by every use of its constant.
    pub fn is_static(self) -> bool {
        // SAFETY: a value's object is live.
        self.header().is_some_and(|header| unsafe { header.as_ref() }.flags & Header::STATIC != 0)
    }

    /// What the language attached to this heap value, or absent.
    #[inline]
    pub fn extra(self) -> Value {
        // SAFETY: a value's object is live.
        self.header().map_or(Self::ABSENT, |header| unsafe { annex::read(header) }.extra)
    }

    /// Attaches one value to a heap value, for as long as that lives, without counting it. Returns false for a scalar.
    pub fn set_extra(self, extra: impl Into<Value>) -> bool {
        let Some(header) = self.header() else { return false };
        let extra = extra.into();
        // SAFETY: a value's object is live.
        unsafe { annex::write(header, annex::Annex { extra, ..annex::read(header) }) };
        true
    }

    #[inline]
    pub(crate) fn header(self) -> Option<NonNull<Header>> {
        self.tag().is_heap().then(|| self.pointer())
    }

    /// Only for a heap tag.
    #[inline]
    fn pointer<T>(self) -> NonNull<T> {
        // SAFETY: callers have checked the tag, and a heap value's payload is not null.
        unsafe { NonNull::new_unchecked(self.payload() as *mut T) }
    }

    #[inline]
    fn from_pointer<T>(tag: Tag, pointer: NonNull<T>) -> Self {
        Self::new(tag, pointer.as_ptr() as u64)
    }
}

/// The values that follow the fixed part of an object.
#[inline]
fn trailing<T>(object: NonNull<T>) -> *mut Value {
    object.as_ptr().wrapping_add(1).cast()
}

/// # Safety
/// `object` is live and fully initialised.
#[inline(always)]
pub(crate) unsafe fn trace_children(object: NonNull<Header>, tracer: &mut Tracer) {
    // SAFETY: passed on from the caller.
    match unsafe { object.as_ref() }.kind {
        Kind::Object => Object(object.cast()).trace_children(tracer),
        Kind::Class => Class(object.cast()).trace_children(tracer),
        Kind::Str => Str(object.cast()).trace_children(tracer),
        Kind::List => List(object.cast()).trace_children(tracer),
        Kind::Tuple => Tuple(object.cast()).parts().iter().for_each(|part| tracer.mark(*part)),
        Kind::Closure => Function(object.cast()).captures().for_each(|capture| tracer.mark(capture)),
        Kind::Cell => tracer.mark(Cell(object.cast()).get()),
        // SAFETY: the kind says that it is one.
        Kind::Foreign => unsafe { foreign::trace(object, tracer) },
        Kind::Buffer | Kind::Poison => {}
    }
}
