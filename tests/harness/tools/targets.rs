//! What the cases do not show of each other target.

use crate::desk::{Desk, HELLO};
use crate::emulator;

#[test]
#[ignore = "make test-cross"]
fn each_way_to_link_gives_a_working_program_and_the_same_bytes_again() {
    let targets = emulator::chosen();
    assert!(!targets.is_empty(), "QUARTET_TEST_TARGETS names no target");
    for target in targets {
        let (desk, elsewhere) = (Desk::with(&[HELLO]), Desk::with(&[HELLO]));
        let platform = format!("--target {}", target.triple);
        let build = format!("$QUARTET build hello.noug {platform}");
        let linker = format!("$($QUARTET config linker {platform})");
        let run = format!("{} ./hello.exe", shlex::try_join(target.command().iter().copied()).unwrap());
        for script in [
            format!("{build} --emit obj; {linker} hello.o $($QUARTET config {platform}) -o hello.exe"),
            // A linker that is named is not told to use lld.
            format!("{build} -O0 --linker {linker} -o hello.exe"),
            format!("{build} -g -o hello.exe"),
            format!("{build} --static -o hello.exe"),
        ] {
            assert_eq!(desk.shell(&format!("rm -f hello.exe; {script}; {run}")), "hello\n", "{script}");
        }
        // A time stamp would have moved on.
        elsewhere.shell(&format!("sleep 1; {build} --static -o hello.exe; ! grep -e /.cargo/ -e /usr/src/ hello.exe"));
        assert!(desk.read("hello.exe") == elsewhere.read("hello.exe"), "{}", target.triple);
    }
}
