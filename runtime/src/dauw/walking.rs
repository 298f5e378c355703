//! The steps of a `for` loop over a value whose type is found at run time.
//!
//! A *position* is an index into a Sequence, a byte offset into a String, or a Range's own number.

use super::error::ErrorKind;
use super::table::Table;
use super::values::{Range, type_name};
use crate::{List, Result, Str, Tag, Unpacked, Value, operation};

/// The Sequence, String or Range that the other steps take.
#[operation]
#[case((List | Str | Range,) => value)]
#[case((Table,) => copy_keys(value))]
#[flow(result = only(value, List | Str | Range))]
pub fn walked(value: Value) -> Result<Value> {
    match value.to() {
        Some(map) => Ok(copy_keys(map).into()),
        None if matches!(value.tag(), Tag::List | Tag::Str | Tag::Range) => Ok(value),
        None => ErrorKind::TypeMismatch.fail(format_args!("cannot walk {} with for", type_name(value))),
    }
}

#[operation]
#[flow(result = new(List), result.items = map.keys)]
pub fn copy_keys(map: Table) -> List {
    map.keys()
}

#[operation]
#[case((List | Str,) => 0)]
#[case((Range,) => Guard(Part(items, 0), Int))]
pub fn first_position(items: Value) -> i64 {
    items.to::<Range>().map_or(0, |range| range.start)
}

#[operation]
#[case((List | Str, Int) => IntLess(position, Length(items)))]
#[case((Range, Int) => IntLess(position, Guard(Part(items, 1), Int)))]
pub fn has_item(items: Value, position: i64) -> bool {
    match items.unpack() {
        Unpacked::List(list) => position < list.len() as i64,
        Unpacked::Str(string) => position < string.len() as i64,
        _ => items.to::<Range>().is_some_and(|range| position < range.end),
    }
}

#[operation]
#[case((List, Int) => Item(items, position))]
#[case((Range, Int) => position)]
#[case((Str, Int) => { let byte = Byte(items, position); Require(IntLess(byte, 128)); AsRune(byte) })]
#[case((Str, Int) => rune_from(items, position))]
#[flow(result = items.items)]
pub fn item_at(items: Value, position: i64) -> Value {
    match items.unpack() {
        Unpacked::List(list) => list.get(position as usize).into(),
        Unpacked::Str(string) => rune_from(string, position).into(),
        _ => position.into(),
    }
}

#[operation]
pub fn rune_from(string: Str, offset: i64) -> char {
    string.text()[offset as usize..].chars().next().unwrap_or_default()
}

#[operation]
#[case((List | Range, Int) => WrappingAdd(position, 1))]
#[case((Str, Int) => {
    let byte = Byte(items, position);
    let wide = Select(IntLess(byte, 224), 2, Select(IntLess(byte, 240), 3, 4));
    WrappingAdd(position, Select(IntLess(byte, 128), 1, wide))
})]
pub fn next_position(items: Value, position: i64) -> i64 {
    position + items.to().map_or(1, |string| rune_from(string, position).len_utf8() as i64)
}
