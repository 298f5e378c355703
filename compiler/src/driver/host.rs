//! The host code that is linked into a program, and the header that it is written against.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::error::Error;

/// The text of `quartet.h`.
pub const HEADER: &str = include_str!("../../../include/quartet.h");

/// Those that a C compiler takes for C++.
const CPP_EXTENSIONS: &[&str] = &["cpp", "cc", "cxx", "c++", "cp", "C", "CPP"];

#[derive(Clone, Default)]
pub struct HostCode {
    /// Objects, archives, shared libraries, and sources in C or C++.
    pub files: Vec<PathBuf>,
    /// Libraries for the linker to find, named as for its `-l`.
    pub libraries: Vec<String>,
}

impl HostCode {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.libraries.is_empty()
    }

    pub fn sources(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().filter(|file| has_extension(file, &["c"]) || has_extension(file, CPP_EXTENSIONS))
    }

    /// What the C compiler needs for the [`Self::sources`].
    pub fn compiler_arguments(&self, scratch: &Path, include_folders: &[PathBuf]) -> Result<Vec<OsString>, Error> {
        if self.sources().next().is_none() {
            return Ok(Vec::new());
        }
        std::fs::write(scratch.join("quartet.h"), HEADER).map_err(Error::Scratch)?;
        let folders = include_folders.iter().map(|folder| joined("-I", as_operand(folder)));
        Ok(["-O2".into(), joined("-I", scratch)].into_iter().chain(folders).collect())
    }

    /// They belong after the program and before the runtime, which host code refers to.
    pub fn linker_arguments(&self) -> Result<Vec<OsString>, Error> {
        let mut arguments = Vec::new();
        for file in &self.files {
            check_readable(file).map_err(|cause| Error::Read(file.clone(), cause))?;
            if is_shared_object(file) {
                arguments.extend(shared_object_arguments(file).map_err(|cause| Error::Read(file.clone(), cause))?);
            } else {
                arguments.push(as_operand(file).into());
            }
        }
        arguments.extend(self.libraries.iter().map(|name| joined("-l", name)));
        if self.files.iter().any(|file| has_extension(file, CPP_EXTENSIONS)) {
            arguments.push("-lstdc++".into());
        }
        Ok(arguments)
    }
}

fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    file.extension().is_some_and(|own| extensions.iter().any(|extension| own == *extension))
}

/// The path in a form that no tool takes for a flag.
pub fn as_operand(path: &Path) -> PathBuf {
    Path::new(".").join(path)
}

/// Whether an object or an archive holds what `gcc -flto` writes in place of code.
pub fn needs_gcc_to_link(file: &Path) -> bool {
    !is_shared_object(file)
        && std::fs::read(file).is_ok_and(|bytes| memchr::memmem::find(&bytes, b".gnu.lto_").is_some())
}

fn check_readable(file: &Path) -> io::Result<()> {
    if File::open(file)?.metadata()?.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(()) }
}

/// `libx.so` or `libx.so.1.2`.
fn is_shared_object(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.trim_end_matches(|character: char| character == '.' || character.is_ascii_digit()).ends_with(".so")
}

/// It is linked by name and not by path, so that the executable looks for it beside itself first.
fn shared_object_arguments(file: &Path) -> io::Result<[OsString; 5]> {
    let path = std::path::absolute(file)?;
    let (folder, name) = path.parent().zip(path.file_name()).ok_or(io::ErrorKind::InvalidFilename)?;
    Ok([
        joined("-L", folder),
        joined("-l:", name),
        "-Wl,-rpath,$ORIGIN".into(),
        "-Xlinker".into(),
        joined("-rpath=", folder),
    ])
}

fn joined(flag: &str, operand: impl AsRef<OsStr>) -> OsString {
    [flag.as_ref(), operand.as_ref()].into_iter().collect()
}
