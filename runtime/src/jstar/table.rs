//! Tables. Programs print them in the order of their slots, so that is a part of the language: the array is probed
//! linearly, a deleted entry leaves a tombstone, and it is rebuilt when three quarters of it are in use.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;

use super::classes::Core;
use super::comparisons::are_equal;
use super::keys::{PlainKey, PlainTuple, hash_agrees_with_equality, hash_of};
use super::number;
use crate::memory::heap;
use crate::memory::value::{Entries, Entry};
use crate::{ForeignTag, Gc, Managed, Result, Str, Tag, Trace, Value, Vm, operation};

const FIRST_SIZE: usize = 8;

#[derive(Default, Trace)]
pub struct Table {
    /// Empty, or a power of two long. A key is absent if its slot was never used, and null in a tombstone.
    slots: RefCell<Entries>,
    count: Cell<usize>,
    tombstones: Cell<usize>,
}

const UNUSED: Entry = Entry::new(Value::ABSENT, 0, Value::NULL);
const TOMBSTONE: Entry = Entry::new(Value::NULL, 0, Value::NULL);

#[inline]
fn is_occupied(slot: &Entry) -> bool {
    !slot.key().is_absent() && !slot.key().is_null()
}

#[derive(Clone, Copy)]
enum Probe {
    Found(usize),
    /// Where the key would go.
    Vacant(usize),
}

impl Managed for Table {
    fn tag() -> ForeignTag {
        ForeignTag::Table
    }

    fn outside_bytes(&self) -> usize {
        self.slots.borrow().bytes()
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
        if let Some(parts) = key.to::<PlainTuple>() {
            return Ok(self.get_plain(parts));
        }
        Ok(self.position(vm, key)?.map(|index| self.slots.borrow()[index].value()))
    }

    /// Says whether the key is new.
    pub fn insert(&self, vm: &mut Vm, key: Value, value: Value) -> Result<bool> {
        if key.to::<PlainTuple>().is_some() {
            return Ok(self.insert_plain::<PlainTuple>(key, value));
        }
        check_key(key)?;
        let hash = hash_of(vm, key)?;
        self.make_room();
        Ok(self.fill(self.find(vm, key, hash)?, Entry::new(key, hash, value)))
    }

    #[inline]
    fn fill(&self, probe: Probe, entry: Entry) -> bool {
        let (Probe::Found(index) | Probe::Vacant(index)) = probe;
        let old = self.slots.borrow()[index];
        self.slots.borrow_mut().set(index, entry);
        // A key's `__eq__` may have changed the table, so the counts follow what the slot really held.
        self.count.set(self.len() + usize::from(!is_occupied(&old)));
        self.tombstones.set(self.tombstones.get() - usize::from(old.key().is_null()));
        matches!(probe, Probe::Vacant(_))
    }

    /// Says whether the key was there.
    pub fn remove(&self, vm: &mut Vm, key: Value) -> Result<bool> {
        check_key(key)?;
        let Some(index) = self.position(vm, key)?.filter(|index| self.entry_at(*index).is_some()) else {
            return Ok(false);
        };
        self.slots.borrow_mut().set(index, TOMBSTONE);
        self.count.set(self.len() - 1);
        self.tombstones.set(self.tombstones.get() + 1);
        Ok(true)
    }

    pub fn clear(&self) {
        self.slots.borrow_mut().all_mut().fill(UNUSED);
        self.count.set(0);
        self.tombstones.set(0);
    }

    /// The first slot from `start` on that holds an entry.
    #[inline]
    pub fn occupied_from(&self, start: usize) -> Option<usize> {
        Some(start + self.slots.borrow().get(start..)?.iter().position(is_occupied)?)
    }

    #[inline]
    pub fn entry_at(&self, index: usize) -> Option<(Value, Value)> {
        self.slots.borrow().get(index).filter(|slot| is_occupied(slot)).map(|slot| (slot.key(), slot.value()))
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
        Ok(if let Probe::Found(index) = self.find(vm, key, hash)? { Some(index) } else { None })
    }

