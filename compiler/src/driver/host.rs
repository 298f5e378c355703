//! The host code that is linked into a program, and the header that it is written against.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::error::Error;

/// The text of `quartet.h`.
pub const HEADER: &str = include_str!("../../../include/quartet.h");

#[derive(Clone, Default)]
pub struct HostCode {
    /// Objects, archives, shared libraries and C sources.
    pub files: Vec<PathBuf>,
    /// Libraries for the linker to find, named as for its `-l`.
    pub libraries: Vec<String>,
}

impl HostCode {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.libraries.is_empty()
    }

    /// They belong after the program and before the runtime, which host code refers to.
    pub fn linker_arguments(&self, scratch: &Path) -> Result<Vec<OsString>, Error> {
        let mut arguments = Vec::new();
        if self.files.iter().any(|file| file.extension().is_some_and(|extension| extension == "c")) {
            std::fs::write(scratch.join("quartet.h"), HEADER).map_err(Error::Scratch)?;
            arguments.extend([joined("-I", scratch), "-O2".into()]);
        }
        for file in &self.files {
            check_readable(file).map_err(|cause| Error::Read(file.clone(), cause))?;
            if is_shared_object(file) {
                arguments.extend(shared_object_arguments(file).map_err(|cause| Error::Read(file.clone(), cause))?);
            } else {
                // So that the linker cannot take it for a flag.
                arguments.push(Path::new(".").join(file).into());
            }
        }
        arguments.extend(self.libraries.iter().map(|name| joined("-l", name)));
        Ok(arguments)
    }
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
