//! Source files and places in them. Every other part of the compiler names a place by [`Span`].

use std::ops::Range;
use std::path::PathBuf;

use cranelift_entity::{PrimaryMap, entity_impl};

/// A file in [`Sources`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// A range of bytes in one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// One decoded source text. It need not be UTF-8, since Squirrel and J* are byte languages.
pub struct SourceFile {
    /// The path as it was given or built from an import; never made absolute, since it ends up in tracebacks.
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    line_starts: Vec<u32>,
}

impl SourceFile {
    pub fn new(path: PathBuf, bytes: Vec<u8>) -> Self {
        let after_newlines = bytes.iter().enumerate().filter(|(_, byte)| **byte == b'\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        Self { path, bytes, line_starts }
    }

    /// The line that holds the byte at `offset`, counted from 1.
    pub fn line_at(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|start| *start <= offset) as u32
    }

    /// The column of the byte at `offset`, in characters and counted from 1. A byte that is not UTF-8 counts as one.
    pub fn column_at(&self, offset: u32) -> u32 {
        let before = &self.bytes[self.line_range(self.line_at(offset)).start..offset as usize];
        before.utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum::<usize>() as u32
            + 1
    }

    /// The bytes of a line that is counted from 1, without its line end.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let start = self.line_starts[line as usize - 1] as usize;
        let end = self.line_starts.get(line as usize).map_or(self.bytes.len(), |next| *next as usize - 1);
        start..end
    }
}

/// Every source text of one build.
pub type Sources = PrimaryMap<FileId, SourceFile>;
