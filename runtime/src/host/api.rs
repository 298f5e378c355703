//! The functions of `include/quartet.h`, which documents them, and the calls into host code.
//!
//! They use the platform's own C convention. The header's rules for pointers are what makes each `unsafe` one sound;
//! a null pointer is caught here.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use super::calls::Call;
use super::references::{self, Reference};
use super::userdata::{self, Type};
use super::{Kind, STATE, kind_of};
use crate::os::console;
use crate::program::program;
use crate::{List, Str, Unpacked, Value, Vm};

/// `quartet_value`.
type Held = Option<Reference>;
/// `quartet_function`.
type HostFunction = unsafe extern "C" fn(*mut c_void) -> Held;
/// Where a function puts what it has read.
type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// A host function with its data.
#[derive(Clone, Copy)]
pub(super) struct Code(HostFunction, *mut c_void);

impl Code {
    pub fn run(self) -> Held {
        // SAFETY: the host registered the two together.
        unsafe { self.0(self.1) }
    }
}

pub(super) fn initialise_host() {
    // SAFETY: the header declares it with this type.
    unsafe { program().host_init.expect("a program that starts a host is linked with one")() }
}

/// Scripts and C buffer standard output apart. Flushing at each crossing keeps what they print in order.
pub(super) fn in_host_code<T>(action: impl FnOnce() -> T) -> T {
    console::flush();
    let result = action();
    flush_c_output();
    result
}

pub(super) fn in_script_code<T>(action: impl FnOnce() -> T) -> T {
    flush_c_output();
    let result = action();
    console::flush();
    result
}

fn flush_c_output() {
    unsafe extern "C" {
        #[cfg(not(windows))]
        static stdout: *mut libc::FILE;
        #[cfg(windows)]
        fn __acrt_iob_func(descriptor: u32) -> *mut libc::FILE;
    }
    // SAFETY: this is what C's `stdout` stands for.
    unsafe {
        #[cfg(windows)]
        let stdout = __acrt_iob_func(1);
        libc::fflush(stdout);
    }
}

/// Only for the functions of the header, which hold no values of their own but on the stack.
fn vm(_: Call) -> Vm {
    // SAFETY: a host function is running, so this is the program's stack, and its callers expect a collection.
    unsafe { Vm::enter() }
}

fn within<T>(action: impl FnOnce(Call) -> Option<T>) -> Option<T> {
    Call::running().and_then(action)
}

fn make(value: impl FnOnce(Call) -> Option<Value>) -> Held {
    within(value).map(Reference::local)
}

fn give<T>(out: Out<T>, read: impl FnOnce(Call) -> Option<T>) -> bool {
    within(|call| Some(required(call, out, "a result")?.write(read(call)?))).is_some()
}

fn required<T>(call: Call, pointer: Option<T>, what: &str) -> Option<T> {
    pointer.or_else(|| call.misuse(format_args!("passed NULL for {what}")))
}

