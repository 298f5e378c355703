//! The ways in which a build fails, apart from errors in the source.

use std::path::PathBuf;
use std::{fmt, io};

use quartet_abi::program::symbol::HOST_INIT;

use super::link::c_compiler;
use super::{FRONT_ENDS, runtime};
use crate::target::Target;

#[derive(Debug)]
pub enum Error {
    /// The source has errors, which are in the report.
    Rejected,
    UnknownLanguage(PathBuf),
    UnknownTarget(String),
    UnknownCpu(Target, String),
    BinaryToStandardOutput,
    /// Why two flags cannot go together.
    Conflict(&'static str),
    CannotRun(Target),
    /// The value of `--linker` is empty, or has an open quote.
    NoCommand(String),
    Read(PathBuf, io::Error),
    Write(PathBuf, io::Error),
    Remove(PathBuf, io::Error),
    OverwritesSource(PathBuf),
    Profile(PathBuf, quartet_profile::ReadError),
    Scratch(io::Error),
    /// The path has this character, which a dependency file cannot hold.
    Unquotable(PathBuf, char),
    NoRuntime(Target, PathBuf),
    OtherRuntime(Target, PathBuf),
    NoCache,
    NoLinker(Target, String),
    /// A file of C or C++, and what its compiler printed.
    HostSource(PathBuf, String),
    /// The linker, and what it printed.
    Link(String, String),
    Stack(io::Error),
    Start(io::Error),
    /// A bug in the compiler.
    Fault(String),
    /// The same, which the panic hook has described.
    Panicked,
}

impl Error {
    pub fn status(&self) -> u8 {
        match self {
            Self::UnknownLanguage(_)
            | Self::UnknownTarget(_)
            | Self::UnknownCpu(..)
            | Self::BinaryToStandardOutput
            | Self::Conflict(_)
            | Self::CannotRun(_)
            | Self::NoCommand(_) => 2,
            _ => 1,
        }
    }

    pub fn hint(&self) -> Option<String> {
        Some(match self {
            Self::UnknownLanguage(_) => {
                let known: Vec<_> = FRONT_ENDS.iter().map(|front| format!(".{}", front.extension)).collect();
                format!("end the file's name in one of {}, or pass `--lang`", known.join(" "))
            }
            Self::BinaryToStandardOutput => "name a file with `-o`, or pass `--emit asm|llvm-ir|ir|ast`".into(),
            Self::OverwritesSource(_) => "name another file to write".into(),
            Self::Profile(..) => "to record a new one, build with `--profile-generate` and run the program".into(),
            Self::Scratch(_) => "set TMPDIR to a folder that you can write to".into(),
            Self::Start(cause) if cause.kind() == io::ErrorKind::PermissionDenied => {
                "set TMPDIR to a folder from which programs may run".into()
            }
            Self::UnknownTarget(_) => format!("the targets are {}", Target::ALL.map(Target::triple).join(", ")),
            Self::UnknownCpu(target, _) => {
                format!("choose generic, native, {}", target.architecture().cpus().collect::<Vec<_>>().join(", "))
            }
            Self::CannotRun(_) => "use `quartet build`, and run the executable on that target or in an emulator".into(),
            Self::Unquotable(..) => "rename it, or give a relative path that leaves that part out".into(),
            Self::NoRuntime(target, _) | Self::OtherRuntime(target, _) => format!(
                "run `make cross TARGETS={target}` in the source of this version of quartet, \
                 and `make install` if this copy is installed; or set {} to the folder of the runtimes",
                runtime::VARIABLE
            ),
            Self::NoCache => "set XDG_CACHE_HOME to a folder that you can write to".into(),
            Self::NoLinker(target, _) => format!(
                "install a C compiler for {target} (on Debian, `apt install {}`), or name one with `--linker`",
                c_compiler(*target).1
            ),
            Self::Link(_, printed) if printed.contains(HOST_INIT) => {
                format!("host code defines `void {HOST_INIT}(void)` once, as `quartet header` declares it")
            }
            Self::Fault(_) | Self::Panicked => "please report this, with the program and the command line".into(),
            _ => return None,
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Rejected => write!(out, "the program has errors"),
            Self::UnknownLanguage(path) => write!(out, "cannot tell the language of `{}`", path.display()),
            Self::BinaryToStandardOutput => write!(out, "`-o -` prints only text"),
            Self::Read(path, cause) => write!(out, "cannot read `{}`: {cause}", path.display()),
            Self::Write(path, cause) => write!(out, "cannot write `{}`: {cause}", path.display()),
            Self::Remove(path, cause) => write!(out, "cannot remove `{}`: {cause}", path.display()),
            Self::OverwritesSource(path) => write!(out, "the output would overwrite the source `{}`", path.display()),
            Self::Profile(path, fault) => write!(out, "`{}` {fault}", path.display()),
            Self::Scratch(cause) => write!(out, "cannot use a temporary folder: {cause}"),
            Self::UnknownTarget(name) => write!(out, "unknown target `{name}`"),
            Self::UnknownCpu(target, name) => write!(out, "unknown processor `{name}` for {target}"),
            Self::Conflict(why) => write!(out, "{why}"),
            Self::CannotRun(target) => write!(out, "this machine cannot run a program for {target}"),
            Self::NoCommand(text) => write!(out, "`--linker` needs a command, and `{text}` is none"),
            Self::Unquotable(path, letter) => {
                write!(out, "a dependency file cannot hold the {letter:?} in `{}`", path.display())
            }
            Self::NoRuntime(target, path) => write!(out, "there is no runtime for {target} at `{}`", path.display()),
            Self::OtherRuntime(_, path) => {
                write!(out, "`{}` is not the runtime of this version of quartet", path.display())
            }
            Self::NoCache => write!(out, "there is no home folder to keep the runtime in"),
            Self::NoLinker(_, name) => write!(out, "cannot find the linker `{name}`"),
            Self::HostSource(path, printed) => {
                write!(out, "cannot compile `{}`:\n{}", path.display(), printed.trim_end())
            }
            Self::Link(name, printed) => write!(out, "the linker `{name}` failed: {}", printed.trim_end()),
            Self::Stack(cause) => write!(out, "cannot reserve the compiler's stack: {cause}"),
            Self::Panicked => write!(out, "a fault in quartet itself"),
            Self::Start(cause) => write!(out, "cannot start the program: {cause}"),
            Self::Fault(problem) => write!(out, "a fault in quartet itself: {problem}"),
        }
    }
}

impl std::error::Error for Error {}
