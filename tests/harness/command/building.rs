//! What build systems and other targets need of the command and the library, as far as no further tool is needed.

use serde_json::{Value, json};

use crate::desk::{BROKEN, Desk, HELLO, QUARTET};

const MAIN: (&str, &str) = ("main.noug", "import tools\nprint(tools.size)\n");
const TOOLS: &str = "export 3 as size\n";
const WINDOWS: &str = "x86_64-pc-windows-gnu";
const TRIPLES: [&str; 4] =
    ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "riscv64gc-unknown-linux-gnu", WINDOWS];
const MULTIPLY_ADD: (&str, &str) =
    ("sum.jsr", "var sum = 0.5\nfor var i = 0; i < 1000; i += 1\n    sum = sum * 0.999 + 0.1\nend\nprint(sum)\n");

#[test]
fn a_dep_file_lists_the_files_that_were_read() {
    let desk = Desk::with(&[("main.jsr", "import tools\nimport math\n"), ("my $lib#/tools.jsr", "var size = 3\n")]);
    desk.shell("$QUARTET build main.jsr -I 'my $lib#' --emit ir -o 'the out' --dep-file deps");
    let expected = "the\\ out: \\\n  main.jsr \\\n  my\\ $$lib\\#/tools.jsr\nmy\\ $$lib\\#/tools.jsr:\n";
    assert_eq!(String::from_utf8(desk.read("deps")).unwrap(), expected);
}

