//! The numbers by which host code names values, and the roots behind them.
//!
//! A local reference is a place on a stack that is cut back when its host function returns. A kept one is a slot that
//! lasts until it is released. Each carries the serial number of its place, so one that has expired is recognised.

use std::num::NonZeroU64;

use super::STATE;
use crate::statics::until_close;
use crate::{List, Root, Value};

/// From the top: a serial number that is not zero, in 32 bits; an index, in 31; and whether it is kept.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Reference(NonZeroU64);

const _: () = assert!(size_of::<Option<Reference>>() == size_of::<*const ()>(), "C holds a reference as a pointer");

enum Position {
    Local(usize),
    Kept(usize),
}

struct Local {
    serial: u32,
    /// A string's bytes with a final zero, which host code is reading.
    bytes: Option<Box<[u8]>>,
}

struct Kept {
    /// Nothing while the slot is free.
    serial: Option<u32>,
    /// Not an item of a list, since a finaliser may clear it in the middle of a collection.
    root: &'static Root,
}

pub(super) struct Table {
    latest_serial: u32,
    locals: Vec<Local>,
    kept: Vec<Kept>,
    free: Vec<usize>,
}

fn with_table<T>(action: impl FnOnce(&mut Table) -> T) -> T {
    action(&mut STATE.references.borrow_mut())
}

fn local_values() -> List {
    STATE.local_values.get_or_init(|| List::new().into()).to().expect("the root holds a list")
}

impl Table {
    pub const fn new() -> Self {
        Self { latest_serial: 0, locals: Vec::new(), kept: Vec::new(), free: Vec::new() }
    }

    fn next_serial(&mut self) -> u32 {
        self.latest_serial = self.latest_serial.checked_add(1).unwrap_or(1);
        self.latest_serial
    }

    fn position_of(&self, reference: Reference) -> Option<Position> {
        let bits = reference.0.get();
        let (serial, index) = ((bits >> 32) as u32, (bits as u32 >> 1) as usize);
        if bits & 1 == 0 {
            (self.locals.get(index)?.serial == serial).then_some(Position::Local(index))
        } else {
            (self.kept.get(index)?.serial == Some(serial)).then_some(Position::Kept(index))
        }
    }
}

impl Reference {
    fn new(serial: u32, position: Position) -> Self {
        let low = match position {
            Position::Local(index) => 2 * index,
            Position::Kept(index) => 2 * index + 1,
        };
        let low = u32::try_from(low).unwrap_or_else(|_| crate::os::process::out_of_memory());
        Self(NonZeroU64::new(u64::from(serial) << 32 | u64::from(low)).expect("a serial number is not zero"))
    }

    pub fn local(value: Value) -> Self {
        push(value, None)
    }

    pub fn kept(value: Value) -> Self {
        with_table(|table| {
            let index = table.free.pop().unwrap_or_else(|| {
                table.kept.push(Kept { serial: None, root: until_close(Root::new()) });
                table.kept.len() - 1
            });
            let serial = table.next_serial();
            table.kept[index].serial = Some(serial);
            table.kept[index].root.set(value);
            Self::new(serial, Position::Kept(index))
        })
    }

    /// The local reference at a height below [`height`].
    pub fn at(height: usize) -> Self {
        with_table(|table| Self::new(table.locals[height].serial, Position::Local(height)))
    }

    /// Nothing if it has expired.
    pub fn value(self) -> Option<Value> {
        with_table(|table| match table.position_of(self)? {
            Position::Local(index) => local_values().get(index),
            Position::Kept(index) => Some(table.kept[index].root.get()),
        })
    }

    /// Where it is on the stack, if it is local.
    pub fn height(self) -> Option<usize> {
        with_table(|table| if let Position::Local(index) = table.position_of(self)? { Some(index) } else { None })
    }

    pub fn release(self) {
        with_table(|table| {
            if let Some(Position::Kept(index)) = table.position_of(self) {
                table.kept[index].serial = None;
                table.kept[index].root.take();
                table.free.push(index);
            }
        });
    }
}

fn push(value: Value, bytes: Option<Box<[u8]>>) -> Reference {
    local_values().push(value);
    with_table(|table| {
        let serial = table.next_serial();
        table.locals.push(Local { serial, bytes });
        Reference::new(serial, Position::Local(table.locals.len() - 1))
    })
}

/// A copy of `bytes` with a final zero, which lasts as long as a local reference.
pub fn lend(bytes: &[u8]) -> *const u8 {
    let height = height();
    push(Value::NULL, Some([bytes, &[0]].concat().into()));
    with_table(|table| table.locals[height].bytes.as_deref().unwrap_or_default().as_ptr())
}

/// How many local references there are.
pub fn height() -> usize {
    with_table(|table| table.locals.len())
}

/// Ends the local references from this height up.
pub fn cut(height: usize) {
    with_table(|table| table.locals.truncate(height));
    local_values().truncate(height);
}
