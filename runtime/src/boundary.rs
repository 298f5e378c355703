//! Where generated code and Rust meet: the entry point, the program's tables, and the conversions that the
//! wrappers of `#[operation]` and `#[builtin]` use.

use std::alloc::{GlobalAlloc, Layout, System};
use std::marker::PhantomData;
use std::ptr::NonNull;

use quartet_abi::layout::{CELL_SIZES, Closure, RawValue, Run};
use quartet_abi::program::{self, Control, Program};

use crate::error::Frame;
use crate::heap::OneThread;
use crate::{CallingConvention, Cell, FromValue, Function, Name, Parameter, Result, Tag, Thrown, Value, Vm};
use crate::{error, heap, process, signals, stack, streams};

#[unsafe(export_name = "quartet_control")]
static CONTROL: OneThread<Control> = OneThread::new(Control {
    stack_limit: 0,
    tail_call_limit: 0,
    frames: None,
    runs: [Run { next: 0, end: 0 }; CELL_SIZES.len()],
});

static PROGRAM: OneThread<Option<&Program>> = OneThread::new(None);

#[inline]
pub(crate) fn control() -> *mut Control {
    CONTROL.get()
}

#[inline]
fn program() -> &'static Program {
    // SAFETY: it is written once, before any script code runs.
    unsafe { *PROGRAM.get() }.expect("a program is running")
}

#[unsafe(export_name = concat!("quartet_start_", env!("QUARTET_FINGERPRINT")))]
unsafe extern "C" fn start(program: &'static Program) -> ! {
    // SAFETY: nothing has read it yet, and the main closure is static.
    let main = unsafe {
        *PROGRAM.get() = Some(program);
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

#[unsafe(no_mangle)]
extern "C" fn quartet_trace(site: usize) {
    error::add_frame(site as u32);
}

pub(crate) fn throw_stack_overflow() -> Thrown {
    // SAFETY: the compiler has checked that this is an operation without parameters. It may poll, but the flag that
    // asks for a collection is held back, because callers need not have a `Vm`.
    heap::without_collecting(|| unsafe { (program().stack_overflow)() });
    Thrown::in_flight()
}

/// The host's `quartet_host_init`, if the program has a host.
pub(crate) fn host_init() -> Option<unsafe extern "C" fn()> {
    program().host_init
}

pub(crate) fn static_cells() -> impl Iterator<Item = Cell> {
    let program = program();
    // SAFETY: the program has that many static cells.
    (0..program.cell_count).map(|index| unsafe { Cell::from_static(NonNull::new_unchecked(program.cells.add(index))) })
}

#[inline]
pub(crate) fn program_names() -> &'static [Name] {
    // SAFETY: the table is static, and a `Name` is a pointer to a string.
    unsafe { std::slice::from_raw_parts(program().names.cast(), program().name_count) }
}

pub(crate) fn program_hidden_classes() -> &'static [program::HiddenClass] {
    // SAFETY: the table is static.
    unsafe { std::slice::from_raw_parts(program().hidden_classes, program().hidden_class_count) }
}

#[inline]
pub(crate) fn method_name_count() -> usize {
    program().method_count
}

pub(crate) fn frame_at(site: u32) -> Frame {
    let program = program();
    // SAFETY: generated code passes only sites of its own table, whose texts are UTF-8 after their length.
    unsafe {
        let text = |offset: u32| {
            let start = program.texts.add(offset as usize);
            let length = start.cast::<u32>().read_unaligned() as usize;
            str::from_utf8_unchecked(std::slice::from_raw_parts(start.add(size_of::<u32>()), length))
        };
        let site = program.sites.add(site as usize).read();
        Frame {
            function: text(site.function),
            file: text(site.file),
            source_line: text(site.source_line),
            line: site.line,
            column: site.column,
            width: site.width,
        }
    }
}

/// Stands in for the one function that Rust's library takes from `bcryptprimitives.dll`, which Wine 8 lacks.
#[cfg(windows)]
#[unsafe(export_name = "ProcessPrng")]
unsafe extern "system" fn fill_randomly(buffer: *mut u8, length: usize) -> i32 {
    const USE_SYSTEM_PREFERRED_RNG: u32 = 2;
    #[link(name = "bcrypt")]
    unsafe extern "system" {
        fn BCryptGenRandom(algorithm: *mut u8, buffer: *mut u8, length: u32, flags: u32) -> i32;
    }
    let Ok(length) = length.try_into() else { return 0 };
    // SAFETY: the caller passes a buffer of this length.
    (unsafe { BCryptGenRandom(std::ptr::null_mut(), buffer, length, USE_SYSTEM_PREFERRED_RNG) } == 0).into()
}

