//! Writes an output file whole or not at all.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::STANDARD_STREAM;
use super::error::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Executable,
    Data,
}

pub fn refuse_to_overwrite(sources: &[PathBuf], path: &Path) -> Result<(), Error> {
    match sources.iter().find(|source| is_same_file(source, path)) {
        Some(source) => Err(Error::OverwritesSource(source.clone())),
        None => Ok(()),
    }
}

/// Neither need exist yet.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    resolved(first).is_some_and(|first| Some(first) == resolved(second))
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
