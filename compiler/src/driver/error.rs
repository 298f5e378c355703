//! The ways in which a build fails, apart from errors in the source.

use std::path::PathBuf;
use std::{fmt, io};

use crate::front::FRONT_ENDS;

#[derive(Debug)]
pub enum Error {
    /// The source has errors, which are in the report.
    Rejected,
    UnknownLanguage(PathBuf),
    BinaryToStandardOutput,
    Read(PathBuf, io::Error),
    Write(PathBuf, io::Error),
    OverwritesSource(PathBuf),
    Scratch(io::Error),
    NoLinker(String, io::Error),
    /// What the linker printed.
    Link(String),
    Start(io::Error),
    /// A bug in the compiler.
    Fault(String),
}

impl Error {
    pub fn status(&self) -> u8 {
        if matches!(self, Self::UnknownLanguage(_) | Self::BinaryToStandardOutput) { 2 } else { 1 }
    }

    pub fn hint(&self) -> Option<String> {
        Some(match self {
            Self::UnknownLanguage(_) => {
                let known: Vec<_> = FRONT_ENDS.iter().map(|front| format!(".{}", front.extension)).collect();
                format!("end the file's name in one of {}, or pass `--lang`", known.join(" "))
            }
            Self::BinaryToStandardOutput => "name a file with `-o`, or pass `--emit asm|llvm-ir|ir|ast`".into(),
            Self::OverwritesSource(_) => "name another file with `-o`".into(),
            Self::Scratch(_) => "set TMPDIR to a folder that you can write to".into(),
            Self::NoLinker(..) => "install a C compiler; on Debian, `apt install gcc`".into(),
            Self::Fault(_) => "please report this, with the program and the command line".into(),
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
            Self::OverwritesSource(path) => write!(out, "the output would overwrite the source `{}`", path.display()),
            Self::Scratch(cause) => write!(out, "cannot use a temporary folder: {cause}"),
            Self::NoLinker(name, cause) => write!(out, "cannot run the linker `{name}`: {cause}"),
            Self::Link(printed) => write!(out, "the linker failed:\n{}", printed.trim_end()),
            Self::Start(cause) => write!(out, "cannot start the program: {cause}"),
            Self::Fault(problem) => write!(out, "a fault in quartet itself: {problem}"),
        }
    }
}

impl std::error::Error for Error {}
