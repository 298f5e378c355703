//! Recording, using and reading profiles.

use expect_test::expect;

use crate::desk::Desk;

const TOTALS: (&str, &str) = ("totals.nut", include_str!("../../profiles/totals.nut"));
const TOTALS_OUTPUT: &str = "2249985 15\n";
/// Of two runs of [`TOTALS`], as the first release with profiles wrote it. It must never be recorded anew.
const VERSION_1: &str = include_str!("../../profiles/version-1.profile");

/// Builds `source` to record `p`, and runs it.
fn record(desk: &Desk, source: &str, flags: &str) -> String {
    desk.shell(&format!("$QUARTET build {source} {flags} --profile-generate p -o counting; ./counting"))
}

/// The rows of `quartet profile`, with single spaces.
fn rows(desk: &Desk) -> Vec<String> {
    let printed = desk.shell("$QUARTET profile p");
    printed.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[track_caller]
fn assert_rows(desk: &Desk, wanted: &[&str]) {
    let rows = rows(desk);
    assert!(wanted.iter().all(|row| rows.contains(&row.to_string())), "{rows:#?}");
}

#[test]
fn generic_and_fast_code_count_alike_and_concurrent_runs_add_up() {
    let desk = Desk::with(&[TOTALS]);
    assert_eq!(record(&desk, "totals.nut", "-O0"), TOTALS_OUTPUT);
    assert_rows(&desk, &["A profile of 1 run.", "1,500 totals.nut:2 twice", "The program never left fast code."]);
    assert_eq!(record(&desk, "totals.nut", "-O1"), TOTALS_OUTPUT);
    desk.shell("for run in $(seq 30); do ./counting & done; wait");
    let exit = "465 totals.nut:10 first `get` of (List, Int) was not expected";
    assert_rows(&desk, &["A profile of 32 runs.", "48,000 totals.nut:2 twice", exit]);
    assert_eq!(desk.files(), ["counting", "p", "totals.nut"]);
}

#[test]
fn an_exit_names_the_operation_and_its_tags() {
    let source = "def grow(n) -> n + n\nfor i = 0 to 50 then\n    var n = 1\n    \
                  for j = 0 to 63 then var n = grow(n)\nend\n";
    let desk = Desk::with(&[("grow.noug", source)]);
    record(&desk, "grow.noug", "-O1");
    assert_rows(&desk, &["50 grow.noug:1 grow `add` of (Int, Int) gave Big"]);
}

#[test]
fn every_way_of_ending_adds_to_the_profile() {
    let source = r#"
        if (vargv[0] == "exit") return 3
        if (vargv[0] == "throw") throw "up"
        print("ready\n"); stdout.flush()
        if (vargv[0] == "read") stdin.readn('b')
        while (clock() < 60) if (vargv[0] == "print") print("more\n")"#;
    let desk = Desk::with(&[("end.nut", source)]);
    let script = r#"$QUARTET build end.nut -O0 --profile-generate p
        ./end exit || echo $?; ./end throw || echo $?; ./end print | head -1
        mkfifo input output
        for way in spin read; do
            ./end $way <>input >output & read line <output; kill $!; wait $! || echo $?
        done"#;
    assert_eq!(desk.shell(script), "3\n1\nready\n143\n143\n");
    assert_rows(&desk, &["A profile of 5 runs."]);
}

#[test]
fn recording_keeps_tail_calls() {
    let source = "function count(n) { if (n == 0) return \"done\"; return count(n - 1) }\nprint(count(3000000))";
    assert_eq!(record(&Desk::with(&[("tail.nut", source)]), "tail.nut", "-O0"), "done");
}

#[test]
fn a_file_that_is_no_sound_profile_is_refused_and_kept() {
    let desk = Desk::with(&[TOTALS]);
    record(&desk, "totals.nut", "-O0");
    for (text, fault) in [
        ("my notes\n", "is not a profile"),
        (&VERSION_1[..VERSION_1.len() / 2], "its end is missing"),
        (&VERSION_1.replace("runs 2", "runs 3"), "does not match its checksum"),
        (&VERSION_1.replace("profile 1", "profile 99"), "version 99"),
    ] {
        desk.write("p", text);
        let ran = desk.run("counting", &[], "");
        ran.assert_failure(1, fault);
        assert_eq!(ran.out, TOTALS_OUTPUT);
        desk.quartet("build totals.nut --profile-use p").assert_failure(1, fault);
        desk.quartet("profile p").assert_failure(1, fault);
        assert_eq!(desk.read("p"), text.as_bytes());
        assert_eq!(desk.files(), ["counting", "p", "totals.nut"]);
    }
    desk.try_shell("rm p; mkfifo p; ./counting").assert_failure(1, "not a regular file");
    desk.quartet("profile p").assert_failure(1, "not a regular file");
    desk.quartet("build totals.nut --profile-use missing").assert_failure(1, "cannot read `missing`");
}

#[test]
fn a_profile_of_version_1_still_opens() {
    let desk = Desk::with(&[TOTALS, ("p", VERSION_1)]);
    expect![[r#"
        A profile of 2 runs.

        Where the program ran most:
          times  line           function
          3,002  totals.nut:14  main
          3,000  totals.nut:2   twice
          3,000  totals.nut:10  first
          3,000  totals.nut:15  main
          3,000  totals.nut:17  main
             30  totals.nut:19  main
              2  totals.nut:1   main
              2  totals.nut:5   main
              2  totals.nut:9   main
              2  totals.nut:22  main
              2  totals.nut:23  main

        Where the program left fast code:
          times  line           function  why
             30  totals.nut:17  main      `call` raised an error
             30  totals.nut:10  first     `get` of (List, Int) was not expected
    "#]]
    .assert_eq(&desk.shell("$QUARTET profile p"));
    assert_eq!(desk.shell("$QUARTET run -O0 --profile-use p totals.nut"), TOTALS_OUTPUT);
    record(&desk, "totals.nut", "-O0");
    assert_rows(&desk, &["A profile of 3 runs."]);
}

#[test]
fn a_profile_survives_edits_to_other_functions() {
    let squirrel = "function edited() { return EDIT }\nfunction kept() { return @() [\"b\", getstackinfos(1).line] }\n\
                    edited(); kept()()";
    let jstar = "fun edited()\n return EDIT\nend\nfun kept()\n return || => (\"b\", 1)\nend\nedited()\nkept()()\n";
    let nougaro = "def edited() -> EDIT\ndef kept() -> [\"b\", 1]\nedited()\nkept()\n";
    let dauw = "def edited() = EDIT\ndef kept() = [\"b\", 1]\nedited()\nkept()\n";
    for (name, source) in [("a.nut", squirrel), ("a.jsr", jstar), ("a.noug", nougaro), ("a.dauw", dauw)] {
        let desk = Desk::with(&[(name, &source.replace("EDIT", "1"))]);
        record(&desk, name, "-O0");
        let warnings = || {
            let built = desk.quartet(&format!("build {name} --profile-use p --emit ir --message-format short"));
            assert_eq!(built.status, 0, "{}", built.err);
            built.err
        };
        assert_eq!(warnings(), "");
        desk.write(name, &format!("\n\n{}", source.replace("EDIT", "[\"a\", \"c\"]")));
        let stale = warnings();
        assert!(stale.contains("warning: the profile `p` is stale") && stale.contains("edited` is new"), "{stale}");
        record(&desk, name, "-O0");
        assert_eq!(warnings(), "");
    }
}

/// The IR of the fast versions of `main.nut`.
fn fast_code(desk: &Desk, flags: &str) -> String {
    desk.shell(&format!("$QUARTET build main.nut {flags} --emit ir -o - | sed -n '/^fast/,$p'"))
}

/// Inference cannot follow a value through `getattributes`, so only the profile can tell what `hidden` gives.
#[test]
fn fast_code_expects_what_was_seen_and_is_right_for_the_rest() {
    let source = r#"
        function times(factor) { return @(x) x * factor }
        function negate(x) { return -x }
        function hidden(value) { foreach (held in (class </ a = value /> {}).getattributes(null)) return held }
        local isUsual = vargv.len() == 0, total = 0
        local step = hidden(isUsual ? 0.5 : 2), change = hidden(isUsual ? times(3) : negate)
        for (local i = 0; i < 100; i++) total += change(step)
        print(total)"#;
    let desk = Desk::with(&[("main.nut", source)]);
    assert_eq!(record(&desk, "main.nut", "-O0"), "150");
    let [guessed, measured] = ["", "--profile-use p"].map(|flags| fast_code(&desk, flags));
    let tests_the_callee = |code: &str| code.contains("HasCode");
    let calls_the_runtime = |code: &str| code.contains("arithmetic::add");
    assert!(!tests_the_callee(&guessed) && calls_the_runtime(&guessed), "{guessed}");
    assert!(tests_the_callee(&measured) && !calls_the_runtime(&measured), "{measured}");
    assert_eq!(desk.shell("$QUARTET build main.nut -O1 --profile-use p; ./main; echo; ./main odd"), "150\n-200");
}

#[test]
fn of_many_call_targets_fast_code_tests_for_those_that_were_called() {
    let steps: String = (0..100).map(|factor| format!("@(x) x * {factor}, ")).collect();
    let source = format!(
        "local steps = [{steps}], total = 0\n\
         for (local i = 0; i < 100; i++) total += steps[vargv.len() > 0 ? i % 20 : 19](1)\nprint(total)"
    );
    let desk = Desk::with(&[("main.nut", &source)]);
    assert_eq!(record(&desk, "main.nut", "-O0"), "1900");
    let code = fast_code(&desk, "--profile-use p");
    let mut tested = code.lines().filter(|line| line.contains("HasCode")).map(|line| line.rsplit(' ').next());
    let first = tested.next();
    assert!(first.is_some() && tested.all(|other| Some(other) == first), "{code}");
    assert_eq!(desk.shell("$QUARTET build main.nut -O1 --profile-use p; ./main; echo; ./main odd"), "1900\n950");
}

#[test]
fn the_profile_is_among_the_files_that_a_build_reads() {
    let desk = Desk::with(&[TOTALS]);
    let mut build = quartet::Build::new(desk.path(TOTALS.0));
    build.opt_level(quartet::OptLevel::O0);
    build.clone().profile_generate(desk.path("p")).compile(desk.path("counting")).unwrap();
    desk.shell("mkdir elsewhere; cd elsewhere; ../counting");
    let built = build.profile_use(desk.path("p")).compile(desk.path("tuned")).unwrap();
    assert_eq!(built.sources(), [TOTALS.0, "p"].map(|name| desk.path(name)));
    assert!(built.warnings().is_empty());
    let rule = desk.shell("$QUARTET build totals.nut --profile-use p --emit ir --dep-file -");
    assert_eq!(rule, "totals.ir: \\\n  totals.nut \\\n  p\np:\n");
    desk.quartet("build totals.nut --profile-use p --emit ir -o p").assert_failure(1, "would overwrite");
}

#[test]
fn run_builds_anew_for_a_changed_profile() {
    let desk = Desk::with(&[TOTALS, ("p", VERSION_1)]);
    assert_eq!(desk.quartet("run -O0 --profile-use p totals.nut").out, TOTALS_OUTPUT);
    desk.write("p", "my notes\n");
    desk.quartet("run -O0 --profile-use p totals.nut").assert_failure(1, "is not a profile");
}

#[test]
fn a_program_that_records_nothing_links_none_of_it() {
    let desk = Desk::with(&[TOTALS]);
    let has_it = |flags: &str| {
        desk.shell(&format!("$QUARTET build totals.nut -O0 -g {flags}; nm totals")).contains("quartet_profile")
    };
    assert!(has_it("--profile-generate p") && !has_it(""));
}
