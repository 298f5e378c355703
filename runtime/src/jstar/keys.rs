//! Values as the keys of tables: their hashes, and the kinds that need no script code.

use super::classes::{Core, overload};
use super::special::Special;
use crate::execution::recursion;
use crate::{FromValue, Result, Str, Tag, TagSet, Tuple, Unpacked, Value, Vm};

/// What `value.__hash__()` gives. It decides the order of a table, which programs print.
#[inline(always)]
pub fn hash_of(vm: &mut Vm, value: Value) -> Result<u32> {
    match (value.to::<f64>(), value.to::<Str>()) {
        (Some(number), _) => Ok(number.hash()),
        (_, Some(text)) => Ok(text.hash()),
        _ if value.tag() == Tag::Bool => Ok(value.is(true).into()),
        _ => hash_compound(vm, value),
    }
}

fn hash_compound(vm: &mut Vm, value: Value) -> Result<u32> {
    if let Unpacked::Tuple(tuple) = value.unpack() {
        recursion::check()?;
        return tuple.parts().iter().try_fold(1, |hash, part| Ok(mix(hash, hash_of(vm, *part)?)));
    }
    let Some(method) = overload(value, Special::Hash) else { return Ok(hash_identity(value)) };
    match vm.call(method, value, &[])?.to::<f64>() {
        Some(hash) => Ok(hash as i64 as u32),
        None => Err(Core::TypeException.raise("__hash__() return value must be a number.")),
    }
}

/// Whether whatever equals `key` has its hash. A list compares by its items, but is hashed by its address.
///
/// The key has been hashed, which has shown that the stack has room for its nesting.
pub fn hash_agrees_with_equality(key: Value) -> bool {
    match key.unpack() {
        Unpacked::List(_) => false,
        Unpacked::Tuple(tuple) => tuple.parts().iter().all(|part| hash_agrees_with_equality(*part)),
        _ => overload(key, Special::Equal).is_none(),
    }
}

#[inline]
fn mix(earlier_parts: u32, part: u32) -> u32 {
    earlier_parts.wrapping_mul(31).wrapping_add(part)
}

pub fn hash_identity(value: Value) -> u32 {
    /// What stands for the address of null, as a part of a tuple.
    const NULL_ADDRESS: u64 = 1;
    scramble(if value.is_null() { NULL_ADDRESS } else { value.payload() })
}

/// A key that is hashed and compared without running script code.
pub trait PlainKey: FromValue + Copy {
    fn hash(self) -> u32;

    fn equals(self, other: Value) -> bool;

    /// Whether no script can tell it from an equal key, as one can 0 from -0.
    fn looks_like(self, equal: Value) -> bool;
}

/// FNV-1a over sign-extended bytes; never zero.
impl PlainKey for Str {
    #[inline]
    fn hash(self) -> u32 {
        let step = |hash: u32, byte: &u8| (hash ^ *byte as i8 as u32).wrapping_mul(0x0100_0193);
        self.hash_with(|bytes| bytes.iter().fold(0x811c_9dc5, step).max(1))
    }

    #[inline]
    fn equals(self, other: Value) -> bool {
        other.to() == Some(self)
    }

    #[inline]
    fn looks_like(self, _: Value) -> bool {
        true
    }
}

impl PlainKey for f64 {
    #[inline]
    fn hash(self) -> u32 {
        // Adding zero turns -0 into 0.
        scramble((self + 0.0).to_bits())
    }

    #[inline]
    fn equals(self, other: Value) -> bool {
        other.to() == Some(self)
    }

    #[inline]
    fn looks_like(self, _: Value) -> bool {
        self != 0.0
    }
}

/// A tuple of numbers and strings.
#[derive(Clone, Copy)]
pub struct PlainTuple(Tuple);

impl FromValue for PlainTuple {
    const TAGS: TagSet = TagSet::of(&[Tag::Tuple]);

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        let Unpacked::Tuple(tuple) = value.unpack() else { return None };
        tuple.parts().iter().all(|part| matches!(part.tag(), Tag::Whole | Tag::Float | Tag::Str)).then_some(Self(tuple))
    }
}

impl PlainTuple {
    #[inline(always)]
    fn matches(self, other: Value, holds: impl Fn(Value, Value) -> bool) -> bool {
        let Unpacked::Tuple(other) = other.unpack() else { return false };
        let (parts, others) = (self.0.parts(), other.parts());
        parts.len() == others.len()
            && parts
                .iter()
                .zip(others)
                .all(|(part, other)| part.is(*other) && part.tag() != Tag::Float || holds(*part, *other))
    }
}

impl PlainKey for PlainTuple {
    #[inline]
    fn hash(self) -> u32 {
        let of_part = |part: &Value| part.to().map(f64::hash).or_else(|| part.to().map(Str::hash));
        self.0.parts().iter().filter_map(of_part).fold(1, mix)
    }

    #[inline]
    fn equals(self, other: Value) -> bool {
        self.matches(other, |part, other| match part.to::<f64>() {
            Some(number) => number.equals(other),
            None => part.to::<Str>() == other.to(),
        })
    }

    #[inline]
    fn looks_like(self, equal: Value) -> bool {
        self.matches(equal, |part, _| part.to() != Some(0.0))
    }
}

/// The finaliser of SplitMix64.
#[inline]
fn scramble(bits: u64) -> u32 {
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits ^ bits >> 31) as u32
}
