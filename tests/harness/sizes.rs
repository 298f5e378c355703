//! Builds and runs the programs of `tests/sizes/programs.txt`, with caps on the compiler's memory and time.
//!
//! They need the release compiler, so they are ignored unless asked for. `QUARTET_TEST_SLICE=N` runs only every Nth.

mod desk;

use std::process::ExitCode;

use desk::Desk;
use libtest_mimic::{Arguments, Trial};

const CAPS: &str = "ulimit -v $((8 << 20)); timeout 600";

fn main() -> ExitCode {
    let (mut trials, mut name, mut size) = (Vec::new(), "", 0);
    for line in include_str!("../sizes/programs.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(heading) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            let (word, digits) = heading.split_once(' ').expect("a size follows the name");
            (name, size) = (word, digits.parse().expect("a size is a number"));
            continue;
        }
        let (extension, pattern) = line.split_once(' ').expect("a program follows its extension");
        for level in ["-O0", "-O2"] {
            let file = format!("{name}.{extension}");
            let trial = Trial::test(format!("{file} {level}"), move || {
                let desk = Desk::with(&[(&file, &expand(pattern.trim_start(), size))]);
                let script = format!("{CAPS} \"$OUT/release/quartet\" build {level} {file} -o program; ./program");
                assert_eq!(desk.shell(&script).trim_end(), size.to_string());
                Ok(())
            });
            trials.push(trial.with_ignored_flag(true));
        }
    }
    let trials = trials.into_iter().step_by(desk::slice()).collect();
    libtest_mimic::run(&Arguments { quiet: true, ..Arguments::from_args() }, trials).exit_code()
}

fn expand(pattern: &str, size: usize) -> String {
    let pattern = pattern.replace("\\n", "\n").replace("{n}", &size.to_string());
    let turn = |part: &str, index: usize| {
        let numbered = part.replace("{i}", &index.to_string()).replace("{j}", &(index + 1).to_string());
        if part.contains("{>}") { numbered.replace("{>}", &" ".repeat(index + 1)) } else { numbered }
    };
    let parts = pattern.split(['«', '»']).zip([1, size].into_iter().cycle());
    parts.flat_map(|(part, count)| (0..count).map(move |index| turn(part, index))).collect()
}
