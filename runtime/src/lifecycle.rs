//! The entry point: starts each part of the runtime, and runs the program.

use quartet_abi::program::Program;

use crate::memory::{heap, stack};
use crate::os::{process, signals, streams};
use crate::{Function, Value, Vm};

#[unsafe(export_name = concat!("quartet_start_", env!("QUARTET_FINGERPRINT")))]
unsafe extern "C" fn start(program: &'static Program) -> ! {
    // SAFETY: nothing has read it yet, and the main closure is static.
    let main = unsafe {
        crate::program::attach(program);
        Function::from_raw(program.main)
    };
    streams::start();
    signals::install();
    process::report_panics();
    // SAFETY: the function is static.
    unsafe { libc::atexit(after_host_exit) };
    heap::start();
    stack::run_on_main_stack(program.largest_frame, || {
        let failed = Vm::enter().call(main, Value::NULL, &[]).is_err();
        if failed {
            // SAFETY: the compiler has checked that this is an operation without parameters.
            unsafe { (program.uncaught)() };
        }
        process::exit(failed.into())
    })
}

/// Host code may end the program with C's `exit`. This was registered first, and so runs after the host's own handlers.
extern "C" fn after_host_exit() {
    if process::finish_once().is_some_and(|has_failed| has_failed) {
        // SAFETY: a null stream stands for all of C's, which ending at once would not write out.
        unsafe { libc::fflush(std::ptr::null_mut()) };
        signals::exit_at_once(1);
    }
}
