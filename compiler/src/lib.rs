//! An ahead-of-time compiler for Nougaro, Squirrel, J* and Dauw.

mod driver;
pub mod front;
pub mod ir;
mod llvm;
pub mod ops;
mod opt;
pub mod source;

#[doc(hidden)]
pub use driver::command::main as run_command;
