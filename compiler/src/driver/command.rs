//! The command line.

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{NonEmptyStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use codespan_reporting::term::termcolor;
use quartet_front::FrontEnd;
use quartet_opt::{Level, Options};
use quartet_regexp::RegexpMode;

use super::error::Error;
use super::host::{HEADER, HostCode};
use super::link::Linking;
use super::output::{self, Mode};
use super::profile::{self, Profiling};
use super::report::{MessageFormat, Report};
use super::timeline::Stage;
use super::{Emit, FRONT_ENDS, Job, STANDARD_STREAM, cache, crashes, launch, on_large_stack, queries, scratch};
use crate::target::Target;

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
        /// Also write a rule for Make or Ninja that lists every source that was read
        #[arg(long, value_name = "PATH")]
        dep_file: Option<PathBuf>,
        /// The program's main file, or `-` for standard input
        file: PathBuf,
    },
    /// Compile a program and run it; an unchanged one starts from the cache
    Run {
        #[command(flatten)]
        flags: Flags,
        /// Build afresh, and keep nothing
        #[arg(long)]
        no_cache: bool,
        /// The program's main file, and then its arguments; a `--` between the two is dropped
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
    /// Remove the programs that `run` has kept
    Clean,
    /// List the targets, and whether each is ready to build for
    Targets,
    /// Print where the runs in a profile spent their work, and where and why they left fast code
    Profile {
        /// What a program from `--profile-generate` wrote
        file: PathBuf,
    },
    /// Print what an outside linker needs for a file from `--emit obj`
    Config {
        #[command(flatten)]
        platform: Platform,
        #[arg(value_enum, default_value_t)]
        item: queries::Item,
    },
    /// Print quartet.h, the header for host code in C or C++
    Header,
    /// Print a script that completes quartet's arguments in a shell
    Completions { shell: Shell },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Man { folder: PathBuf },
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
    /// Compare the results of inlined operations without effects with the runtime's, to find faults in quartet itself
    #[arg(long)]
    checked: bool,
    /// Make a program that adds its counts, and the types and call targets that it sees, to FILE at each run
    #[arg(long, value_name = "FILE")]
    profile_generate: Option<PathBuf>,
    /// Optimise from the profile in FILE
    #[arg(long, value_name = "FILE")]
    profile_use: Option<PathBuf>,
    /// What `build` writes
    #[arg(long, value_enum, value_name = "KIND", default_value_t)]
    emit: Emit,
    /// The language of FILE [default: by its extension]
    #[arg(long, value_parser = language_parser())]
    lang: Option<&'static FrontEnd>,
    /// A further folder to search for imports, and for the headers of host code
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Whether Squirrel's regexp follows the manual, or matches as the interpreter does [default: manual]
    #[arg(long, value_name = "MODE", value_parser = regexp_parser())]
    regexp: Option<RegexpMode>,
    /// Keep symbols, and add DWARF line tables for debuggers and profilers
    #[arg(short = 'g')]
    debug_info: bool,
    /// Generate code on at most N threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    platform: Platform,
    /// Use the instructions of this processor, or with `native` of this machine's [default: generic]
    #[arg(long, value_name = "NAME")]
    cpu: Option<String>,
    /// The C compiler that links, with any arguments [default: the target's gcc]
    #[arg(long, value_name = "CMD")]
    linker: Option<String>,
    /// Host code to link in: an object, an archive, a shared library or a file of C or C++
    #[arg(long, value_name = "PATH")]
    link: Vec<PathBuf>,
    /// A library to link in, as with a C compiler's -l
    #[arg(short = 'l', value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    libraries: Vec<String>,
    /// Print how long each stage of the build took
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    messages: Messages,
}

#[derive(Args)]
struct Platform {
    /// The machine to build for; `quartet targets` lists them [default: this one]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Link the C library in, so that the executable needs no other file
    #[arg(long = "static")]
    is_static: bool,
}

#[derive(Args, Clone, Copy, Default)]
struct Messages {
    /// How diagnostics are written
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    message_format: MessageFormat,
    /// Whether diagnostics are coloured
    #[arg(long, value_name = "WHEN", default_value_t)]
    color: ColorChoice,
}

fn regexp_parser() -> impl TypedValueParser<Value = RegexpMode> {
    let mode = |name: String| if name == "reference" { RegexpMode::Reference } else { RegexpMode::Manual };
    PossibleValuesParser::new(["manual", "reference"]).map(mode)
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
    let messages = match &command {
        Command::Build { flags, .. } | Command::Run { flags, .. } | Command::Check { flags, .. } => flags.messages,
        _ => Messages::default(),
    };
    crashes::report_as_faults(messages.message_format);
    std::panic::set_hook(Box::new(move |panic| _ = messages.fail(&Error::Fault(panic.to_string()))));
    // Without this a build still works.
    let _ = scratch::remove_all_when_interrupted();
    ExitCode::from(match on_large_stack(|| command.execute(messages)) {
        Ok(Ok(status) | Err(status)) => status,
        Err(error @ Error::Panicked) => error.status(),
        Err(error) => messages.fail(&error),
    })
}

