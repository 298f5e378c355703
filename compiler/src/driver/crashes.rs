//! Has a crash of the compiler end as a panic does: with a request for a report, and status 1.

#![expect(unsafe_code, reason = "signals and LLVM's handler lie at the C boundary")]

use std::ffi::{CStr, c_char, c_int};
use std::io::{self, Write};
use std::sync::OnceLock;

use super::error::Error;
use super::report::{MessageFormat, Report};
use crate::llvm;

/// The stream and the text. They are made beforehand, since a signal handler must not allocate.
static LAST_WORDS: OnceLock<(c_int, String)> = OnceLock::new();

/// Only the command may ask for this. The library leaves signals to the program that uses it.
pub fn report_as_faults(format: MessageFormat) {
    let fault = Error::Fault("it crashed, or ran out of stack or memory".into());
    let stream = if format == MessageFormat::Json { libc::STDOUT_FILENO } else { libc::STDERR_FILENO };
    LAST_WORDS.get_or_init(|| (stream, Report::default().lines(Some(&fault), format).join("\n") + "\n"));
    llvm::on_fatal_error(end_for_llvm);
    for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGTRAP, libc::SIGFPE, libc::SIGABRT] {
        // SAFETY: all zeros is a valid `sigaction`, and the handler makes only calls that are safe in a handler.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = end as extern "C" fn(c_int) as usize;
            // Rust gives each thread a spare stack, which lets this run after an overflow.
            action.sa_flags = libc::SA_ONSTACK;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

extern "C" fn end(_signal: c_int) {
    if let Some((stream, text)) = LAST_WORDS.get() {
        // SAFETY: the text lives for ever, and has this length.
        unsafe { libc::write(*stream, text.as_ptr().cast(), text.len()) };
    }
    // SAFETY: it takes any status, and runs nothing that the crash may have broken.
    unsafe { libc::_exit(1) }
}

extern "C" fn end_for_llvm(reason: *const c_char) {
    // SAFETY: LLVM passes a C string that outlives the call.
    _ = writeln!(io::stderr(), "LLVM: {}", unsafe { CStr::from_ptr(reason) }.to_string_lossy());
    std::process::abort();
}
