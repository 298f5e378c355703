//! Builds the runtime for the compiler to embed.

mod archive;
#[path = "../../runtime/build/fingerprint.rs"]
mod fingerprint;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let workspace =
        PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").expect("Cargo sets CARGO_MANIFEST_DIR")).join("..");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    build(&workspace, &out).map_or_else(
        |message| {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn build(workspace: &Path, out: &Path) -> Result<(), String> {
    let [host, target] = ["HOST", "TARGET"].map(|name| std::env::var(name).unwrap_or_default());
    let is_known = ["x86_64", "aarch64", "riscv64gc"].iter().any(|name| target == format!("{name}-unknown-linux-gnu"));
    if !is_known || host != target {
        return Err(format!("cannot build the compiler for {target}: it is built on, and for, 64-bit GNU/Linux"));
    }
    fingerprint::announce(&workspace.join("runtime")).map_err(|error| format!("cannot read the runtime: {error}"))?;
    archive::build(workspace, out)
}
