//! The operations and library of Dauw.
//!
//! `nothing` is `Null`, a Real a `Float`, a Sequence a `List` and a Map a `Table`. Records and instances are both
//! objects, which their classes tell apart. A declared type is its class, and a built-in type is a `Marker`.

mod arithmetic;
mod calls;
mod comparison;
mod equality;
mod error;
mod host;
mod indexing;
mod library;
mod objects;
mod state;
mod table;
mod text;
mod values;
mod walking;

pub use self::state::STATE;
