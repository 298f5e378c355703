//! The command line.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode, ExitStatus};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand};
use codespan_reporting::term::termcolor::{self, StandardStream};

use super::error::Error;
use super::output::{self, Mode};
use super::report::Report;
use super::{Build, Emit, STANDARD_STREAM};
use crate::front::{FRONT_ENDS, FrontEnd};
use crate::opt::{Level, Options};

/// The passes recurse over syntax trees, whose depth the parsers limit. Only what is used is ever touched.
const STACK_SIZE: usize = 1 << 30;

/// Compiles Nougaro, Squirrel, J* and Dauw programs to native executables.
#[derive(Parser)]
#[command(name = "quartet", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a program
    Build {
        #[command(flatten)]
        flags: Flags,
        /// The program's main file, or `-` for standard input
        file: PathBuf,
    },
    /// Compile a program and run it, leaving no file behind
    Run {
        #[command(flatten)]
        flags: Flags,
        /// The program's main file, and then its arguments
        #[arg(value_names = ["FILE", "ARGS"], required = true, trailing_var_arg = true, num_args = 1..)]
        words: Vec<OsString>,
    },
    /// Report the errors in programs, without compiling them
    Check {
        #[command(flatten)]
        flags: Flags,
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
}

#[derive(Args)]
#[command(args_override_self = true)]
struct Flags {
    /// Where `build` writes; `-` prints a textual --emit [default: the stem of FILE]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// How hard to optimise; 0 builds fastest
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = level_parser())]
    level: Level,
    /// Have fast code compare its results with the runtime's, to find faults in quartet itself
    #[arg(long)]
    checked: bool,
    /// What `build` writes
    #[arg(long, value_enum, value_name = "KIND", default_value_t)]
    emit: Emit,
    /// The language of FILE [default: by its extension]
    #[arg(long, value_parser = language_parser())]
    lang: Option<&'static FrontEnd>,
    /// A further folder to search for imports
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Whether diagnostics are coloured
    #[arg(long, value_name = "WHEN", default_value_t)]
    color: ColorChoice,
}

fn level_parser() -> impl TypedValueParser<Value = Level> {
    PossibleValuesParser::new(["0", "1", "2", "3"]).map(|digit| match digit.as_str() {
        "0" => Level::O0,
        "1" => Level::O1,
        "2" => Level::O2,
        _ => Level::O3,
    })
}

fn language_parser() -> impl TypedValueParser<Value = &'static FrontEnd> {
    let names = FRONT_ENDS.iter().map(|front| PossibleValue::new(front.name).alias(front.extension));
    PossibleValuesParser::new(names).try_map(|name| {
        let found = FRONT_ENDS.iter().copied().find(|front| name == front.name || name == front.extension);
        found.ok_or("no such language")
    })
}

pub fn main() -> ExitCode {
    let command = CommandLine::parse().command;
    std::panic::set_hook(Box::new(|panic| {
        let fault = Error::Fault(panic.to_string());
        Report::default().show(Some(&fault), &mut StandardStream::stderr(termcolor::ColorChoice::Never));
    }));
    let worker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(|| command.execute());
    let status = worker.map_err(|cause| eprintln!("error: cannot reserve the compiler's stack: {cause}"));
    ExitCode::from(status.ok().and_then(|worker| worker.join().ok()).unwrap_or(1))
}

impl Command {
    /// Returns the exit status.
    fn execute(self) -> u8 {
        match self {
            Self::Build { flags, file } => flags.reporting(|report| flags.build(&file, report)).err().unwrap_or(0),
            Self::Run { flags, words } => {
                let build = Build { emit: Emit::Exe, ..flags.build_of(words[0].as_ref()) };
                let executable = flags.reporting(|report| build.compile(report));
                executable.and_then(|bytes| flags.reporting(|_| run(&bytes, &words))).unwrap_or_else(|status| status)
            }
            Self::Check { flags, files } => {
                let check = |file: &PathBuf| flags.reporting(|report| flags.build_of(file).check(report)).err();
                files.iter().filter_map(check).max().unwrap_or(0)
            }
        }
    }
}

impl Flags {
    fn build_of(&self, file: &Path) -> Build {
        let Self { level, checked: is_checked, emit, lang: language, .. } = *self;
        let optimiser = Options { level, is_checked };
        Build { source: file.to_owned(), language, optimiser, emit, include_folders: self.include.clone() }
    }

    fn build(&self, file: &Path, report: &mut Report) -> Result<(), Error> {
        let path = self.output.clone().unwrap_or_else(|| {
            let stem = file.file_stem().filter(|_| file != STANDARD_STREAM).unwrap_or("a.out".as_ref());
            Path::new(stem).with_added_extension(self.emit.extension())
        });
        if path == Path::new(STANDARD_STREAM) && !self.emit.is_text() {
            return Err(Error::BinaryToStandardOutput);
        }
        let bytes = self.build_of(file).compile(report)?;
        output::refuse_to_overwrite(&report.sources, &path)?;
        output::write(&path, &bytes, if self.emit == Emit::Exe { Mode::Executable } else { Mode::Data })
    }

    /// Shows what `action` reports, and turns its failure into an exit status.
    fn reporting<T>(&self, action: impl FnOnce(&mut Report) -> Result<T, Error>) -> Result<T, u8> {
        let mut report = Report::default();
        let outcome = action(&mut report);
        let colour = match self.color {
            ColorChoice::Always => termcolor::ColorChoice::Always,
            ColorChoice::Auto if std::io::stderr().is_terminal() => termcolor::ColorChoice::Auto,
            _ => termcolor::ColorChoice::Never,
        };
        report.show(outcome.as_ref().err(), &mut StandardStream::stderr(colour));
        outcome.map_err(|error| error.status())
    }
}

/// `words` are the script's name and its arguments.
fn run(executable: &[u8], words: &[OsString]) -> Result<u8, Error> {
    let folder = tempfile::Builder::new().prefix("quartet-").tempdir().map_err(Error::Scratch)?;
    let path = folder.path().join("program");
    output::write(&path, executable, Mode::Executable)?;
    let mut program = process::Command::new(path);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut program, &words[0]);
    let mut running = program.args(&words[1..]).spawn().map_err(Error::Start)?;
    // Removed before the wait, so that an interrupt leaves nothing behind.
    drop(folder);
    running.wait().map(as_shells_give_it).map_err(Error::Start)
}

fn as_shells_give_it(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal as u8;
    }
    status.code().unwrap_or(1) as u8
}
