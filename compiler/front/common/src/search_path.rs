//! Finds the file that an import, or a call such as `dofile`, names.

use std::path::{Path, PathBuf};

use quartet_ir::source::{FileId, Span};

use crate::context::Context;

/// The folders to look in, in order.
pub struct SearchPath {
    pub folders: Vec<PathBuf>,
}

/// How a language's module `a.b` becomes a path.
pub struct ModuleFiles {
    /// The module is `a/b.EXTENSION`. The extension may also be written in capitals, or with one.
    pub extension: &'static str,
    /// If the language has packages: the module is `a/b/PACKAGE.EXTENSION` if that exists.
    pub package: Option<&'static str>,
}

impl SearchPath {
    /// The folder of `file`, and then those that `-I` named.
    pub fn beside(context: &Context, file: FileId) -> Self {
        let included = context.include_folders.iter().cloned();
        Self { folders: [context.folder_of(file)].into_iter().chain(included).collect() }
    }

    /// Loads `relative` from the first folder that has it. A file that cannot be read is reported at `at`.
    pub fn load_file(&self, context: &mut Context, relative: &Path, at: Span) -> Option<FileId> {
        self.folders.iter().find_map(|folder| context.load(&folder.join(relative), at))
    }

    /// The same for a module, whose name has dots between its parts.
    pub fn load_module(&self, context: &mut Context, files: &ModuleFiles, name: &str, at: Span) -> Option<FileId> {
        let capitals = files.extension.to_ascii_uppercase();
        let spellings = [files.extension, &capitals, &[&capitals[..1], &files.extension[1..]].concat()];
        self.module_stems(files, name)
            .iter()
            .find_map(|stem| spellings.iter().find_map(|extension| context.load(&stem.with_extension(extension), at)))
    }

    /// Each path that the module's file may have, in order and without an extension.
    pub fn module_stems(&self, files: &ModuleFiles, name: &str) -> Vec<PathBuf> {
        let relative: PathBuf = name.split('.').collect();
        let mut stems = Vec::new();
        for stem in self.folders.iter().map(|folder| folder.join(&relative)) {
            stems.extend(files.package.map(|package| stem.join(package)));
            stems.push(stem);
        }
        stems
    }
}
