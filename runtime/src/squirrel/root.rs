//! The root table and the table of constants.
//!
//! Each global that the source names has a static cell. The original root table keeps those slots in their cells, so
//! inline code reads a global with one load, and finds `Absent` there while the slot does not exist. A program that
//! can replace its root table has no cells.

use super::STATE;
use super::tables::Table;
use crate::os::process;
use crate::{Cell, Class, Name, Str, Tuple, Value, operation};

#[operation]
#[flow(result = Null)]
pub fn install(root: Table, globals: Tuple) {
    let positions = Table::new();
    for (position, name) in globals.parts().iter().enumerate().step_by(2) {
        positions.insert(*name, (position as i64).into());
    }
    STATE.original_root.set(root);
    STATE.current_root.set(root);
    STATE.globals.set(globals);
    STATE.global_positions.set(positions);
    declare_lacking(root.class(), |_| true);
}

/// Adds a value of the library. `_home` is the global's cell, or else the root table.
#[operation]
#[flow(only(_home, Cell).items = value)]
pub fn provide(name: Str, value: Value, _home: Value) {
    original().insert(name.into(), value);
}

pub fn original() -> Table {
    STATE.original_root.get().to().expect("the root table is installed first")
}

#[inline]
pub fn is_original(table: Table) -> bool {
    STATE.original_root.get().is(table)
}

/// The root table of the running thread, or null.
#[operation]
#[flow(result = unknown)]
pub fn current() -> Value {
    STATE.current_root.get()
}

pub fn replace_current(root: Value) -> Value {
    let previous = STATE.current_root.get();
    STATE.current_root.set(root);
    previous
}

fn globals() -> Tuple {
    STATE.globals.get().to().expect("the root table is installed first")
}

pub fn has_cells() -> bool {
    !globals().parts().is_empty()
}

pub fn cell_of(name: Str) -> Option<Cell> {
    let position: i64 = STATE.global_positions.get().to::<Table>()?.stored(name.into())?.to()?;
    globals().parts()[position as usize + 1].to()
}

/// Tells inline code which globals' names surely mean nothing in an object of this class.
pub fn declare_lacking(class: Class, lacks: impl Fn(Name) -> bool) {
    for name in globals().parts().iter().filter_map(|part| part.to()) {
        class.set_lacking(name, lacks(name));
    }
}

pub fn constants() -> Table {
    STATE.constants.get_or_init(|| Table::new().into()).to().expect("the constants are a table")
}

/// Each name is followed by its value; an enum's value is a tuple of the same form.
#[operation]
pub fn declare_constants(declared: Tuple) {
    fill(constants(), declared);
}

fn fill(table: Table, pairs: Tuple) -> Table {
    for pair in pairs.parts().chunks_exact(2) {
        table.insert(pair[0], pair[1].to().map_or(pair[1], |members| fill(Table::new(), members).into()));
    }
    table
}

#[operation]
#[flow(result = new(List), result.items = Str)]
pub fn command_line() -> crate::List {
    process::arguments().skip(1).map(|argument| Str::new(&argument)).collect()
}

/// An integer that the main file returns is the exit status.
#[operation]
pub fn finish(result: Value) {
    if let Some(status) = result.to::<i64>() {
        process::exit(status as i32);
    }
}
