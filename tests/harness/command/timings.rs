//! What a build says of its time.

use crate::desk::{Desk, HELLO};

#[test]
fn timings_name_each_stage_that_ran() {
    let desk = Desk::with(&[HELLO]);
    let stages = |line: &str| {
        let table = desk.quartet(line).err;
        table.lines().map(|row| row.split_once("%  ").expect(row).1).collect::<Vec<_>>().join(", ")
    };
    let built = "reading the sources, making generic code, optimising, generating machine code, linking, total";
    assert_eq!(stages("build --timings hello.noug"), built);
    assert_eq!(stages("run --timings hello.noug"), format!("looking in the cache, {built}"));
    assert_eq!(stages("run --timings hello.noug"), "looking in the cache, total");
    assert_eq!(stages("build hello.noug"), "");
}

/// `script` gives the build a terminal. The linker waits until the line has been shown there.
#[test]
fn a_long_build_shows_its_progress_on_a_terminal_and_erases_it() {
    let linker = "timeout 60 sh -c 'until grep -q linking screen; do sleep 0.1; done'; exec cc \"$@\"";
    let desk = Desk::with(&[HELLO, ("linker", linker)]);
    let shown = desk.shell(r#"TERM=xterm script -qefc '"$QUARTET" build -O0 hello.noug --linker "sh linker"' screen"#);
    assert!(shown.ends_with(" s: linking\r\x1b[K"), "{shown:?}");
}