impl Command {
    /// Gives the exit status, as an error if it is that of a failure which has been reported.
    fn execute(self, messages: Messages) -> Result<u8, u8> {
        let print = |text: &[u8]| output::write(STANDARD_STREAM.as_ref(), text, Mode::Data);
        match self {
            Self::Build { flags, dep_file, file } => {
                messages.reporting(|report| flags.build(&file, dep_file.as_deref(), report))?;
            }
            Self::Run { flags, no_cache, words } => return flags.run(&words, !no_cache),
            Self::Check { flags, files } => {
                let check = |file: &PathBuf| messages.reporting(|report| flags.job(file)?.check(report)).err();
                files.iter().filter_map(check).max().map_or(Ok(()), Err)?;
            }
            Self::Clean => messages.reporting(|_| cache::clean())?,
            Self::Targets => messages.reporting(|_| print(queries::targets().as_bytes()))?,
            Self::Profile { file } => messages.reporting(|_| print(profile::summarise(&file)?.as_bytes()))?,
            Self::Config { platform, item } => {
                messages.reporting(|_| print(queries::config(&platform.linking()?, item)?.as_bytes()))?;
            }
            Self::Header => messages.reporting(|_| print(HEADER.as_bytes()))?,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut CommandLine::command(), "quartet", &mut script);
                messages.reporting(|_| print(&script))?;
            }
            Self::Man { folder } => {
                let written = clap_mangen::generate_to(CommandLine::command(), &folder);
                messages.reporting(|_| written.map_err(|cause| Error::Write(folder, cause)))?;
            }
        }
        Ok(0)
    }
}

impl Flags {
    fn job(&self, file: &Path) -> Result<Job, Error> {
        let host = HostCode { files: self.link.clone(), libraries: self.libraries.clone() };
        Ok(Job {
            source: file.to_owned(),
            language: self.lang,
            optimiser: Options { level: self.level, is_checked: self.checked },
            profiling: Profiling { generated: self.profile_generate.clone(), used: self.profile_use.clone() },
            emit: self.emit,
            include_folders: self.include.clone(),
            regexp: self.regexp,
            cpu: self.cpu.clone(),
            has_debug_info: self.debug_info,
            jobs: self.jobs,
            linking: Linking { command: self.linker.clone(), host, ..self.platform.linking()? },
            shows_progress: true,
            timeline: Default::default(),
        })
    }

    fn build(&self, file: &Path, dep_file: Option<&Path>, report: &mut Report) -> Result<(), Error> {
        let job = self.job(file)?;
        let path = self.output.clone().unwrap_or_else(|| {
            let stem = file.file_stem().filter(|_| file != STANDARD_STREAM).unwrap_or("a.out".as_ref());
            Path::new(stem).with_added_extension(self.emit.extension(job.linking.target))
        });
        let prints = [Some(&*path), dep_file].contains(&Some(STANDARD_STREAM.as_ref()));
        if prints && self.messages.message_format == MessageFormat::Json {
            return Err(Error::Conflict("`--message-format json` needs standard output to itself"));
        }
        job.build(&path, dep_file, report).inspect(|()| self.show_timings(&job))
    }

    fn show_timings(&self, job: &Job) {
        if self.timings {
            _ = std::io::stderr().write_all(job.timeline.table().as_bytes());
        }
    }

    /// `words` are the last of the command line: the script's name and its arguments.
    fn run(&self, words: &[OsString], uses_cache: bool) -> Result<u8, u8> {
        let messages = self.messages;
        let job = messages.reporting(|_| self.job_to_run(words[0].as_ref()))?;
        // The flags are taken as they were written, so that the key cannot leave one out.
        let line: Vec<_> = std::env::args_os().collect();
        let up_to_file = &line[1..=line.len() - words.len()];
        let mut slot = None;
        if uses_cache {
            job.timeline.begin(Stage::CacheLookup);
            slot = cache::Slot::of(&job, up_to_file);
        }
        if let Some(entry) = slot.as_ref().and_then(cache::Slot::find) {
            entry.warnings().show(messages.message_format, messages.colour());
            self.show_timings(&job);
            return messages.reporting(|_| launch::run_cached(&entry, words));
        }
        let executable = messages.reporting(|report| {
            let executable = job.compile_in_view(report)?;
            if let Some(slot) = &slot {
                slot.keep(&executable, report);
            }
            Ok(executable)
        })?;
        self.show_timings(&job);
        messages.reporting(|_| launch::run(&executable, words))
    }

    fn job_to_run(&self, file: &Path) -> Result<Job, Error> {
        let job = Job { emit: Emit::Exe, ..self.job(file)? };
        if job.linking.target == Target::HOST { Ok(job) } else { Err(Error::CannotRun(job.linking.target)) }
    }
}

impl Platform {
    fn linking(&self) -> Result<Linking, Error> {
        let target = self.target.as_deref().map_or(Ok(Target::HOST), super::target_named)?;
        Ok(Linking { is_static: self.is_static, ..Linking::usual(target) })
    }
}

impl Messages {
    /// Shows what `action` reports, and turns its failure into an exit status.
    fn reporting<T>(self, action: impl FnOnce(&mut Report) -> Result<T, Error>) -> Result<T, u8> {
        let mut report = Report::default();
        let outcome = action(&mut report);
        report.show(outcome.as_ref().err(), self.message_format, self.colour());
        outcome.map_err(|error| error.status())
    }

    /// Shows the error, and gives its exit status.
    fn fail(self, error: &Error) -> u8 {
        Report::default().show(Some(error), self.message_format, self.colour());
        error.status()
    }

    fn colour(self) -> termcolor::ColorChoice {
        match self.color {
            ColorChoice::Always => termcolor::ColorChoice::Always,
            ColorChoice::Auto if std::io::stderr().is_terminal() => termcolor::ColorChoice::Auto,
            _ => termcolor::ColorChoice::Never,
        }
    }
}
