//! Values as a script sees them: their types, their truth, and the Rust types that built-ins ask for.

use std::fmt;

use num_bigint::{BigInt, Sign};

use super::calls;
use super::classes;
use super::error::ErrorKind;
use super::number::Number;
use crate::text::decimal;
use crate::{
    Class, FromValue, Function, Gc, List, Managed, Object, Str, Tag, TagSet, Thrown, Trace, Unpacked, Value, operation,
};

pub const DEFAULT: Value = Value::marker(0);

/// A number on the heap, where it can have attributes.
#[derive(Trace)]
pub struct Boxed(pub Value);

impl Managed for Boxed {}

#[derive(Clone, Copy)]
pub enum View {
    None,
    Default,
    /// `__base_value__`.
    Base,
    Number(Number),
    Str(Str),
    List(List),
    Function(Function),
    Class(Class),
    Object(Object),
    Module(Object),
    /// A userdata or a handle, with the name of its type.
    Host(&'static str),
}

#[inline]
pub fn unboxed(value: Value) -> Value {
    value.to::<Gc<Boxed>>().map_or(value, |boxed| boxed.0)
}

#[inline]
pub fn view(value: Value) -> View {
    let value = unboxed(value);
    match value.unpack() {
        Unpacked::Int(integer) => View::Number(Number::Int(integer)),
        Unpacked::Float(double) => View::Number(Number::Float(double)),
        Unpacked::Str(string) => View::Str(string),
        Unpacked::List(list) => View::List(list),
        Unpacked::Null => View::None,
        Unpacked::Function(function) => View::Function(function),
        Unpacked::Class(class) => View::Class(class),
        Unpacked::Object(object) if classes::is_module(object.class()) => View::Module(object),
        Unpacked::Object(object) => View::Object(object),
        Unpacked::Handle(_) => View::Host("handle"),
        _ if value.tag() == Tag::Foreign => View::Host("userdata"),
        _ if value.is(DEFAULT) => View::Default,
        _ => value.to().map_or(View::Base, |big| View::Number(Number::Big(big))),
    }
}

pub fn type_name(value: Value) -> Str {
    Str::from(match view(value) {
        View::None => "NoneValue",
        View::Default => "DefaultValue",
        View::Base => "BaseValue",
        View::Number(number) if number.is_int() => "int",
        View::Number(_) => "float",
        View::Str(_) => "str",
        View::List(_) => "list",
        View::Function(function) if calls::is_method(function) => "method",
        View::Function(_) => "func",
        View::Class(_) => "constructor",
        View::Module(_) => "module",
        View::Host(name) => name,
        View::Object(object) => return classes::name(object.class()).duplicate(),
    })
}

#[operation]
#[case((Int,) => Not(IntEqual(value, 0)))]
#[case((Str | List,) => IntLess(0, Length(value)))]
#[case((Null | Class,) => false)]
#[case((Float,) => Not(FloatEqual(value, 0.0)))]
#[case((Function,) => true)]
#[case((Object,) => Is(ClassData(ClassOf(value)), Str))]
pub fn is_true(value: Value) -> bool {
    match view(value) {
        View::Number(number) => !number.is_zero(),
        View::Str(string) => !string.is_empty(),
        View::List(list) => !list.is_empty(),
        View::Function(_) | View::Module(_) | View::Host(_) => true,
        View::None | View::Default | View::Base | View::Class(_) | View::Object(_) => false,
    }
}

#[operation]
#[flow(result = Big)]
pub fn big_literal(hexadecimal: Str) -> Number {
    BigInt::parse_bytes(hexadecimal.bytes(), 16).unwrap_or_default().into()
}

pub fn illegal_operand(operand: Value) -> Thrown {
    ErrorKind::RunTime.throw(format_args!("illegal operation with {}.", type_name(operand)))
}

pub fn illegal_operands(left: Value, right: Value) -> Thrown {
    ErrorKind::RunTime.throw(format_args!("illegal operation between {} and {}.", type_name(left), type_name(right)))
}

pub fn character(character: char) -> Str {
    if character.is_ascii() { Str::of_byte(character as u8) } else { Str::from(&*character.encode_utf8(&mut [0; 4])) }
}

impl FromValue for Number {
    const TAGS: TagSet = TagSet::of(&[Tag::Int, Tag::Big, Tag::Float, Tag::Foreign]);
    const EXPECTED: &'static str = "number";

    #[inline(always)]
    fn from_value(value: Value) -> Option<Self> {
        match value.unpack() {
            Unpacked::Int(integer) => Some(Self::Int(integer)),
            Unpacked::Float(double) => Some(Self::Float(double)),
            Unpacked::Foreign => number_on_heap(value),
            _ => None,
        }
    }
}

#[inline(never)]
fn number_on_heap(value: Value) -> Option<Number> {
    if let View::Number(number) = view(value) { Some(number) } else { None }
}

impl From<Number> for Value {
    #[inline]
    fn from(number: Number) -> Self {
        match number {
            Number::Int(integer) => integer.into(),
            Number::Big(big) => big.into(),
            Number::Float(double) => double.into(),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(integer) => integer.fmt(out),
            Self::Big(big) => big.fmt(out),
            Self::Float(double) => out.write_str(&decimal::shortest(*double)),
        }
    }
}

/// A number that is not a float.
#[derive(Clone, Copy)]
pub struct Integer(pub Number);

impl FromValue for Integer {
    const TAGS: TagSet = TagSet::of(&[Tag::Int, Tag::Big, Tag::Foreign]);
    const EXPECTED: &'static str = "int";

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.to().filter(Number::is_int).map(Self)
    }
}

impl Integer {
    /// The nearest value that fits.
    #[inline]
    pub fn clamped(self) -> i64 {
        match self.0 {
            Number::Int(integer) => integer,
            Number::Big(big) if big.sign() == Sign::Minus => i64::MIN,
            _ => i64::MAX,
        }
    }
}

/// An integer that picks an item. A negative one counts from the end.
#[derive(Clone, Copy)]
pub struct Index(pub Integer);

impl FromValue for Index {
    const TAGS: TagSet = Integer::TAGS;
    const EXPECTED: &'static str = "integer";

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.to().map(Self)
    }
}

impl Index {
    pub const LAST: Self = Self(Integer(Number::Int(-1)));

    /// `what` names the kind of index in the error.
    #[inline]
    pub fn within(self, length: usize, what: &str) -> crate::Result<usize> {
        let index = self.0.clamped();
        let position = if index < 0 { index + length as i64 } else { index };
        if (0..length as i64).contains(&position) {
            Ok(position as usize)
        } else {
            ErrorKind::Index.fail(format_args!("{what} index {} out of range.", self.0.0))
        }
    }

    #[inline]
    pub fn item_of(self, list: List) -> crate::Result<Value> {
        Ok(list.get(self.within(list.len(), "list")?).unwrap_or(Value::NULL))
    }

    pub fn character_of(self, string: Str) -> crate::Result<char> {
        Ok(string.char_at(self.within(string.char_count(), "string")?).unwrap_or_default())
    }
}

#[derive(Clone, Copy)]
pub enum Sequence {
    List(List),
    Str(Str),
}

impl FromValue for Sequence {
    const TAGS: TagSet = TagSet::of(&[Tag::List, Tag::Str]);
    const EXPECTED: &'static str = "list’ or ‘str";

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.to().map(Self::List).or_else(|| value.to().map(Self::Str))
    }
}
