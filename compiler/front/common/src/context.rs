//! What a front end is given: the sources, a way to load more, and a place for diagnostics.

use std::io;
use std::path::{Path, PathBuf};

use cranelift_entity::EntitySet;
use quartet_ir::source::{FileId, SourceFile, Sources, Span};
use quartet_regexp::RegexpMode;
use rustc_hash::FxHashMap;

use super::diagnostic::{Checked, Diagnostic, Severity};
use super::encoding::{Encoding, decode};

/// The world outside. The driver implements it.
pub trait Files {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The folders in an environment variable such as `JSTARPATH`.
    fn path_variable(&self, name: &str) -> Vec<PathBuf>;
}

pub struct Context<'a> {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether host code is linked in.
    pub has_host: bool,
    /// On the target, a file keeps its name for as long as it is open, as on Windows.
    pub open_files_keep_names: bool,
    /// Nothing unless the user has chosen.
    pub regexp: Option<RegexpMode>,
    pub files: &'a dyn Files,
    /// The folders that `-I` named.
    pub(crate) include_folders: Vec<PathBuf>,
    encoding: Encoding,
    loaded: FxHashMap<PathBuf, FileId>,
    /// The files that could not be decoded.
    damaged: EntitySet<FileId>,
}

impl<'a> Context<'a> {
    pub fn new(files: &'a dyn Files, encoding: Encoding, include_folders: Vec<PathBuf>) -> Self {
        Self {
            sources: Sources::new(),
            diagnostics: Vec::new(),
            include_folders,
            has_host: false,
            open_files_keep_names: false,
            regexp: None,
            files,
            encoding,
            loaded: FxHashMap::default(),
            damaged: EntitySet::new(),
        }
    }

    /// Adds a file as it was read. If it cannot be decoded, that is reported.
    pub fn add_file(&mut self, path: PathBuf, bytes: Vec<u8>) -> FileId {
        let (bytes, problem) = decode(self.sources.next_key(), bytes, self.encoding);
        let file = self.add_text(path.clone(), bytes);
        if let Some(problem) = problem {
            if problem.severity == Severity::Error {
                self.damaged.insert(file);
            }
            self.report(problem);
        }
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

    pub fn folder_of(&self, file: FileId) -> PathBuf {
        self.sources[file].path.parent().map(Path::to_owned).unwrap_or_default()
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// The value, or nothing once the errors are reported, in the order of the text.
    pub fn accept<T>(&mut self, result: Checked<T>) -> Option<T> {
        let report = |mut errors: Vec<Diagnostic>| {
            errors.sort_by_key(|error| (error.at.file, error.at.start));
            self.diagnostics.append(&mut errors);
        };
        result.map_err(report).ok()
    }

    /// The tree of a file, or nothing once its errors are reported.
    pub fn parse<T>(&mut self, file: FileId, parse: fn(FileId, &SourceFile) -> Checked<T>) -> Option<T> {
        if self.damaged.contains(file) { None } else { self.accept(parse(file, &self.sources[file])) }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}
