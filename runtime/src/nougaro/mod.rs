//! The operations and library of Nougaro.
//!
//! None is `Null`; truth values are the integers 0 and 1; a module is an object of a class of its own. The
//! attributes of anything but an object hang from its `extra`, and a number is put in a box to get one.

mod attributes;
mod builtins;
mod calls;
mod classes;
mod control;
mod equality;
mod error;
mod files;
mod host;
mod modules;
mod number;
mod operators;
mod show;
mod state;
mod values;

pub use self::state::STATE;
