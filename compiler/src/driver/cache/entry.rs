//! The format of one file of the cache: an executable, a manifest, the executable's length, and a checksum of all these.
//!
//! The system ignores what follows an executable, so the file runs as it is. The key covers the compiler, so no other
//! version ever reads it.

use std::fs::File;
use std::io::Read;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::driver::input::Observation;
use crate::driver::report::{Report, Transcript};

pub struct Entry {
    /// It stays whole while it is open, even if another run replaces or removes the entry.
    pub file: File,
    pub executable: Vec<u8>,
    manifest: Manifest,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    observations: Vec<Observation>,
    warnings: Transcript,
}

/// Nothing if there could be no telling whether the entry is up to date.
pub fn encode(executable: &[u8], report: &Report) -> Option<Vec<u8>> {
    if !report.observations.iter().all(Observation::is_repeatable) {
        return None;
    }
    let manifest = Manifest { observations: report.observations.clone(), warnings: report.transcript() };
    let mut bytes = executable.to_vec();
    serde_json::to_writer(&mut bytes, &manifest).ok()?;
    bytes.extend(executable.len().to_le_bytes());
    bytes.extend(xxh3_128(&bytes).to_le_bytes());
    Some(bytes)
}

impl Entry {
    /// Nothing if it is damaged.
    pub(super) fn read(mut file: File) -> Option<Self> {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).ok()?;
        let (summed, checksum) = bytes.split_last_chunk()?;
        if xxh3_128(summed) != u128::from_le_bytes(*checksum) {
            return None;
        }
        let (contents, length) = summed.split_last_chunk()?;
        let length = usize::from_le_bytes(*length);
        let manifest = serde_json::from_slice(contents.get(length..)?).ok()?;
        bytes.truncate(length);
        Some(Self { file, executable: bytes, manifest })
    }

    pub(super) fn is_current(&self) -> bool {
        self.manifest.observations.iter().all(Observation::still_holds)
    }

    pub fn warnings(&self) -> &Transcript {
        &self.manifest.warnings
    }
}
