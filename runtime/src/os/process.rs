//! The program's arguments, the commands that it starts, and the ways in which it ends.

use std::cell::{Cell, RefCell};
use std::ffi::OsStr;
use std::fmt;
use std::io;
use std::process::{Command, ExitStatus};

use crate::os::console;
use crate::os::signals::{self, Guarded};
use crate::os::streams::{self, Standard};
use crate::statics::owner;

owner! {
    /// What the end of the program needs.
    pub(super) static STATE: Ending {
        actions: RefCell<Vec<fn()>> = RefCell::new(Vec::new()),
        has_failed: Cell<bool> = Cell::new(false),
        is_finished: Cell<bool> = Cell::new(false),
    }
}

const ENDING: Guarded<Ending> = Guarded::new(&STATE);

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

/// C's `system`: runs a command to its end, and gives its [`wait_status`].
pub fn run_command(command: impl AsRef<OsStr>) -> io::Result<i32> {
    let mut shell = shell(command);
    signals::ignoring_the_keyboard(|| shell.status()).map(wait_status)
}

/// The status as C's `system` gives it.
pub fn wait_status(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    return std::os::unix::process::ExitStatusExt::into_raw(status);
    #[cfg(not(unix))]
    return status.code().unwrap_or(-1);
}

/// Has `action` run when the program ends, unless a signal ends it. It must not run script code.
pub fn at_exit(action: fn()) {
    ENDING.with(|ending| ending.actions.borrow_mut().push(action));
}

/// Flushes all output and ends the program. Success becomes failure after a [`report_failure`].
pub fn exit(status: i32) -> ! {
    finish_once();
    std::process::exit(if status == 0 { ENDING.with(|ending| ending.has_failed.get()).into() } else { status })
}

/// Does all that must precede the end, and tells whether the program has failed. Nothing if that is done already.
pub(crate) fn finish_once() -> Option<bool> {
    while let Some(action) = ENDING.with(|ending| ending.actions.try_borrow_mut().ok()?.pop()) {
        action();
    }
    streams::finish();
    ENDING.with(|ending| (!ending.is_finished.replace(true)).then(|| ending.has_failed.get()))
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
    /// Formats without allocating, since memory may have run out.
    struct Errors;

    impl fmt::Write for Errors {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            streams::write_unbuffered(Standard::Errors, text.as_bytes());
            Ok(())
        }
    }

    ENDING.with(|ending| ending.has_failed.set(true));
    streams::flush_output();
    let _ = fmt::write(&mut Errors, format_args!("error: {message}\n"));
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
