//! Reads sources, and remembers which.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use quartet_front::context::Files;

use super::STANDARD_STREAM;
use super::error::Error;

/// Spans count bytes in 32 bits, and an endless file such as `/dev/zero` must not fill the memory.
const LARGEST_SOURCE_MIB: usize = 64;

/// The file system, and the files that have been read from it.
#[derive(Default)]
pub struct Disk(RefCell<IndexSet<PathBuf>>);

impl Disk {
    /// The name and the bytes of a program's main file, which may be standard input.
    pub fn read_main(&self, path: &Path) -> Result<(PathBuf, Vec<u8>), Error> {
        let (name, read) = if path == STANDARD_STREAM {
            ("<stdin>".as_ref(), read_source(io::stdin()))
        } else {
            (path, self.read(path))
        };
        Ok((name.to_owned(), read.map_err(|cause| Error::Read(name.to_owned(), cause))?))
    }

    pub fn files_read(&self) -> IndexSet<PathBuf> {
        self.0.borrow().clone()
    }
}

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        read_source(File::open(path)?).inspect(|_| _ = self.0.borrow_mut().insert(path.to_owned()))
    }

    fn path_variable(&self, name: &str) -> Vec<PathBuf> {
        std::env::var_os(name).map(|folders| std::env::split_paths(&folders).collect()).unwrap_or_default()
    }
}

fn read_source(stream: impl Read) -> io::Result<Vec<u8>> {
    let (mut bytes, most) = (Vec::new(), LARGEST_SOURCE_MIB << 20);
    if stream.take(most as u64 + 1).read_to_end(&mut bytes)? > most {
        return Err(io::Error::other(format!("a source file may have at most {LARGEST_SOURCE_MIB} MiB")));
    }
    Ok(bytes)
}
