//! Room in which to put a text together, kept from one use to the next so that short texts need no allocation.

use std::cell::Cell;

use crate::statics::owner;

/// Room that has grown beyond this is freed after use.
const KEPT_BYTES: usize = 1 << 16;

owner! {
    pub static STATE: Scratch {
        spare: Cell<Vec<u8>> = Cell::new(Vec::new()),
    }
}

/// `fill` gets an empty vector. It may run script code that comes here again.
#[inline]
pub fn with_bytes<T>(fill: impl FnOnce(&mut Vec<u8>) -> T) -> T {
    let mut bytes = STATE.spare.take();
    let result = fill(&mut bytes);
    keep(bytes);
    result
}

#[inline]
pub fn with_text<T>(fill: impl FnOnce(&mut String) -> T) -> T {
    let mut text = String::from_utf8(STATE.spare.take()).unwrap_or_default();
    let result = fill(&mut text);
    keep(text.into_bytes());
    result
}

#[inline]
fn keep(mut bytes: Vec<u8>) {
    if bytes.capacity() <= KEPT_BYTES {
        bytes.clear();
        STATE.spare.set(bytes);
    }
}
