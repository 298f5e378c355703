//! Conversions between values and the Rust types that operations and built-ins take and return.

use quartet_abi::{Tag, TagSet};

use super::{Cell, Class, Function, Generator, List, Object, Str, Tuple, Unpacked, Value};

/// A type that a parameter may have. A language adds its own for looser conversions.
pub trait FromValue: Sized {
    /// The tags that may convert, for error messages.
    const TAGS: TagSet;

    /// The language's own words for what is expected, where the tags do not say enough.
    const EXPECTED: &'static str = "";

    fn from_value(value: Value) -> Option<Self>;
}

impl FromValue for Value {
    const TAGS: TagSet = TagSet::ANY;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        Some(value)
    }
}

macro_rules! conversions {
    ($($rust:ty: $tag:ident $(| $other:ident)?, $name:ident => $payload:expr;)*) => {$(
        impl FromValue for $rust {
            const TAGS: TagSet = TagSet::of(&[Tag::$tag $(, Tag::$other)?]);

            #[inline(always)]
            fn from_value(value: Value) -> Option<Self> {
                // Unpacking under a constant tag leaves one comparison, where LLVM would keep a jump table.
                for tag in [Tag::$tag $(, Tag::$other)?] {
                    if value.tag() == tag && let Unpacked::$tag(inner) = Value::new(tag, value.payload()).unpack() {
                        return Some(inner);
                    }
                }
                None
            }
        }

        impl From<$rust> for Value {
            #[inline]
            fn from($name: $rust) -> Self {
                Self::new(Tag::$tag, $payload)
            }
        }
    )*};
}

conversions! {
    bool: Bool, truth => truth.into();
    i64: Int, integer => integer as u64;
    f64: Float | Whole, double => double.to_bits();
    f32: Single, single => single.to_bits().into();
    char: Rune, rune => rune.into();
    Str: Str, string => string.0.as_ptr() as u64;
    List: List, list => list.0.as_ptr() as u64;
    Tuple: Tuple, tuple => tuple.0.as_ptr() as u64;
    Function: Function, function => function.0.as_ptr() as u64;
    Generator: Generator, generator => generator.0.as_ptr() as u64;
    Class: Class, class => class.0.as_ptr() as u64;
    Object: Object, object => object.0.as_ptr() as u64;
    Cell: Cell, cell => cell.0.as_ptr() as u64;
}

impl From<()> for Value {
    #[inline]
    fn from((): ()) -> Self {
        Self::NULL
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::NULL, Into::into)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Str::from(text).into()
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Str::from(text).into()
    }
}
