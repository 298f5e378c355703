//! Writes an output file whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use super::STANDARD_STREAM;
use super::error::Error;
use crate::source::Sources;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Executable,
    Data,
}

pub fn refuse_to_overwrite(sources: &Sources, path: &Path) -> Result<(), Error> {
    let Ok(target) = path.canonicalize() else { return Ok(()) };
    match sources.values().find(|file| file.path.canonicalize().is_ok_and(|source| source == target)) {
        Some(file) => Err(Error::OverwritesSource(file.path.clone())),
        None => Ok(()),
    }
}

pub fn write(path: &Path, bytes: &[u8], mode: Mode) -> Result<(), Error> {
    let written = if path == STANDARD_STREAM {
        let printed = io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
        printed.or_else(|cause| if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) })
    } else if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        // A device or a pipe must not be replaced by a file.
        std::fs::write(path, bytes)
    } else {
        replace(path, bytes, mode)
    };
    written.map_err(|cause| Error::Write(path.to_owned(), cause))
}

fn replace(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if mode == Mode::Executable { 0o777 } else { 0o666 });
    options.write(true).create_new(true);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().prefix(".quartet-").make_in(folder, |name| options.open(name))?;
    file.as_file_mut().write_all(bytes)?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
