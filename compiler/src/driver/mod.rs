//! Takes a program from its file to its output: reads, compiles, links and writes.

pub mod command;
mod error;
mod link;
mod output;
mod report;

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use self::error::Error;
use self::report::Report;
use crate::front::context::{Context, Files};
use crate::front::{FRONT_ENDS, FrontEnd};
use crate::ir::{self, Program};
use crate::llvm::{self, Format};
use crate::opt;
use crate::source::{FileId, Sources};

/// Stands for standard input or output where a path is expected.
const STANDARD_STREAM: &str = "-";

/// What a build produces.
#[derive(Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
enum Emit {
    /// An executable
    #[default]
    Exe,
    /// An object file, without the runtime
    Obj,
    /// Assembly text
    Asm,
    /// LLVM's IR, after LLVM's passes
    LlvmIr,
    /// Quartet's own IR, after its passes
    Ir,
    /// The syntax tree of FILE
    Ast,
}

/// One program, and how to compile it.
struct Build {
    source: PathBuf,
    language: Option<&'static FrontEnd>,
    optimiser: opt::Options,
    emit: Emit,
    include_folders: Vec<PathBuf>,
}

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }

    fn path_variable(&self, name: &str) -> Vec<PathBuf> {
        std::env::var_os(name).map(|folders| std::env::split_paths(&folders).collect()).unwrap_or_default()
    }
}

impl Emit {
    fn extension(self) -> &'static str {
        match self {
            Self::Exe => "",
            Self::Obj => "o",
            Self::Asm => "s",
            Self::LlvmIr => "ll",
            Self::Ir => "ir",
            Self::Ast => "ast",
        }
    }

    fn is_text(self) -> bool {
        !matches!(self, Self::Exe | Self::Obj)
    }
}

impl Build {
    fn front_end(&self) -> Result<&'static FrontEnd, Error> {
        let extension = self.source.extension().unwrap_or_default();
        let by_extension = || FRONT_ENDS.iter().copied().find(|front| extension.eq_ignore_ascii_case(front.extension));
        self.language.or_else(by_extension).ok_or_else(|| Error::UnknownLanguage(self.source.clone()))
    }

    fn read_source(&self) -> Result<(PathBuf, Vec<u8>), Error> {
        let mut bytes = Vec::new();
        let read = match self.source.to_str() {
            Some(STANDARD_STREAM) => io::stdin().read_to_end(&mut bytes).map(|_| ("<stdin>".into(), bytes)),
            _ => Disk.read(&self.source).map(|bytes| (self.source.clone(), bytes)),
        };
        read.map_err(|cause| Error::Read(self.source.clone(), cause))
    }

    /// Runs one of the front end's functions, and moves what it read and found into `report`.
    fn analyse<T>(
        &self,
        report: &mut Report,
        stage: impl FnOnce(&FrontEnd) -> fn(&mut Context, FileId) -> Option<T>,
    ) -> Result<T, Error> {
        let front_end = self.front_end()?;
        let (path, bytes) = self.read_source()?;
        let mut context = Context::new(&Disk, front_end.encoding, self.include_folders.clone());
        let file = context.add_file(path, bytes);
        let result = if context.has_errors() { None } else { stage(front_end)(&mut context, file) };
        let result = result.filter(|_| !context.has_errors());
        *report = Report { sources: context.sources, diagnostics: context.diagnostics };
        result.ok_or(Error::Rejected)
    }

    fn check(&self, report: &mut Report) -> Result<Program, Error> {
        self.analyse(report, |front_end| front_end.lower)
    }

    /// The contents of the output file.
    fn compile(&self, report: &mut Report) -> Result<Vec<u8>, Error> {
        if self.emit == Emit::Ast {
            return self.analyse(report, |front_end| front_end.show_tree).map(|tree| (tree + "\n").into_bytes());
        }
        let mut program = self.check(report)?;
        self.verify(&program)?;
        opt::prepare(&mut program);
        opt::optimise(&mut program, self.optimiser);
        self.verify(&program)?;
        self.generate(&program, &report.sources)
    }

    fn generate(&self, program: &Program, sources: &Sources) -> Result<Vec<u8>, Error> {
        let translate = |format| llvm::compile(program, sources, self.optimiser.level, format).map_err(Error::Fault);
        match self.emit {
            Emit::Exe => link::executable(&translate(Format::Object)?),
            Emit::Obj => translate(Format::Object),
            Emit::Asm => translate(Format::Assembly),
            Emit::LlvmIr => translate(Format::LlvmIr),
            Emit::Ir | Emit::Ast => Ok(program.to_string().into_bytes()),
        }
    }

    fn verify(&self, program: &Program) -> Result<(), Error> {
        let is_wanted = cfg!(debug_assertions) || self.optimiser.is_checked;
        if is_wanted { ir::verify(program).map_err(Error::Fault) } else { Ok(()) }
    }
}
