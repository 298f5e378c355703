//! The methods of tables.

use crate::squirrel::calls::call_back;
use crate::squirrel::comparison::is_true;
use crate::squirrel::errors::Convention;
use crate::squirrel::tables::Table;
use crate::squirrel::weak::read_through;
use crate::{Builtin, FromValue, Function, List, Result, Tag, TagSet, Value, Vm, builtin, throw};

pub static METHODS: &[&Builtin] =
    &[&LEN, &RAWIN, &RAWGET, &RAWSET, &RAWDELETE, &SETDELEGATE, &GETDELEGATE, &CLEAR, &KEYS, &VALUES, &FILTER, &MAP];

#[builtin]
pub fn len(this: Table) -> i64 {
    this.count() as i64
}

#[builtin]
pub fn rawin(this: Table, key: Value) -> bool {
    this.stored(key).is_some()
}

/// What `rawget` gives for what it found.
pub fn found(vm: &mut Vm, container: impl Into<Value>, stored: Option<Value>) -> Result<Value> {
    stored.map(|stored| read_through(vm, container, stored)).ok_or_else(|| throw("the index doesn't exist"))
}

/// A key for `rawset`.
pub fn checked_key(key: Value) -> Result<Value> {
    if key.is_null() { Err(throw("null key")) } else { Ok(key) }
}

#[builtin]
#[flow(result = this.items | this.field[key])]
pub fn rawget(vm: &mut Vm, this: Table, key: Value) -> Result<Value> {
    found(vm, this, this.stored(key))
}

#[builtin]
#[flow(this.items = value, this.keys = key, result = this)]
pub fn rawset(this: Table, key: Value, value: Value) -> Result<Table> {
    this.insert(checked_key(key)?, value);
    Ok(this)
}

#[builtin]
#[flow(result = this.field[key] | Null)]
pub fn rawdelete(vm: &mut Vm, this: Table, key: Value) -> Value {
    this.remove(key).map(|stored| read_through(vm, this, stored)).into()
}

pub struct Delegate(Option<Table>);

impl FromValue for Delegate {
    const TAGS: TagSet = TagSet::of(&[Tag::Null, Tag::Object]);
    const EXPECTED: &'static str = "null|table";

    fn from_value(value: Value) -> Option<Self> {
        (value.is_null() || value.to::<Table>().is_some()).then(|| Self(value.to()))
    }
}

#[builtin]
#[flow(result = this, this.method["<delegate>"] = only(delegate, Object))]
pub fn setdelegate(this: Table, delegate: Delegate) -> Result<Table> {
    if std::iter::successors(delegate.0, |table| table.delegate()).any(|table| table == this) {
        return Err(throw("delegate cycle"));
    }
    this.set_delegate(delegate.0);
    Ok(this)
}

#[builtin]
#[flow(result = this.method["<delegate>"] | Null)]
pub fn getdelegate(this: Table) -> Option<Table> {
    this.delegate()
}

#[builtin]
#[flow(result = this)]
pub fn clear(this: Table) -> Table {
    this.clear();
    this
}

#[builtin]
#[flow(result = new(List), result.items = this.keys)]
pub fn keys(this: Table) -> List {
    this.iter().map(|(key, _)| key).collect()
}

#[builtin]
#[flow(result = new(List), result.items = this.field[Str])]
pub fn values(vm: &mut Vm, this: Table) -> List {
    this.iter().map(|(_, stored)| read_through(vm, this, stored)).collect()
}

#[builtin]
#[flow(result = unknown, call(function, this, this.keys, this.field[Str]))]
pub fn filter(vm: &mut Vm, this: Table, function: Function) -> Result<Table> {
    let kept = Table::new();
    for (key, stored) in this.iter() {
        let value = vm.holding([function.into(), kept.into()], |vm| read_through(vm, this, stored));
        let held = [this.into(), function.into(), kept.into(), key, value];
        if is_true(vm.holding(held, |vm| call_back(vm, function, this.into(), &[key, value]))?) {
            kept.insert(key, value);
        }
    }
    Ok(kept)
}

#[builtin]
#[flow(result = new(List), result.items = call(function, this, this.keys, this.field[Str]))]
pub fn map(vm: &mut Vm, this: Table, function: Function) -> Result<List> {
    let mapped = List::new();
    vm.holding([this.into(), function.into(), mapped.into()], |vm| {
        for (key, stored) in this.iter().take(this.count()) {
            let value = read_through(vm, this, stored);
            mapped.push(call_back(vm, function, this.into(), &[key, value])?);
        }
        Ok(mapped)
    })
}
