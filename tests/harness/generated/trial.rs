//! Builds and runs a program in each mode, and compares what it does with what its generic code does.

use std::fmt;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

use crate::generator::LAST_WORDS;
use crate::languages::Language;

/// In seconds of CPU time. Programs need a small fraction of one.
const BUILD_LIMIT: u32 = 120;
const RUN_LIMIT: u32 = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Generic,
    Optimised,
    Checked,
    Reference,
}

pub struct Fault {
    pub mode: Mode,
    pub symptom: Symptom,
    pub details: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Symptom {
    DoesNotBuild,
    EndsEarly,
    Differs,
    DiffersUnderStress,
}

pub struct Trial {
    language: &'static Language,
    folder: TempDir,
}

/// The command that `QUARTET_REFERENCE_JSTAR` or its like names. It gets a program's path as a further argument.
pub fn reference(language: &Language) -> Option<Vec<String>> {
    let command = std::env::var(format!("QUARTET_REFERENCE_{}", language.name.to_uppercase())).ok()?;
    Some(shlex::split(&command).expect("a reference's command has balanced quotes")).filter(|words| !words.is_empty())
}

impl Trial {
    pub fn new(language: &'static Language, source: &str) -> Self {
        let trial = Self { language, folder: tempfile::tempdir().unwrap() };
        std::fs::write(trial.folder.path().join(trial.file()), source).unwrap();
        trial
    }

    /// Gives the number of lines that the program prints.
    pub fn check(&self, modes: &[Mode]) -> Result<usize, Fault> {
        let program = self.build(Mode::Generic)?;
        let expected = run(&mut self.limited(RUN_LIMIT, &program));
        let printed = String::from_utf8_lossy(&expected.stdout);
        if !printed.lines().any(|line| line == LAST_WORDS) || !matches!(expected.status.code(), Some(0 | 1)) {
            return Err(Fault { mode: Mode::Generic, symptom: Symptom::EndsEarly, details: ending(&expected) });
        }
        for &mode in modes {
            match mode {
                Mode::Generic => self.compare(mode, &program, &expected)?,
                Mode::Optimised | Mode::Checked => self.compare(mode, &self.build(mode)?, &expected)?,
                Mode::Reference => self.compare_reference(&expected)?,
            }
        }
        Ok(printed.lines().count())
    }

    fn file(&self) -> String {
        format!("program.{}", self.language.extension)
    }

    fn build(&self, mode: Mode) -> Result<String, Fault> {
        let program = format!("./program{}", mode.flags().concat());
        let mut build = self.limited(BUILD_LIMIT, env!("CARGO_BIN_EXE_quartet"));
        let built = run(build.args(["build", &self.file(), "-o", &program]).args(mode.flags()));
        match built.status.success() {
            true => Ok(program),
            false => Err(Fault { mode, symptom: Symptom::DoesNotBuild, details: ending(&built) }),
        }
    }

    fn compare(&self, mode: Mode, program: &str, expected: &Output) -> Result<(), Fault> {
        for (symptom, stress) in [(Symptom::Differs, "0"), (Symptom::DiffersUnderStress, "1")] {
            let got = run(self.limited(RUN_LIMIT, program).env("QUARTET_GC_STRESS", stress));
            if (&got.stdout, got.status) != (&expected.stdout, expected.status) {
                let [ours, theirs] = [expected, &got].map(|output| String::from_utf8_lossy(&output.stdout));
                return Err(Fault { mode, symptom, details: first_difference(&ours, &theirs) + &ending(&got) });
            }
        }
        Ok(())
    }

    /// The references have other statuses and other ways to report an error, and C prints the sign of a NaN.
    fn compare_reference(&self, expected: &Output) -> Result<(), Fault> {
        let command = reference(self.language).expect("this mode is used only with a reference");
        let got = run(self.limited(BUILD_LIMIT, &command[0]).args(&command[1..]).arg(self.file()));
        let ours = String::from_utf8_lossy(&expected.stdout);
        let theirs = String::from_utf8_lossy(&got.stdout).replace("-nan", "nan");
        if if expected.status.success() { theirs == ours } else { theirs.starts_with(&*ours) } {
            return Ok(());
        }
        let details = first_difference(&ours, &theirs) + &ending(&got);
        Err(Fault { mode: Mode::Reference, symptom: Symptom::Differs, details })
    }

    /// The limit is on CPU time, so that a busy machine is no fault.
    fn limited(&self, seconds: u32, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new("prlimit");
        command.arg(format!("--cpu={seconds}")).arg("--core=0").arg(program.as_ref()).current_dir(&self.folder);
        command
    }
}

fn run(command: &mut Command) -> Output {
    command.stdin(Stdio::null()).output().expect("prlimit can be run")
}

fn ending(output: &Output) -> String {
    let errors = String::from_utf8_lossy(&output.stderr);
    format!("{}\n{}", output.status, errors.lines().take(20).collect::<Vec<_>>().join("\n"))
}

fn first_difference(expected: &str, got: &str) -> String {
    let at = expected.lines().zip(got.lines()).take_while(|(first, second)| first == second).count();
    format!("line {}: expected {:?}, got {:?}\n", at + 1, expected.lines().nth(at), got.lines().nth(at))
}

impl Mode {
    fn flags(self) -> &'static [&'static str] {
        match self {
            Mode::Generic => &["-O0"],
            Mode::Optimised => &["-O2"],
            Mode::Checked => &["-O2", "--checked"],
            Mode::Reference => &[],
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let symptom = match self.symptom {
            Symptom::DoesNotBuild => "does not build",
            Symptom::EndsEarly => "ends early",
            Symptom::Differs => "differs",
            Symptom::DiffersUnderStress => "differs under QUARTET_GC_STRESS=1",
        };
        let mode = if self.mode == Mode::Reference { "the reference".into() } else { self.mode.flags().join(" ") };
        write!(formatter, "with {mode}, it {symptom}\n{}", self.details)
    }
}
