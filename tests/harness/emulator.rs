//! How a program for another target runs on this machine.

use std::process::{Command, Stdio};
use std::sync::Once;

pub struct Emulator {
    pub triple: &'static str,
    words: &'static [&'static str],
}

const WINE_FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/wine");
const WINE: &[&str] =
    &["env", concat!("WINEPREFIX=", env!("CARGO_TARGET_TMPDIR"), "/wine"), "WINEDEBUG=-all,err+all", "wine"];

const EMULATORS: &[Emulator] = &[
    Emulator { triple: "x86_64-unknown-linux-gnu", words: &["qemu-x86_64", "-L", "/usr/x86_64-linux-gnu"] },
    Emulator { triple: "aarch64-unknown-linux-gnu", words: &["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"] },
    Emulator { triple: "riscv64gc-unknown-linux-gnu", words: &["qemu-riscv64", "-L", "/usr/riscv64-linux-gnu"] },
    Emulator { triple: "x86_64-pc-windows-gnu", words: WINE },
];

/// Those that `QUARTET_TEST_TARGETS` names.
pub fn chosen() -> Vec<&'static Emulator> {
    let find = |triple| EMULATORS.iter().find(|known| known.triple == triple).expect("the target is known");
    std::env::var("QUARTET_TEST_TARGETS").unwrap_or_default().split_whitespace().map(find).collect()
}

impl Emulator {
    /// What precedes the program on a command line.
    pub fn command(&self) -> &'static [&'static str] {
        static WINE_STARTED: Once = Once::new();
        if self.words == WINE {
            WINE_STARTED.call_once(start_wine);
        }
        self.words
    }
}

/// A program that finds no server starts one, with services that would hold a test's pipes open for as long as any
/// other test runs. So the server is started here, and told to outlast the pauses between tests.
fn start_wine() {
    std::fs::create_dir_all(WINE_FOLDER).expect("Wine's folder can be made");
    let succeeds = |words: &[&str]| {
        let mut command = Command::new(WINE[0]);
        command.args(&WINE[1..WINE.len() - 1]).args(words);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command.status().is_ok_and(|status| status.success())
    };
    // This fails if the server of an earlier run is still there, which serves as well.
    succeeds(&["wineserver", "--persistent=120"]);
    assert!(succeeds(&["wine", "wineboot"]), "Wine does not start");
}
