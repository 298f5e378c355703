//! The library that compiled programs link against: a shared core, and one folder for each language.
//!
//! Generated code reaches it by symbols alone. Nothing is public to Rust, so the lint for dead code sees all of it.
//!
//! A program runs on one thread, and nothing here may be used from another.
//!
//! `unsafe` is confined to [`memory`], stack switching and the C boundary, each behind a safe interface.
//!
//! One rule remains for safe code. The collector finds values on the native stack and in other heap
//! values, but not in a `Vec` or `Box` that only Rust holds. It runs only while script code runs, so such a
//! container is fine in any function that has no [`Vm`]; across a use of the `Vm`, keep values in a [`List`].

mod dauw;
mod execution;
mod host;
mod jstar;
#[allow(unsafe_code)]
mod lifecycle;
#[allow(unsafe_code)]
mod memory;
mod nougaro;
mod os;
#[allow(unsafe_code)]
mod program;
mod squirrel;
#[allow(unsafe_code)]
mod statics;
mod support;
mod text;

use execution::call::{CallingConvention, Parameter};
use execution::error::{Result, Thrown, throw};
use memory::Vm;
use memory::heap::{Root, Trace, Tracer};
use memory::value::{
    Builtin, Cell, Class, FromValue, Function, Gc, Generator, List, Name, Object, Slot, Str, Tuple, Unpacked, Value,
};
use quartet_abi::{Tag, TagSet};
use quartet_macros::{builtin, operation};
