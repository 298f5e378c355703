//! Tables. Programs print them in the order of their slots, so that is a part of the language: the array is probed
//! linearly, a deleted entry leaves a tombstone, and it is rebuilt when three quarters of it are in use.

use std::cell::{Cell, RefCell};

use super::classes::{Core, overload};
use super::comparisons::{are_equal, hash_of};
use super::number;
use super::special::Special;
use crate::{Gc, Result, Tag, Trace, Tracer, Value, Vm, heap, operation};

const FIRST_SIZE: usize = 8;

#[derive(Default)]
pub struct Table {
    /// Empty, or a power of two long.
    slots: RefCell<Vec<Slot>>,
    count: Cell<usize>,
    tombstones: Cell<usize>,
}

/// Its key is absent if it was never used, and null if it is a tombstone.
#[derive(Clone, Copy)]
struct Slot {
    key: Value,
    value: Value,
    hash: u32,
}

const UNUSED: Slot = Slot { key: Value::ABSENT, value: Value::NULL, hash: 0 };
const TOMBSTONE: Slot = Slot { key: Value::NULL, ..UNUSED };

impl Slot {
    fn is_occupied(&self) -> bool {
        !self.key.is_absent() && !self.key.is_null()
    }
}

enum Place {
    Found(usize),
    /// Where the key would go.
    Vacant(usize),
}

impl Trace for Table {
    fn trace(&self, tracer: &mut Tracer) {
        for slot in self.slots.borrow().iter() {
            tracer.mark(slot.key);
            tracer.mark(slot.value);
        }
    }

    fn tag() -> Tag {
        Tag::Table
    }

    fn outside_bytes(&self) -> usize {
        size_of_val(&self.slots.borrow()[..])
    }
}

impl Table {
    pub fn new() -> Gc<Self> {
        Gc::new(Self::default())
    }

    pub fn len(&self) -> usize {
        self.count.get()
    }

    #[inline]
    pub fn get(&self, vm: &mut Vm, key: Value) -> Result<Option<Value>> {
        Ok(self.position(vm, key)?.map(|index| self.slots.borrow()[index].value))
    }

    /// Says whether the key is new.
    #[inline]
    pub fn insert(&self, vm: &mut Vm, key: Value, value: Value) -> Result<bool> {
        check_key(key)?;
        let hash = hash_of(vm, key)?;
        self.make_room();
        let (index, is_new) = match self.find(vm, key, hash)? {
            Place::Found(index) => (index, false),
            Place::Vacant(index) => (index, true),
        };
        let old = std::mem::replace(&mut self.slots.borrow_mut()[index], Slot { key, value, hash });
        // A key's `__eq__` may have changed the table, so the counts follow what the slot really held.
        self.count.set(self.len() + usize::from(!old.is_occupied()));
        self.tombstones.set(self.tombstones.get() - usize::from(old.key.is_null()));
        Ok(is_new)
    }

    /// Says whether the key was there.
    pub fn remove(&self, vm: &mut Vm, key: Value) -> Result<bool> {
        check_key(key)?;
        let Some(index) = self.position(vm, key)?.filter(|index| self.entry_at(*index).is_some()) else {
            return Ok(false);
        };
        self.slots.borrow_mut()[index] = TOMBSTONE;
        self.count.set(self.len() - 1);
        self.tombstones.set(self.tombstones.get() + 1);
        Ok(true)
    }

    pub fn clear(&self) {
        self.slots.borrow_mut().fill(UNUSED);
        self.count.set(0);
        self.tombstones.set(0);
    }

    /// The first slot from `start` on that holds an entry.
    pub fn occupied_from(&self, start: usize) -> Option<usize> {
        Some(start + self.slots.borrow().get(start..)?.iter().position(Slot::is_occupied)?)
    }

    pub fn entry_at(&self, index: usize) -> Option<(Value, Value)> {
        self.slots.borrow().get(index).filter(|slot| slot.is_occupied()).map(|slot| (slot.key, slot.value))
    }

    /// Walks by slot, so the table may change meanwhile.
    pub fn entries(&self) -> impl Iterator<Item = (Value, Value)> {
        let mut next = 0;
        std::iter::from_fn(move || {
            next = self.occupied_from(next)? + 1;
            self.entry_at(next - 1)
        })
    }

    #[inline]
    fn position(&self, vm: &mut Vm, key: Value) -> Result<Option<usize>> {
        if self.slots.borrow().is_empty() {
            return Ok(None);
        }
        let hash = hash_of(vm, key)?;
        Ok(if let Place::Found(index) = self.find(vm, key, hash)? { Some(index) } else { None })
    }

    /// The array is not borrowed while keys are compared, since that may run script code. It never shrinks.
    #[inline]
    fn find(&self, vm: &mut Vm, key: Value, hash: u32) -> Result<Place> {
        // An object's `__eq__` is asked about every key on the way, even if its `__hash__` disagrees with it.
        let trusts_hash = overload(key, Special::Equal).is_none();
        let size = self.slots.borrow().len();
        let mut tombstone = None;
        let mut index = hash as usize & (size - 1);
        for _ in 0..size {
            let slot = self.slots.borrow()[index];
            match slot.key.tag() {
                Tag::Absent => break,
                Tag::Null => tombstone = tombstone.or(Some(index)),
                _ if slot.hash != hash && trusts_hash => {}
                _ if are_equal(vm, key, slot.key)? => return Ok(Place::Found(index)),
                _ => {}
            }
            index = (index + 1) & (size - 1);
        }
        Ok(Place::Vacant(tombstone.unwrap_or(index)))
    }

    #[inline]
    fn make_room(&self) {
        let size = self.slots.borrow().len();
        let limit = size / 4 * 3;
        if self.len() + self.tombstones.get() >= limit {
            self.rebuild(if self.len() >= limit { (2 * size).max(FIRST_SIZE) } else { size });
        }
    }

    #[inline(never)]
    fn rebuild(&self, size: usize) {
        let mut slots = vec![UNUSED; size];
        for slot in self.slots.borrow().iter().filter(|slot| slot.is_occupied()) {
            let mut index = slot.hash as usize & (size - 1);
            while slots[index].is_occupied() {
                index = (index + 1) & (size - 1);
            }
            slots[index] = *slot;
        }
        heap::charge(size_of_val(&slots[..]) - self.outside_bytes());
        self.slots.replace(slots);
        self.tombstones.set(0);
    }
}

#[inline]
fn check_key(key: Value) -> Result<()> {
    if key.is_null() { Err(Core::TypeException.raise("Key of Table cannot be null.")) } else { Ok(()) }
}

/// `{}`.
#[operation]
#[flow(result = new(Table))]
fn new_table() -> Gc<Table> {
    Table::new()
}

#[operation]
#[flow(result = table.items | Null)]
#[flow(call(key.method["__hash__"], key), call(key.method["__eq__"], key, table.keys))]
pub fn table_get(vm: &mut Vm, table: Gc<Table>, key: Value) -> Result<Value> {
    check_key(key)?;
    Ok(table.get(vm, key)?.into())
}

#[operation]
#[flow(table.keys = key, table.items = value, result = Bool)]
#[flow(call(key.method["__hash__"], key), call(key.method["__eq__"], key, table.keys))]
pub fn table_set(vm: &mut Vm, table: Gc<Table>, key: Value, value: Value) -> Result<bool> {
    table.insert(vm, key, value)
}

#[operation]
#[flow(result = Whole)]
fn table_length(table: Gc<Table>) -> Value {
    number(table.len())
}
