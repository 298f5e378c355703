//! Adds a run to a profile's file. Runs that end at once take turns, and a reader sees the old file or the new one.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use quartet_profile::Profile;

pub fn add(path: &Path, mut run: Profile) -> io::Result<()> {
    // A link stays a link.
    let path = if path.is_symlink() { link_target(path)? } else { path.to_owned() };
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let _lock = Lock::take(path.with_added_extension("lock"))?;
    run.add_earlier(read(&path)?);
    let draft = path.with_added_extension("draft");
    let replaced = write(&draft, &run.to_text()).and_then(|()| fs::rename(&draft, &path));
    replaced.inspect_err(|_| _ = fs::remove_file(&draft))
}

/// It need not exist yet.
fn link_target(link: &Path) -> io::Result<PathBuf> {
    link.canonicalize().or_else(|_| Ok(link.with_file_name("").join(link.read_link()?)))
}

/// A missing or empty file is a profile of no runs.
fn read(path: &Path) -> io::Result<Profile> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Profile::default()),
        Err(error) => Err(error),
        Ok(bytes) if bytes.is_empty() => Ok(Profile::default()),
        Ok(bytes) => Profile::from_text(&bytes)
            .map_err(|fault| io::Error::other(format!("it {fault}. It is left as it was; remove it to start anew"))),
    }
}

fn write(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()
}

/// The lock is on a file of its own, since the profile's is replaced. The system releases it if its holder dies.
struct Lock {
    path: PathBuf,
    file: File,
}

impl Lock {
    fn take(path: PathBuf) -> io::Result<Self> {
        loop {
            let file = File::options().write(true).create(true).truncate(false).open(&path)?;
            file.lock()?;
            if is_still_at(&file, &path)? {
                return Ok(Self { path, file });
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Elsewhere, a run that waits for the lock could not tell that its file is gone.
        if cfg!(unix) {
            _ = fs::remove_file(&self.path);
        }
        _ = self.file.unlock();
    }
}

/// The lock's last holder may have removed its file.
#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;

    let held = file.metadata()?;
    Ok(path.metadata().is_ok_and(|named| (named.dev(), named.ino()) == (held.dev(), held.ino())))
}

#[cfg(not(unix))]
fn is_still_at(_: &File, _: &Path) -> io::Result<bool> {
    Ok(true)
}
