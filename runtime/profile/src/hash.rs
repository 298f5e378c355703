//! The hash behind the keys of functions and the file's checksum.

/// 64-bit FNV-1a. It is stored, so unlike Rust's own hashers it is the same in every release and on every target.
#[derive(Clone, Copy)]
pub struct StableHash(u64);

impl Default for StableHash {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl StableHash {
    pub(crate) fn of(bytes: &[u8]) -> u64 {
        let mut hash = Self::default();
        hash.add(bytes);
        hash.finish()
    }

    pub fn add_number(&mut self, number: u64) {
        self.add(&number.to_le_bytes());
    }

    /// Adds its length too, so that two texts in a row cannot be taken for two others.
    pub fn add_text(&mut self, text: impl AsRef<[u8]>) {
        self.add_number(text.as_ref().len() as u64);
        self.add(text.as_ref());
    }

    pub fn finish(self) -> u64 {
        self.0
    }

    fn add(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3));
    }
}
