//! `container[index]`, read and assigned.

use super::error::{ErrorKind, expected, out_of_range};
use super::objects::Special;
use super::table::{Key, Table};
use super::text::quoted_scalar;
use super::values::{Range, type_name};
use crate::{List, Result, Str, Unpacked, Value, Vm, operation};

#[operation]
#[case((List, Int) => Item(container, index))]
#[case((Str, Int) => { Require(IsAscii(container)); AsRune(Byte(container, index)) })]
#[case((Str, Int) => rune_at(container, index))]
#[case((Table, _) => value_for(container, index))]
#[case((List, Range) => subsequence(container, index))]
#[case((Str, Range) => substring(container, index))]
#[case((Object, _) => Invoke(Method(container, "[]`1"), container, index))]
#[flow(result = only(container, List | Table).items | call(container.method["[]`1"], container, index))]
pub fn read_item(vm: &mut Vm, container: Value, index: Value) -> Result<Value> {
    match (container.unpack(), index.to::<i64>(), index.to::<Range>()) {
        (Unpacked::List(list), Some(index), _) => {
            list.get(index as usize).ok_or_else(|| out_of_range(index, list.len()))
        }
        (Unpacked::List(list), _, Some(range)) => subsequence(list, range).map(Value::from),
        (Unpacked::Str(string), Some(index), _) => rune_at(string, index).map(Value::from),
        (Unpacked::Str(string), _, Some(range)) => substring(string, range).map(Value::from),
        (Unpacked::List(_) | Unpacked::Str(_), ..) => Err(expected("Int | Range", index)),
        _ => match (container.to(), Special::GetItem.of(container)) {
            (Some(map), _) => value_for(map, index),
            (_, Some(method)) => vm.call(method, container, &[index]),
            _ => ErrorKind::TypeMismatch.fail(format_args!("cannot index {}", type_name(container))),
        },
    }
}

/// The result means nothing.
#[operation]
#[case((List, Int, _) => { SetItem(container, index, value); Null })]
#[case((Table, _, _) => set_value_for(container, index, value))]
#[case((Object, _, _) => { Invoke(Method(container, "[]=`2"), container, value, index); Null })]
#[flow(only(container, List | Table).items = value, call(container.method["[]=`2"], container, value, index))]
pub fn write_item(vm: &mut Vm, container: Value, index: Value, value: Value) -> Result<()> {
    if let Some(list) = container.to::<List>() {
        let index = index.to().ok_or_else(|| expected("Int", index))?;
        return position(index, list).map(|position| list.set(position, value));
    }
    match (container.to(), Special::SetItem.of(container)) {
        (Some(map), _) => set_value_for(map, index, value),
        (_, Some(method)) => vm.call(method, container, &[value, index]).map(drop),
        _ => ErrorKind::TypeMismatch.fail(format_args!("cannot assign to an item of {}", type_name(container))),
    }
}

/// `index`, if the list has an item there.
#[inline]
pub fn position(index: i64, list: List) -> Result<usize> {
    usize::try_from(index).ok().filter(|index| *index < list.len()).ok_or_else(|| out_of_range(index, list.len()))
}

#[operation]
pub fn rune_at(string: Str, index: i64) -> Result<char> {
    string.char_at(index as usize).ok_or_else(|| out_of_range(index, string.char_count()))
}

#[operation]
#[flow(result = new(List), result.items = list.items)]
pub fn subsequence(list: List, range: Range) -> Result<List> {
    Ok(list.slice(within(range, list.len())?))
}

#[operation]
pub fn substring(string: Str, range: Range) -> Result<Str> {
    let range = within(range, string.char_count())?;
    let [start, end] = [range.start, range.end].map(|index| string.char_offset(index).unwrap_or_default());
    Ok(string.part(start..end))
}

fn within(Range { start, end }: Range, length: usize) -> Result<std::ops::Range<usize>> {
    if 0 <= start && start <= end && end as usize <= length {
        Ok(start as usize..end as usize)
    } else {
        Err(out_of_range(format_args!("{start}..{end}"), length))
    }
}

#[operation]
#[flow(result = map.items)]
pub fn value_for(map: Table, key: Value) -> Result<Value> {
    let absent = || ErrorKind::Index.throw(format_args!("key {} is not in the map", quoted_scalar(key)));
    map.get(as_key(key)?).ok_or_else(absent)
}

#[operation]
#[flow(map.keys = key, map.items = value)]
pub fn set_value_for(map: Table, key: Value, value: Value) -> Result<()> {
    map.set(as_key(key)?, value);
    Ok(())
}

#[inline]
fn as_key(key: Value) -> Result<Key> {
    key.to().ok_or_else(|| expected("Bool | Int | Rune | String", key))
}
