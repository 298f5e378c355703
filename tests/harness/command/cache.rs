//! `quartet run` builds again exactly when it must, and no state of its cache stops it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::desk::{Desk, HELLO};

const RUN_HELLO: &str = "run -O0 hello.noug";

/// A build needs a linker, so without one only a kept program can run.
const WITHOUT_LINKER: &str = "PATH=/nowhere $QUARTET run -O0";

fn entries(desk: &Desk) -> Vec<PathBuf> {
    let listed = desk.cache().join("quartet/programs").read_dir().into_iter().flatten();
    listed.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_kept_program_takes_new_arguments_and_repeats_its_warnings() {
    let desk = Desk::with(&[("echo.nut", "print(vargv[0]); if (vargv.len() > 5) prnt()")]);
    let built = desk.quartet("run -O0 echo.nut first");
    assert!(built.out == "first" && built.err.contains("`prnt` is defined nowhere"), "{}", built.err);
    let kept = desk.try_shell(&format!("touch echo.nut; {WITHOUT_LINKER} echo.nut -- second third"));
    assert_eq!((kept.out.as_str(), kept.err), ("second", built.err));
    for flag in ["-g", "--no-cache"] {
        desk.try_shell(&format!("{WITHOUT_LINKER} {flag} echo.nut x")).assert_failure(1, "cannot find the linker");
    }
    assert_eq!(desk.quartet("clean").status, 0);
    assert_eq!(desk.quartet("run -O0 --no-cache echo.nut x").out, "x");
    assert_eq!((entries(&desk).len(), desk.quartet("clean").status), (0, 0));
}

#[test]
fn an_edit_a_new_file_and_a_new_search_path_are_noticed() {
    let desk = Desk::with(&[("main.jsr", "import tools"), ("a/tools.jsr", "print(1)"), ("b/tools.jsr", "print(2)")]);
    let run = |folders: &str| desk.shell(&format!("JSTARPATH={folders} $QUARTET run -O0 main.jsr"));
    assert_eq!([run("a"), run("c:b")], ["1\n", "2\n"]);
    desk.shell("touch -r b/tools.jsr stamp; printf 'print(3)' >b/tools.jsr; touch -r stamp b/tools.jsr");
    assert_eq!(run("c:b"), "3\n");
    desk.write("c/tools.jsr", "print(4)");
    assert_eq!(run("c:b"), "4\n");
}

#[test]
fn a_header_of_host_code_is_noticed() {
    let host = "#include <stdio.h>\n#include \"word.h\"\nvoid quartet_host_init(void) { fputs(WORD, stderr); }";
    let desk = Desk::with(&[("main.nut", ""), ("host.c", host)]);
    for (word, count) in [("old", 1), ("new", 2), ("old", 2)] {
        desk.write("word.h", &format!("#define WORD \"{word}\""));
        assert_eq!(desk.quartet("run -O0 --link host.c main.nut").err, word);
        assert_eq!(entries(&desk).len(), count);
    }
}

#[test]
fn a_pipe_is_left_for_the_build_to_read() {
    let desk = Desk::with(&[("one", "print(1)")]);
    let run = "$QUARTET run -O0 --lang nut /dev/stdin";
    assert_eq!(desk.shell(&format!("{run} <one; echo 'print(2)' | {run}")), "12");
}

#[test]
fn a_damaged_entry_is_replaced_even_by_runs_at_once() {
    let desk = Desk::with(&[HELLO]);
    desk.quartet(RUN_HELLO);
    let entry = &entries(&desk)[0];
    let mut bytes = fs::read(entry).unwrap();
    let greeting = bytes.windows(5).position(|text| text == b"hello").unwrap();
    bytes[greeting] = b'j';
    fs::write(entry, &bytes).unwrap();
    desk.try_shell(&format!("{WITHOUT_LINKER} hello.noug")).assert_failure(1, "cannot find the linker");
    fs::write(entry, &bytes[..10]).unwrap();
    assert_eq!(desk.shell(&format!("$QUARTET {RUN_HELLO} & $QUARTET {RUN_HELLO}; wait")), "hello\nhello\n");
    // Nor need it be executable where it lies.
    let script = format!("chmod -x {}; {WITHOUT_LINKER} hello.noug", entry.display());
    assert_eq!((desk.shell(&script).as_str(), entries(&desk).len()), ("hello\n", 1));
}

#[test]
fn a_cache_that_cannot_be_written_is_done_without() {
    let ran = Desk::with(&[HELLO]).try_shell(&format!("XDG_CACHE_HOME=hello.noug $QUARTET {RUN_HELLO}"));
    assert_eq!((ran.status, ran.out.as_str(), ran.err.as_str()), (0, "hello\n", ""));
}

#[test]
fn the_least_recently_used_entries_and_abandoned_drafts_go() {
    let desk = Desk::with(&[HELLO]);
    let [older, newer, draft] =
        ["older", "newer", ".quartet-draft"].map(|name| desk.cache().join("quartet/programs").join(name));
    fs::create_dir_all(&draft).unwrap();
    for path in [&older, &newer] {
        File::create(path).unwrap().set_len(128 << 20).unwrap();
    }
    for path in [&older, &draft] {
        File::open(path).unwrap().set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
    }
    desk.quartet(RUN_HELLO);
    assert_eq!([older, newer, draft].map(|path| path.exists()), [false, true, false]);
}
