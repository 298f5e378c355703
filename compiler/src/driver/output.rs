//! Writes an output file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use super::error::Error;
use super::scratch::Scratch;
use super::{STANDARD_STREAM, language_of};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Executable,
    Data,
}

/// A file with a language's extension is refused too, since naming one is a slip such as `-o main.nut other.nut`.
pub fn refuse_to_overwrite(sources: &[PathBuf], path: &Path) -> Result<(), Error> {
    let is_script = path.canonicalize().is_ok_and(|file| language_of(path).or(language_of(&file)).is_some());
    let source = sources.iter().map(PathBuf::as_path).find(|source| is_same_file(source, path));
    source.or(is_script.then_some(path)).map_or(Ok(()), |source| Err(Error::OverwritesSource(source.to_owned())))
}

/// Neither need exist yet.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    match [first, second].map(Path::metadata) {
        [Ok(first), Ok(second)] => (first.dev(), first.ino()) == (second.dev(), second.ino()),
        _ => std::path::absolute(first)
            .is_ok_and(|first| std::path::absolute(second).is_ok_and(|second| first == second)),
    }
}

pub fn write(path: &Path, bytes: &[u8], mode: Mode) -> Result<(), Error> {
    let written = if path == STANDARD_STREAM {
        let printed = io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
        printed.or_else(|cause| if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) })
    } else if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        // A device or a pipe must not be replaced by a file.
        fs::write(path, bytes)
    } else {
        replace(path, bytes, mode)
    };
    written.map_err(|cause| Error::Write(path.to_owned(), cause))
}

fn replace(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    // A link, which may be `/dev/stdout`, stays a link.
    let path = if path.exists() { path.canonicalize() } else { std::path::absolute(path) }?;
    let folder = Scratch::inside(path.parent().unwrap_or(&path))?;
    let draft = folder.path().join("draft");
    let permissions = if mode == Mode::Executable { 0o777 } else { 0o666 };
    fs::File::options().write(true).create_new(true).mode(permissions).open(&draft)?.write_all(bytes)?;
    fs::rename(draft, path)
}
