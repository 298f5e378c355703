//! Squirrel's operators and library.
//!
//! | Squirrel | The core |
//! | --- | --- |
//! | integer, float, string, array | `Int`, `Single`, `Str`, `List` |
//! | table, instance | `Object`; the tag of its class's data tells which |
//! | class, function, generator, weakref | `Class`, `Function`, `Generator`, `Weak` |
//! | thread | a `Foreign` that owns a fiber |
//! | userdata | any other `Foreign`, or a `Handle` |

pub mod access;
pub mod arithmetic;
pub mod calls;
pub mod classes;
pub mod comparison;
pub mod errors;
pub mod frames;
mod functions;
mod hash_part;
mod host;
pub mod iteration;
pub mod library;
mod metamethods;
pub mod methods;
mod numbers;
mod pattern;
pub mod root;
mod slots;
pub mod tables;
pub mod text;
pub mod types;
pub mod weak;
