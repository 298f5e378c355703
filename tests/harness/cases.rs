//! Compiles and runs every case and example, and compares it with its recorded result.
//!
//! `tests/cases/README.md` describes the files of a case. `QUARTET_TEST_TARGETS` names other targets to build for,
//! `QUARTET_TEST_VALGRIND` runs the host's programs under Valgrind, and `QUARTET_TEST_SLICE=N` runs only every Nth case.
//! `QUARTET_TEST_COMPILER` is the absolute path of a compiler to test in place of the debug one.

mod desk;
mod emulator;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};

use desk::{EXTENSIONS, QUARTET};
use emulator::Emulator;
use libtest_mimic::{Arguments, Failed, Trial};

struct Mode {
    name: &'static str,
    flags: &'static [&'static str],
    /// The program runs once for each, as `QUARTET_GC_STRESS`. At 0 it collects as usual, and at 1 as often as it can.
    stress: &'static [u32],
    /// The command that the program runs under.
    tool: &'static [&'static str],
}

const MODES: &[Mode] = &[
    Mode { name: "generic", flags: &["-O0"], stress: &[0, 1], tool: &[] },
    Mode { name: "default", flags: &[], stress: &[0, 1], tool: &[] },
    // Here even code that runs once is fast code, so every case tests the optimiser. LLVM's passes would take long.
    Mode { name: "checked", flags: &["-O0", "--checked"], stress: &[0, 1], tool: &[] },
];

/// Stress tests the collector's scan of the target's registers, in which only fast code keeps values.
const CROSS_MODES: &[Mode] = &[
    Mode { name: "generic", flags: &["-O0"], stress: &[0], tool: &[] },
    Mode { name: "default", flags: &[], stress: &[0, SLOW_STRESS], tool: &[] },
];

/// Without collections little would be freed, and Valgrind would have no use after a free to find.
const VALGRIND_MODES: &[Mode] = &[Mode {
    name: "valgrind",
    flags: &["-O3", "-g"],
    stress: &[SLOW_STRESS],
    tool: &["valgrind", "--quiet", "--error-exitcode=99", "--exit-on-first-error=yes"],
}];

/// For emulators, which are slow.
const SLOW_STRESS: u32 = 40;

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the package is in the workspace");
    let mut sources = Vec::new();
    ["tests/cases", "tests/host", "examples"].iter().for_each(|folder| find_cases(&root.join(folder), &mut sources));
    sources.sort();
    assert!(!sources.is_empty(), "no cases were found");
    let slice = desk::slice();
    let targets: Vec<_> = emulator::chosen().into_iter().map(Some).collect();
    let has_valgrind = std::env::var_os("QUARTET_TEST_VALGRIND").is_some();
    let mut trials = Vec::new();
    for (index, target) in if targets.is_empty() { &[None] } else { &targets[..] }.iter().enumerate() {
        // Each target gets a different slice.
        for source in sources.iter().skip(index % slice).step_by(slice) {
            let path = source.strip_prefix(root).unwrap_or(source).display().to_string();
            let modes = match (source.with_extension("reject").exists(), target) {
                (true, None) if !has_valgrind => &MODES[..1],
                (true, _) => &[],
                (false, None) if has_valgrind => VALGRIND_MODES,
                (false, None) => MODES,
                (false, Some(_)) => CROSS_MODES,
            };
            for mode in modes {
                let name = format!("{path} {} {}", mode.name, target.map_or("", |target| target.triple));
                let case = Case { source: source.clone(), target: *target };
                let is_excepted = target.is_some_and(|target| is_exception(target.triple, &path));
                let lacks_posix = target.is_some_and(|target| target.triple.contains("windows"));
                let is_excepted = is_excepted || (lacks_posix && path.contains("/posix/"));
                trials.push(Trial::test(name.trim_end(), move || case.check(mode)).with_ignored_flag(is_excepted));
            }
        }
    }
    let arguments = Arguments { quiet: true, ..Arguments::from_args() };
    libtest_mimic::run(&arguments, trials).exit_code()
}

fn is_exception(triple: &str, path: &str) -> bool {
    let listed = |line: &str| line.split_whitespace().take(2).eq([triple, path.trim_start_matches("tests/cases/")]);
    include_str!("../cases/exceptions.txt").lines().any(listed)
}