/// # Safety
/// `start` is null or has `length` bytes; or, for the greatest length, a zero byte ends it.
unsafe fn bytes_at<'a>(call: Call, start: *const c_char, length: usize) -> Option<&'a [u8]> {
    if length == 0 {
        return Some(&[]);
    }
    required(call, NonNull::new(start.cast_mut()), "a string")?;
    // SAFETY: passed on from the caller.
    unsafe {
        Some(match length {
            usize::MAX => CStr::from_ptr(start).to_bytes(),
            _ => std::slice::from_raw_parts(start.cast(), length),
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_register(
    name: *const c_char,
    function: Option<HostFunction>,
    least: usize,
    most: usize,
    data: *mut c_void,
) -> bool {
    within(|call| {
        // SAFETY: the header asks for a C string.
        let name = unsafe { bytes_at(call, name, usize::MAX) }?;
        call.register(name, Code(required(call, function, "a function")?, data), least, most)
    })
    .is_some()
}

#[unsafe(no_mangle)]
extern "C" fn quartet_argument_count() -> usize {
    Call::running().map_or(0, |call| call.argument_count)
}

#[unsafe(no_mangle)]
extern "C" fn quartet_argument(index: usize) -> Held {
    Call::running().map(|call| call.argument(index))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_raise(message: *const c_char) -> Held {
    // SAFETY: the header asks for a C string.
    within(|call| call.raise(unsafe { bytes_at(call, message, usize::MAX) }?))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_call(function: Held, arguments: *const Held, count: usize) -> Held {
    make(|call| {
        let start = if count == 0 { Some(NonNull::dangling()) } else { NonNull::new(arguments.cast_mut()) };
        let start = required(call, start, "the arguments")?;
        // SAFETY: the header asks for that many. They are read before the script runs, when C's frames may move.
        let arguments = unsafe { NonNull::slice_from_raw_parts(start, count).as_ref() };
        call.call_script(&mut vm(call), function, arguments)
    })
}

#[unsafe(no_mangle)]
extern "C" fn quartet_null() -> Held {
    make(|_| Some(Value::NULL))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_boolean(truth: bool) -> Held {
    make(|call| Some(call.language.boolean(truth)))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_integer(integer: i64) -> Held {
    make(|call| Some(call.language.integer(integer)))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_number(number: f64) -> Held {
    make(|call| Some(call.language.number(number)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quartet_string(bytes: *const c_char, length: usize) -> Held {
    // SAFETY: the header asks the same of its caller.
    make(|call| Some(call.language.string(unsafe { bytes_at(call, bytes, length) }?).into()))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_list() -> Held {
    make(|_| Some(List::new().into()))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_userdata(kind: Option<&'static Type>, size: usize) -> Held {
    make(|call| {
        let made = userdata::new(required(call, kind, "a type")?, size);
        made.or_else(|| call.misuse(format_args!("found no memory for a userdata of {size} bytes")))
    })
}

#[unsafe(no_mangle)]
extern "C" fn quartet_handle(pointer: *mut c_void) -> Held {
    make(|_| Some(Value::handle(pointer.expose_provenance())))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_kind_of(value: Held) -> Kind {
    within(|call| Some(kind_of(call.language, value?.value()?))).unwrap_or(Kind::Other)
}

#[unsafe(no_mangle)]
extern "C" fn quartet_to_boolean(value: Held, truth: Out<bool>) -> bool {
    give(truth, |call| call.read(value, Kind::Boolean, |value| call.language.to_boolean(value)))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_to_integer(value: Held, integer: Out<i64>) -> bool {
    give(integer, |call| call.read(value, Kind::Integer, |value| call.language.to_integer(value)))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_to_number(value: Held, number: Out<f64>) -> bool {
    give(number, |call| {
        let widened = |value| call.language.to_integer(value).map(|integer| integer as f64);
        call.read(value, Kind::Number, |value| call.language.to_number(value).or_else(|| widened(value)))
    })
}

#[unsafe(no_mangle)]
extern "C" fn quartet_to_string(value: Held, length: Out<usize>) -> *const c_char {
    let lent = within(|call| {
        let string: Str = call.read(value, Kind::String, Value::to)?;
        match length {
            Some(length) => _ = length.write(string.len()),
            None if string.bytes().contains(&0) => call.misuse("cannot take a string that holds a zero byte")?,
            None => {}
        }
        Some(references::lend(string.bytes()))
    });
    lent.unwrap_or_default().cast()
}

#[unsafe(no_mangle)]
extern "C" fn quartet_to_userdata(value: Held, kind: Option<&'static Type>) -> *mut c_void {
    let memory = within(|call| {
        let kind = required(call, kind, "a type")?;
        userdata::memory_of(call.value(value)?, kind).or_else(|| call.mismatch(value?, &kind.name()))
    });
    memory.map_or(std::ptr::null_mut(), NonNull::as_ptr)
}

#[unsafe(no_mangle)]
extern "C" fn quartet_to_handle(value: Held, pointer: Out<*mut c_void>) -> bool {
    let address = |value: Value| if let Unpacked::Handle(address) = value.unpack() { Some(address) } else { None };
    give(pointer, |call| call.read(value, Kind::Handle, address).map(std::ptr::with_exposed_provenance_mut))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_list_length(list: Held, length: Out<usize>) -> bool {
    give(length, |call| call.read(list, Kind::List, Value::to).map(List::len))
}

#[unsafe(no_mangle)]
extern "C" fn quartet_list_get(list: Held, index: usize) -> Held {
    make(|call| {
        let list: List = call.read(list, Kind::List, Value::to)?;
        let refuse = || call.misuse(format_args!("asked for item {index} of a list of length {}", list.len()));
        call.language.item(&mut vm(call), list, index).or_else(refuse)
    })
}

#[unsafe(no_mangle)]
extern "C" fn quartet_list_append(list: Held, item: Held) -> bool {
    let operands = within(|call| Some((call.read(list, Kind::List, Value::to::<List>)?, call.value(item)?)));
    operands.map(|(list, item)| list.push(item)).is_some()
}

#[unsafe(no_mangle)]
extern "C" fn quartet_keep(value: Held) -> Held {
    within(|call| call.value(value)).map(Reference::kept)
}

#[unsafe(no_mangle)]
extern "C" fn quartet_release(kept: Held) {
    if let Some(kept) = kept.filter(|_| STATE.thread.is_current()) {
        kept.release();
    }
}

#[unsafe(no_mangle)]
extern "C" fn quartet_mark() -> usize {
    Call::running().map_or(0, |_| references::height())
}

#[unsafe(no_mangle)]
extern "C" fn quartet_rewind(mark: usize) {
    if let Some(call) = Call::running() {
        call.rewind(&mut vm(call), mark);
    }
}
