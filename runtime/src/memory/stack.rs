//! The stack that the program runs on: its limit, and finding the values on it.

use std::arch::asm;
use std::cell::Cell;
use std::ptr::NonNull;

use corosensei::stack::{DefaultStack, Stack};
use quartet_abi::program::{Control, FrameLink};

use crate::os::process::out_of_memory;
use crate::os::signals;
use crate::program::{control, program, trip_stack_limit};
use crate::statics::owner;
use crate::{Tracer, Value};

/// The languages promise up to 200,000 frames. Only the part that is used is ever touched.
const USUAL_SIZE: usize = 256 << 20;
/// Left below the limit, for the runtime's own frames and for raising the error.
const MARGIN: usize = 256 << 10;
/// How deep tail calls are made as ordinary calls, which are faster than the trampoline.
const TAIL_CALL_DEPTH: usize = 1 << 20;
const LEAST_SIZE: usize = 2 * TAIL_CALL_DEPTH;
/// Room for the registers that a call preserves.
const REGISTER_WORDS: usize = if cfg!(windows) { 28 } else { 24 };

owner! {
    pub(super) static STACKS: Stacks {
        /// Nothing while it is in use.
        main: Cell<Option<DefaultStack>> = Cell::new(None),
        main_size: Cell<usize> = Cell::new(0),
        address_space: Cell<usize> = Cell::new(0),
        /// The highest address of the stack in use.
        base: Cell<usize> = Cell::new(0),
        /// While a fiber runs: the main stack, and its lowest address that holds values.
        parked: Cell<Option<(StackState, usize)>> = Cell::new(None),
    }
}

/// Allocates the main stack.
pub(crate) fn start() {
    STACKS.address_space.set(address_space_cap());
    STACKS.main_size.set((address_space() / 8).clamp(LEAST_SIZE, USUAL_SIZE));
    STACKS.main.set(Some(allocate(main_size())));
}

pub(crate) fn run_on_main_stack<T>(action: impl FnOnce() -> T) -> T {
    let mut stack = STACKS.main.take().expect("the main stack is idle");
    let state = StackState::fresh(stack.base().get(), main_size(), TAIL_CALL_DEPTH);
    let result = corosensei::on_stack(&mut stack, || {
        // SAFETY: it describes the stack that is now in use.
        unsafe { state.restore() };
        action()
    });
    STACKS.main.set(Some(stack));
    result
}

/// The bytes that the process may map.
pub(super) fn address_space() -> usize {
    STACKS.address_space.get()
}

/// Under a tight cap on the address space, the stack leaves most of that to the heap.
pub(crate) fn main_size() -> usize {
    STACKS.main_size.get()
}

/// Under a cap, the main stack's limit also draws in as the heap grows. A small frame can hold a larger object, and
/// endless recursion would otherwise run out of memory before it overflows.
pub(super) fn yield_to_heap(heap_bytes: usize) {
    if STACKS.parked.get().is_none() {
        let least = (main_size() / 4).max(LEAST_SIZE);
        let allowed = (address_space() / 4).saturating_sub(heap_bytes).clamp(least, main_size());
        // SAFETY: there is one thread.
        unsafe { (*control()).stack_limit = STACKS.base.get().saturating_sub(allowed) };
    }
    if signals::is_interrupt_pending() {
        trip_stack_limit();
    }
}

pub(crate) fn reset_limit() {
    yield_to_heap(0);
}

/// The lower of what `ulimit -v` and `ulimit -d` have set. Our stacks count towards both.
fn address_space_cap() -> usize {
    #[cfg(unix)]
    {
        let [all, data] = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
            let mut cap = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
            // SAFETY: it only writes to `cap`.
            unsafe { libc::getrlimit(resource, &mut cap) };
            cap.rlim_cur as usize
        });
        all.min(data)
    }
    #[cfg(not(unix))]
    usize::MAX
}

/// A stack with `size` bytes above its limit.
pub(crate) fn allocate(size: usize) -> DefaultStack {
    let size = size + MARGIN + program().largest_frame;
    let stack = DefaultStack::new(size).ok();
    #[cfg(windows)]
    let stack = stack.and_then(|stack| committed(stack, size));
    stack.unwrap_or_else(|| out_of_memory())
}