fn find_cases(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in folder.read_dir().expect("the folder can be read").map(|entry| entry.expect("it can be listed").path())
    {
        let is_source = path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known));
        if path.is_dir() {
            find_cases(&path, found);
        } else if is_source && ["out", "reject"].iter().any(|suffix| path.with_extension(suffix).exists()) {
            found.push(path);
        }
    }
}

struct Case {
    source: PathBuf,
    /// None for the host.
    target: Option<&'static Emulator>,
}

impl Case {
    fn companion(&self, suffix: &str) -> Option<String> {
        std::fs::read(self.source.with_extension(suffix)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }

    fn check(&self, mode: &Mode) -> Result<(), Failed> {
        let scratch = tempfile::tempdir()?;
        let program = scratch.path().join("program.exe");
        let (folder, name) = self.source.parent().zip(self.source.file_name()).ok_or("a case is a file")?;
        let mut build = Command::new(std::env::var_os("QUARTET_TEST_COMPILER").unwrap_or(QUARTET.into()));
        build.current_dir(folder).arg("build").arg(name).arg("-o").arg(&program).args(mode.flags);
        build.args(self.companion("flags").unwrap_or_default().lines());
        if folder.join("host.c").exists() {
            build.args(["--link", "host.c"]);
        }
        let built = build.args(self.target.iter().flat_map(|target| ["--target", target.triple])).output()?;
        if let Some(diagnostics) = self.companion("reject") {
            if program.exists() {
                return Err("a rejected program was built".into());
            }
            return expect(&built, 1, &diagnostics);
        }
        expect(&built, 0, "")?;
        for interval in mode.stress {
            let ran = self.run(self.in_limited_time(mode, &program).env("QUARTET_GC_STRESS", interval.to_string()));
            ran.map_err(|failure| format!("QUARTET_GC_STRESS={interval}: {}", failure.message().unwrap_or_default()))?;
        }
        Ok(())
    }

    fn run(&self, program: &mut Command) -> Result<(), Failed> {
        let empty = tempfile::tempdir()?;
        // A pipe, as most programs meet it. The inputs are far smaller than its buffer.
        let (input, mut feed) = std::io::pipe()?;
        feed.write_all(&std::fs::read(self.source.with_extension("in")).unwrap_or_default())?;
        drop(feed);
        let arguments = self.companion("args").unwrap_or_default();
        let ran = program.current_dir(empty.path()).args(arguments.lines()).stdin(input).output()?;
        let expected = std::fs::read(self.source.with_extension("out"))?;
        if ran.stdout != expected {
            let errors = String::from_utf8_lossy(&ran.stderr);
            return Err(format!("{}\n{errors}", first_difference(&expected, &ran.stdout)).into());
        }
        let error = self.companion("err");
        let status = self.companion("status").map_or(Ok(error.is_some().into()), |status| status.trim().parse())?;
        expect(&ran, status, &error.unwrap_or_default())
    }

    /// A program that hangs then fails its test, and does not hang the whole run.
    fn in_limited_time(&self, mode: &Mode, program: &Path) -> Command {
        // A job in the background would pass on that it ignores Ctrl-C.
        let mut command = Command::new("env");
        command.args(["--default-signal", "timeout"]);
        match self.target {
            None if mode.tool.is_empty() => command.arg("60"),
            None => command.arg("600").args(mode.tool),
            Some(target) => command.arg("300").args(target.command()),
        };
        command.arg(program);
        command
    }
}

/// Each line of `errors` must occur in standard error.
fn expect(output: &Output, status: i32, errors: &str) -> Result<(), Failed> {
    let printed = String::from_utf8_lossy(&output.stderr);
    if output.status.code() != Some(status) {
        return Err(format!("expected status {status}, got {}\n{printed}", output.status).into());
    }
    match errors.lines().find(|line| !printed.contains(line)) {
        Some(line) => Err(format!("standard error lacks {line:?}\n{printed}").into()),
        None => Ok(()),
    }
}

fn first_difference(expected: &[u8], got: &[u8]) -> String {
    let lines =
        |text: &[u8]| text.split(|byte| *byte == b'\n').map(|line| line.escape_ascii().to_string()).collect::<Vec<_>>();
    let (expected, got) = (lines(expected), lines(got));
    let at = expected.iter().zip(&got).take_while(|(first, second)| first == second).count();
    format!("line {}: expected {:?}, got {:?}", at + 1, expected.get(at), got.get(at))
}
