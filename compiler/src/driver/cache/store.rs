//! The folder of entries, which is bounded by dropping those that were least recently used.
//!
//! It needs no lock: an entry appears whole by a rename, and is never written to again.

use std::cmp::Reverse;
use std::fs::{self, DirBuilder, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};
use std::{env, io};

use super::key::Key;
use crate::driver::error::Error;
use crate::driver::output::{self, Mode};
use crate::driver::runtime::folder_in;

const MOST_BYTES: u64 = 256 << 20;

/// A draft of an entry that is older than this was left by a run that was killed.
const LONGEST_WRITE: Duration = Duration::from_secs(600);

pub struct Store(PathBuf);

/// Quartet's part of the user's cache.
pub fn folder() -> Option<PathBuf> {
    Some(folder_in("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")))?.join("quartet"))
}

/// Removes every entry. The copies of the runtime stay, since build files may hold their paths.
pub fn clean() -> Result<(), Error> {
    let Some(Store(entries)) = Store::of_user() else { return Ok(()) };
    use io::ErrorKind::{DirectoryNotEmpty, NotADirectory, NotFound};
    match fs::remove_dir_all(&entries) {
        // A run may have added an entry meanwhile.
        Err(cause) if !matches!(cause.kind(), NotFound | NotADirectory | DirectoryNotEmpty) => {
            Err(Error::Remove(entries, cause))
        }
        _ => Ok(()),
    }
}

impl Store {
    pub fn of_user() -> Option<Self> {
        Some(Self(folder()?.join("programs")))
    }

    /// This counts as a use.
    pub fn open(&self, key: Key) -> io::Result<File> {
        File::open(self.0.join(key.to_string())).inspect(|file| _ = file.set_modified(SystemTime::now()))
    }

    pub fn insert(&self, key: Key, bytes: &[u8]) -> io::Result<()> {
        let room = MOST_BYTES.checked_sub(bytes.len() as u64).ok_or(io::ErrorKind::FileTooLarge)?;
        DirBuilder::new().recursive(true).mode(0o700).create(&self.0)?;
        self.trim_to(room)?;
        output::write(&self.0.join(key.to_string()), bytes, Mode::Executable).map_err(io::Error::other)
    }

    /// Another run may be removing the same files, so a failure to remove one is no error.
    fn trim_to(&self, most_bytes: u64) -> io::Result<()> {
        let mut entries = Vec::new();
        for item in fs::read_dir(&self.0)?.flatten() {
            let Ok(metadata) = item.metadata() else { continue };
            let used = metadata.modified()?;
            if !metadata.is_dir() {
                entries.push((Reverse(used), metadata.len(), item.path()));
            } else if used.elapsed().is_ok_and(|age| age > LONGEST_WRITE) {
                _ = fs::remove_dir_all(item.path());
            }
        }
        entries.sort();
        let mut total = 0;
        for (_, size, path) in entries {
            total += size;
            if total > most_bytes {
                _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}
