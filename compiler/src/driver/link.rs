//! Links an object file with the runtime, through the system's C compiler.

use std::path::Path;
use std::process::Command;

use super::error::Error;

const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.a"));
const LINKER: &str = "cc";

/// The bytes of the executable.
pub fn executable(object: &[u8]) -> Result<Vec<u8>, Error> {
    let folder = tempfile::Builder::new().prefix("quartet-").tempdir().map_err(Error::Scratch)?;
    let [program, runtime, output] = ["program.o", "runtime.a", "program"].map(|name| folder.path().join(name));
    std::fs::write(&program, object).and_then(|()| std::fs::write(&runtime, RUNTIME)).map_err(Error::Scratch)?;
    let mut linker = Command::new(LINKER);
    linker.args([&program, &runtime]).arg("-o").arg(&output);
    // With the unwinder linked in, the C library is all that an executable needs.
    linker.args(["-s", "-Wl,--gc-sections", "-Wl,--as-needed", "-static-libgcc", "-lm", "-lpthread", "-ldl"]);
    linker.args(fastest_linker());
    let linked = linker.output().map_err(|cause| Error::NoLinker(LINKER.into(), cause))?;
    if !linked.status.success() {
        return Err(Error::Link(String::from_utf8_lossy(&linked.stderr).into_owned()));
    }
    std::fs::read(output).map_err(Error::Scratch)
}

/// Arguments that choose lld, where it is installed beside LLVM. It links several times faster than the default.
fn fastest_linker() -> Vec<String> {
    const FOLDER: &str = "/usr/lib/llvm-22/bin";
    let is_installed = Path::new(FOLDER).join("ld.lld").exists();
    if is_installed { vec![format!("-B{FOLDER}"), "-fuse-ld=lld".into()] } else { Vec::new() }
}
