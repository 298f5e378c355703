//! The methods of `Table`.

use crate::jstar::Convention;
use crate::jstar::iteration::{key_in_slot, next_slot};
use crate::jstar::table::Table;
use crate::{Gc, List, Result, Str, Value, Vm, builtin, operation};

#[builtin("__core__.Table.delete")]
#[flow(call(key.method["__hash__"], key), call(key.method["__eq__"], key, this.keys))]
fn table_delete(vm: &mut Vm, this: Gc<Table>, key: Value) -> Result<bool> {
    this.remove(vm, key)
}

#[builtin("__core__.Table.clear")]
fn table_clear(this: Gc<Table>) {
    this.clear();
}

#[builtin("__core__.Table.contains")]
#[case((Table, Str) => has_text(this, key))]
#[case((Table, Whole | Float) => has_number(this, key))]
#[flow(call(key.method["__hash__"], key), call(key.method["__eq__"], key, this.keys))]
fn table_contains(vm: &mut Vm, this: Gc<Table>, key: Value) -> Result<bool> {
    Ok(this.get(vm, key)?.is_some())
}

#[operation]
fn has_text(table: Gc<Table>, key: Str) -> bool {
    table.get_plain(key).is_some()
}

#[operation]
fn has_number(table: Gc<Table>, key: f64) -> bool {
    table.get_plain(key).is_some()
}

#[builtin("__core__.Table.keys")]
#[flow(result = new(List), result.items = this.keys)]
fn table_keys(this: Gc<Table>) -> List {
    this.entries().map(|(key, _)| key).collect()
}

#[builtin("__core__.Table.values")]
#[flow(result = new(List), result.items = this.items)]
fn table_values(this: Gc<Table>) -> List {
    this.entries().map(|(_, value)| value).collect()
}

#[builtin("__core__.Table.__iter__")]
#[flow(result = Whole | Bool)]
fn table_advance(this: Gc<Table>, state: Value) -> Value {
    next_slot(this, state)
}

#[builtin("__core__.Table.__next__")]
#[flow(result = this.keys)]
fn table_current(this: Gc<Table>, state: Value) -> Value {
    key_in_slot(this, state)
}
