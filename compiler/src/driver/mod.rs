//! Takes a program from its file to its output: reads, compiles, links and writes.

mod cache;
pub mod command;
mod crashes;
mod dep_file;
mod error;
pub mod host;
mod input;
mod launch;
pub mod library;
mod link;
#[cfg(test)]
mod mutations;
mod output;
mod profile;
mod queries;
mod report;
mod runtime;
mod scratch;
mod timeline;
mod workers;

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;
use quartet_front::FrontEnd;
use quartet_front::context::Context;
use quartet_generic::numbering::Numbering;
use quartet_generic::numbering::parts::Part;
use quartet_ir::Program;
use quartet_ir::source::FileId;
use quartet_regexp::RegexpMode;

use self::error::Error;
use self::input::Disk;
use self::link::Linking;
use self::output::Mode;
use self::profile::Profiling;
use self::report::Report;
use self::timeline::{Stage, Timeline};
use crate::llvm::{self, Format};
use crate::target::{Cpu, Target};

const FRONT_ENDS: &[&FrontEnd] =
    &[&quartet_nougaro::FRONT_END, &quartet_squirrel::FRONT_END, &quartet_jstar::FRONT_END, &quartet_dauw::FRONT_END];

/// The passes recurse over syntax trees, whose depth the parsers limit. Only what is used is ever touched.
const STACK_SIZE: usize = 1 << 30;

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
#[derive(Clone)]
struct Job {
    source: PathBuf,
    language: Option<&'static FrontEnd>,
    optimiser: quartet_opt::Options,
    profiling: Profiling,
    emit: Emit,
    include_folders: Vec<PathBuf>,
    regexp: Option<RegexpMode>,
    cpu: Option<String>,
    has_debug_info: bool,
    /// The most threads that generate code.
    jobs: Option<NonZeroUsize>,
    linking: Linking,
    shows_progress: bool,
    timeline: Arc<Timeline>,
}

impl Emit {
    fn extension(self, target: Target) -> &'static str {
        match self {
            Self::Exe if target.is_windows() => "exe",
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

fn target_named(triple: &str) -> Result<Target, Error> {
    Target::ALL.into_iter().find(|target| target.triple() == triple).ok_or_else(|| Error::UnknownTarget(triple.into()))
}

fn language_of(path: &Path) -> Option<&'static FrontEnd> {
    let extension = path.extension()?;
    FRONT_ENDS.iter().copied().find(|front| extension.eq_ignore_ascii_case(front.extension))
}

fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let worker =
            std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).map_err(Error::Stack)?;
        worker.join().map_err(|_| Error::Panicked)
    })
}

impl Job {
    fn new(source: &Path) -> Self {
        Self {
            source: source.to_owned(),
            language: None,
            optimiser: quartet_opt::Options::default(),
            profiling: Profiling::default(),
            emit: Emit::default(),
            include_folders: Vec::new(),
            regexp: None,
            cpu: None,
            has_debug_info: false,
            jobs: None,
            linking: Linking::usual(Target::HOST),
            shows_progress: false,
            timeline: Arc::default(),
        }
    }

