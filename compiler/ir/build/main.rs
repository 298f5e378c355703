//! Reads the table of operations out of the runtime's source.
//!
//! It reads text, and is no dependent of the runtime's crate, which is therefore free to depend on this one.

mod cases;
mod declarations;
mod flows;
mod table;
mod translator;

use std::path::PathBuf;
use std::process::ExitCode;

/// The files and folders in `runtime/src` that may declare operations.
///
/// Cargo recompiles this crate and all above it whenever this script runs, even if the table comes out the same.
/// So the script neither reads nor watches the rest of the runtime.
const DECLARING: &[&str] = &["dauw", "host", "jstar", "nougaro", "profile", "squirrel", "support.rs"];

fn main() -> ExitCode {
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").expect("Cargo sets CARGO_MANIFEST_DIR"));
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let paths: Vec<_> = DECLARING.iter().map(|name| package.join("../../runtime/src").join(name)).collect();
    for path in &paths {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    match declarations::read(&paths).and_then(|declared| table::write(&declared, &out)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}
