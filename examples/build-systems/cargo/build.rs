//! Compiles the script, and tells the crate where the executable is.

use std::env;
use std::path::Path;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let program = Path::new(&env::var("OUT_DIR")?).join("hello");
    let built = quartet::Build::new("hello.noug").target(&env::var("TARGET")?).compile(&program)?;
    for source in built.sources() {
        println!("cargo::rerun-if-changed={}", source.display());
    }
    for warning in built.warnings() {
        println!("cargo::warning={warning}");
    }
    println!("cargo::rustc-env=HELLO_PROGRAM={}", program.display());
    Ok(())
}
