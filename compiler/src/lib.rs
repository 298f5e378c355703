//! An ahead-of-time compiler for Nougaro, Squirrel, J* and Dauw. [`Build`] does what `quartet build` does.
//!
//! ```no_run
//! // In a Cargo build script.
//! let program = std::path::Path::new(&std::env::var("OUT_DIR")?).join("report");
//! let built = quartet::Build::new("scripts/report.nut").include("scripts/lib").compile(program)?;
//! for source in built.sources() {
//!     println!("cargo::rerun-if-changed={}", source.display());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod driver;
mod llvm;
mod target;

#[doc(hidden)]
pub use driver::command::main as run_command;
pub use driver::host::HEADER;
pub use driver::library::{Build, BuildError, Built};
pub use quartet_opt::Level as OptLevel;
pub use quartet_regexp::RegexpMode;
