//! The library's public face.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::error::Error;
use super::report::Report;
use super::{Job, on_large_stack, target_named};
use crate::{OptLevel, RegexpMode};

/// One program, and how to compile it. Each setting has the meaning and the default of a flag of `quartet build`.
#[derive(Clone)]
pub struct Build {
    job: Job,
    triple: Option<String>,
}

/// What a successful [`Build`] read and found.
#[derive(Clone, Debug)]
pub struct Built {
    sources: Vec<PathBuf>,
    warnings: Vec<String>,
}

/// Why a [`Build`] failed. It displays as the command's diagnostics, and so does its `Debug` form.
pub struct BuildError(String);

impl Build {
    /// The extension of `source`, the program's main file, chooses the language.
    pub fn new(source: impl AsRef<Path>) -> Self {
        Self { job: Job::new(source.as_ref()), triple: None }
    }

    /// Adds a folder to search for imports and headers, as `-I` does.
    pub fn include(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.job.include_folders.push(folder.as_ref().to_owned());
        self
    }

    /// As `-O`.
    pub fn opt_level(&mut self, level: OptLevel) -> &mut Self {
        self.job.optimiser.level = level;
        self
    }

    /// As `--profile-generate`.
    pub fn profile_generate(&mut self, file: impl AsRef<Path>) -> &mut Self {
        self.job.profiling.generated = Some(file.as_ref().to_owned());
        self
    }

    /// As `--profile-use`. The file is among the [`Built::sources`].
    pub fn profile_use(&mut self, file: impl AsRef<Path>) -> &mut Self {
        self.job.profiling.used = Some(file.as_ref().to_owned());
        self
    }

    /// As `--regexp`.
    pub fn regexp(&mut self, mode: RegexpMode) -> &mut Self {
        self.job.regexp = Some(mode);
        self
    }

    /// As `-g`.
    pub fn debug_info(&mut self, is_wanted: bool) -> &mut Self {
        self.job.has_debug_info = is_wanted;
        self
    }

    /// As `-j`. In a build script, Cargo's jobserver limits the threads too.
    pub fn jobs(&mut self, count: NonZeroUsize) -> &mut Self {
        self.job.jobs = Some(count);
        self
    }

    /// As `--target`. It takes what Cargo gives a build script in `TARGET`.
    pub fn target(&mut self, triple: &str) -> &mut Self {
        self.triple = Some(triple.to_owned());
        self
    }

    /// As `--cpu`.
    pub fn cpu(&mut self, name: &str) -> &mut Self {
        self.job.cpu = Some(name.to_owned());
        self
    }

    /// As `--static`.
    pub fn static_link(&mut self, is_wanted: bool) -> &mut Self {
        self.job.linking.is_static = is_wanted;
        self
    }

    /// As `--linker`.
    pub fn linker(&mut self, command: &str) -> &mut Self {
        self.job.linking.command = Some(command.to_owned());
        self
    }

    /// Adds host code, as `--link` does. [`crate::HEADER`] is the header for it.
    pub fn link(&mut self, file: impl AsRef<Path>) -> &mut Self {
        self.job.linking.host.files.push(file.as_ref().to_owned());
        self
    }

    /// Adds a library, as `-l` does.
    pub fn library(&mut self, name: &str) -> &mut Self {
        self.job.linking.host.libraries.push(name.to_owned());
        self
    }

    /// Writes the executable. A failure leaves an existing `output` as it was.
    pub fn compile(&self, output: impl AsRef<Path>) -> Result<Built, BuildError> {
        let (output, mut report) = (output.as_ref(), Report::default());
        match on_large_stack(|| self.run(output, &mut report)).flatten() {
            Ok(()) => Ok(Built { warnings: report.short_lines(None), sources: report.files }),
            Err(error) => Err(BuildError(report.plain_text(&error))),
        }
    }

    fn run(&self, output: &Path, report: &mut Report) -> Result<(), Error> {
        let mut job = Job { timeline: Default::default(), ..self.job.clone() };
        if let Some(triple) = &self.triple {
            job.linking.target = target_named(triple)?;
        }
        job.build(output, None, report)
    }
}

impl Built {
    /// Every file that was read. The executable is out of date once one of them changes.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// Each is one line, as `--message-format short` gives it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0.trim_end())
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for BuildError {}