/// Turns a failed allocation into a message, where Rust's own handler would abort.
struct Allocator;

#[cfg_attr(not(test), global_allocator)]
#[cfg_attr(test, expect(dead_code))]
static ALLOCATOR: Allocator = Allocator;

fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { process::out_of_memory() } else { memory }
}

// SAFETY: each method passes its contract on to the system's allocator.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: passed on from the caller.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: passed on from the caller.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: passed on from the caller.
        checked(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: passed on from the caller.
        unsafe { System.dealloc(memory, layout) };
    }
}

/// # Safety
/// The two words are a live value.
#[inline]
unsafe fn value(tag: u64, payload: u64) -> Value {
    // SAFETY: passed on from the caller.
    unsafe { Value::from_raw(RawValue { tag: std::mem::transmute::<u8, Tag>(tag as u8), payload }) }
}

/// An operand whose type the front end has ensured.
///
/// # Safety
/// The two words are a live value.
#[inline]
#[track_caller]
pub unsafe fn operand<T: FromValue>(tag: u64, payload: u64) -> T {
    // SAFETY: passed on from the caller.
    unsafe { value(tag, payload) }.to().expect("an operation was given an operand of the wrong type")
}

/// # Safety
/// The two words are a live value.
#[inline]
#[track_caller]
pub unsafe fn optional_operand<T: FromValue>(tag: u64, payload: u64) -> Option<T> {
    // SAFETY: passed on from the caller.
    (tag != Tag::Absent as u64).then(|| unsafe { operand(tag, payload) })
}

/// # Safety
/// `start` points at `count` live values that stay as they are during the call.
#[inline]
pub unsafe fn arguments<'a>(start: *const Value, count: usize) -> &'a [Value] {
    // SAFETY: passed on from the caller.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, count) } }
}

/// What an operation or a built-in may return.
pub trait Returned {
    fn into_raw(self) -> Value;
}

impl<T: Into<Value>> Returned for T {
    #[inline]
    fn into_raw(self) -> Value {
        self.into()
    }
}

impl<T: Into<Value>> Returned for Result<T> {
    #[inline]
    fn into_raw(self) -> Value {
        self.map_or(Value::ERROR, Into::into)
    }
}

impl Returned for Thrown {
    fn into_raw(self) -> Value {
        Value::ERROR
    }
}

/// The arguments of a call to a built-in, checked by the rules of the language `C`.
pub struct BuiltinCall<'a, C> {
    pub callee: Function,
    this: Value,
    arguments: &'a [Value],
    convention: PhantomData<C>,
}

impl<'a, C: CallingConvention> BuiltinCall<'a, C> {
    /// # Safety
    /// These are the parameters of an `Entry`.
    #[inline]
    pub unsafe fn new(callee: *mut Closure, tag: u64, payload: u64, start: *const RawValue, count: usize) -> Self {
        // SAFETY: passed on from the caller.
        unsafe {
            let (callee, this) = (Function::from_raw(callee), value(tag, payload));
            Self { callee, this, arguments: arguments(start.cast(), count), convention: PhantomData }
        }
    }

    #[inline]
    pub fn check_count(&self, required: usize, optional: usize, variadic: bool) -> Result<()> {
        let count = self.arguments.len();
        let too_many = count > required + optional && !variadic && !C::ignores_extra_arguments(self.callee);
        if count < required || too_many { Err(C::wrong_count(self.callee, count)) } else { Ok(()) }
    }

    #[inline]
    pub fn this<T: FromValue>(&self) -> Result<T> {
        self.convert(self.this, 0, "this")
    }

    #[inline]
    pub fn required<T: FromValue>(&self, index: usize, name: &'static str) -> Result<T> {
        self.convert(self.arguments[index], index + 1, name)
    }

    #[inline]
    pub fn optional<T: FromValue>(&self, index: usize, name: &'static str) -> Result<Option<T>> {
        let given = self.arguments.get(index).filter(|argument| !argument.is_absent() && !C::is_omitted(**argument));
        given.map(|argument| self.convert(*argument, index + 1, name)).transpose()
    }

    #[inline]
    pub fn rest(&self, index: usize) -> &'a [Value] {
        self.arguments.get(index..).unwrap_or_default()
    }

    #[inline]
    fn convert<T: FromValue>(&self, given: Value, position: usize, name: &'static str) -> Result<T> {
        let parameter = || Parameter { position, name, tags: T::TAGS, expected: T::EXPECTED };
        given.to().ok_or_else(|| C::wrong_type(self.callee, &parameter(), given))
    }
}
