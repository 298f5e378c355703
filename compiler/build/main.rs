//! Builds the runtime for the compiler to embed, and reads the table of operations out of the runtime's source.

mod archive;
mod cases;
mod table;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    println!("cargo::rerun-if-changed={}", workspace.join("runtime").display());
    let built = archive::build(&workspace, &out).and_then(|()| table::write(&workspace.join("runtime/src"), &out));
    built.map_or_else(
        |message| {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
