//! What the compiler says about source that is wrong or beyond its limits.

#[path = "../desk.rs"]
mod desk;
mod encodings;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use desk::{Desk, EXTENSIONS, QUARTET};

/// `UPDATE_EXPECT=1` records them anew.
#[test]
fn each_program_gets_the_diagnostics_that_are_recorded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/diagnostics");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let is_source = |path: &Path| path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own == *known));
    let sources: Vec<_> = paths.filter(|path| is_source(path)).collect();
    assert!(!sources.is_empty());
    for path in sources {
        let checked = Command::new(QUARTET).current_dir(&folder).arg("check").arg(path.file_name().unwrap()).output();
        let checked = checked.unwrap();
        let shown = format!("{}{}\n", String::from_utf8(checked.stderr).unwrap(), checked.status);
        expect_test::expect_file![path.with_added_extension("txt")].assert_eq(&shown);
    }
}

#[test]
fn columns_count_characters() {
    for extension in EXTENSIONS {
        let checked = Desk::with(&[])
            .pipe("print(\t\"日本é\" +\t)", &format!("check --message-format short --lang {extension} -"));
        checked.assert_failure(1, "<stdin>:1:16: error");
    }
}

#[test]
fn a_quoted_line_cannot_steer_the_terminal() {
    let checked = Desk::with(&[]).pipe("print(\"\x1b[2J\u{9B}\r\", *)\r\n", "check --lang squirrel -");
    checked.assert_failure(1, "print(\"?[2J???\", *)\n");
}

#[test]
fn a_huge_name_is_not_quoted_in_full() {
    let checked = Desk::with(&[]).pipe(&format!("print({})", "a".repeat(100_000)), "check --lang jstar -");
    checked.assert_failure(1, "a…a");
    assert!(checked.err.len() < 400 && checked.err.contains("a` is not declared"), "{:.400}", checked.err);
}

#[test]
fn an_endless_source_is_refused() {
    let desk = Desk::with(&[("main.noug", "import endless\n")]);
    for line in ["--lang dauw /dev/zero", "--lang dauw - </dev/zero", "main.noug"] {
        let script = format!("ln -sf /dev/zero endless.noug; $QUARTET check {line}");
        desk.try_shell(&script).assert_failure(1, "at most 64 MiB");
    }
}

#[test]
fn source_beyond_a_limit_gets_one_short_refusal() {
    let too_deep = "nested more than 1000 levels deep";
    let chains = format!("{}1{}", "(".repeat(6), format!("{})", "+1".repeat(19_000)).repeat(6));
    let sources = [
        ("(".repeat(200_000), too_deep),
        ("[\n".repeat(3000) + &"]\n".repeat(3000), too_deep),
        ("- ".repeat(3000) + "a", too_deep),
        (format!("1{}", " + 1".repeat(20_001)), "more than 20000 links"),
        (format!("a{}", ".a".repeat(20_001)), "more than 20000 links"),
        (chains, "more than 100000 operators"),
    ];
    for (extension, (source, words)) in
        EXTENSIONS.iter().flat_map(|one| sources.iter().map(move |source| (one, source)))
    {
        let checked = Desk::with(&[]).pipe(&format!("print({source})"), &format!("check --lang {extension} -"));
        checked.assert_failure(1, words);
        assert!(checked.err.len() < 400 && checked.err.matches("error").count() == 1, "{}", checked.err);
    }
}

#[test]
fn a_crash_asks_for_a_report() {
    for signal in ["SEGV", "ABRT"] {
        let mut command = Command::new(QUARTET);
        command.args(["check", "--lang", "dauw", "-"]).stdin(Stdio::piped()).stderr(Stdio::piped());
        let mut compiler = command.spawn().unwrap();
        // This is more than a pipe holds, so the compiler is reading by the time that it is all written.
        let mut input = compiler.stdin.take().unwrap();
        input.write_all(&vec![b'\n'; 2 << 20]).unwrap();
        Desk::with(&[]).shell(&format!("kill -{signal} {}", compiler.id()));
        let ended = compiler.wait_with_output().unwrap();
        let said = String::from_utf8(ended.stderr).unwrap();
        assert_eq!(ended.status.code(), Some(1));
        assert!(said.contains("a fault in quartet itself") && said.contains("please report this"), "{said}");
    }
}
