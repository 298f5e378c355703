//! Profiles: `--profile-generate`, `--profile-use` and `quartet profile`.

mod summary;

use std::io;
use std::path::{Path, PathBuf};

use quartet_front::context::Files;
use quartet_front::diagnostic::Diagnostic;
use quartet_generic::profiling::{self, Coverage, Probes};
use quartet_ir::Program;
use quartet_ir::source::Span;
use quartet_profile::Profile;

use super::error::Error;
use super::input::Disk;
use super::report::Report;

/// What a build has to do with profiles.
#[derive(Clone, Default)]
pub struct Profiling {
    /// The file that the program is to add its counts to.
    pub generated: Option<PathBuf>,
    /// The file to optimise from.
    pub used: Option<PathBuf>,
}

/// What `quartet profile` prints.
pub fn summarise(path: &Path) -> Result<String, Error> {
    Ok(summary::text(&read(&Disk::default(), path)?))
}

impl Profiling {
    /// Runs `optimise` on generic code, with the measurements and the probes that are asked for.
    pub fn around(
        &self,
        program: &mut Program,
        report: &mut Report,
        optimise: impl FnOnce(&mut Program),
    ) -> Result<(), Error> {
        if let Some(path) = &self.used {
            let disk = Disk::default();
            let coverage = profiling::measure(program, &read(&disk, path)?);
            report.files.extend(disk.files_read());
            report.observations.extend(disk.observations());
            report.diagnostics.extend(staleness(path, &coverage, program, report));
        }
        let Some(path) = &self.generated else {
            optimise(program);
            return Ok(());
        };
        let path = path.to_str().ok_or(Error::Conflict("`--profile-generate` needs a path in UTF-8"))?;
        let probes = Probes::insert(program, &report.sources);
        optimise(program);
        probes.count_exits(program, path);
        Ok(())
    }
}

fn read(disk: &Disk, path: &Path) -> Result<Profile, Error> {
    // A pipe might never end.
    let is_special = path.metadata().is_ok_and(|found| !found.is_file());
    let bytes = if is_special { Err(io::Error::other("it is not a regular file")) } else { disk.read(path) };
    let bytes = bytes.map_err(|cause| Error::Read(path.to_owned(), cause))?;
    Profile::from_text(&bytes).map_err(|fault| Error::Profile(path.to_owned(), fault))
}

/// One warning for all the functions that the profile does not know, at the first of them.
fn staleness(path: &Path, coverage: &Coverage, program: &Program, report: &Report) -> Option<Diagnostic> {
    let unknown = &coverage.unknown;
    let (first, start) =
        unknown.iter().min_by_key(|(_, start)| (start.is_none(), start.map(|at| (at.file, at.start))))?;
    let at = start.or_else(|| Some(Span::new(report.sources.keys().next()?, 0..0)))?;
    let name = &program.functions[*first].name;
    let changed = match unknown.len() - 1 {
        _ if coverage.known_count == 0 => "it knows none of this program's functions".to_owned(),
        0 => format!("`{name}` is new or has changed"),
        1 => format!("`{name}` and one other function are new or have changed"),
        others => format!("`{name}` and {others} other functions are new or have changed"),
    };
    let warning = Diagnostic::warning(at, format!("the profile `{}` is stale: {changed}", path.display()));
    Some(
        warning.with_hint("such code is optimised by estimate; to measure it, build with `--profile-generate` and run"),
    )
}