/// Windows grows a stack only if its pages are first touched in order, and while it is in use. Neither a switch of
/// fibers nor Wine's own libraries keep to that. A committed page still takes no memory until it is touched.
#[cfg(windows)]
fn committed(mut stack: DefaultStack, size: usize) -> Option<DefaultStack> {
    const PAGE_SIZE: usize = 4096;
    const MEM_COMMIT: u32 = 0x1000;
    const PAGE_READWRITE: u32 = 4;
    unsafe extern "system" {
        fn VirtualAlloc(address: usize, size: usize, action: u32, protection: u32) -> usize;
    }
    let size = size.next_multiple_of(PAGE_SIZE);
    let lowest = stack.base().get() - size;
    stack.update_teb_fields(lowest, stack.teb_fields().GuaranteedStackBytes);
    // SAFETY: the range lies within what the stack has reserved, and nothing uses it yet.
    (unsafe { VirtualAlloc(lowest, size, MEM_COMMIT, PAGE_READWRITE) } != 0).then_some(stack)
}

/// All that belongs to the stack in use, and changes with it.
#[derive(Clone, Copy)]
pub(crate) struct StackState {
    base: usize,
    limit: usize,
    tail_call_limit: usize,
    frames: Option<NonNull<FrameLink>>,
}

impl StackState {
    /// For an empty stack.
    pub(crate) fn fresh(base: usize, size: usize, tail_call_depth: usize) -> Self {
        Self { base, limit: base - size, tail_call_limit: base - tail_call_depth, frames: None }
    }

    #[inline]
    pub(crate) fn current() -> Self {
        // SAFETY: there is one thread.
        let Control { stack_limit: limit, tail_call_limit, frames, .. } = *unsafe { &*control() };
        Self { base: STACKS.base.get(), limit, tail_call_limit, frames }
    }

    /// # Safety
    /// It describes the stack that the caller is running on.
    #[inline]
    pub(crate) unsafe fn restore(self) {
        STACKS.base.set(self.base);
        // SAFETY: there is one thread.
        let control = unsafe { &mut *control() };
        control.stack_limit = self.limit;
        control.tail_call_limit = self.tail_call_limit;
        control.frames = self.frames;
    }
}

/// Runs `action`, which switches to other stacks, while the collector still finds what the main one holds.
#[inline(never)]
pub(crate) fn leaving_main_stack<T>(action: impl FnOnce() -> T) -> T {
    let mut registers = [0; REGISTER_WORDS];
    save_registers(&mut registers);
    let main = StackState::current();
    STACKS.parked.set(Some((main, registers.as_ptr() as usize)));
    let result = action();
    std::hint::black_box(&registers);
    STACKS.parked.set(None);
    // SAFETY: `action` has come back to the stack that it left.
    unsafe { main.restore() };
    result
}

/// An address below all of the caller's frame.
#[inline(never)]
pub(crate) fn below_this_frame() -> usize {
    position()
}

#[inline(always)]
fn position() -> usize {
    let marker = 0_u8;
    std::hint::black_box(&raw const marker) as usize
}

#[inline]
pub(crate) fn is_nearly_full() -> bool {
    // SAFETY: there is one thread.
    position() < unsafe { (*control()).stack_limit }
}

#[inline]
pub(crate) fn is_shallow() -> bool {
    // SAFETY: there is one thread.
    position() > unsafe { (*control()).tail_call_limit }
}

/// Runs `action` with these values among the exact roots.
#[inline(always)]
pub(super) fn holding<T, const N: usize>(values: [Value; N], action: impl FnOnce() -> T) -> T {
    #[repr(C)]
    struct Frame<const N: usize>(FrameLink, [Value; N]);
    // SAFETY: there is one thread, and the frame is unlinked before it goes.
    unsafe {
        let caller = (*control()).frames;
        let mut frame = Frame(FrameLink { caller, slot_count: N, counted_at: 0 }, values);
        (*control()).frames = Some(NonNull::from(&mut frame).cast());
        let result = action();
        (*control()).frames = caller;
        result
    }
}

/// The innermost linked frame of the main stack, and that of the running fiber.
#[inline]
pub(super) fn innermost_frames() -> [Option<NonNull<FrameLink>>; 2] {
    let current = StackState::current().frames;
    STACKS.parked.get().map_or([current, None], |(main, _)| [main.frames, current])
}

