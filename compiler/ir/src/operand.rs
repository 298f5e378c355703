//! What an instruction works on: a value, or a constant.

use cranelift_entity::SecondaryMap;

use super::{CellId, FunctionId, Op, Symbol, Tag, TupleId, Value};
use crate::ops::Literal;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operand {
    Value(Value),
    Const(Const),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Const {
    Absent,
    Null,
    Bool(bool),
    Int(i64),
    Whole(i64),
    /// The bits; see [`Const::float`].
    Float(u64),
    Single(u32),
    Rune(char),
    Marker(u32),
    /// One shared, immutable string for each symbol.
    Str(Symbol),
    Tuple(TupleId),
    Cell(CellId),
    /// The one static closure of a function that captures nothing.
    Function(FunctionId),
    Builtin(Op),
}

impl Const {
    pub const fn float(double: f64) -> Self {
        Self::Float(double.to_bits())
    }

    pub const fn single(single: f32) -> Self {
        Self::Single(single.to_bits())
    }

    /// Of an `Int` or a `Float`, unless that overflows.
    pub fn negated(self) -> Option<Self> {
        match self {
            Self::Int(integer) => integer.checked_neg().map(Self::Int),
            Self::Float(bits) => Some(Self::float(-f64::from_bits(bits))),
            _ => None,
        }
    }

    pub fn tag(self) -> Tag {
        match self {
            Self::Absent => Tag::Absent,
            Self::Null => Tag::Null,
            Self::Bool(_) => Tag::Bool,
            Self::Int(_) => Tag::Int,
            Self::Whole(_) => Tag::Whole,
            Self::Float(_) => Tag::Float,
            Self::Single(_) => Tag::Single,
            Self::Rune(_) => Tag::Rune,
            Self::Marker(_) => Tag::Marker,
            Self::Str(_) => Tag::Str,
            Self::Tuple(_) => Tag::Tuple,
            Self::Cell(_) => Tag::Cell,
            Self::Function(_) | Self::Builtin(_) => Tag::Function,
        }
    }
}

impl From<Literal> for Const {
    fn from(literal: Literal) -> Self {
        match literal {
            Literal::Absent => Self::Absent,
            Literal::Null => Self::Null,
            Literal::Bool(truth) => Self::Bool(truth),
            Literal::Int(integer) => Self::Int(integer),
            Literal::Float(double) => Self::float(double),
        }
    }
}

impl Operand {
    pub const ABSENT: Self = Self::Const(Const::Absent);
    pub const NULL: Self = Self::Const(Const::Null);

    pub fn value(self) -> Option<Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub fn constant(self) -> Option<Const> {
        if let Self::Const(constant) = self { Some(constant) } else { None }
    }

    pub fn symbol(self) -> Option<Symbol> {
        if let Self::Const(Const::Str(symbol)) = self { Some(symbol) } else { None }
    }

    /// Follows `replacements` to their end.
    pub fn replace_by(&mut self, replacements: &SecondaryMap<Value, Option<Operand>>) {
        while let Some(replacement) = self.value().and_then(|value| replacements[value]) {
            *self = replacement;
        }
    }

    pub fn function(self) -> Option<FunctionId> {
        if let Self::Const(Const::Function(function)) = self { Some(function) } else { None }
    }

    pub fn int(self) -> Option<i64> {
        if let Self::Const(Const::Int(integer) | Const::Whole(integer)) = self { Some(integer) } else { None }
    }
}

macro_rules! operands_from {
    ($($ty:ty => $make:expr,)*) => {$(
        impl From<$ty> for Operand {
            fn from(from: $ty) -> Self {
                $make(from)
            }
        }
    )*};
}

operands_from! {
    Value => Self::Value,
    Const => Self::Const,
    bool => |truth| Self::Const(Const::Bool(truth)),
    i64 => |integer| Self::Const(Const::Int(integer)),
    f64 => |double| Self::Const(Const::float(double)),
    CellId => |cell| Self::Const(Const::Cell(cell)),
}
