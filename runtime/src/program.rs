//! The compiled program as the runtime sees it: its tables, and the control block that the two share.

use std::cell::Cell;

use quartet_abi::layout::{self, CELL_SIZES, Header, RawValue, Run};
use quartet_abi::program::{Control, HiddenClass, Program};

use crate::statics::{OneThread, owner};

const IDLE_CONTROL: Control =
    Control { stack_limit: 0, tail_call_limit: 0, frames: None, runs: [Run { next: 0, end: 0 }; CELL_SIZES.len()] };

#[unsafe(export_name = "quartet_control")]
static CONTROL: OneThread<Control> = OneThread::new(IDLE_CONTROL);

owner! {
    static ATTACHED: Attached {
        program: Cell<Option<&'static Program>> = Cell::new(None),
        /// Only in a library: the static cells as the compiler filled them.
        initial_cells: Cell<Vec<(Header, RawValue)>> = Cell::new(Vec::new()),
    }
}

#[inline]
pub(crate) fn control() -> *mut Control {
    CONTROL.get()
}

/// Makes every test of the stack's limit fail until it is set again. A signal handler may call it, in a program
/// without fibers.
pub(crate) fn trip_stack_limit() {
    // SAFETY: the program stands still while a handler runs.
    unsafe { (&raw mut (*control()).stack_limit).write_volatile(Control::TRIPPED) };
}

/// # Safety
/// The tables are as the compiler makes them, and nothing of another program is left in the runtime.
pub(crate) unsafe fn attach(program: &'static Program) {
    ATTACHED.program.set(Some(program));
}

/// Comes before any script code, if [`detach`] is to follow.
pub(crate) fn save_cells() {
    // SAFETY: the program has that many static cells.
    let cells = unsafe { std::slice::from_raw_parts(program().cells, program().cell_count) };
    ATTACHED.initial_cells.set(cells.iter().map(|cell| (cell.header, cell.value)).collect());
}

/// Leaves the program as it was before it ran.
///
/// # Safety
/// None of its code is running.
pub(crate) unsafe fn detach() {
    // SAFETY: each of the saved cells came from that place, and nothing else is using them or the control block.
    unsafe {
        for (index, (header, value)) in ATTACHED.initial_cells.take().into_iter().enumerate() {
            program().cells.add(index).write(layout::Cell { header, value });
        }
        control().write(IDLE_CONTROL);
        ATTACHED.reset();
    }
}

#[inline]
pub(crate) fn program() -> &'static Program {
    ATTACHED.program.get().expect("a program is running")
}

pub(crate) fn hidden_classes() -> &'static [HiddenClass] {
    // SAFETY: the table is static.
    unsafe { std::slice::from_raw_parts(program().hidden_classes, program().hidden_class_count) }
}

#[inline]
pub(crate) fn method_name_count() -> usize {
    program().method_count
}

/// One call in a traceback.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    pub function: &'static str,
    pub file: &'static str,
    /// Empty unless the front end asked for source lines.
    pub source_line: &'static str,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
    pub width: u32,
}

/// A place in the program's table of traceback sites.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SiteId(u32);

impl SiteId {
    /// # Safety
    /// The table has an entry with this index.
    pub(crate) unsafe fn new(index: usize) -> Self {
        Self(index as u32)
    }
}

pub(crate) fn frame_at(SiteId(site): SiteId) -> Frame {
    let program = program();
    // SAFETY: the site is in the table, whose texts are UTF-8 after their length.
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
