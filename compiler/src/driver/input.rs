//! Reads sources, and remembers all that it was asked.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use quartet_front::context::Files;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::STANDARD_STREAM;
use super::error::Error;

/// Spans count bytes in 32 bits, and an endless file such as `/dev/zero` must not fill the memory.
const LARGEST_SOURCE_MIB: usize = 64;

/// The file system and the environment, and what has been learnt from them.
#[derive(Default)]
pub struct Disk(RefCell<IndexSet<Observation>>);

/// One fact about the world outside that a build has relied on.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Observation {
    /// A file that was read, with the hash of its contents if it is a regular file.
    Read(OsString, Option<u128>),
    /// A file that was looked for, and the kind of error that came of it.
    Unreadable(OsString, String),
    Variable(String, Option<OsString>),
}

impl Observation {
    fn of_file(path: &Path, read: &io::Result<Vec<u8>>) -> Self {
        match read {
            Ok(bytes) => Self::Read(path.into(), path.is_file().then(|| xxh3_128(bytes))),
            Err(error) => Self::Unreadable(path.into(), error.kind().to_string()),
        }
    }

    /// What came from a pipe or a device cannot be read again.
    pub fn is_repeatable(&self) -> bool {
        !matches!(self, Self::Read(_, None))
    }

    pub fn still_holds(&self) -> bool {
        match self {
            Self::Read(path, _) | Self::Unreadable(path, _) => {
                let path = Path::new(path);
                // Reading a pipe here would take its contents from the build.
                let is_stream = path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
                !is_stream && *self == Self::of_file(path, &File::open(path).and_then(read_source))
            }
            Self::Variable(name, value) => std::env::var_os(name) == *value,
        }
    }
}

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
        let path = |seen| if let Observation::Read(path, _) = seen { Some(path.into()) } else { None };
        self.observations().into_iter().filter_map(path).collect()
    }

    pub fn observations(&self) -> Vec<Observation> {
        self.0.borrow().iter().cloned().collect()
    }
}

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let read = File::open(path).and_then(read_source);
        self.0.borrow_mut().insert(Observation::of_file(path, &read));
        read
    }

    fn path_variable(&self, name: &str) -> Vec<PathBuf> {
        let value = std::env::var_os(name);
        self.0.borrow_mut().insert(Observation::Variable(name.to_owned(), value.clone()));
        value.map(|folders| std::env::split_paths(&folders).collect()).unwrap_or_default()
    }
}

fn read_source(stream: impl Read) -> io::Result<Vec<u8>> {
    let (mut bytes, most) = (Vec::new(), LARGEST_SOURCE_MIB << 20);
    if stream.take(most as u64 + 1).read_to_end(&mut bytes)? > most {
        return Err(io::Error::other(format!("a source file may have at most {LARGEST_SOURCE_MIB} MiB")));
    }
    Ok(bytes)
}
