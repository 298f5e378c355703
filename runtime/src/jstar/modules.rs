//! Modules as values. Their variables are the program's static cells, which compiled code uses directly.

use std::cell::RefCell;

use hashbrown::HashMap;

use super::Convention;
use super::classes::Core;
use super::table::Table;
use crate::{Cell, Gc, Name, Result, Str, Thrown, Trace, Tracer, Tuple, Value, Vm, builtin, operation};

pub struct Module {
    pub name: Str,
    pub path: Str,
    variables: RefCell<HashMap<Name, Cell>>,
}

impl Trace for Module {
    fn trace(&self, tracer: &mut Tracer) {
        for (name, cell) in self.variables.borrow().iter() {
            tracer.mark(*name);
            tracer.mark(*cell);
        }
    }
}

impl Module {
    pub fn get(&self, name: Name) -> Option<Value> {
        self.variables.borrow().get(&name)?.get().present()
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
    let mut names: Vec<Name> = this.variables.borrow().keys().copied().collect();
    names.sort_by(|first, second| first.bytes().cmp(second.bytes()));
    for (name, value) in names.into_iter().filter_map(|name| Some((name, this.get(name)?))) {
        table.insert(vm, name.into(), value)?;
    }
    Ok(table)
}
