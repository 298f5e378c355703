//! The names of members that the runtime looks up by itself, such as those of operator methods.

use crate::memory::value::program_names;
use crate::{Name, Root};

/// The place for one such name, which is looked for when it is first wanted.
pub struct KnownName(Root);

impl KnownName {
    pub const fn new() -> Self {
        Self(Root::new())
    }

    /// The program's own constant if it has one, since a class finds that without hashing.
    #[inline]
    pub fn get(&'static self, text: impl FnOnce() -> &'static str) -> Name {
        self.0.get().to().unwrap_or_else(|| self.intern(text()))
    }

    #[cold]
    fn intern(&'static self, text: &str) -> Name {
        let own = program_names().iter().find(|name| name.bytes() == text.as_bytes());
        let name = own.copied().unwrap_or_else(|| text.into());
        self.0.set(name);
        name
    }
}
