//! The library that compiled programs link against: a shared core, and one folder for each language.
//!
//! Generated code reaches it by symbols alone. Nothing is public to Rust, so the lint for dead code sees all of it.
//!
//! A program runs on one thread, and nothing here may be used from another.
//!
//! `unsafe` is confined to a few places, each behind a safe interface: [`heap`], [`value`], [`stack`], [`fiber`], and
//! the C boundary in [`boundary`], [`calendar`], [`signals`], [`streams`] and [`host`].
//!
//! One rule remains for safe code. The collector finds values on the native stack and in other heap
//! values, but not in a `Vec` or `Box` that only Rust holds. It runs only while script code runs, so such a
//! container is fine in any function that has no [`Vm`]; across a use of the `Vm`, keep values in a [`List`].

#[allow(unsafe_code)]
mod boundary;
mod c_numbers;
mod c_text;
#[allow(unsafe_code)]
mod calendar;
mod call;
mod console;
mod dauw;
mod decimal;
mod descent;
mod error;
#[allow(unsafe_code)]
mod fiber;
#[allow(unsafe_code)]
mod heap;
mod host;
mod jstar;
mod known_name;
mod nougaro;
mod process;
mod random;
mod scratch;
#[allow(unsafe_code)]
mod signals;
mod sort;
mod squirrel;
#[allow(unsafe_code)]
mod stack;
mod streams;
mod support;
mod system;
mod tried;
#[allow(unsafe_code)]
mod value;

use call::{CallingConvention, Parameter, Vm};
use error::{Result, Thrown, throw};
use heap::{Root, Trace, Tracer};
use quartet_abi::{Tag, TagSet};
use quartet_macros::{builtin, operation};
use value::{
    Builtin, Cell, Class, FromValue, Function, Gc, Generator, List, Name, Object, Slot, Str, Tuple, Unpacked, Value,
};
