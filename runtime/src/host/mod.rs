//! Host code in C: the functions that it registers, and the calls in both directions.
//!
//! `include/quartet.h` is the contract, and [`api`] implements it. Host code never sees a [`Value`], only the numbers
//! that [`references`] hands out, so the layout of values can change. What differs between the languages is behind
//! [`Language`]. Nothing here is linked unless the program calls [`start`].

#[allow(unsafe_code)]
mod api;
mod calls;
mod references;
#[allow(unsafe_code)]
mod userdata;

use std::cell::{Cell, RefCell};

use rustc_hash::FxBuildHasher;

pub use self::calls::{find, functions, start};
use crate::statics::owner;
use crate::{Function, List, Result, Root, Str, Tag, Thrown, Value, Vm};

owner! {
    pub static STATE: Host {
        language: Cell<Option<&'static dyn Language>> = Cell::new(None),
        thread: calls::ProgramThread = calls::ProgramThread::new(),
        functions: RefCell<calls::Functions> = RefCell::new(calls::Functions::with_hasher(FxBuildHasher)),
        references: RefCell<references::Table> = RefCell::new(references::Table::new()),
        /// A list of the values of the local references.
        local_values: Root = Root::new(),
        finalisers: userdata::Finalisers = userdata::Finalisers::new(),
    }
}

/// `quartet_kind`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub enum Kind {
    Other = 0,
    Null = 1,
    Boolean = 2,
    Integer = 3,
    Number = 4,
    String = 5,
    List = 6,
    Function = 7,
    Userdata = 8,
    Handle = 9,
}

/// A value that host code could not use.
pub struct Mismatch<'a> {
    /// The name of the host function.
    pub function: &'a str,
    /// Which of its arguments the value is, counted from 1.
    pub position: Option<usize>,
    pub expected: &'a str,
    pub given: Value,
}

/// How one language's values and errors look to host code. The defaults suit values that are held the plain way.
pub trait Language {
    fn error(&self, message: Str) -> Thrown;

    fn wrong_count(&self, callee: Function, given: usize) -> Thrown;

    fn wrong_type(&self, mismatch: &Mismatch) -> Thrown;

    /// What [`Self::wrong_type`] is to call a kind that host code can ask for.
    fn name_of(&self, kind: Kind) -> &'static str;

    fn call(&self, vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Value>;

    fn boolean(&self, truth: bool) -> Value {
        truth.into()
    }

    fn integer(&self, integer: i64) -> Value {
        integer.into()
    }

    fn number(&self, number: f64) -> Value {
        number.into()
    }

    fn string(&self, bytes: &[u8]) -> Str {
        Str::new(bytes)
    }

    fn to_boolean(&self, value: Value) -> Option<bool> {
        value.to()
    }

    fn to_integer(&self, value: Value) -> Option<i64> {
        value.to()
    }

    /// For a value that is no integer.
    fn to_number(&self, value: Value) -> Option<f64> {
        value.to()
    }

    fn item(&self, _vm: &mut Vm, list: List, index: usize) -> Option<Value> {
        list.get(index)
    }
}

/// [`Language::string`] for a language whose strings are UTF-8.
pub fn text(bytes: &[u8]) -> Str {
    Str::from(&*String::from_utf8_lossy(bytes))
}

fn kind_of(language: &dyn Language, value: Value) -> Kind {
    match value.tag() {
        Tag::Null => Kind::Null,
        Tag::Bool => Kind::Boolean,
        Tag::Str => Kind::String,
        Tag::List => Kind::List,
        Tag::Function => Kind::Function,
        Tag::Handle => Kind::Handle,
        _ if language.to_integer(value).is_some() => Kind::Integer,
        _ if language.to_number(value).is_some() => Kind::Number,
        _ if userdata::type_of(value).is_some() => Kind::Userdata,
        _ => Kind::Other,
    }
}
