//! Signals on POSIX systems.
//!
//! A signal that is to do nothing gets an empty handler and is not ignored, because a command that the program starts
//! would inherit that. One that the program itself inherited as ignored stays so.

use std::ffi::c_int;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::{mem, ptr};

const REQUESTS_TO_END: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
/// Without these, a closed pipe and a file that is too large show as failed writes.
const WRITE_FAILURES: [c_int; 2] = [libc::SIGPIPE, libc::SIGXFSZ];
/// How long a program that must end waits for a reader who takes nothing.
const PATIENCE: libc::timeval = libc::timeval { tv_sec: 1, tv_usec: 500_000 };

/// Host code may start other threads, and any of them may get a signal.
static PROGRAM_THREAD: AtomicUsize = AtomicUsize::new(0);

pub fn install() {
    PROGRAM_THREAD.store(this_thread(), Relaxed);
    for signal in REQUESTS_TO_END {
        handle_unless_ignored(signal, on_request, 0);
    }
    for signal in WRITE_FAILURES {
        handle_unless_ignored(signal, do_nothing, libc::SA_RESTART);
    }
}

/// Waits for a command as C's `system` does: Ctrl-C and Ctrl-\ end only the command.
pub fn ignoring_the_keyboard<T>(wait: impl FnOnce() -> T) -> T {
    let ignore = |signal| (signal, handle_unless_ignored(signal, do_nothing, libc::SA_RESTART));
    let earlier = [libc::SIGINT, libc::SIGQUIT].map(ignore);
    let result = wait();
    for (signal, action) in earlier {
        // SAFETY: it is the action that the signal had.
        unsafe { libc::sigaction(signal, &action, ptr::null_mut()) };
    }
    result
}

/// Gives the action that the signal had.
fn handle_unless_ignored(signal: c_int, handler: extern "C" fn(c_int), flags: c_int) -> libc::sigaction {
    // SAFETY: all zeros is a valid action, and the call only writes to it.
    let mut earlier = unsafe { mem::zeroed() };
    // SAFETY: as above.
    unsafe { libc::sigaction(signal, ptr::null(), &mut earlier) };
    if earlier.sa_sigaction != libc::SIG_IGN {
        handle(signal, handler, flags);
    }
    earlier
}

fn handle(signal: c_int, handler: extern "C" fn(c_int), flags: c_int) {
    // SAFETY: all zeros is a valid action. The handlers of this module make only calls that are safe in one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_mask = set_of(&REQUESTS_TO_END);
        action.sa_flags = flags;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: the calls only write to the set.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&mut set);
        for signal in signals {
            libc::sigaddset(&mut set, *signal);
        }
        set
    }
}

fn this_thread() -> usize {
    // SAFETY: the call has no preconditions.
    unsafe { libc::pthread_self() as usize }
}

/// Tells whether this is another thread, which has then sent the signal on.
fn pass_to_the_program(signal: c_int) -> bool {
    let program = PROGRAM_THREAD.load(Relaxed);
    // SAFETY: that thread lives as long as the process.
    program != this_thread() && unsafe { libc::pthread_kill(program as libc::pthread_t, signal) } == 0
}

extern "C" fn on_request(signal: c_int) {
    if !pass_to_the_program(signal) {
        super::receive(signal);
    }
}

extern "C" fn on_alarm(signal: c_int) {
    if !pass_to_the_program(signal) {
        super::lose_patience();
    }
}

extern "C" fn do_nothing(_: c_int) {}

/// From now on, an alarm breaks off each write that waits too long.
pub fn limit_waiting() {
    handle(libc::SIGALRM, on_alarm, 0);
    let timer = libc::itimerval { it_interval: PATIENCE, it_value: PATIENCE };
    // SAFETY: the call only reads the timer.
    unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut()) };
}

pub fn die_of(signal: c_int) -> ! {
    // SAFETY: the calls install no code, and only read the set.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &set_of(&[signal]), ptr::null_mut());
        libc::raise(signal);
    }
    // The first process of a container cannot die of its own signal.
    exit_at_once(128 + signal)
}

pub fn exit_at_once(status: i32) -> ! {
    // SAFETY: the call has no preconditions.
    unsafe { libc::_exit(status) }
}