    #[inline]
    fn find(&self, vm: &mut Vm, key: Value, hash: u32) -> Result<Probe> {
        // Any other key is compared with every key on the way, and programs come to rely on what that finds.
        let trusts_hash = hash_agrees_with_equality(key);
        self.probe(hash, |slot| Ok((slot.hash == hash || !trusts_hash) && are_equal(vm, key, slot.key())?))
    }

    /// The array is not borrowed while keys are compared, since that may run script code. It never shrinks.
    #[inline(always)]
    fn probe<E>(
        &self,
        hash: u32,
        mut matches: impl FnMut(Entry) -> std::result::Result<bool, E>,
    ) -> std::result::Result<Probe, E> {
        let size = self.slots.borrow().len();
        let mut tombstone = None;
        let mut index = hash as usize & size.wrapping_sub(1);
        for _ in 0..size {
            let slot = self.slots.borrow()[index];
            match slot.key().tag() {
                Tag::Absent => break,
                Tag::Null => tombstone = tombstone.or(Some(index)),
                _ if matches(slot)? => return Ok(Probe::Found(index)),
                _ => {}
            }
            index = (index + 1) & (size - 1);
        }
        Ok(Probe::Vacant(tombstone.unwrap_or(index)))
    }

    #[inline(always)]
    fn find_plain<K: PlainKey>(&self, key: K, hash: u32) -> Probe {
        let Ok(probe) = self.probe::<Infallible>(
            hash,
            #[inline(always)]
            |slot| Ok(slot.hash == hash && key.equals(slot.key())),
        );
        probe
    }

    #[inline(always)]
    pub fn get_plain(&self, key: impl PlainKey) -> Option<Value> {
        match self.find_plain(key, key.hash()) {
            Probe::Found(index) => Some(self.slots.borrow()[index].value()),
            Probe::Vacant(_) => None,
        }
    }

    /// `key` is of the type `K`.
    #[inline(always)]
    fn insert_plain<K: PlainKey>(&self, key: Value, value: Value) -> bool {
        let plain: K = key.to().expect("the caller has tested the key");
        let hash = plain.hash();
        self.make_room();
        match self.find_plain(plain, hash) {
            // Keeping the old key spares the collector from keeping each new one.
            Probe::Found(index) if plain.looks_like(self.slots.borrow()[index].key()) => {
                self.slots.borrow_mut().set_value(index, value);
                false
            }
            probe => self.fill(probe, Entry::new(key, hash, value)),
        }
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
        for slot in self.slots.borrow().iter().filter(|slot| is_occupied(slot)) {
            let mut index = slot.hash as usize & (size - 1);
            while is_occupied(&slots[index]) {
                index = (index + 1) & (size - 1);
            }
            slots[index] = *slot;
        }
        heap::charge(size_of_val(&slots[..]) - self.outside_bytes());
        self.slots.replace(slots.into());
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
fn get_by_text(table: Gc<Table>, key: Str) -> Value {
    table.get_plain(key).into()
}

#[operation]
#[flow(result = table.items | Null)]
fn get_by_number(table: Gc<Table>, key: f64) -> Value {
    table.get_plain(key).into()
}

#[operation]
#[flow(table.keys = key, table.items = value)]
fn set_by_text(table: Gc<Table>, key: Value, value: Value) -> bool {
    table.insert_plain::<Str>(key, value)
}

#[operation]
#[flow(table.keys = key, table.items = value)]
fn set_by_number(table: Gc<Table>, key: Value, value: Value) -> bool {
    table.insert_plain::<f64>(key, value)
}

#[operation]
#[case((_, Str) => get_by_text(table, key))]
#[case((_, Whole | Float) => get_by_number(table, key))]
#[flow(result = table.items | Null)]
#[flow(call(key.method["__hash__"], key), call(key.method["__eq__"], key, table.keys))]
pub fn table_get(vm: &mut Vm, table: Gc<Table>, key: Value) -> Result<Value> {
    check_key(key)?;
    Ok(table.get(vm, key)?.into())
}

#[operation]
#[case((_, Str, _) => set_by_text(table, key, value))]
#[case((_, Whole | Float, _) => set_by_number(table, key, value))]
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
