//! Host code in C: the ways to link it, and the SQLite example. `tests/host/` has the cases for scripts.

#[path = "../desk.rs"]
mod desk;
mod header;

use desk::Desk;

const TWICE: (&str, &str) = (
    "twice.c",
    r#"#include "quartet.h"
    static quartet_value twice(void *data) {
        int64_t integer;
        (void)data;
        return quartet_to_integer(quartet_argument(0), &integer) ? quartet_integer(2 * integer) : NULL;
    }
    void quartet_host_init(void) { quartet_register("twice", twice, 1, 1, NULL); }
    "#,
);
const SCRIPT: (&str, &str) = ("main.nut", "print(twice(21))");

/// A desk with the header and `twice.o`.
fn desk_with_host() -> Desk {
    let desk = Desk::with(&[TWICE, SCRIPT]);
    desk.shell(r#""$QUARTET" header >quartet.h; cc -fPIC -c twice.c"#);
    desk
}

#[test]
fn the_sqlite_example_works_in_every_language_also_under_stress() {
    let check = r#"make -C "$SOURCE/examples/host" check QUARTET="$QUARTET" BUILD="$PWD/build""#;
    let printed =
        Desk::with(&[]).shell(&format!("{check} CFLAGS='-Wall -Wextra -Werror'; QUARTET_GC_STRESS=1 {check}"));
    assert_eq!(printed.matches("diff -u").count(), 8, "{printed}");
}

#[test]
fn host_code_can_be_an_object_an_archive_or_a_library() {
    let desk = desk_with_host();
    desk.shell("mkdir lib; ar rc lib/libstatic.a twice.o; cc -shared twice.o -o lib/libshared.so");
    let ways =
        ["--link twice.o", "--link twice.c --static", "--link lib/libstatic.a", "-l static", "--link lib/libshared.so"];
    for flags in ways {
        for linker in ["", "--linker cc"] {
            let build = format!(r#"LIBRARY_PATH=lib "$QUARTET" build -O0 main.nut {flags} {linker}"#);
            assert_eq!(desk.shell(&format!("{build}; cd /; $OLDPWD/main")), "42", "{build}");
        }
    }
    assert_eq!(desk.shell("mkdir moved; mv main lib/libshared.so moved; moved/main"), "42");
}

#[test]
fn host_code_can_be_cpp_with_headers_of_its_own_or_come_from_gcc_lto() {
    let desk = desk_with_host();
    desk.shell("cc -flto -c twice.c; gcc-ar rc libslim.a twice.o; rm quartet.h");
    desk.write("headers/two.h", "#define TWO 2\n");
    let doubling = |two| format!("#include <two.h>\n{}", TWICE.1.replace("2 *", two));
    desk.write("twice.c", &doubling("TWO *"));
    desk.write("twice.cpp", &format!("#include <string>\n{}", doubling("std::stoi(std::string(1, '0' + TWO)) *")));
    for flags in ["--link twice.o", "-l slim", "--link twice.c -I headers", "--link twice.cpp -I headers"] {
        assert_eq!(desk.shell(&format!(r#"LIBRARY_PATH=. "$QUARTET" run -O0 {flags} main.nut"#)), "42", "{flags}");
    }
}

#[test]
fn what_is_linked_is_a_dependency_and_is_never_overwritten() {
    let desk = desk_with_host();
    let rule = desk.shell(r#""$QUARTET" build main.nut --link twice.o -l sqlite3 --dep-file main.d; cat main.d"#);
    assert!(rule.contains("  twice.o") && rule.contains("/libsqlite3.so"), "{rule}");
    desk.quartet("build main.nut --link twice.o -o twice.o").assert_failure(1, "would overwrite");

    let built =
        quartet::Build::new(desk.path("main.nut")).link(desk.path("twice.o")).library("m").compile(desk.path("api"));
    assert!(built.unwrap().sources().contains(&desk.path("twice.o")));
    assert_eq!(desk.run("api", &[], "").out, "42");
}

#[test]
fn faulty_host_code_gets_an_error_that_names_the_fault() {
    let desk = desk_with_host();
    desk.quartet("build main.nut --link absent.o").assert_failure(1, "cannot read `absent.o`");
    desk.quartet("build main.nut --link twice.o -l absent").assert_failure(1, "-labsent");
    desk.quartet("build main.nut -l m").assert_failure(1, "host code defines `void quartet_host_init(void)`");
    desk.write("wrong.c", "void quartet_host_init(void) { missing; }");
    let built = desk.quartet("build main.nut --link wrong.c");
    built.assert_failure(1, "error: cannot compile `wrong.c`:\n");
    assert!(built.err.contains("wrong.c:1:") && !built.err.contains("link") && !built.err.contains("host code"));
    assert!(!desk.path("main").exists());

    let twice_over = TWICE.1.replace("{ quartet_register", "{ for (int n = 0; n < 2; n++) quartet_register");
    desk.write("twice.c", &twice_over);
    for script in ["main.nut", "main.jsr", "main.noug", "main.dauw"] {
        desk.write(script, "print(1)\n");
        let ran = desk.quartet(&format!("run -O0 --link twice.c {script}"));
        ran.assert_failure(1, "cannot register `twice`: the name is taken");
        assert_eq!(ran.out, "");
    }
}

#[test]
fn an_exit_in_host_code_loses_nothing() {
    let quit = r#"#include <stdlib.h>
        #include "quartet.h"
        static quartet_value quit(void *data) { (void)data; exit(0); }
        void quartet_host_init(void) { quartet_register("quit", quit, 0, 0, NULL); }"#;
    let script = "local log = file(vargv[0], \"wb\"); log.writen(stdin.readn('b'), 'b'); quit()";
    let desk = Desk::with(&[("quit.c", quit), ("main.nut", script), ("input", "abc")]);
    let build = r#""$QUARTET" build -O0 main.nut --link quit.c"#;
    assert_eq!(desk.shell(&format!("{build}; {{ ./main log; cat; }} <input; cat log")), "bca");
    desk.try_shell("./main /dev/full <input").assert_failure(1, "cannot write to `/dev/full`");
}

#[test]
fn a_backtrace_in_host_code_passes_through_script_functions() {
    let frames = r#"#include <execinfo.h>
        #include "quartet.h"
        static quartet_value frames(void *data) { void *all[200]; (void)data; return quartet_integer(backtrace(all, 200)); }
        void quartet_host_init(void) { quartet_register("frames", frames, 0, 0, NULL); }"#;
    let script = "function down(n) { return n == 0 ? frames() : 0 + down(n - 1) }\nprint(down(40) - down(0) >= 20)";
    let desk = Desk::with(&[("frames.c", frames), ("main.nut", script)]);
    for level in ["-O0", "-O2"] {
        assert_eq!(desk.shell(&format!(r#""$QUARTET" run {level} --link frames.c main.nut"#)), "true", "{level}");
    }
}

#[test]
fn a_program_without_a_host_holds_none_of_the_interface() {
    let desk = desk_with_host();
    let symbols = |flags: &str| desk.shell(&format!(r#""$QUARTET" build -g {flags} -o program; nm -C program"#));
    assert!(symbols("main.nut --link twice.o").contains("quartet_runtime::host::"));
    for script in ["main.nut", "main.jsr", "main.noug", "main.dauw"] {
        desk.write(script, "print([1])\n");
        assert!(!symbols(script).contains("::host::"), "{script}");
    }
}
