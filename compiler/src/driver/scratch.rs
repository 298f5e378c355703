//! Temporary folders, which go when they are dropped and also when a signal ends the command.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

static IN_USE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub struct Scratch(PathBuf);

impl Scratch {
    /// In the system's folder for such things.
    pub fn new() -> io::Result<Self> {
        Self::inside(&std::env::temp_dir())
    }

    pub fn inside(parent: &Path) -> io::Result<Self> {
        let mut in_use = in_use();
        let create = |path: &Path| DirBuilder::new().mode(0o700).create(path);
        // Unlike `tempdir_in`, this keeps the random name out of an error.
        let made = tempfile::Builder::new().prefix(".quartet-").disable_cleanup(true).make_in(parent, create)?;
        let path = made.path().to_owned();
        in_use.push(path.clone());
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut in_use = in_use();
        in_use.retain(|path| *path != self.0);
        remove(&self.0);
    }
}

/// Only the command may ask for this. The library leaves signals to the program that uses it.
pub fn remove_all_when_interrupted() -> io::Result<()> {
    let ignored = ignored_signals();
    // Catching the last one turns a file that grows past its limit into a failed write.
    let wanted =
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let mut signals = Signals::new(wanted)?;
    let watch = move || {
        if let Some(signal) = signals.forever().find(|signal| *signal != SIGXFSZ) {
            // The lock is kept, so that the build makes no new folder and reports no failure that comes of this.
            let in_use = in_use();
            in_use.iter().for_each(|path| remove(path));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    thread::Builder::new().spawn(watch).map(drop)
}

/// A bit for each signal that must stay ignored, as under `nohup`.
fn ignored_signals() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|digits| u64::from_str_radix(digits.trim(), 16).ok()).unwrap_or(0)
}

fn in_use() -> MutexGuard<'static, Vec<PathBuf>> {
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A linker that still runs may add a file on the way.
fn remove(folder: &Path) {
    while fs::remove_dir_all(folder).is_err_and(|error| error.kind() == io::ErrorKind::DirectoryNotEmpty) {}
}
