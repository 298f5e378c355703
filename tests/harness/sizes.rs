//! Builds and runs the programs of `tests/sizes/programs.txt`, with the compiler held to 8 GiB of address space.
//!
//! They need a release compiler, so they are ignored unless asked for. Those that are marked `slow` are cut to a
//! twentieth of their size unless `QUARTET_TEST_FULL_SIZE` is set.

mod desk;

use std::process::ExitCode;

use desk::Desk;
use libtest_mimic::{Arguments, Trial};

fn main() -> ExitCode {
    let is_full_size = std::env::var("QUARTET_TEST_FULL_SIZE").is_ok_and(|setting| !setting.is_empty());
    let (mut trials, mut name, mut size) = (Vec::new(), "", 0);
    for line in include_str!("../sizes/programs.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(heading) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            let words: Vec<_> = heading.split(' ').collect();
            let divisor = if words.get(2) == Some(&"slow") && !is_full_size { 20 } else { 1 };
            (name, size) = (words[0], words[1].parse::<usize>().expect("a size is a number") / divisor);
            continue;
        }
        let (extension, pattern) = line.split_once(' ').expect("a program follows its extension");
        for level in ["-O0", "-O2"] {
            let file = format!("{name}.{extension}");
            let trial = Trial::test(format!("{file} {level}"), move || {
                let desk = Desk::with(&[(&file, &expand(pattern.trim_start(), size))]);
                let script = format!("ulimit -v {}; \"$QUARTET\" build {level} {file} -o program; ./program", 8 << 20);
                assert_eq!(desk.shell(&script).trim_end(), size.to_string());
                Ok(())
            });
            trials.push(trial.with_ignored_flag(true));
        }
    }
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
