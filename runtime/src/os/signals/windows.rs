//! The console's control events on Windows. Each comes on a thread of its own, which stops the program's thread for as
//! long as it acts, and so meets the program as a signal handler would.

use std::ffi::c_void;
use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use super::SIGNALS;

type Handle = *mut c_void;
type Handler = extern "system" fn(event: u32) -> i32;

const CTRL_C_EVENT: u32 = 0;
const CTRL_BREAK_EVENT: u32 = 1;
const STATUS_CONTROL_C_EXIT: u32 = 0xc000_013a;
const THREAD_ALL_ACCESS: u32 = 0x001f_ffff;
const CONTEXT_CONTROL: u32 = 0x0010_0001;

/// The `CONTEXT` of x86-64.
#[repr(C, align(16))]
struct Registers {
    homes: [u64; 6],
    flags: u32,
    registers: [u8; 1180],
}

unsafe extern "system" {
    fn SetConsoleCtrlHandler(handler: Handler, is_added: i32) -> i32;
    fn GetCurrentThreadId() -> u32;
    fn OpenThread(access: u32, is_inherited: i32, id: u32) -> Handle;
    fn SuspendThread(thread: Handle) -> u32;
    fn GetThreadContext(thread: Handle, context: *mut Registers) -> i32;
    fn ResumeThread(thread: Handle) -> u32;
    fn CancelSynchronousIo(thread: Handle) -> i32;
    fn Sleep(milliseconds: u32);
    fn GetCurrentProcess() -> Handle;
    fn TerminateProcess(process: Handle, status: u32) -> i32;
}

static PROGRAM_THREAD: AtomicPtr<c_void> = AtomicPtr::new(ptr::null_mut());

pub fn install() {
    // SAFETY: the calls take no pointer but to a static function.
    unsafe {
        PROGRAM_THREAD.store(OpenThread(THREAD_ALL_ACCESS, 0, GetCurrentThreadId()), Relaxed);
        SetConsoleCtrlHandler(on_event, 1);
    }
}

/// Waits for a command, which alone Ctrl-C and Ctrl-Break then end.
pub fn ignoring_the_keyboard<T>(wait: impl FnOnce() -> T) -> T {
    extern "system" fn ignore(event: u32) -> i32 {
        matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT).into()
    }
    // SAFETY: the function is static. The latest handler is asked first.
    let set = |is_added: bool| unsafe { SetConsoleCtrlHandler(ignore, is_added.into()) };
    set(true);
    let result = wait();
    set(false);
    result
}

/// Gives 0 to have the system end the process.
extern "system" fn on_event(event: u32) -> i32 {
    // There is no alarm, so a second event is the way past a reader who takes nothing.
    if SIGNALS.ending.load(Relaxed) != 0 {
        return 0;
    }
    let program = PROGRAM_THREAD.load(Relaxed);
    // SAFETY: the handle stays open, and the context has room for all that is written to it.
    unsafe {
        SuspendThread(program);
        // Only this call waits until the thread has stopped.
        if GetThreadContext(program, &mut Registers { homes: [0; 6], flags: CONTEXT_CONTROL, registers: [0; _] }) == 0 {
            return 0;
        }
        super::receive(if event == CTRL_C_EVENT { libc::SIGINT } else { libc::SIGTERM });
        ResumeThread(program);
        // After most events, the system ends the process as soon as this returns.
        while SIGNALS.ending.load(Relaxed) != 0
            || (super::is_interrupt_pending() && SIGNALS.is_waiting_for_input.load(Relaxed))
        {
            if SIGNALS.is_waiting_for_input.load(Relaxed) {
                CancelSynchronousIo(program);
            }
            Sleep(10);
        }
    }
    1
}

pub fn limit_waiting() {}

pub fn die_of(_: i32) -> ! {
    exit_at_once(STATUS_CONTROL_C_EXIT as i32)
}

pub fn exit_at_once(status: i32) -> ! {
    // SAFETY: the calls have no preconditions. Unlike `ExitProcess`, this takes no lock that the program may hold.
    unsafe { TerminateProcess(GetCurrentProcess(), status as u32) };
    unreachable!("the process has ended")
}
