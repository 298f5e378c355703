//! Keeps what `quartet run` has built, so that an unchanged program starts at once.
//!
//! What is known before a build makes up its [`key`], which names an [`entry`]. What the front end went on to ask of
//! the file system and the environment is recorded in the entry, and asked again before each use. The [`store`] is the
//! folder of entries. Whatever goes wrong here, the program is built as if there were no cache.

mod entry;
mod key;
mod store;

use std::ffi::OsString;

pub use self::entry::Entry;
use self::key::Key;
use self::store::Store;
pub use self::store::{clean, folder};
use super::Job;
use super::report::Report;

/// The place in the cache for one way to build one program.
pub struct Slot<'a> {
    job: &'a Job,
    arguments: &'a [OsString],
    key: Key,
    store: Store,
}

impl<'a> Slot<'a> {
    /// `arguments` are those that gave `job`. There is no slot if they leave open what the build depends on.
    pub fn of(job: &'a Job, arguments: &'a [OsString]) -> Option<Self> {
        Some(Self { job, arguments, store: Store::of_user()?, key: Key::of(job, arguments)? })
    }

    /// The entry, if it is whole and up to date.
    pub fn find(&self) -> Option<Entry> {
        let entry = Entry::read(self.store.open(self.key).ok()?)?;
        entry.is_current().then_some(entry)
    }

    pub fn keep(&self, executable: &[u8], report: &Report) {
        // Host code may have been edited during the build.
        if Key::of(self.job, self.arguments) == Some(self.key)
            && let Some(bytes) = entry::encode(executable, report)
        {
            _ = self.store.insert(self.key, &bytes);
        }
    }
}
