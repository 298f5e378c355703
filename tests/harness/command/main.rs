//! The command line, as a user meets it.

mod building;
mod cache;
#[path = "../desk.rs"]
mod desk;
mod large;
mod literals;
mod profiles;
mod timings;

use desk::{BROKEN, Desk, HELLO};

#[test]
fn the_output_is_named_after_the_source() {
    let desk = Desk::with(&[HELLO]);
    assert_eq!(desk.quartet("build hello.noug").status, 0);
    assert_eq!(desk.files(), ["hello", "hello.noug"]);
    assert_eq!(desk.run("hello", &[], "").out, "hello\n");
}

#[test]
fn run_passes_on_arguments_input_and_status_and_leaves_nothing() {
    let desk = Desk::with(&[("echo.noug", "print(__args__(1) + __args__(2) + input())\nexit(7)\n")]);
    let ran = desk.pipe("typed\n", "run -O1 echo.noug -o --help");
    assert_eq!((ran.status, ran.out.as_str()), (7, "-o--helptyped\n"));
    assert_eq!(desk.files(), ["echo.noug"]);
}

#[test]
fn run_drops_only_the_two_dashes_that_follow_the_file() {
    let desk = Desk::with(&[("echo.nut", "foreach (word in vargv) print(word + \" \")")]);
    assert_eq!(desk.quartet("run echo.nut -- -x -- y").out, "-x -- y ");
    assert_eq!(desk.quartet("run echo.nut -- --").out, "-- ");
}

/// If the program ran on, it would hold the pipe open and `cat` would wait.
#[test]
fn the_program_ends_when_run_is_killed() {
    let desk = Desk::with(&[("spin.nut", "print(\"started\\n\"); stdout.flush(); while (clock() < 60) {}")]);
    let script = r#"sh -c 'echo $$ >id; exec "$QUARTET" run -O0 spin.nut' |
        { read line; kill -KILL "$(cat id)"; timeout 30 cat; echo "$line"; }"#;
    assert_eq!(desk.shell(script), "started\n");
}

#[test]
fn run_does_not_hide_a_closed_standard_output() {
    let ran = Desk::with(&[HELLO]).try_shell(r#""$QUARTET" run -O0 hello.noug >&-"#);
    ran.assert_failure(1, "cannot write to standard output");
}

#[test]
fn source_can_come_from_standard_input() {
    let desk = Desk::with(&[]);
    assert_eq!(desk.pipe("print(6 * 7)", "run --lang squirrel -").out, "42");
    assert_eq!(desk.quartet("run -").status, 2);
}

#[test]
fn each_textual_form_can_be_printed() {
    let desk = Desk::with(&[HELLO]);
    for (kind, mark) in [("ast", "hello"), ("ir", "function f0"), ("llvm-ir", "define"), ("asm", "main:")] {
        assert!(desk.quartet(&format!("build hello.noug --emit {kind} -o -")).out.contains(mark), "{kind}");
    }
    assert_eq!(desk.quartet("build hello.noug -o -").status, 2);
    assert_eq!(desk.quartet("build hello.noug --emit obj").status, 0);
    assert_eq!(desk.files(), ["hello.noug", "hello.o"]);
}

#[test]
fn imports_are_found_in_include_folders() {
    let desk =
        Desk::with(&[("main.noug", "import tools\nprint(tools.size)\n"), ("lib/tools.noug", "export 3 as size\n")]);
    assert_eq!(desk.quartet("run -I lib main.noug").out, "3\n");
}

#[test]
fn a_failed_build_shows_the_place_and_keeps_the_old_output() {
    let desk = Desk::with(&[BROKEN, ("broken", "old")]);
    let built = desk.quartet("build broken.noug");
    assert_eq!(built.status, 1);
    assert!(built.err.contains("broken.noug:2") && built.err.contains("print((2"), "{}", built.err);
    assert_eq!(desk.read("broken"), b"old");
}

#[test]
fn check_reports_every_file_and_writes_nothing() {
    let desk = Desk::with(&[HELLO, BROKEN]);
    assert_eq!(desk.quartet("check hello.noug").status, 0);
    let checked = desk.quartet("check missing.noug hello.noug broken.noug");
    assert_eq!(checked.status, 1);
    assert!(checked.err.contains("cannot read `missing.noug`") && checked.err.contains("broken.noug:2"));
    assert_eq!(desk.files(), ["broken.noug", "hello.noug"]);
}

#[test]
fn colour_is_used_only_when_asked_for_or_on_a_terminal() {
    let desk = Desk::with(&[BROKEN]);
    assert!(!desk.quartet("check broken.noug").err.contains('\x1b'));
    assert!(desk.quartet("check --color always broken.noug").err.contains('\x1b'));
}

#[test]
fn wrong_usage_has_status_two() {
    let desk = Desk::with(&[HELLO, ("notes.txt", "")]);
    for line in ["build", "compile hello.noug", "build hello.noug -O4", "build notes.txt", "build hello.noug --lang c"]
    {
        assert_eq!(desk.quartet(line).status, 2, "{line}");
    }
}

#[test]
fn an_uncaught_error_comes_after_the_output_with_a_folded_traceback() {
    let desk = Desk::with(&[("deep.noug", "def down(n) -> 1 + down(n + 1)\nprint(\"before\")\ndown(0)\n")]);
    let ran = desk.quartet("run deep.noug");
    assert_eq!((ran.status, ran.out.as_str()), (1, "before\n"));
    assert!(ran.err.contains("down") && ran.err.lines().count() < 30, "{}", ran.err);
}

#[test]
fn cyclic_garbage_is_collected() {
    // It allocates over 1 GB.
    let churn = "for i = 0 to 130000 then\n    var ring = [i] * 1000\n    append(ring, ring)\nend\nprint(\"done\")\n";
    let desk = Desk::with(&[("churn.noug", churn)]);
    assert_eq!(desk.quartet("build churn.noug").status, 0);
    assert_eq!(desk.run("/bin/sh", &["-c", "ulimit -v 110000 && ./churn"], "").out, "done\n");
}
