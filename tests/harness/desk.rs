//! A temporary folder to run commands in, and what else the test programs share.

#![allow(dead_code, reason = "each test program uses a part of it")]

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const QUARTET: &str = env!("CARGO_BIN_EXE_quartet");
pub const EXTENSIONS: [&str; 4] = ["noug", "nut", "jsr", "dauw"];
pub const HELLO: (&str, &str) = ("hello.noug", "print(\"hello\")\n");
pub const BROKEN: (&str, &str) = ("broken.noug", "print(1)\nprint((2\n");

/// N, where only every Nth test is to run.
pub fn slice() -> usize {
    std::env::var("QUARTET_TEST_SLICE").map_or(1, |step| step.parse().expect("a slice is a number"))
}

pub struct Desk {
    folder: TempDir,
    /// Stands for the user's cache.
    cache: TempDir,
}

pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Desk {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self { folder: tempfile::tempdir().unwrap(), cache: tempfile::tempdir().unwrap() };
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// What `XDG_CACHE_HOME` is for the commands that run here.
    pub fn cache(&self) -> &Path {
        self.cache.path()
    }

    pub fn run(&self, program: &str, arguments: &[&str], input: &str) -> Outcome {
        self.outcome(Command::new(self.path(program)).args(arguments), input)
    }

    pub fn pipe(&self, input: &str, line: &str) -> Outcome {
        self.run(QUARTET, &line.split(' ').collect::<Vec<_>>(), input)
    }

    pub fn quartet(&self, line: &str) -> Outcome {
        self.pipe("", line)
    }

    /// `$QUARTET` is the compiler under test and `$SOURCE` its checkout. The desk's `prefix/bin` is first on the PATH.
    pub fn try_shell(&self, script: &str) -> Outcome {
        let path = format!("{}:{}", self.path("prefix/bin").display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).env("PATH", path).env("QUARTET", QUARTET);
        shell.env("SOURCE", concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
        self.outcome(shell.env("OUT", concat!(env!("CARGO_TARGET_TMPDIR"), "/..")), "")
    }

    /// The output of a script that must succeed.
    #[track_caller]
    pub fn shell(&self, script: &str) -> String {
        let ran = self.try_shell(script);
        assert_eq!(ran.status, 0, "{script}\n{}{}", ran.out, ran.err);
        ran.out
    }

    fn outcome(&self, command: &mut Command, input: &str) -> Outcome {
        command.current_dir(&self.folder).env("TMPDIR", self.folder.path()).env("XDG_CACHE_HOME", self.cache());
        // A Make that a test starts is no part of the one that started the tests.
        command.env_remove("MAKEFLAGS").env_remove("MAKELEVEL");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(&self.folder)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }
}

impl Outcome {
    #[track_caller]
    pub fn assert_failure(&self, status: i32, words: &str) {
        assert!(self.status == status && self.err.contains(words), "status {}: {}", self.status, self.err);
    }
}
