//! The stack that the program runs on: its limit, and finding the values on it.

use std::arch::asm;
use std::cell::Cell;

use corosensei::stack::{DefaultStack, Stack};
use quartet_abi::layout::RawValue;

use crate::boundary::{control, throw_stack_overflow};
use crate::process::out_of_memory;
use crate::{Result, Tracer, Value};

/// The languages promise up to 200,000 frames. Only the part that is used is ever touched.
const STACK_SIZE: usize = 256 << 20;
/// Left below the limit, for the runtime's own frames and for raising the error.
const MARGIN: usize = 256 << 10;
/// How deep tail calls are made as ordinary calls, which are faster than the trampoline.
const TAIL_CALL_DEPTH: usize = 1 << 20;

thread_local! {
    /// The highest address of the stack in use.
    static BASE: Cell<usize> = const { Cell::new(0) };
    /// In a program with exact roots: below this address some Rust frame may hold values of its own. Zero if none.
    static OPAQUE_BELOW: Cell<usize> = const { Cell::new(0) };
}

pub(crate) fn run_on_main_stack(largest_frame: usize, program: impl FnOnce()) -> ! {
    let margin = MARGIN + largest_frame;
    let stack = DefaultStack::new(STACK_SIZE + margin).unwrap_or_else(|_| out_of_memory());
    let base = stack.base().get();
    BASE.set(base);
    // SAFETY: there is one thread.
    unsafe {
        (*control()).stack_limit = base - STACK_SIZE;
        (*control()).tail_call_limit = base - TAIL_CALL_DEPTH;
    }
    corosensei::on_stack(stack, program);
    unreachable!("the program ends by exiting")
}

#[inline(always)]
fn position() -> usize {
    let marker = 0_u8;
    std::hint::black_box(&raw const marker) as usize
}

/// Throws the language's error if the stack is nearly full. Rust code that recurses over values must call it.
#[inline]
pub fn check() -> Result<()> {
    // SAFETY: there is one thread.
    if position() < unsafe { (*control()).stack_limit } { Err(throw_stack_overflow()) } else { Ok(()) }
}

#[inline]
pub(crate) fn is_shallow() -> bool {
    // SAFETY: there is one thread.
    position() > unsafe { (*control()).tail_call_limit }
}

/// Runs script code on behalf of a Rust function that holds values which no script frame holds.
#[inline]
pub(crate) fn holding_values<T>(action: impl FnOnce() -> T) -> T {
    // SAFETY: there is one thread.
    let innermost = unsafe { (*control()).frames } as usize;
    if innermost == 0 || OPAQUE_BELOW.get() != 0 {
        return action();
    }
    OPAQUE_BELOW.set(innermost);
    let result = action();
    OPAQUE_BELOW.set(0);
    result
}

/// Marks all that the stack and the registers seem to point at. Returns the bytes scanned.
pub(crate) fn trace_conservatively(tracer: &mut Tracer) -> usize {
    scan_up_to(BASE.get(), tracer)
}

/// Marks the slots of the linked frames, if the program links them. Returns the bytes scanned.
pub(crate) fn trace_exactly(tracer: &mut Tracer) -> usize {
    // SAFETY: there is one thread.
    let mut link = unsafe { (*control()).frames };
    if link.is_null() {
        return trace_conservatively(tracer);
    }
    // SAFETY: a linked frame is on the stack, and each of its slots holds a live value or `Absent`.
    unsafe {
        while let Some(frame) = link.as_ref() {
            let slots = std::slice::from_raw_parts(link.add(1).cast::<RawValue>(), frame.slot_count);
            slots.iter().for_each(|slot| tracer.mark(Value::from_raw(*slot)));
            link = frame.caller;
        }
    }
    scan_up_to(OPAQUE_BELOW.get(), tracer)
}

#[inline(never)]
fn scan_up_to(end: usize, tracer: &mut Tracer) -> usize {
    let mut registers = [0; 24];
    save_registers(&mut registers);
    // The array lies below whatever registers this function has saved on the stack.
    let start = registers.as_ptr() as usize;
    let addresses = (start..end).step_by(size_of::<usize>());
    // SAFETY: the range is part of the stack in use. The read is volatile because the words may be padding.
    tracer.mark_conservatively(addresses.map(|address| unsafe { (address as *const usize).read_volatile() }));
    std::hint::black_box(&registers);
    end.saturating_sub(start)
}

/// Copies the registers that a call preserves, since a caller's only pointer to a value may be in one.
#[inline(always)]
fn save_registers(words: &mut [usize; 24]) {
    // SAFETY: each sequence only stores registers, into at most 24 words.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12", "mov [rax + 24], r13",
            "mov [rax + 32], r14", "mov [rax + 40], r15", "mov [rax + 48], rsi", "mov [rax + 56], rdi",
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
