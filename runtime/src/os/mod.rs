//! The operating system: streams, signals, clocks, commands, and the end of the process.
//!
//! It deals in bytes, and knows nothing of values or of the collector.

#[allow(unsafe_code)]
mod allocator;
#[allow(unsafe_code)]
pub mod calendar;
pub mod console;
#[cfg(windows)]
#[allow(unsafe_code)]
mod entropy;
pub mod process;
#[allow(unsafe_code)]
pub mod signals;
pub mod streams;
pub mod system;

/// Frees the streams' buffers, and forgets how the program was to end.
///
/// # Safety
/// No stream is in use, or is used again.
#[allow(unsafe_code)]
pub(crate) unsafe fn close() {
    signals::set_response(&signals::Response::Die);
    // SAFETY: passed on from the caller. A library has no signal handler that could see them.
    unsafe {
        streams::STATE.reset();
        process::STATE.reset();
    }
}
