//! `dofile`, `loadfile` and `compilestring`, for the code that was compiled in.
//!
//! Each piece has a loader: a compiled function that declares its constants and returns a new closure of it, or throws
//! why it could not be compiled.

use crate::squirrel::STATE;
use crate::squirrel::calls::call_back;
use crate::squirrel::errors::{Convention, unavailable};
use crate::squirrel::tables::Table;
use crate::{Function, Result, Root, Str, Thrown, Value, Vm, builtin, operation};

fn table_in(place: &'static Root) -> Table {
    place.get_or_init(|| Table::new().into()).to().expect("it holds a table")
}

#[operation]
#[flow(result = Null)]
pub fn register_file(path: Str, loader: Function) {
    table_in(&STATE.file_loaders).insert(path.into(), loader.into());
}

#[operation]
#[flow(result = Null)]
pub fn register_text(text: Str, name: Str, loader: Function) {
    let by_name = table_in(&STATE.text_loaders).stored(text.into()).and_then(Value::to).unwrap_or_else(Table::new);
    by_name.insert(name.into(), loader.into());
    table_in(&STATE.text_loaders).insert(text.into(), by_name.into());
}

/// Gives the result of a call of `loadfile` or `compilestring`, and tells the optimiser what that has loaded.
#[operation]
#[flow(result = call(_loader, Null))]
pub fn loaded(function: Value, _loader: Function) -> Value {
    function
}

/// The same for `dofile`.
#[operation]
#[flow(result = call(call(_loader, Null), _this))]
pub fn ran(returned: Value, _loader: Function, _this: Value) -> Value {
    returned
}

fn load(vm: &mut Vm, caller: &str, loader: Option<Value>) -> Result<Value> {
    let loader = loader.ok_or_else(|| unavailable(&format!("{caller}: loading code at run time")))?;
    call_back(vm, loader, Value::NULL, &[])
}

#[builtin]
#[flow(result = unknown)]
pub fn loadfile(vm: &mut Vm, path: Str, _reports_errors: Option<bool>) -> Result<Value> {
    load(vm, "loadfile", table_in(&STATE.file_loaders).stored(path.into()))
}

#[builtin]
#[flow(result = unknown)]
pub fn dofile(vm: &mut Vm, this: Value, path: Str, _reports_errors: Option<bool>) -> Result<Value> {
    let function = load(vm, "dofile", table_in(&STATE.file_loaders).stored(path.into()))?;
    call_back(vm, function, this, &[])
}

/// A name that was not known at build time cannot be given to the function, which then keeps another.
#[builtin]
#[flow(result = unknown)]
pub fn compilestring(vm: &mut Vm, text: Str, name: Option<Str>) -> Result<Value> {
    let name = name.unwrap_or_else(|| "unnamedbuffer".into());
    let choose = |by_name: Table| by_name.stored(name.into()).or_else(|| Some(by_name.iter().next()?.1));
    load(vm, "compilestring", table_in(&STATE.text_loaders).stored(text.into()).and_then(Value::to).and_then(choose))
}

#[builtin]
pub fn writeclosuretofile(_path: Str, _function: Function) -> Thrown {
    unavailable("writeclosuretofile")
}
