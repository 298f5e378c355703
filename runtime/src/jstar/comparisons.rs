//! Equality, order and hashing.

use super::arithmetic::undefined;
use super::classes::{Core, overload};
use super::is_true;
use super::iteration::{sequence_item, sequence_length};
use super::special::Special;
use crate::descent::Descent;
use crate::{FromValue, Result, Str, Tag, Tuple, Unpacked, Value, Vm, operation, stack};

/// `left == right`. The result of an `__eq__` is passed on as it is.
#[operation]
#[case((Whole, Whole) => IntEqual(left, right))]
#[case((Str, Str) => SameText(left, right))]
#[case((Whole | Float, Whole | Float) => FloatEqual(ToFloat(left), ToFloat(right)))]
#[case((Null | Bool | Function | Class | Table | Generator | Foreign, _) => Same(left, right))]
#[case((Object, _) => { Lacks(left, "__eq__"); Same(left, right) })]
#[case((Object, _) => Invoke(Method(left, "__eq__"), left, right))]
#[case((Whole | Float, Null | Bool | Str | List | Tuple | Table | Function | Class | Object) => false)]
#[case((Str, Null | Bool | Whole | Float | List | Tuple | Table | Function | Class | Object) => false)]
#[case((List | Tuple, _) => same_items(left, right))]
#[flow(result = Bool)]
fn equals(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    match overload(left, Special::Equal) {
        Some(method) => vm.forward(method, left, &[right]),
        None => Ok(are_equal(vm, left, right)?.into()),
    }
}

#[inline(always)]
pub fn are_equal(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    Ok(match left.tag() {
        Tag::Whole | Tag::Float => left.to::<f64>() == right.to(),
        Tag::Str => left.to::<Str>() == right.to(),
        Tag::List | Tag::Tuple => same_items(vm, left, right)?,
        _ => match overload(left, Special::Equal) {
            Some(method) => is_true(vm.call(method, left, &[right])?),
            None => left.is(right),
        },
    })
}

/// Whether `right` is a list or a tuple like `left`, with equal items.
#[operation]
#[flow(call(left.items.method["__eq__"], left.items, right.items), result = Bool)]
pub fn same_items(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    same_items_within(vm, left, right, Descent::default())
}

fn same_items_within(vm: &mut Vm, left: Value, right: Value, descent: Descent) -> Result<bool> {
    if left.tag() != right.tag() || sequence_length(left) != sequence_length(right) {
        return Ok(false);
    }
    let descent = descent.enter([left, right])?;
    if let (Some(left), Some(right)) = (left.to::<Tuple>(), right.to::<Tuple>()) {
        return all_equal(vm, left.parts().iter().copied().zip(right.parts().iter().copied()), descent);
    }
    all_equal(vm, (0..).map_while(|index| sequence_item(left, index).zip(sequence_item(right, index))), descent)
}

fn all_equal(vm: &mut Vm, pairs: impl Iterator<Item = (Value, Value)>, descent: Descent) -> Result<bool> {
    for (first, second) in pairs {
        let is_equal = match first.tag() {
            Tag::List | Tag::Tuple => same_items_within(vm, first, second, descent)?,
            _ => are_equal(vm, first, second)?,
        };
        if !is_equal {
            return Ok(false);
        }
    }
    Ok(true)
}

#[inline]
fn order(
    vm: &mut Vm,
    (symbol, method): (&str, Special),
    [left, right]: [Value; 2],
    holds: fn(&f64, &f64) -> bool,
) -> Result<Value> {
    match (left.to(), right.to()) {
        (Some(left), Some(right)) => Ok(holds(&left, &right).into()),
        _ => vm.forward(overload(left, method).ok_or_else(|| undefined(symbol, left, right))?, left, &[right]),
    }
}

/// `left < right`.
#[operation]
#[case((Whole, Whole) => IntLess(left, right))]
#[case((Whole | Float, Whole | Float) => FloatLess(ToFloat(left), ToFloat(right)))]
#[case((Object, _) => Invoke(Method(left, "__lt__"), left, right))]
#[flow(result = Bool)]
fn less(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    order(vm, ("<", Special::Less), [left, right], f64::lt)
}

/// `left <= right`.
#[operation]
#[case((Whole, Whole) => IntLessEqual(left, right))]
#[case((Whole | Float, Whole | Float) => FloatLessEqual(ToFloat(left), ToFloat(right)))]
#[case((Object, _) => Invoke(Method(left, "__le__"), left, right))]
#[flow(result = Bool)]
fn less_equal(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    order(vm, ("<=", Special::LessEqual), [left, right], f64::le)
}

/// `left > right`.
#[operation]
#[case((Whole, Whole) => IntLess(right, left))]
#[case((Whole | Float, Whole | Float) => FloatLess(ToFloat(right), ToFloat(left)))]
#[case((Object, _) => Invoke(Method(left, "__gt__"), left, right))]
#[flow(result = Bool)]
fn greater(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    order(vm, (">", Special::Greater), [left, right], f64::gt)
}

/// `left >= right`.
#[operation]
#[case((Whole, Whole) => IntLessEqual(right, left))]
#[case((Whole | Float, Whole | Float) => FloatLessEqual(ToFloat(right), ToFloat(left)))]
#[case((Object, _) => Invoke(Method(left, "__ge__"), left, right))]
#[flow(result = Bool)]
fn greater_equal(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    order(vm, (">=", Special::GreaterEqual), [left, right], f64::ge)
}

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
        stack::check()?;
        return tuple
            .parts()
            .iter()
            .try_fold(1_u32, |hash, part| Ok(hash.wrapping_mul(31).wrapping_add(hash_of(vm, *part)?)));
    }
    let Some(method) = overload(value, Special::Hash) else { return Ok(hash_identity(value)) };
    match vm.call(method, value, &[])?.to::<f64>() {
        Some(hash) => Ok(hash as i64 as u32),
        None => Err(Core::TypeException.raise("__hash__() return value must be a number.")),
    }
}

pub fn hash_identity(value: Value) -> u32 {
    /// What stands for the address of null, as a part of a tuple.
    const NULL_ADDRESS: u64 = 1;
    scramble(if value.is_null() { NULL_ADDRESS } else { value.payload() })
}

/// A key that is hashed and compared without running script code.
pub trait PlainKey: FromValue + PartialEq + Copy {
    fn hash(self) -> u32;
}

/// FNV-1a over sign-extended bytes; never zero.
impl PlainKey for Str {
    #[inline]
    fn hash(self) -> u32 {
        let step = |hash: u32, byte: &u8| (hash ^ *byte as i8 as u32).wrapping_mul(0x0100_0193);
        self.hash_with(|bytes| bytes.iter().fold(0x811c_9dc5, step).max(1))
    }
}

impl PlainKey for f64 {
    #[inline]
    fn hash(self) -> u32 {
        // Adding zero turns -0 into 0.
        scramble((self + 0.0).to_bits())
    }
}

/// The finaliser of SplitMix64.
#[inline]
fn scramble(bits: u64) -> u32 {
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits ^ bits >> 31) as u32
}
