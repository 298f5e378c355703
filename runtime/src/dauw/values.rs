//! What every value has: a type, a truth and perhaps a length.

use quartet_dauw_abi::BuiltinType;

use super::error::{cannot_apply, overflow};
use super::objects::{self, Special};
use super::table::Table;
use crate::{FromValue, Result, Str, Tag, TagSet, Tuple, Unpacked, Value, Vm, operation};

#[derive(Clone, Copy, PartialEq)]
pub struct Range {
    pub start: i64,
    pub end: i64,
}

impl Range {
    pub fn len(self) -> u64 {
        if self.start < self.end { self.end.abs_diff(self.start) } else { 0 }
    }
}

impl FromValue for Range {
    const TAGS: TagSet = TagSet::of(&[Tag::Range]);

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        let Unpacked::Range(bounds) = value.unpack() else { return None };
        Some(Self { start: bounds.parts()[0].to()?, end: bounds.parts()[1].to()? })
    }
}

impl From<Range> for Value {
    fn from(range: Range) -> Self {
        Tuple::new(&[range.start.into(), range.end.into()]).into_range()
    }
}

/// The built-in type of the values with this tag. For an object that holds only if it is a record.
pub fn builtin_type(tag: Tag) -> BuiltinType {
    match tag {
        Tag::Bool => BuiltinType::Bool,
        Tag::Int => BuiltinType::Int,
        Tag::Float | Tag::Whole => BuiltinType::Real,
        Tag::Rune => BuiltinType::Rune,
        Tag::Str => BuiltinType::String,
        Tag::Range => BuiltinType::Range,
        Tag::List => BuiltinType::Sequence,
        Tag::Object => BuiltinType::Record,
        Tag::Table => BuiltinType::Map,
        Tag::Function => BuiltinType::Function,
        Tag::Class | Tag::Marker => BuiltinType::Type,
        Tag::Foreign => BuiltinType::Userdata,
        Tag::Handle => BuiltinType::Handle,
        _ => BuiltinType::Nothing,
    }
}

pub fn type_name(value: Value) -> Str {
    objects::declared_type(value).and_then(objects::name).unwrap_or_else(|| builtin_type(value.tag()).name().into())
}

#[operation]
#[case((Bool,) => value)]
#[case((Null,) => false)]
#[case((Object,) => { Lacks(value, "#`0"); true })]
#[case((Int,) => Not(IntEqual(value, 0)))]
#[case((Str | List,) => IntLess(0, Length(value)))]
#[case((Float,) => Not(FloatEqual(value, 0.0)))]
#[case((Rune | Function | Class | Marker,) => true)]
#[case((Range,) => IntLess(Guard(Part(value, 0), Int), Guard(Part(value, 1), Int)))]
#[case((Table,) => is_nonzero(key_count(value)))]
#[case((Object,) => is_nonzero(Invoke(Method(value, "#`0"), value)))]
pub fn is_true(vm: &mut Vm, value: Value) -> Result<bool> {
    Ok(match value.unpack() {
        Unpacked::Null => false,
        Unpacked::Bool(truth) => truth,
        Unpacked::Int(integer) => integer != 0,
        Unpacked::Float(real) => real != 0.0,
        Unpacked::Str(string) => !string.is_empty(),
        _ => size(vm, value)? != Some(0),
    })
}

#[operation]
#[case((Int,) => Not(IntEqual(integer, 0)))]
pub fn is_nonzero(integer: i64) -> bool {
    integer != 0
}

/// `#value`.
#[operation]
#[case((List,) => Length(value))]
#[case((Str,) => { Require(IsAscii(value)); Length(value) })]
#[case((Str,) => rune_count(value))]
#[case((Table,) => key_count(value))]
#[case((Object,) => Invoke(Method(value, "#`0"), value))]
#[case((Range,) => {
    let size = IntSub(Guard(Part(value, 1), Int), Guard(Part(value, 0), Int));
    Select(IntLess(size, 0), 0, size)
})]
pub fn length(vm: &mut Vm, value: Value) -> Result<i64> {
    match value.to::<Range>() {
        Some(range) => range.len().try_into().map_err(|_| overflow("#")),
        None => size(vm, value)?.ok_or_else(|| cannot_apply("#", &[value])),
    }
}

#[operation]
pub fn rune_count(string: Str) -> i64 {
    string.char_count() as i64
}

#[operation]
pub fn key_count(map: Table) -> i64 {
    map.len() as i64
}

/// The length of a value that has one. That of a huge Range wraps, but never to 0.
fn size(vm: &mut Vm, value: Value) -> Result<Option<i64>> {
    Ok(match value.unpack() {
        Unpacked::Str(string) => Some(rune_count(string)),
        Unpacked::List(list) => Some(list.len() as i64),
        Unpacked::Range(_) => value.to::<Range>().map(|range| range.len() as i64),
        Unpacked::Object(object) => match Special::Length.of(value) {
            Some(method) => vm.call(method, value, &[])?.to(),
            None => objects::record_size(object),
        },
        _ => value.to().map(key_count),
    })
}
