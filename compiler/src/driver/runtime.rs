//! Finds each target's runtime. The host's is inside the compiler, and the others are files in `lib/quartet/TRIPLE/`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::error::Error;
use super::output::{self, Mode};
use crate::llvm;
use crate::target::Target;

const EMBEDDED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.a"));
pub const FILE_NAME: &str = "libquartet_runtime.a";
/// Names the folder that holds a folder for each target.
pub const VARIABLE: &str = "QUARTET_RUNTIMES";

/// The static library, which is of this compiler's version.
pub fn archive(target: Target) -> Result<Cow<'static, [u8]>, Error> {
    if target == Target::HOST { Ok(EMBEDDED.into()) } else { read(target, &installed_path(target)).map(Cow::Owned) }
}

/// The same as a file that lasts, for an outside linker. The host's is copied to the user's cache unless installed.
pub fn file(target: Target) -> Result<PathBuf, Error> {
    let installed = installed_path(target);
    match read(target, &installed) {
        Ok(_) => Ok(installed),
        Err(_) if target == Target::HOST => cached(),
        Err(error) => Err(error),
    }
}

pub fn folder_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|folder| !folder.is_empty()).and_then(|folder| std::path::absolute(folder).ok())
}

fn installed_path(target: Target) -> PathBuf {
    let beside_compiler = || Some(env::current_exe().ok()?.parent()?.parent()?.join("lib/quartet"));
    let runtimes = folder_in(VARIABLE).or_else(beside_compiler).unwrap_or_else(|| "/usr/lib/quartet".into());
    runtimes.join(target.triple()).join(FILE_NAME)
}

fn read(target: Target, path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = fs::read(path).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Error::NoRuntime(target, path.to_owned()),
        _ => Error::Read(path.to_owned(), cause),
    })?;
    // An archive opens with the names of its symbols, and this one's ends in the fingerprint.
    match memchr::memmem::find(&bytes, llvm::start_symbol().as_bytes()) {
        Some(_) => Ok(bytes),
        None => Err(Error::OtherRuntime(target, path.to_owned())),
    }
}

fn cached() -> Result<PathBuf, Error> {
    let folder = super::cache::folder().ok_or(Error::NoCache)?.join(env!("QUARTET_FINGERPRINT"));
    let path = folder.join(FILE_NAME);
    if !fs::read(&path).is_ok_and(|bytes| bytes == EMBEDDED) {
        fs::create_dir_all(&folder).map_err(|cause| Error::Write(folder, cause))?;
        output::write(&path, EMBEDDED, Mode::Data)?;
    }
    Ok(path)
}
