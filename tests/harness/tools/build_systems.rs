//! The set-ups in `examples/build-systems`, each with its real tool and an installed compiler.

use std::time::Duration;

use crate::desk::Desk;

/// Its name tests the quoting of paths.
const PROJECT: &str = "my project";

fn example(name: &str) -> Desk {
    let desk = Desk::with(&[]);
    desk.shell(&format!(
        r#""$SOURCE/scripts/install" "$QUARTET" "$OUT/NOTICES" prefix
        cp -r "$SOURCE/examples/build-systems/{name}" '{PROJECT}'"#
    ));
    desk
}

/// `build` must make `program` anew when an imported module changes or goes, and only then.
fn check_rebuilds(desk: &Desk, build: &str, program: &str) {
    let after = |change: &str| {
        // File systems keep coarse times.
        std::thread::sleep(Duration::from_millis(50));
        let script = format!("cd *project; {change}; {{ {build}; }} >&2; {program}; stat -L -c %y {program}");
        let printed = desk.shell(&script);
        let (output, time) = printed.split_once('\n').unwrap();
        (output.to_owned(), time.to_owned())
    };
    let first = after("true");
    assert_eq!(first.0, "Hello, world!");
    assert_eq!(after("echo 'print(1)' >unrelated.noug"), first);
    let second = after("sed -i s/Hello/Goodbye/ greeting.noug");
    assert_eq!(second.0, "Goodbye, world!");
    assert_eq!(after("true"), second);
    assert_eq!(after("echo 'print(7)' >hello.noug; rm greeting.noug; sed -i /greeting/d BUILD 2>&- || true").0, "7");
}

/// The module lies in a folder whose name needs every escape.
fn check_quoting(tool: &str, file: &str) {
    let desk = example(tool);
    desk.shell(&format!(
        r#"cd '{PROJECT}'; mkdir 'a b#$c:d'; mv greeting.noug 'a b#$c:d'
        sed -i 's/--dep-file/-I a*d &/' {file}"#
    ));
    let build = format!("cd '{PROJECT}'; {tool} >&2; ./hello; stat -c %y hello");
    assert_eq!(desk.shell(&build), desk.shell(&build));
    desk.shell("sleep 0.05; sed -i s/Hello/Goodbye/ my*/a*d/greeting.noug");
    assert!(desk.shell(&build).starts_with("Goodbye"));
}

#[test]
#[ignore = "make test-build-systems"]
fn make() {
    check_rebuilds(&example("make"), "make", "./hello");
    check_quoting("make", "Makefile");
}

#[test]
#[ignore = "make test-build-systems"]
fn ninja() {
    check_rebuilds(&example("ninja"), "ninja", "./hello");
    check_quoting("ninja", "build.ninja");
}

#[test]
#[ignore = "make test-build-systems"]
fn cmake() {
    for generator in ["Ninja", "Unix Makefiles"] {
        let desk = example("cmake");
        desk.shell(&format!("cd '{PROJECT}'; cmake -B build -G '{generator}'"));
        check_rebuilds(&desk, "cmake --build build", "build/hello");
    }
}

#[test]
#[ignore = "make test-build-systems"]
fn cmake_with_host_code() {
    let printed = example("cmake").shell(&format!(
        r#"cd '{PROJECT}'; cp "$SOURCE/tests/host/host.c" .; echo 'say("from C")' >main.nut
        echo 'quartet_add_executable(hosted main.nut HOST host.c)' >>CMakeLists.txt
        {{ cmake -B build; cmake --build build --target hosted; }} >&2; build/hosted"#
    ));
    assert_eq!(printed, "from C\n");
}

#[test]
#[ignore = "make test-build-systems"]
fn cmake_with_a_profile() {
    let printed = example("cmake").shell(&format!(
        r#"cd '{PROJECT}'
        echo 'quartet_add_executable(counting hello.noug PROFILE_GENERATE hello.profile)
              quartet_add_executable(tuned hello.noug PROFILE_USE build/hello.profile)' >>CMakeLists.txt
        cmake -B build >&2
        build() {{ cmake --build build --target $1 | grep -c Compiling || true; }}
        build counting; build/counting; build tuned; build tuned; sleep 0.05; build/counting; build tuned"#
    ));
    assert_eq!(printed, "1\nHello, world!\n1\n0\nHello, world!\n1\n");
}

#[test]
#[ignore = "make test-build-systems"]
fn meson() {
    let desk = example("meson");
    desk.shell(&format!("cd '{PROJECT}'; meson setup build"));
    check_rebuilds(&desk, "meson compile -C build", "build/hello");
}

#[test]
#[ignore = "make test-build-systems"]
fn cargo() {
    let desk = example("cargo");
    // With the checkout's lock file and build folder, most crates are compiled already.
    desk.shell(&format!(
        r#"cd '{PROJECT}'; cp "$SOURCE/Cargo.lock" .; sed -i "s|../../../compiler|$SOURCE/compiler|" Cargo.toml"#
    ));
    check_rebuilds(&desk, r#"cargo build --offline --target-dir "$OUT""#, r#""$OUT/debug/hello""#);
}

#[test]
#[ignore = "make test-build-systems"]
fn bazel() {
    let desk = example("bazel");
    // Bazel refuses a folder with a space in its name.
    desk.shell(r#"mv *project project; sed -i "s|/usr/local|$PWD/prefix|" project/WORKSPACE; cp -r project second"#);
    let [root, cache] = ["bazel", "shared-cache"].map(|name| desk.path(name).display().to_string());
    let build = format!(
        "bazel --batch --nohome_rc --output_user_root={root} build --experimental_repository_disable_download \
         --disk_cache={cache} //:hello"
    );
    check_rebuilds(&desk, &build, "bazel-bin/hello");
    let second = desk.shell(&format!("cd second; {build} 2>&1; bazel-bin/hello"));
    assert!(second.contains(" cache hit") && second.ends_with("Hello, world!\n"), "{second}");
    let profiled = desk.shell(&format!(
        r#"cd second; sed -i 's/srcs/profile_generate = "hello.profile", &/' BUILD; {build}; bazel-bin/hello
        sed -i s/profile_generate/profile_use/ BUILD; {build}; bazel-bin/hello; "$QUARTET" profile hello.profile"#
    ));
    assert!(profiled.starts_with("Hello, world!\nHello, world!\nA profile of 1 run."), "{profiled}");
    // A module that is not declared cannot be read, so no cached result depends on it.
    let undeclared = desk.try_shell(&format!("cd second; sed -i /srcs/d BUILD; {build}; bazel-bin/hello"));
    undeclared.assert_failure(1, "'greeting' is not a module");
}
