//! The program's arguments, the commands that it starts, and the ways in which it ends.

use std::cell::{Cell, RefCell};
use std::ffi::OsStr;
use std::fmt;
use std::io::Write;
use std::process::{Command, ExitStatus};

use crate::console;

thread_local! {
    static AT_EXIT: RefCell<Vec<fn()>> = const { RefCell::new(Vec::new()) };
    static HAS_FAILED: Cell<bool> = const { Cell::new(false) };
}

/// The command line, starting with the program's own name.
pub fn arguments() -> impl Iterator<Item = Vec<u8>> {
    std::env::args_os().map(std::ffi::OsString::into_encoded_bytes)
}

/// A command for the host's shell. What the program has printed is written out first.
pub fn shell(command: impl AsRef<OsStr>) -> Command {
    console::flush();
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut shell = Command::new(program);
    shell.arg(flag);
    // `cmd` does not undo the quoting that other programs expect.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::raw_arg(&mut shell, command);
    #[cfg(not(windows))]
    shell.arg(command);
    shell
}

/// The status as C's `system` gives it.
pub fn wait_status(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    return std::os::unix::process::ExitStatusExt::into_raw(status);
    #[cfg(not(unix))]
    return status.code().unwrap_or(-1);
}

/// Has `action` run when the program ends, however it ends. It must not run script code.
pub fn at_exit(action: fn()) {
    AT_EXIT.with_borrow_mut(|actions| actions.push(action));
}

/// Flushes all output and ends the program. Success becomes failure after a [`report_failure`].
pub fn exit(status: i32) -> ! {
    while let Some(action) = AT_EXIT.with(|actions| actions.try_borrow_mut().ok()?.pop()) {
        action();
    }
    console::write_pending();
    std::process::exit(if status == 0 { HAS_FAILED.get().into() } else { status })
}

/// Ends the program for a reason that no script can catch.
#[cold]
pub fn fail(message: fmt::Arguments) -> ! {
    report_failure(message);
    exit(1)
}

/// Tells the user of a failure that no script is there to hear of. The program goes on, but cannot end in success.
#[cold]
pub fn report_failure(message: fmt::Arguments) {
    HAS_FAILED.set(true);
    console::write_pending();
    // There is nowhere left to report that this failed.
    let _ = writeln!(std::io::stderr(), "error: {message}");
}

#[cold]
pub fn out_of_memory() -> ! {
    fail(format_args!("out of memory"))
}

pub(crate) fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let payload = panic.payload();
        let text =
            payload.downcast_ref::<&str>().copied().or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        // How Rust's collections refuse a size that no machine has.
        if text == Some("capacity overflow") {
            out_of_memory();
        }
        fail(format_args!("a fault in quartet's runtime; please report it with this program.\n{panic}"))
    }));
}
