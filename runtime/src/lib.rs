//! The library that compiled programs link against.
//!
//! Generated code reaches it by symbols alone. Nothing is public to Rust, so the lint for dead code sees all of it.
//! A program runs on one thread, and nothing here may be used from another.
//!
//! # Layers
//!
//! Each uses only those below it, which `tests/layers.rs` checks. The imports at the end of this file are a prelude.
//!
//! | Layer | Job |
//! | --- | --- |
//! | [`lifecycle`] | Starts the runtime, and tears it down. |
//! | [`dauw`], [`jstar`], [`nougaro`], [`squirrel`] | Each language's operators and library. None uses another. |
//! | [`support`], [`host`], [`profile`] | The operations that all languages share; `quartet.h`; profiling. |
//! | [`execution`] | Calls, errors, fibers, and the limit on recursion. |
//! | [`memory`] | Values, the collector, and the stack. |
//! | [`os`] | Streams, signals, clocks, commands, and the end of the process. |
//! | [`program`], [`text`] | The compiled program's tables; text and numbers as plain data. |
//! | [`statics`] | The owners, which hold all state that outlives a call. |
//!
//! # Safety
//!
//! `unsafe` is confined to memory, stack switching and the C boundary. The languages have none: their macros write
//! the wrappers that generated code calls, and `#[derive(Trace)]` shows their types to the collector.
//!
//! One rule remains for safe code. The collector finds values on the native stack and in other heap values, but not in
//! a `Vec` or `Box` that only Rust holds. It runs only where there is a [`Vm`], so such a container is fine in any
//! function that has none. Across a use of the `Vm`, keep values in a [`RootedVec`] or a [`List`].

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
mod profile;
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
    Builtin, Cell, Class, ForeignTag, FromValue, Function, Gc, Generator, List, Managed, Name, Object, RootedVec, Slot,
    Str, Tuple, Unpacked, Value,
};
use quartet_abi::{Tag, TagSet};
use quartet_macros::{Trace, builtin, operation};
