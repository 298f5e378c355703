//! The methods of a Map.

use super::Convention;
use crate::dauw::table::{Key, Table};
use crate::{List, Value, builtin};

#[builtin]
fn contains(this: Table, key: Key) -> bool {
    this.get(key).is_some()
}

#[builtin]
#[flow(result = this.items | default)]
fn get(this: Table, key: Key, default: Value) -> Value {
    this.get(key).unwrap_or(default)
}

#[builtin]
#[flow(result = this.items | Null)]
fn remove(this: Table, key: Key) -> Value {
    this.remove(key).into()
}

#[builtin]
#[flow(result = new(List), result.items = this.keys)]
fn keys(this: Table) -> List {
    this.keys()
}

#[builtin]
#[flow(result = new(List), result.items = this.items)]
fn values(this: Table) -> List {
    this.entries().map(|(_, value)| value).collect()
}