    fn front_end(&self) -> Result<&'static FrontEnd, Error> {
        self.language.or_else(|| language_of(&self.source)).ok_or_else(|| Error::UnknownLanguage(self.source.clone()))
    }

    /// Runs one of the front end's functions, and moves what it read and found into `report`.
    fn analyse<T>(
        &self,
        report: &mut Report,
        stage: impl FnOnce(&FrontEnd) -> fn(&mut Context, FileId) -> Option<T>,
    ) -> Result<T, Error> {
        self.timeline.begin(Stage::FrontEnd);
        let front_end = self.front_end()?;
        let disk = Disk::default();
        let (path, bytes) = disk.read_main(&self.source)?;
        let mut context = Context::new(&disk, front_end.encoding, self.include_folders.clone());
        context.has_host = !self.linking.host.is_empty();
        context.open_files_keep_names = self.linking.target.is_windows();
        context.regexp = self.regexp;
        let file = context.add_file(path, bytes);
        let result = if context.has_errors() { None } else { stage(front_end)(&mut context, file) };
        let result = result.filter(|_| !context.has_errors());
        let files = disk.files_read().into_iter().chain(self.linking.host.files.iter().cloned()).collect();
        let observations = disk.observations();
        *report = Report { files, observations, sources: context.sources, diagnostics: context.diagnostics };
        result.ok_or(Error::Rejected)
    }

    fn check(&self, report: &mut Report) -> Result<Program, Error> {
        self.analyse(report, |front_end| front_end.lower)
    }

    /// Compiles and writes. The output comes last, so that no failure leaves a new one.
    fn build(&self, path: &Path, dep_file: Option<&Path>, report: &mut Report) -> Result<(), Error> {
        if path == STANDARD_STREAM && !self.emit.is_text() {
            return Err(Error::BinaryToStandardOutput);
        }
        if dep_file.is_some_and(|dep_file| output::is_same_file(dep_file, path)) {
            return Err(Error::Conflict("`--dep-file` and `-o` name the same file"));
        }
        let bytes = self.compile_in_view(report)?;
        output::refuse_to_overwrite(&report.files, path)?;
        if let Some(dep_file) = dep_file {
            output::refuse_to_overwrite(&report.files, dep_file)?;
            output::write(dep_file, &dep_file::text(path, &self.source, &report.files)?, Mode::Data)?;
        }
        output::write(path, &bytes, if self.emit == Emit::Exe { Mode::Executable } else { Mode::Data })
    }

    /// As [`Self::compile`], with progress on a terminal unless the user may be typing the source there.
    fn compile_in_view(&self, report: &mut Report) -> Result<Vec<u8>, Error> {
        let is_typed = self.source == *STANDARD_STREAM && std::io::stdin().is_terminal();
        if self.shows_progress && !is_typed {
            self.timeline.showing_progress(|| self.compile(report))
        } else {
            self.compile(report)
        }
    }

    /// The contents of the output file.
    fn compile(&self, report: &mut Report) -> Result<Vec<u8>, Error> {
        let options = self.code_options()?;
        let translate = |format, report: &mut Report| {
            self.generate(report, |input| {
                let whole = Part::undivided(input.program, input.numbering);
                llvm::compile(input, &whole, &options, format).map_err(Error::Fault)
            })
        };
        let compile_parts = |report: &mut Report| {
            let objects =
                self.generate(report, |input| workers::compile_parts(input, &options, self.jobs, &self.timeline))?;
            self.timeline.begin(Stage::Linking);
            Ok::<_, Error>(objects)
        };
        match self.emit {
            Emit::Exe => {
                let linker = self.linking.linker()?;
                let objects = compile_parts(report)?;
                report.files.extend(linker.library_files.iter().cloned());
                linker.link(&objects, &self.include_folders, self.has_debug_info)
            }
            Emit::Obj if link::can_merge(self.linking.target) => link::merge(&compile_parts(report)?),
            Emit::Obj => translate(Format::Object, report),
            Emit::Asm => translate(Format::Assembly, report),
            Emit::LlvmIr => translate(Format::LlvmIr, report),
            Emit::Ir => Ok(self.optimised(report)?.to_string().into_bytes()),
            Emit::Ast => self.analyse(report, |front_end| front_end.show_tree).map(|tree| (tree + "\n").into_bytes()),
        }
    }

    /// Hands the optimised and numbered program to a back end.
    fn generate<T>(
        &self,
        report: &mut Report,
        back_end: impl FnOnce(llvm::Input) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let program = self.optimised(report)?;
        self.timeline.begin(Stage::CodeGeneration);
        back_end(llvm::Input { program: &program, sources: &report.sources, numbering: &Numbering::of(&program) })
    }

    fn optimised(&self, report: &mut Report) -> Result<Program, Error> {
        let mut program = self.check(report)?;
        self.verify(&program)?;
        self.timeline.begin(Stage::GenericCode);
        quartet_generic::prepare(&mut program);
        self.timeline.begin(Stage::Optimiser);
        self.profiling.around(&mut program, report, |program| quartet_opt::optimise(program, self.optimiser))?;
        self.verify(&program)?;
        Ok(program)
    }

    fn code_options(&self) -> Result<llvm::Options, Error> {
        let target = self.linking.target;
        let cpu = match self.cpu.as_deref() {
            None | Some("generic") => Cpu::Portable,
            Some("native") if target.architecture() == Target::HOST.architecture() => Cpu::Native,
            Some("native") => {
                return Err(Error::Conflict("`--cpu native` needs a target with this machine's architecture"));
            }
            Some(name) => {
                let known = target.architecture().cpus().find(|known| *known == name);
                Cpu::Named(known.ok_or_else(|| Error::UnknownCpu(target, name.to_owned()))?)
            }
        };
        let debug_folder =
            self.has_debug_info.then(|| std::env::current_dir().unwrap_or_default().display().to_string());
        Ok(llvm::Options { level: self.optimiser.level, target, cpu, debug_folder })
    }

    fn verify(&self, program: &Program) -> Result<(), Error> {
        let is_wanted = cfg!(debug_assertions) || self.optimiser.is_checked;
        if is_wanted { quartet_ir::verify(program).map_err(Error::Fault) } else { Ok(()) }
    }
}
