//! Opens, runs and closes the runtime as a library's host does. This file stands in for the compiled program, and
//! reaches the runtime by the same symbols.
//!
//! It holds one test, because a process has one runtime.

#![cfg(all(target_os = "linux", target_env = "gnu"))]
#![allow(unsafe_code)]

extern crate quartet_runtime;

use std::ffi::{c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicUsize};
use std::{fs, ptr, thread};

use quartet_abi::Tag;
use quartet_abi::layout::{Cell, Closure, Code, Header, Kind, RawValue};
use quartet_abi::program::Program;

type HostFunction = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

#[repr(C)]
struct UserdataType {
    name: *const c_char,
    finalise: unsafe extern "C" fn(*mut c_void),
}

unsafe extern "C" {
    #[link_name = concat!("quartet_runtime_open_", env!("QUARTET_FINGERPRINT"))]
    fn open(program: *const Program);
    fn quartet_runtime_run() -> bool;
    fn quartet_runtime_close() -> bool;

    fn quartet_register(name: *const c_char, code: HostFunction, least: usize, most: usize, data: *mut c_void) -> bool;
    fn quartet_userdata(kind: *const UserdataType, size: usize) -> *mut c_void;
    fn quartet_keep(value: *mut c_void) -> *mut c_void;

    #[link_name = "quartet_runtime::support::new_list"]
    fn new_list(items: *const RawValue, count: usize) -> RawValue;
    #[link_name = "quartet_runtime::support::push"]
    fn push(list: RawValue, item: RawValue) -> RawValue;
    #[link_name = "quartet_runtime::support::digits"]
    fn digits(integer: RawValue) -> RawValue;
    #[link_name = "quartet_runtime::support::call"]
    fn call(function: RawValue, this: RawValue, arguments: *const RawValue, count: usize) -> RawValue;
    #[link_name = "quartet_runtime::jstar::host::start"]
    fn start_host() -> RawValue;
    #[link_name = "quartet_runtime::squirrel::weak::expect_weak_references"]
    fn expect_weak_references() -> RawValue;

    #[link_name = "quartet_runtime::squirrel::library::math::rand::closure"]
    static RAND: Closure;
    #[link_name = "quartet_runtime::squirrel::methods::threads::newthread::closure"]
    static NEWTHREAD: Closure;
    #[link_name = "quartet_runtime::squirrel::methods::threads::call::closure"]
    static CALL_THREAD: Closure;
    #[link_name = "quartet_runtime::squirrel::methods::threads::suspend::closure"]
    static SUSPEND: Closure;
}

const NULL: RawValue = RawValue { tag: Tag::Null, payload: 0 };
/// Enough strings for several chunks of pages, in a list that is a large object.
const STRING_COUNT: u64 = 200_000;
/// The first that C's `rand` gives.
const FIRST_DRAW: u64 = 1_804_289_383;

static mut GLOBAL: Cell = Cell { header: Header::new(Kind::Cell, Header::STATIC, 0), value: NULL };
static FINALISED: AtomicUsize = AtomicUsize::new(0);

#[test]
fn closing_frees_everything_and_the_program_runs_again() {
    let program = AtomicPtr::new(program());
    let open_run_and_close = || {
        // SAFETY: the tables are whole, the calls come in this order, and only one thread at a time makes them.
        unsafe {
            open(program.load(Relaxed));
            assert!(quartet_runtime_run());
            let while_open = Usage::now();
            assert!(quartet_runtime_close());
            while_open
        }
    };
    // Each run has its own thread, at whose end the C library empties its cache of freed blocks.
    let cycle = || (thread::scope(|scope| scope.spawn(open_run_and_close).join().unwrap()), Usage::now());
    // The C library makes buffers of its own in the first.
    let (_, baseline) = cycle();
    for run in 2..=4 {
        let (while_open, closed) = cycle();
        assert_eq!(FINALISED.load(Relaxed), run);
        assert!(while_open.allocated > baseline.allocated + (8 << 20));
        assert_eq!(while_open.stacks, baseline.stacks + 2);
        assert_eq!(closed, baseline);
    }
}

