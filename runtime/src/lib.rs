//! The library that compiled programs link against: a shared core, and one folder for each language.
//!
//! A program runs on one thread, and nothing here may be used from another.
//!
//! `unsafe` is confined to a few places, each behind a safe interface: [`heap`], [`value`], [`stack`], [`fiber`], and
//! the C boundary in [`boundary`], [`calendar`] and [`host`].
//!
//! One rule remains for safe code. The collector finds values on the native stack and in other heap
//! values, but not in a `Vec` or `Box` that only Rust holds. It runs only while script code runs, so such a
//! container is fine in any function that has no [`Vm`]; across a use of the `Vm`, keep values in a [`List`].

#[allow(unsafe_code)]
pub mod boundary;
mod c_text;
#[allow(unsafe_code)]
pub mod calendar;
pub mod call;
pub mod console;
pub mod dauw;
pub mod decimal;
mod descent;
pub mod error;
#[allow(unsafe_code)]
pub mod fiber;
pub mod file;
#[allow(unsafe_code)]
pub mod heap;
pub mod host;
pub mod jstar;
pub mod nougaro;
pub mod process;
pub mod random;
mod scratch;
pub mod sort;
pub mod squirrel;
#[allow(unsafe_code)]
pub mod stack;
pub mod support;
mod system;
mod tried;
#[allow(unsafe_code)]
pub mod value;

pub use call::{CallingConvention, Parameter, Vm};
pub use error::{Result, Thrown, throw};
pub use heap::{Root, Trace, Tracer};
pub use quartet_abi::{Tag, TagSet};
pub use quartet_macros::{builtin, operation};
pub use value::{
    Builtin, Cell, Class, FromValue, Function, Gc, Generator, List, Name, Object, Slot, Str, Tuple, Unpacked, Value,
};
