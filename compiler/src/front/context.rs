//! What a front end is given: the sources, a way to load more, and a place for diagnostics.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::diagnostic::{Diagnostic, Parsed, Severity};
use super::encoding::{Encoding, decode};
use crate::source::{FileId, SourceFile, Sources, Span};

/// The world outside. The driver implements it.
pub trait Files {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The folders in an environment variable such as `JSTARPATH`.
    fn path_variable(&self, name: &str) -> Vec<PathBuf>;
}

pub struct Context<'a> {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// The folders that `-I` named.
    pub include_folders: Vec<PathBuf>,
    /// Whether host code is linked in.
    pub has_host: bool,
    pub files: &'a dyn Files,
    encoding: Encoding,
    loaded: FxHashMap<PathBuf, FileId>,
}

impl<'a> Context<'a> {
    pub fn new(files: &'a dyn Files, encoding: Encoding, include_folders: Vec<PathBuf>) -> Self {
        Self {
            sources: Sources::new(),
            diagnostics: Vec::new(),
            include_folders,
            has_host: false,
            files,
            encoding,
            loaded: FxHashMap::default(),
        }
    }

    /// Adds a file as it was read. If it cannot be decoded, that is reported.
    pub fn add_file(&mut self, path: PathBuf, bytes: Vec<u8>) -> FileId {
        let (bytes, problem) = decode(self.sources.next_key(), bytes, self.encoding);
        self.diagnostics.extend(problem);
        let file = self.add_text(path.clone(), bytes);
        self.loaded.insert(path, file);
        file
    }

    /// Adds source that is no file: a string that the program evaluates, or a part of the library.
    pub fn add_text(&mut self, name: impl Into<PathBuf>, bytes: Vec<u8>) -> FileId {
        self.sources.push(SourceFile::new(name.into(), bytes))
    }

    /// The file at `path`, loaded once, or nothing if there is none. One that cannot be read is reported at `at`.
    pub fn load(&mut self, path: &Path, at: Span) -> Option<FileId> {
        if let Some(file) = self.loaded.get(path) {
            return Some(*file);
        }
        use io::ErrorKind::{InvalidFilename, InvalidInput, IsADirectory, NotADirectory, NotFound};
        match self.files.read(path) {
            Ok(bytes) => return Some(self.add_file(path.to_owned(), bytes)),
            Err(error)
                if matches!(error.kind(), NotFound | IsADirectory | NotADirectory | InvalidInput | InvalidFilename) => {
            }
            Err(error) => self.report(Diagnostic::error(at, format!("cannot read `{}`: {error}", path.display()))),
        }
        None
    }

    /// Loads `relative` from the folder of `beside`, or else from one of the include folders.
    pub fn search(&mut self, relative: &Path, beside: FileId, at: Span) -> Option<FileId> {
        let folders = [vec![self.folder_of(beside)], self.include_folders.clone()].concat();
        folders.iter().find_map(|folder| self.load(&folder.join(relative), at))
    }

    pub fn folder_of(&self, file: FileId) -> PathBuf {
        self.sources[file].path.parent().map(Path::to_owned).unwrap_or_default()
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// The value, or nothing once the error is reported.
    pub fn accept<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|error| self.report(*error)).ok()
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}