/// Marks all that the stacks and the registers seem to point at. Returns the bytes scanned.
#[inline(never)]
pub(super) fn trace(tracer: &mut Tracer) -> usize {
    let mut registers = [0; REGISTER_WORDS];
    save_registers(&mut registers);
    let mut scanned = 0;
    // The array lies below whatever registers this function has saved on the stack.
    for (state, start) in STACKS.parked.get().into_iter().chain([(StackState::current(), registers.as_ptr() as usize)])
    {
        let addresses = (start..state.base).step_by(size_of::<usize>());
        // SAFETY: the range is part of a stack in use. The read is volatile because the words may be padding.
        mark_words(tracer, addresses.map(|address| unsafe { (address as *const usize).read_volatile() }));
        scanned += state.base.saturating_sub(start);
    }
    std::hint::black_box(&registers);
    scanned
}

/// Marks all that the words of a stack seem to point at.
pub(crate) fn mark_words(tracer: &mut Tracer, words: impl Iterator<Item = usize>) {
    // Some were never written. Valgrind is told so of a copy, and still watches the stack itself.
    tracer.mark_conservatively(words.map(|word| {
        let copy = Cell::new(word);
        permit_in_valgrind(copy.as_ptr(), size_of::<usize>());
        copy.get()
    }));
}

/// In a debug build, tells Valgrind that these bytes may be used, even if unwritten or below a stack pointer.
#[cfg_attr(not(all(debug_assertions, target_arch = "x86_64")), expect(unused_variables))]
pub(crate) fn permit_in_valgrind(start: *mut usize, bytes: usize) {
    #[cfg(all(debug_assertions, target_arch = "x86_64"))]
    {
        const MAKE_MEM_DEFINED: usize = 0x4d43_0002;
        let request = [MAKE_MEM_DEFINED, start as usize, bytes, 0, 0, 0];
        // SAFETY: the rotations add up to two whole turns, so a processor changes only its flags. Valgrind takes the
        // sequence for a client request, which it reads at rax and answers in rdx.
        unsafe {
            asm!(
                "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
                in("rax") request.as_ptr(), out("rdx") _,
            );
        }
    }
}

/// Copies the registers that a call preserves, since a caller's only pointer to a value may be in one.
#[inline(always)]
fn save_registers(words: &mut [usize; REGISTER_WORDS]) {
    // SAFETY: each sequence only stores registers, into at most `REGISTER_WORDS` words.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12", "mov [rax + 24], r13",
            "mov [rax + 32], r14", "mov [rax + 40], r15", "mov [rax + 48], rsi", "mov [rax + 56], rdi",
            in("rax") words.as_mut_ptr(),
        );
        #[cfg(all(target_arch = "x86_64", windows))]
        asm!(
            "movups [rax + 64], xmm6", "movups [rax + 80], xmm7", "movups [rax + 96], xmm8",
            "movups [rax + 112], xmm9", "movups [rax + 128], xmm10", "movups [rax + 144], xmm11",
            "movups [rax + 160], xmm12", "movups [rax + 176], xmm13", "movups [rax + 192], xmm14",
            "movups [rax + 208], xmm15",
            in("rax") words.as_mut_ptr(),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "stp x19, x20, [x0]", "stp x21, x22, [x0, 16]", "stp x23, x24, [x0, 32]", "stp x25, x26, [x0, 48]",
            "stp x27, x28, [x0, 64]", "str x29, [x0, 80]",
            "stp d8, d9, [x0, 96]", "stp d10, d11, [x0, 112]", "stp d12, d13, [x0, 128]", "stp d14, d15, [x0, 144]",
            in("x0") words.as_mut_ptr(),
        );
        #[cfg(target_arch = "riscv64")]
        asm!(
            "sd s0, 0(a0)", "sd s1, 8(a0)", "sd s2, 16(a0)", "sd s3, 24(a0)", "sd s4, 32(a0)", "sd s5, 40(a0)",
            "sd s6, 48(a0)", "sd s7, 56(a0)", "sd s8, 64(a0)", "sd s9, 72(a0)", "sd s10, 80(a0)", "sd s11, 88(a0)",
            in("a0") words.as_mut_ptr(),
        );
    }
}
