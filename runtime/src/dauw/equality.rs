//! `==` and `===`.

use super::objects::{self, Special};
use super::table::Table;
use super::values::Range;
use crate::execution::descent::Descent;
use crate::{Object, Result, Slot, Str, Tag, Unpacked, Value, Vm, operation};

#[operation]
#[case((Int, Int) => IntEqual(left, right))]
#[case((Str, Str) => SameText(left, right))]
#[case((Null | Bool | Int | Rune | Marker | Class | Function, _) => Same(left, right))]
#[case((Float, Float) => FloatEqual(left, right))]
#[case((Float | Str | List | Range | Table, Null | Bool | Int | Rune | Object) => false)]
#[case((Object, Null | Bool | Int | Float | Rune | Str | List) => { Lacks(left, "`equals"); false })]
#[case((Object, _) => Invoke(Method(left, "`equals"), left, right))]
#[inline]
pub fn equal(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    equal_within(vm, left, right, Descent::default())
}

#[operation]
#[case((Null | Bool | Int | Rune | Marker | Class | Function | List | Table | Object, _) => Same(left, right))]
#[case((Str, Str) => SameText(left, right))]
#[case((Float, Float) => FloatEqual(left, right))]
#[inline]
pub fn identical(left: Value, right: Value) -> bool {
    match left.tag() {
        Tag::Float => left.to::<f64>() == right.to(),
        Tag::Str => left.to::<Str>() == right.to(),
        Tag::Range => left.to::<Range>() == right.to(),
        _ => left.is(right),
    }
}

/// `==` for an instance none of whose methods takes `right`.
#[operation]
pub fn equal_contents(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    contents_within(vm, left, right, Descent::default())
}

#[inline]
fn equal_within(vm: &mut Vm, left: Value, right: Value, descent: Descent) -> Result<bool> {
    if !matches!(left.tag(), Tag::List | Tag::Table | Tag::Object) {
        return Ok(identical(left, right));
    }
    match Special::Equals.of(left) {
        Some(method) => Ok(vm.call(method, left, &[right])?.is(true)),
        None => contents_within(vm, left, right, descent),
    }
}

fn contents_within(vm: &mut Vm, left: Value, right: Value, descent: Descent) -> Result<bool> {
    let descent = descent.enter([left, right])?;
    match (left.unpack(), right.unpack()) {
        (Unpacked::List(left), Unpacked::List(right)) if left.len() == right.len() => {
            all_equal(vm, left.iter().zip(right.iter().map(Some)), descent)
        }
        (Unpacked::Object(left), Unpacked::Object(right)) => equal_fields(vm, left, right, descent),
        _ => match (left.to::<Table>(), right.to::<Table>()) {
            (Some(left), Some(right)) if left.len() == right.len() => {
                all_equal(vm, left.entries().map(|(key, value)| (value, right.get(key))), descent)
            }
            _ => Ok(false),
        },
    }
}

fn equal_fields(vm: &mut Vm, left: Object, right: Object, descent: Descent) -> Result<bool> {
    if left.class() == right.class() {
        let slots = (0..left.class().field_count()).map(Slot);
        return all_equal(vm, slots.map(|slot| (left.get(slot), Some(right.get(slot)))), descent);
    }
    let size = objects::record_size(left);
    if size.is_none() || size != objects::record_size(right) {
        return Ok(false);
    }
    all_equal(vm, left.fields().map(|(name, value)| (value, right.field(name))), descent)
}

/// A pair without its second value is unequal.
fn all_equal(vm: &mut Vm, pairs: impl Iterator<Item = (Value, Option<Value>)>, descent: Descent) -> Result<bool> {
    for (left, right) in pairs {
        if !right.map_or(Ok(false), |right| equal_within(vm, left, right, descent))? {
            return Ok(false);
        }
    }
    Ok(true)
}
