//! What a compiled program tells the runtime about itself, and the state that the two share while it runs.

use core::ptr::NonNull;

use crate::layout::{CELL_SIZES, Cell, Closure, RawValue, Run, Str};

#[repr(C)]
pub struct Program {
    pub main: *mut Closure,
    /// The static cells, which are roots.
    pub cells: *mut Cell,
    pub cell_count: usize,
    /// The names of fields and methods, by index. Those that are called as methods come first.
    pub names: *const *mut Str,
    pub name_count: usize,
    pub method_count: usize,
    /// Those that fast code expects of objects.
    pub hidden_classes: *const HiddenClass,
    pub hidden_class_count: usize,
    pub sites: *const TracebackSite,
    /// The texts that sites refer to, each a `u32` length and then its bytes.
    pub texts: *const u8,
    /// The bytes of the largest frame, which the stack's margin must leave room for.
    pub largest_frame: usize,
    /// The language's report of an error that nothing caught.
    pub uncaught: crate::value_call!(fn() -> RawValue),
    /// Throws the language's error for endless recursion, or for a [pending interrupt](Control::TRIPPED).
    pub stack_overflow: crate::value_call!(fn() -> RawValue),
    /// [`symbol::HOST_INIT`]. It is passed here so that a program without a host need not define it.
    pub host_init: Option<unsafe extern "C" fn()>,
}

/// For each of an object's first slots, the index of its name or [`NAMELESS`].
pub type HiddenClass = [u16; HIDDEN_CLASS_SLOTS];
pub const HIDDEN_CLASS_SLOTS: usize = 24;
pub const NAMELESS: u16 = u16::MAX;
/// An object has one byte for its hidden class.
pub const MOST_HIDDEN_CLASSES: usize = u8::MAX as usize;

/// A point in the source that an error may pass through.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct TracebackSite {
    /// Offsets in [`Program::texts`].
    pub function: u32,
    pub file: u32,
    pub source_line: u32,
    /// Counted from 1; the last two in characters.
    pub line: u32,
    pub column: u32,
    pub width: u32,
}

/// The one block of mutable state that generated code reads and writes directly.
#[repr(C)]
pub struct Control {
    /// A function that finds the stack pointer below this raises a stack overflow.
    pub stack_limit: usize,
    /// Above this, a tail call is made as an ordinary call; below it, through the trampoline.
    pub tail_call_limit: usize,
    /// The innermost frame that is linked.
    pub frames: Option<NonNull<FrameLink>>,
    pub runs: [Run; CELL_SIZES.len()],
}

impl Control {
    /// The stack's limit while an interrupt is pending. It may be set between any two instructions.
    pub const TRIPPED: usize = usize::MAX;
}

/// Precedes the slots that hold a frame's exact roots: the values that scripts can tell it keeps alive.
#[repr(C)]
pub struct FrameLink {
    pub caller: Option<NonNull<FrameLink>>,
    pub slot_count: usize,
    /// Zero when the frame is linked. The runtime notes here that it has counted the frame's references.
    pub counted_at: usize,
}

/// The runtime's symbols that generated code uses and that are not operations. The functions are `extern "C"`.
pub mod symbol {
    /// `fn()`, which host code defines.
    pub const HOST_INIT: &str = "quartet_host_init";
    pub const CONTROL: &str = "quartet_control";
    /// 256 strings of one byte, each a [`super::Str`].
    pub const BYTE_STRINGS: &str = "quartet_byte_strings";
    /// `fn(*const Program) -> !`. The name goes on with the runtime's fingerprint.
    pub const START: &str = "quartet_start_";
    /// `fn(site: usize)`: adds a frame to the traceback of the error in flight.
    pub const TRACE: &str = "quartet_trace";
    /// `fn(size_class: usize) -> *mut u8`: allocates when the run is used up. It may collect.
    pub const REFILL: &str = "quartet_refill";
    /// `fn(*mut Header)`: the write barrier's slow path. It touches nothing but the header's flags.
    pub const REMEMBER: &str = "quartet_remember";
    /// `fn(*mut Header)`: comes before a change to the references that a tallied object holds.
    pub const NOTE_EDIT: &str = "quartet_note_edit";
    /// `fn(size: usize, header: u64) -> *mut u8`: allocates an object of any size. It may collect.
    pub const ALLOCATE: &str = "quartet_allocate";
}
