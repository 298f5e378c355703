//! A key, its hash and a value, in three words where the same as separate fields would take five.

use std::marker::PhantomData;

use quartet_abi::Tag;

use super::{NotSend, Value};

#[derive(Clone, Copy)]
pub struct Entry {
    tags: [Tag; 2],
    pub hash: u32,
    payloads: [u64; 2],
    not_send: NotSend,
}

impl Entry {
    #[inline]
    pub const fn new(key: Value, hash: u32, value: Value) -> Self {
        Self { tags: [key.tag(), value.tag()], hash, payloads: [key.payload(), value.payload()], not_send: PhantomData }
    }

    #[inline]
    pub const fn key(&self) -> Value {
        Value::new(self.tags[0], self.payloads[0])
    }

    #[inline]
    pub const fn value(&self) -> Value {
        Value::new(self.tags[1], self.payloads[1])
    }

    #[inline]
    pub fn set_value(&mut self, value: Value) {
        (self.tags[1], self.payloads[1]) = (value.tag(), value.payload());
    }
}