#[test]
fn make_takes_no_name_in_a_dep_file_for_a_pattern() {
    let desk = Desk::with(&[MAIN, ("a[1]%/tools.noug", TOOLS), ("a1%/tools.noug", "")]);
    // With `-q`, Make gives 1 if it has work to do, and 2 if it cannot go on.
    let script = r#"asks() { make -qf Makefile "$out" && echo 0 || echo $?; }
        printf 'include deps\nout%%:\n\tfalse\nexpor%%:\n\tfalse\n' >Makefile
        for out in 'out%[x]' export; do
            touch -d yesterday main.noug */tools.noug
            "$QUARTET" build main.noug -I 'a[1]%' --emit ir -o "$out" --dep-file deps
            asks; touch -d tomorrow a1%/*; asks; touch -d tomorrow 'a[1]%'/*; asks
            mv 'a[1]%' away; asks; mv away 'a[1]%'
        done"#;
    assert_eq!(desk.shell(script), "0\n0\n1\n1\n".repeat(2));
}

#[test]
fn a_chosen_regexp_mode_needs_no_warning() {
    let desk = Desk::with(&[("tag.nut", r#"print(regexp("<.+>").search("<i>lean</i>").end)"#)]);
    let outcome = |flags: &str| desk.quartet(&format!("run -O0 {flags}tag.nut"));
    let [unchosen, manual, reference] = ["", "--regexp manual ", "--regexp reference "].map(outcome);
    assert_eq!([unchosen.out, manual.out, reference.out], ["11", "11", "3"]);
    assert!(unchosen.err.contains("`--regexp reference`") && manual.err.is_empty() && reference.err.is_empty());

    let built =
        quartet::Build::new(desk.path("tag.nut")).regexp(quartet::RegexpMode::Reference).compile(desk.path("tag"));
    assert!(built.unwrap().warnings().is_empty());
    assert_eq!(desk.run("tag", &[], "").out, "3");
}

#[test]
fn a_dep_file_that_cannot_be_right_fails_the_build() {
    let desk = Desk::with(&[MAIN, ("a;b/tools.noug", TOOLS), ("lib/tools.noug", TOOLS)]);
    desk.quartet("build main.noug -I a;b --dep-file deps").assert_failure(1, "cannot hold the ';'");
    desk.quartet("build main.noug -I lib --dep-file lib/tools.noug").assert_failure(1, "would overwrite the source");
    desk.quartet("build main.noug -I lib --dep-file ./main").assert_failure(2, "name the same file");
    desk.quartet("build main.noug -I lib --dep-file missing/deps").assert_failure(1, "cannot write `missing/deps`");
    assert_eq!(desk.files(), ["a;b", "lib", "main.noug"]);
}

#[test]
fn the_folder_leaves_no_trace_in_an_executable() {
    let [first, second] = [(); 2].map(|()| {
        let desk = Desk::with(&[MAIN, ("tools.noug", TOOLS)]);
        desk.shell("$QUARTET build main.noug; ! grep -e \"$PWD\" -e \"$(realpath \"$SOURCE\")/\" -e /.cargo/ main");
        desk.read("main")
    });
    assert!(first == second);
}

#[test]
fn messages_come_as_json_or_in_short() {
    let desk = Desk::with(&[("odd.nut", "local a = 1\n  a = = 2\n")]);
    let checked = desk.quartet("check --message-format json odd.nut missing.nut");
    assert_eq!((checked.status, checked.err.as_str()), (1, ""));
    let messages: Vec<Value> = checked.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let fields = |message: &Value| json!(["severity", "file", "line", "column"].map(|key| &message[key]));
    let expected = [json!(["error", "odd.nut", 2, 7]), json!(["error", null, null, null])];
    assert_eq!(messages.iter().map(fields).collect::<Vec<_>>(), expected);
    let short = desk.quartet("check --message-format short odd.nut").err;
    assert_eq!(short, format!("odd.nut:2:7: error: {}\n", messages[0]["message"].as_str().unwrap()));
    assert_eq!(desk.quartet("build odd.nut --message-format json --emit ir -o -").status, 2);
}

#[test]
fn an_outside_linker_gets_what_it_needs_from_config() {
    let desk = Desk::with(&[HELLO]);
    let script = "$QUARTET build hello.noug --emit obj; $($QUARTET config linker) hello.o $($QUARTET config); ./a.out";
    assert_eq!(desk.shell(script), "hello\n");
}

#[test]
fn a_static_executable_needs_no_loader_and_no_library() {
    let desk = Desk::with(&[HELLO]);
    for (flags, needs) in [("", true), ("--static", false), ("--static --linker 'cc -fuse-ld=bfd'", false)] {
        assert_eq!(desk.shell(&format!("$QUARTET build hello.noug {flags}; ./hello")), "hello\n");
        let headers = desk.shell("readelf --program-headers --dynamic hello");
        assert_eq!(headers.contains("INTERP") || headers.contains("NEEDED"), needs, "{flags}");
    }
}

#[test]
fn what_a_target_lacks_is_named_and_nothing_is_built() {
    let desk = Desk::with(&[HELLO, (&format!("old/{WINDOWS}/libquartet_runtime.a"), "!<arch>\nquartet_start_0\0")]);
    let with_runtimes = |folder, line| desk.try_shell(&format!("QUARTET_RUNTIMES={folder} $QUARTET {line}"));
    let build = format!("build hello.noug --target {WINDOWS}");
    with_runtimes("none", &*build).assert_failure(1, "make cross");
    with_runtimes("old", &build).assert_failure(1, "not the runtime of this version");
    let listed = with_runtimes("old", "targets").out;
    assert_eq!(listed.lines().map(|line| line.split(' ').next().unwrap()).collect::<Vec<_>>(), TRIPLES);
    assert!(listed.matches("ready").count() == 1 && listed.contains("another version"), "{listed}");
    desk.quartet("build hello.noug --target vax").assert_failure(2, WINDOWS);
    desk.quartet(&format!("run --target {WINDOWS} hello.noug")).assert_failure(2, "cannot run");
    desk.quartet("build hello.noug --linker no-such-cc").assert_failure(1, "cannot find the linker `no-such-cc`");
    desk.quartet("build hello.noug --linker false").assert_failure(1, "the linker `false` failed");
    desk.quartet("build hello.noug --linker true").assert_failure(1, "wrote no executable");
    desk.quartet("build hello.noug --linker '").assert_failure(2, "needs a command");
    assert_eq!(desk.files(), ["hello.noug", "old"]);
}

#[test]
fn no_processor_fuses_a_multiplication_and_an_addition() {
    let desk = Desk::with(&[MULTIPLY_ADD]);
    for (triple, cpu, multiply) in
        [(0, "generic", "\tmulsd"), (0, "znver4", "vmulsd"), (1, "apple-m1", "fmul"), (2, "sifive-u74", "fmul.d")]
    {
        let text =
            desk.shell(&format!("$QUARTET build sum.jsr --target {} --cpu {cpu} --emit asm -o -", TRIPLES[triple]));
        assert!(text.contains(multiply) && !text.contains("fmadd"), "{cpu}");
    }
    assert_eq!(desk.shell("$QUARTET run --cpu native sum.jsr"), desk.shell("$QUARTET run -O0 sum.jsr"));
}

#[test]
fn llvm_knows_every_processor_that_is_offered() {
    let desk = Desk::with(&[("one.nut", "print(1)")]);
    for triple in &TRIPLES[..3] {
        let build = |cpu| desk.quartet(&format!("build one.nut -O0 --emit obj --target {triple} --cpu {cpu}"));
        let refused = build("i486");
        refused.assert_failure(2, "unknown processor `i486`");
        for cpu in refused.err.split_once("native, ").unwrap().1.trim().split(", ") {
            let built = build(cpu);
            assert_eq!((built.status, built.err.as_str()), (0, ""), "{cpu}");
        }
    }
}

#[test]
fn completions_know_the_flags() {
    let desk = Desk::with(&[]);
    for shell in ["bash", "zsh", "fish"] {
        assert!(desk.shell(&format!("$QUARTET completions {shell}")).contains("dep-file"), "{shell}");
    }
}

#[test]
fn the_library_builds_and_tells_what_it_read() {
    let desk = Desk::with(&[MAIN, ("lib/tools.noug", TOOLS), BROKEN]);
    let mut build = quartet::Build::new(desk.path("main.noug"));
    let built = build.include(desk.path("lib")).opt_level(quartet::OptLevel::O0).compile(desk.path("main")).unwrap();
    assert_eq!(built.sources(), ["main.noug", "lib/tools.noug"].map(|name| desk.path(name)));
    assert_eq!(desk.shell("./main"), "3\n");
    let failure = |build: &quartet::Build| build.compile(desk.path("other")).unwrap_err().to_string();
    assert!(failure(build.target("vax")).contains("unknown target `vax`"));
    assert!(failure(&quartet::Build::new(desk.path("broken.noug"))).contains("broken.noug:2"));
}

#[test]
fn the_settings_of_the_library_act_as_the_flags_do() {
    let desk = Desk::with(&[HELLO]);
    let source = desk.path(HELLO.0);
    let mut build = quartet::Build::new(&source);
    build.static_link(true).cpu("native").linker("cc -Wl,--build-id=0x5eed").compile(desk.path("ours")).unwrap();
    let flags = ["--static", "--cpu", "native", "--linker", "cc -Wl,--build-id=0x5eed"];
    desk.run(QUARTET, &[&["build", source.to_str().unwrap(), "-o", "theirs"], &flags[..]].concat(), "");
    assert!(desk.read("ours") == desk.read("theirs"));
}
