//! Squirrel's operators and library.
//!
//! | Squirrel | The core |
//! | --- | --- |
//! | integer, float, string, array | `Int`, `Single`, `Str`, `List` |
//! | table, instance | `Object`; the tag of its class's data tells which |
//! | class, function, generator, weakref | `Class`, `Function`, `Generator`, `Weak` |
//! | thread | a `Foreign` that owns a fiber |
//! | userdata | any other `Foreign`, or a `Handle` |

mod access;
mod arithmetic;
mod calls;
mod classes;
mod comparison;
mod errors;
mod frames;
mod functions;
mod hash_part;
mod host;
mod iteration;
mod library;
mod metamethods;
mod methods;
mod numbers;
mod pattern;
mod root;
mod slots;
mod sorting;
mod state;
mod tables;
mod text;
mod types;
mod weak;

pub use self::state::STATE;
