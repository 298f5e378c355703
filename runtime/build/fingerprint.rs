//! A hash of the version and the runtime's source. The compiler's build script takes the same one.
//!
//! It ends the name of the runtime's entry point, so no linker joins a program to a runtime of another version.

use std::path::Path;
use std::{fs, io};

/// Sets `QUARTET_FINGERPRINT` for the crate that is being built.
pub fn announce(runtime: &Path) -> io::Result<()> {
    let mut text = env!("CARGO_PKG_VERSION").as_bytes().to_vec();
    append_sources(runtime, &mut text)?;
    // FNV-1a, since the two sides may be built by different releases of Rust, whose own hashers may differ.
    let hash = text
        .iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3));
    println!("cargo::rerun-if-changed={}", runtime.display());
    println!("cargo::rustc-env=QUARTET_FINGERPRINT={hash:016x}");
    Ok(())
}

fn append_sources(folder: &Path, text: &mut Vec<u8>) -> io::Result<()> {
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            append_sources(&path, text)?;
        } else if path.extension().is_some_and(|extension| extension == "rs" || extension == "toml") {
            text.extend(fs::read(path)?);
        }
    }
    Ok(())
}
