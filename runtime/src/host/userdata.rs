//! Host memory that the collector owns, and the running of its finalisers.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::NonNull;
use std::sync::Once;

use super::{STATE, api, calls};
use crate::memory::heap;
use crate::os::process;
use crate::{Gc, Managed, Trace, Tracer, Value};

/// What a finaliser adds to the cost of a userdata. It usually closes something far scarcer than memory.
const FINALISER_BYTES: usize = 16 << 10;

/// `quartet_type`.
#[repr(C)]
pub struct Type {
    name: *const c_char,
    finalise: Option<unsafe extern "C" fn(*mut c_void)>,
}

struct Userdata {
    kind: &'static Type,
    memory: NonNull<c_void>,
    size: usize,
    /// Its key among the pending [`Finalisers`].
    number: Cell<Option<u64>>,
}

struct Finaliser {
    code: unsafe extern "C" fn(*mut c_void),
    memory: NonNull<c_void>,
}

pub(super) struct Finalisers {
    /// Oldest first. A finaliser is taken out before it runs, and so runs once.
    pending: RefCell<BTreeMap<u64, Finaliser>>,
    /// Whether the end of the program will run those that are still pending.
    is_scheduled: Cell<bool>,
}

impl Finalisers {
    pub const fn new() -> Self {
        Self { pending: RefCell::new(BTreeMap::new()), is_scheduled: Cell::new(false) }
    }
}

impl Type {
    pub fn name(&self) -> String {
        // SAFETY: only host code makes a `Type`, and the header asks for a string that lasts.
        let name = (!self.name.is_null()).then(|| unsafe { CStr::from_ptr(self.name) });
        name.unwrap_or(c"userdata").to_string_lossy().into_owned()
    }
}

/// Nothing if there is not that much memory.
pub fn new(kind: &'static Type, size: usize) -> Option<Value> {
    // SAFETY: any size may be asked for. The C library's allocator is used because it reports a failure.
    let memory = NonNull::new(unsafe { libc::calloc(size.max(1), 1) })?;
    let number = kind.finalise.map(|code| expect_finalisation(Finaliser { code, memory }));
    Some(Gc::new(Userdata { kind, memory, size, number: number.into() }).into())
}

pub fn type_of(value: Value) -> Option<&'static Type> {
    value.to::<Gc<Userdata>>().map(|userdata| userdata.kind)
}

pub fn memory_of(value: Value, kind: &Type) -> Option<NonNull<c_void>> {
    let userdata = value.to::<Gc<Userdata>>().filter(|userdata| std::ptr::eq(userdata.kind, kind))?;
    let is_finalised = kind.finalise.is_some() && !userdata.needs_release();
    (!is_finalised).then_some(userdata.memory)
}

fn expect_finalisation(finaliser: Finaliser) -> u64 {
    if !STATE.finalisers.is_scheduled.replace(true) {
        process::at_exit(|| api::in_host_code(|| finalise_all()));
        // C cannot take a handler back, so there is one for the whole process.
        static AT_C_EXIT: Once = Once::new();
        // SAFETY: the function is static. It serves when host code calls C's `exit`.
        AT_C_EXIT.call_once(|| _ = unsafe { libc::atexit(finalise_all) });
    }
    heap::charge(FINALISER_BYTES);
    let mut pending = STATE.finalisers.pending.borrow_mut();
    let number = pending.last_key_value().map_or(0, |(last, _)| last + 1);
    pending.insert(number, finaliser);
    number
}

extern "C" fn finalise_all() {
    if !STATE.thread.is_current() {
        return;
    }
    let take_newest = || STATE.finalisers.pending.try_borrow_mut().ok()?.pop_last();
    while let Some((_, finaliser)) = take_newest() {
        finaliser.run();
    }
}

impl Finaliser {
    fn run(self) {
        // SAFETY: the memory is not freed yet, and the host vouches for its own function.
        calls::outside_any_call(|| unsafe { (self.code)(self.memory.as_ptr()) });
    }
}

impl Drop for Userdata {
    fn drop(&mut self) {
        self.release();
        // SAFETY: it came from `calloc`, and no value refers to it any more.
        unsafe { libc::free(self.memory.as_ptr()) };
    }
}

// SAFETY: it holds no value.
unsafe impl Trace for Userdata {
    fn trace(&self, _: &mut Tracer) {}
}

impl Managed for Userdata {
    fn outside_bytes(&self) -> usize {
        self.size
    }

    fn needs_release(&self) -> bool {
        self.number.get().is_some()
    }

    fn release(&self) {
        if let Some(number) = self.number.take() {
            // Taken only after the output is flushed: should that end the program, the finaliser still runs.
            let take = || STATE.finalisers.pending.borrow_mut().remove(&number);
            api::in_host_code(|| take().map(Finaliser::run));
        }
    }
}
