//! Ctrl-C and the other requests to end.
//!
//! A request is carried out by its handler, wherever the program is, so running code pays nothing for it. The handler
//! writes out the streams and ends the process, and neither allocates nor locks. While a stream is being changed, it
//! only leaves a note, and the code that changes the stream ends the process when it is done.
//!
//! A language may instead turn Ctrl-C into an error. The handler then trips the stack's limit, which each function
//! tests on entry, and which such a program also tests in its loops.
//!
//! A program that records a profile must allocate and lock to save it. There the handler only leaves a note too, unless
//! the program is waiting, and the next block that runs ends the process.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, compiler_fence};

pub use self::os::{exit_at_once, ignoring_the_keyboard, install};
use crate::os::streams::{self, Standard};
use crate::program::trip_stack_limit;
use crate::statics::Owner;

/// What Ctrl-C does.
#[derive(Clone, Copy)]
pub enum Response {
    /// The process dies of the signal.
    Die,
    /// The program ends with these last words.
    Exit { stream: Standard, words: &'static str, status: i32 },
    /// The program goes on until it calls [`take_interrupt`]. It dies of a second Ctrl-C.
    Raise,
}

/// All that a handler and the program share.
struct Signals {
    /// It points at a static, so that it changes in one step.
    response: AtomicPtr<Response>,
    is_interrupt_pending: AtomicBool,
    /// The signal that ends the program, or 0.
    ending: AtomicI32,
    is_deferred: AtomicBool,
    is_waiting_for_input: AtomicBool,
    is_overdue: AtomicBool,
    /// See [`before_ending`].
    last_action: OnceLock<fn()>,
}

static SIGNALS: Signals = Signals {
    response: AtomicPtr::new(std::ptr::from_ref(&Response::Die).cast_mut()),
    is_interrupt_pending: AtomicBool::new(false),
    ending: AtomicI32::new(0),
    is_deferred: AtomicBool::new(false),
    is_waiting_for_input: AtomicBool::new(false),
    is_overdue: AtomicBool::new(false),
    last_action: OnceLock::new(),
};

/// State that a handler never finds half changed.
///
/// A handler runs only while the program stands still, and touches the state only where no `with` is changing it.
pub struct Guarded<T: 'static>(&'static Owner<T>);

impl<T> Guarded<T> {
    pub const fn new(owner: &'static Owner<T>) -> Self {
        Self(owner)
    }

    /// A request to end that comes during `action` is carried out after it.
    #[inline(always)]
    pub fn with<R>(&self, action: impl FnOnce(&T) -> R) -> R {
        deferring(true, || action(self.0))
    }
}

#[inline(always)]
fn deferring<R>(is_deferred: bool, action: impl FnOnce() -> R) -> R {
    let set = |is_deferred| {
        compiler_fence(SeqCst);
        SIGNALS.is_deferred.store(is_deferred, Relaxed);
        compiler_fence(SeqCst);
        if !is_deferred && SIGNALS.ending.load(Relaxed) != 0 {
            end();
        }
    };
    let before = SIGNALS.is_deferred.load(Relaxed);
    set(is_deferred);
    let result = action();
    set(before);
    result
}

/// Makes a system call that may wait for ever, from within [`Guarded::with`], at a point where all is in order.
pub fn waiting_for_input<R>(read: impl FnOnce() -> R) -> R {
    SIGNALS.is_waiting_for_input.store(true, Relaxed);
    let result = deferring(false, read);
    SIGNALS.is_waiting_for_input.store(false, Relaxed);
    result
}

/// Has `action` run when a signal ends the program. It may allocate, so it cannot run wherever a handler finds the
/// program, which must therefore call [`end_if_requested`] often. A program that is overdue ends without it.
pub fn before_ending(action: fn()) {
    SIGNALS.last_action.get_or_init(|| action);
}

#[inline]
pub fn end_if_requested() {
    if SIGNALS.ending.load(Relaxed) != 0 {
        end();
    }
}

pub fn set_response(response: &'static Response) {
    SIGNALS.response.store(std::ptr::from_ref(response).cast_mut(), Relaxed);
}

fn response() -> Response {
    // SAFETY: only pointers to statics are stored there.
    unsafe { *SIGNALS.response.load(Relaxed) }
}

pub fn is_interrupt_pending() -> bool {
    SIGNALS.is_interrupt_pending.load(SeqCst)
}

/// Tells whether Ctrl-C was pressed, and forgets it. The caller must then set the stack's limit again.
pub fn take_interrupt() -> bool {
    let is_pending = is_interrupt_pending();
    if is_pending {
        SIGNALS.is_interrupt_pending.store(false, SeqCst);
    }
    is_pending
}

/// Whether the program should have ended by now, so that a reader who takes nothing is no longer waited for.
pub fn is_overdue() -> bool {
    SIGNALS.is_overdue.load(Relaxed)
}

/// What a handler does, while the program stands still.
fn receive(signal: i32) {
    // `timeout` and its like send a signal twice, which must not cut the writing short.
    if SIGNALS.ending.load(Relaxed) != 0 {
        return;
    }
    if signal == libc::SIGINT && matches!(response(), Response::Raise) {
        set_response(&Response::Die);
        SIGNALS.is_interrupt_pending.store(true, SeqCst);
        return trip_stack_limit();
    }
    SIGNALS.ending.store(signal, Relaxed);
    os::limit_waiting();
    let may_end_here = SIGNALS.last_action.get().is_none() || SIGNALS.is_waiting_for_input.load(Relaxed);
    if may_end_here && !SIGNALS.is_deferred.load(Relaxed) {
        end();
    }
}

/// What a handler does once the program should have ended.
#[cfg(unix)]
fn lose_patience() {
    SIGNALS.is_overdue.store(true, Relaxed);
    if !SIGNALS.is_deferred.load(Relaxed) {
        end_after(None);
    }
}

#[cold]
fn end() -> ! {
    end_after(SIGNALS.last_action.get().copied())
}

#[cold]
fn end_after(last_action: Option<fn()>) -> ! {
    SIGNALS.is_deferred.store(true, Relaxed);
    let signal = SIGNALS.ending.load(Relaxed);
    let is_complete = streams::rescue();
    if let Some(action) = last_action {
        action();
    }
    match response() {
        Response::Exit { stream, words, status } if signal == libc::SIGINT => {
            streams::write_unbuffered(stream, words.as_bytes());
            os::exit_at_once(if is_complete { status } else { 1 })
        }
        _ => os::die_of(signal),
    }
}
