//! A script of `tests/limits/`, built, and run under caps on memory and time.
//!
//! A script holds many trials, so that it is built only once. Its first argument chooses one by `trial == "NAME"`.

use crate::desk::{Desk, Outcome};

/// In KiB.
pub const MEMORY_CAP: usize = 2 << 20;

pub struct Script {
    pub desk: Desk,
    pub name: String,
    text: String,
}

impl Script {
    /// `QUARTET_TEST_FLAGS`, such as `-O0`, are passed to the build.
    pub fn build(topic: &str, extension: &str) -> Self {
        Self::build_with(topic, extension, "")
    }

    pub fn build_with(topic: &str, extension: &str, flags: &str) -> Self {
        let name = format!("{topic}.{extension}");
        let text = std::fs::read_to_string(format!("{}/../tests/limits/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let desk = Desk::with(&[(&name, &text)]);
        desk.shell(&format!("$QUARTET build {name} -o program {flags} $QUARTET_TEST_FLAGS"));
        Self { desk, name, text }
    }

    pub fn trials(&self) -> Vec<&str> {
        let names: Vec<_> = self.text.split("trial == \"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
        assert!(!names.is_empty(), "{} has no trials", self.name);
        names
    }

    /// Runs a shell's command `line`, in which `program` is the script under a cap on time.
    pub fn run(&self, memory_cap: usize, line: &str) -> Outcome {
        let prepared = format!("ulimit -v {memory_cap}; program() {{ timeout 60 ./program \"$@\"; }}; {line}");
        let mut outcome = self.desk.try_shell(&prepared);
        outcome.err = format!("{}: {line}\n{}", self.name, outcome.err);
        outcome
    }
}
