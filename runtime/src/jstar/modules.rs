//! Modules as values. Their variables are the program's static cells, which compiled code uses directly.

use std::cell::RefCell;

use hashbrown::HashMap;

use super::Convention;
use super::classes::Core;
use super::table::Table;
use crate::{Cell, Gc, Managed, Name, Result, RootedVec, Str, Thrown, Trace, Tuple, Value, Vm, builtin, operation};

#[derive(Trace)]
pub struct Module {
    pub name: Str,
    pub path: Str,
    variables: RefCell<HashMap<Name, Cell>>,
}

impl Managed for Module {}

impl Module {
    pub fn get(&self, name: Name) -> Option<Value> {
        self.variables.borrow().get(&name)?.get().present()
    }

    fn sorted_names(&self) -> RootedVec {
        let mut names: Vec<Name> = self.variables.borrow().keys().copied().collect();
        names.sort_by(|first, second| first.bytes().cmp(second.bytes()));
        names.into_iter().collect()
    }

    pub fn set(&self, name: Name, value: Value) {
        self.variables.borrow_mut().entry(name).or_insert_with(|| Cell::new(value)).set(value);
    }
}

/// All three are constants. In `variables`, names and cells alternate.
#[operation]
#[flow(result = Foreign)]
fn new_module(name: Str, path: Str, variables: Tuple) -> Gc<Module> {
    let pairs = variables.parts().chunks(2).filter_map(|pair| Some((pair[0].to()?, pair[1].to()?)));
    Gc::new(Module { name, path, variables: RefCell::new(pairs.collect()) })
}

#[operation]
fn undefined_name(message: Str) -> Thrown {
    Core::NameException.raise(message)
}

#[operation]
fn missing_module(name: Str) -> Thrown {
    Core::ImportException.raise(format!("Cannot load module `{name}`."))
}

/// `module.globals()`: a table of its variables as they are now.
#[builtin("__core__.Module.globals")]
fn module_globals(vm: &mut Vm, this: Gc<Module>) -> Result<Gc<Table>> {
    let table = Table::new();
    for name in this.sorted_names().iter() {
        if let Some(value) = name.to().and_then(|name| this.get(name)) {
            table.insert(vm, *name, value)?;
        }
    }
    Ok(table)
}
