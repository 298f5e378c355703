//! The built-in methods of each type.

pub mod arrays;
mod checks;
pub mod classes;
pub mod functions;
pub mod scalars;
pub mod strings;
pub mod tables;
pub mod threads;

use std::ops::Range;

use super::STATE;
use super::errors::Convention;
use super::numbers::Integer;
use super::text::to_text;
use super::types::Type;
use crate::memory::heap::Weak;
use crate::memory::value::GeneratorState;
use crate::{Builtin, FromValue, Function, Gc, Generator, Result, Str, TagSet, Value, Vm, builtin, operation, throw};

pub type Finder = fn(Value, Str) -> Option<Function>;

/// Makes the built-in methods available. A program that cannot reach any is linked without them.
#[operation]
pub fn link() {
    STATE.method_finder.set(Some(find_by_type));
}

pub fn find(object: Value, key: Value) -> Option<Function> {
    STATE.method_finder.get()?(object, key.to()?)
}

fn find_by_type(object: Value, name: Str) -> Option<Function> {
    let methods: &[&Builtin] = match Type::of(object) {
        Type::Null | Type::Userdata => return None,
        Type::Integer | Type::Float | Type::Bool => scalars::METHODS,
        Type::String => strings::METHODS,
        Type::Table => tables::METHODS,
        Type::Array => arrays::METHODS,
        Type::Function => functions::METHODS,
        Type::Thread => threads::METHODS,
        Type::Class => classes::CLASS_METHODS,
        Type::Instance => classes::INSTANCE_METHODS,
        Type::Generator => GENERATOR_METHODS,
        Type::Weakref => WEAKREF_METHODS,
    };
    find_among(methods, name)
}

static GENERATOR_METHODS: &[&Builtin] = &[&GETSTATUS];
static WEAKREF_METHODS: &[&Builtin] = &[&TARGET];

/// Looks among `methods`, and among those that every type has.
#[inline]
pub fn find_among(methods: &[&'static Builtin], name: Str) -> Option<Function> {
    let mut all = methods.iter().copied().chain([&TOSTRING, &WEAKREF]).map(Builtin::function);
    all.find(|method| method.name().as_bytes() == name.bytes())
}

#[builtin]
#[case((Str,) => this)]
#[case((Int,) => digits(this))]
#[flow(call(this.method["_tostring"], this))]
pub fn tostring(vm: &mut Vm, this: Value) -> Result<Str> {
    to_text(vm, this)
}

#[builtin]
#[flow(result = unknown, escape(this))]
pub fn weakref(vm: &mut Vm, this: Value) -> Value {
    if this.tag().is_heap() { Weak::to(vm, this).into() } else { this }
}

struct Reference(Gc<Weak>);

impl FromValue for Reference {
    const TAGS: TagSet = Gc::<Weak>::TAGS;
    const EXPECTED: &'static str = "weakref";

    fn from_value(value: Value) -> Option<Self> {
        value.to().map(Self)
    }
}

#[builtin("ref")]
#[flow(result = unknown)]
fn target(vm: &mut Vm, this: Reference) -> Value {
    this.0.read(vm)
}

#[builtin]
fn getstatus(this: Generator) -> &'static str {
    match this.state() {
        GeneratorState::Fresh | GeneratorState::Suspended => "suspended",
        GeneratorState::Running => "running",
        GeneratorState::Done => "dead",
    }
}

/// The part of `length` items between two optional bounds, which count from the end if they are negative.
fn part(length: usize, start: Option<Integer>, end: Option<Integer>) -> Result<Range<usize>> {
    let length = length as i64;
    let from_start = |Integer(index)| if index < 0 { index + length } else { index };
    match (start.map_or(0, from_start), end.map_or(length, from_start)) {
        (start, end) if end < start => Err(throw("wrong indexes")),
        (start, end) if start < 0 || end > length => Err(throw("slice out of range")),
        (start, end) => Ok(start as usize..end as usize),
    }
}
