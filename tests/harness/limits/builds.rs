//! A build harms no file, whatever its names are and however it ends.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::desk::{Desk, HELLO, QUARTET};

#[test]
fn the_output_never_replaces_a_source() {
    let files = [("main.noug", "import tools\n"), ("tools.noug", "export 3 as size\n"), ("other.NUT", "print(1)\n")];
    let desk = Desk::with(&files);
    desk.shell("ln -s tools.noug soft; ln tools.noug hard; ln -s . here; ln -s other.NUT unread; cp main.noug plain");
    for output in ["main.noug", "./main.noug", "tools.noug", "soft", "hard", "here/tools.noug", "other.NUT", "unread"] {
        desk.quartet(&format!("build main.noug --emit ir -o {output}")).assert_failure(1, "would overwrite the source");
    }
    desk.quartet("build plain --lang nougaro").assert_failure(1, "would overwrite the source");
    files.iter().for_each(|(name, text)| assert_eq!(desk.read(name), text.as_bytes()));
}

#[test]
fn an_output_that_is_a_link_stays_one() {
    let desk = Desk::with(&[HELLO, ("real", "old")]);
    assert_eq!(
        desk.shell("ln -s real link; $QUARTET build hello.noug -o link; ./real; readlink link"),
        "hello\nreal\n"
    );
}

#[test]
fn an_output_that_cannot_be_written_leaves_the_old_one() {
    let desk = Desk::with(&[HELLO, ("hello.ll", "old")]);
    desk.quartet("build hello.noug --emit ir -o /dev/full").assert_failure(1, "No space left on device");
    desk.try_shell("ulimit -f 1; $QUARTET build hello.noug --emit llvm-ir").assert_failure(1, "File too large");
    assert_eq!(desk.files(), ["hello.ll", "hello.noug"]);
    assert_eq!(desk.read("hello.ll"), b"old");
}

/// The linker sends the signal, since that is when the most temporary files exist.
#[test]
fn an_interrupted_build_leaves_the_old_output_and_nothing_else() {
    let linker = "touch \"$TMPDIR/half\"; kill -$1 $PPID; while kill -0 $PPID; do sleep 0.01; done";
    let desk = Desk::with(&[HELLO, ("hello", "old"), ("linker", linker)]);
    for signal in [1, 2, 15] {
        // The tests themselves may be run with signals ignored.
        let mut build = Command::new("env");
        build.args(["--default-signal", QUARTET, "build", "hello.noug", "--linker", &format!("sh linker {signal}")]);
        let ended = build.current_dir(desk.path("")).env("TMPDIR", desk.path("")).output().unwrap();
        assert_eq!((ended.status.signal(), &ended.stderr[..]), (Some(signal), &b""[..]));
        assert_eq!(desk.files(), ["hello", "hello.noug", "linker"]);
        assert_eq!(desk.read("hello"), b"old");
    }
}

#[test]
fn a_signal_that_is_ignored_stays_so() {
    let desk = Desk::with(&[HELLO, ("linker", "kill -HUP $PPID; exec cc \"$@\"")]);
    assert_eq!(desk.shell("nohup $QUARTET build hello.noug --linker 'sh linker'; ./hello"), "hello\n");
}

#[test]
fn builds_at_once_in_one_folder_do_not_disturb_each_other() {
    let desk = Desk::with(&[("same.noug", "print(1)"), ("same.jsr", "print(2)")]);
    std::thread::scope(|scope| {
        for arguments in ["same.noug", "same.jsr", "same.noug -o first", "same.jsr -o second"] {
            let desk = &desk;
            scope.spawn(move || desk.shell(&format!("$QUARTET build {arguments}")));
        }
    });
    assert_eq!(desk.files(), ["first", "same", "same.jsr", "same.noug", "second"]);
    assert_eq!(desk.shell("./first; ./second"), "1\n2\n");
    assert!([desk.read("first"), desk.read("second")].contains(&desk.read("same")));
}

#[test]
fn no_path_passes_through_a_shell() {
    const ODD: &str = "@é '\"$(touch made)`touch made`; touch made *";
    let [source, host, output] = ["main.nut", "host.c", "out"].map(|name| format!("{ODD}/{ODD}{name}"));
    let desk = Desk::with(&[(&source, "print(vargv[0])"), (&host, "void quartet_host_init(void) {}")]);
    let quartet = |arguments: &[&str]| {
        let mut command = Command::new(QUARTET);
        command.env("XDG_CACHE_HOME", desk.cache());
        let ran = command.args(arguments).current_dir(desk.path("")).env("TMPDIR", ODD).output().unwrap();
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        ran.stdout
    };
    quartet(&["build", &source, "-g", "-I", ODD, "--link", &host, "-o", &output]);
    assert_eq!(desk.run(&output, &[ODD], "").out, ODD);
    assert_eq!(quartet(&["run", &source, ODD]), ODD.as_bytes());
    assert_eq!(desk.files(), [ODD]);
    assert_eq!(desk.path(ODD).read_dir().unwrap().count(), 3);
}
