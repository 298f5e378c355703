//! The names of members that the runtime looks up by itself, such as those of operator methods.

use crate::memory::value::program_names;
use crate::{Name, Root};

pub struct KnownName {
    pub text: &'static str,
    name: Root,
}

impl KnownName {
    pub const fn new(text: &'static str) -> Self {
        Self { text, name: Root::new() }
    }

    /// The program's own constant if it has one, since a class finds that without hashing.
    #[inline]
    pub fn get(&'static self) -> Name {
        self.name.get().to().unwrap_or_else(|| self.intern())
    }

    #[cold]
    fn intern(&'static self) -> Name {
        let own = program_names().iter().find(|name| name.bytes() == self.text.as_bytes());
        let name = own.copied().unwrap_or_else(|| self.text.into());
        self.name.set(name);
        name
    }
}
