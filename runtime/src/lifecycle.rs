//! Starts the runtime, and tears it down.
//!
//! An executable enters at [`start`], and leaves the teardown to the system, so none of that is linked. A library is
//! opened, run and closed, as often as its host likes. It takes over no signal.

use quartet_abi::program::Program;

use crate::memory::{heap, stack};
use crate::os::{process, signals, streams};
use crate::program::{self, program};
use crate::text::scratch;
use crate::{Function, Value, Vm, dauw, execution, host, jstar, memory, nougaro, os, profile, squirrel, statics};

/// # Safety
/// As for [`open`].
#[unsafe(export_name = concat!("quartet_start_", env!("QUARTET_FINGERPRINT")))]
unsafe extern "C" fn start(program: &'static Program) -> ! {
    process::report_panics();
    // SAFETY: passed on from the caller. The function is static.
    unsafe {
        start_parts(program);
        libc::atexit(after_host_exit);
    }
    signals::install();
    // SAFETY: this is the outermost frame.
    stack::run_on_main_stack(|| process::exit(if call_main(&mut unsafe { Vm::enter() }) { 0 } else { 1 }));
    unreachable!("the program ends by exiting")
}

/// Host code may end the program with C's `exit`. This was registered first, and so runs after the host's own handlers.
extern "C" fn after_host_exit() {
    if process::finish_once().is_some_and(|has_failed| has_failed) {
        // SAFETY: a null stream stands for all of C's, which ending at once would not write out.
        unsafe { libc::fflush(std::ptr::null_mut()) };
        signals::exit_at_once(1);
    }
}

/// # Safety
/// The tables are as the compiler makes them, and the runtime is not open.
#[unsafe(export_name = concat!("quartet_runtime_open_", env!("QUARTET_FINGERPRINT")))]
unsafe extern "C" fn open(program: &'static Program) {
    // SAFETY: passed on from the caller.
    unsafe { start_parts(program) };
    program::save_cells();
}

/// Runs the main file. Tells whether it came to its end without an error.
///
/// # Safety
/// The runtime is open, and no script code is running.
#[unsafe(export_name = "quartet_runtime_run")]
unsafe extern "C" fn run() -> bool {
    // SAFETY: this is the outermost frame.
    stack::run_on_main_stack(|| call_main(&mut unsafe { Vm::enter() }))
}

/// Runs the finalisers, writes out and closes the streams, and frees all that the runtime holds. Tells whether no
/// output was lost.
///
/// # Safety
/// As for [`run`]. No value is used again.
#[unsafe(export_name = "quartet_runtime_close")]
unsafe extern "C" fn close() -> bool {
    let has_failed = process::finish_once() == Some(true);
    // SAFETY: no frame of the runtime is left to hold a reference. What is dropped uses only the owners that are reset
    // after its own, apart from the host's, which outlasts the userdata on the heap.
    unsafe {
        dauw::STATE.reset();
        jstar::STATE.reset();
        nougaro::STATE.reset();
        squirrel::STATE.reset();
        profile::STATE.reset();
        execution::STATE.reset();
        memory::close();
        host::STATE.reset();
        os::close();
        scratch::STATE.reset();
        statics::ARENA.reset();
        program::detach();
    }
    !has_failed
}

/// # Safety
/// As for [`open`].
unsafe fn start_parts(program: &'static Program) {
    // SAFETY: passed on from the caller.
    unsafe { program::attach(program) };
    streams::start();
    heap::start();
    stack::start();
}

/// Reports an error that nothing caught, and tells whether there was none.
fn call_main(vm: &mut Vm) -> bool {
    // SAFETY: the main closure is static.
    let main = unsafe { Function::from_raw(program().main) };
    let succeeded = vm.call(main, Value::NULL, &[]).is_ok();
    if !succeeded {
        // SAFETY: the compiler has checked that this is an operation without parameters.
        unsafe { (program().uncaught)() };
    }
    succeeded
}