#[derive(Debug, PartialEq)]
struct Usage {
    allocated: usize,
    stacks: usize,
}

impl Usage {
    fn now() -> Self {
        const LEAST_STACK: usize = 128 << 20;
        let size = |line: &str| {
            let (start, end) = line.split(' ').next()?.split_once('-')?;
            Some(usize::from_str_radix(end, 16).ok()? - usize::from_str_radix(start, 16).ok()?)
        };
        // SAFETY: the call has no preconditions.
        let heap = unsafe { libc::mallinfo2() };
        let maps = fs::read_to_string("/proc/self/maps").unwrap();
        let stacks = maps.lines().filter(|line| line.contains(" rw") && size(line) >= Some(LEAST_STACK)).count();
        Self { allocated: heap.uordblks + heap.hblkhd, stacks }
    }
}

/// Leaves behind a global, a full heap, a drawn number, suspended threads and the host's userdata.
unsafe extern "C" fn main_file(_: *mut Closure, _: u64, _: u64, _: *const RawValue, _: usize) -> RawValue {
    let function = |closure: &Closure| RawValue { tag: Tag::Function, payload: ptr::from_ref(closure) as u64 };
    // SAFETY: each operation gets live values of the types that it declares.
    unsafe {
        assert!({ GLOBAL.value.tag } == Tag::Null, "the global has its initial value");
        assert!(start_host().tag != Tag::Error, "the host's names are free");
        expect_weak_references();
        assert_eq!(call(function(&RAND), NULL, ptr::null(), 0).payload, FIRST_DRAW);

        let list = new_list(ptr::null(), 0);
        GLOBAL.value = list;
        for number in 0..STRING_COUNT {
            push(list, digits(RawValue { tag: Tag::Int, payload: number }));
        }

        // The second has the first one's frames copied off the shared stack.
        for _ in 0..2 {
            let thread = call(function(&NEWTHREAD), NULL, &function(&SUSPEND), 1);
            assert!(call(function(&CALL_THREAD), thread, ptr::null(), 0).tag == Tag::Null);
            push(list, thread);
        }
        NULL
    }
}

unsafe extern "C" fn host_init() {
    unsafe extern "C" fn never_called(_: *mut c_void) -> *mut c_void {
        unreachable!()
    }
    unsafe extern "C" fn finalise(_: *mut c_void) {
        FINALISED.fetch_add(1, Relaxed);
    }
    const TYPE: &UserdataType = &UserdataType { name: c"resource".as_ptr(), finalise };
    // SAFETY: the pointers are as `quartet.h` asks.
    unsafe {
        assert!(quartet_register(c"native".as_ptr(), never_called, 0, 0, ptr::null_mut()));
        assert!(!quartet_keep(quartet_userdata(TYPE, 1 << 16)).is_null());
    }
}

unsafe extern "C" fn unexpected() -> RawValue {
    unreachable!("the program throws nothing")
}

fn program() -> &'static mut Program {
    let code = Box::leak(Box::new(Code {
        entry: main_file,
        name: "main".as_ptr(),
        name_length: "main".len(),
        required: 0,
        optional: 0,
        variadic: false,
        builtin: false,
        about: NULL,
    }));
    Box::leak(Box::new(Program {
        main: Box::leak(Box::new(Closure { header: Header::new(Kind::Closure, Header::STATIC, 0), code })),
        cells: &raw mut GLOBAL,
        cell_count: 1,
        names: ptr::dangling(),
        name_count: 0,
        method_count: 0,
        hidden_classes: ptr::dangling(),
        hidden_class_count: 0,
        sites: ptr::dangling(),
        texts: ptr::dangling(),
        largest_frame: 0,
        uncaught: unexpected,
        stack_overflow: unexpected,
        host_init: Some(host_init),
    }))
}
