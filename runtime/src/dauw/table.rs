//! Maps: hash tables that keep their keys in order of insertion.

use std::cell::RefCell;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::{FromValue, Gc, List, Str, Tag, TagSet, Trace, Tracer, Value, heap, operation};

/// A value that may be a key.
#[derive(Clone, Copy)]
pub struct Key(pub Value);

impl FromValue for Key {
    const TAGS: TagSet = TagSet::of(&[Tag::Bool, Tag::Int, Tag::Rune, Tag::Str]);

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        Self::TAGS.contains(value.tag()).then_some(Self(value))
    }
}

impl Key {
    #[inline]
    fn hash(self) -> u64 {
        match self.0.to::<Str>() {
            // The table takes its index from the low bits and its filter from the high ones.
            Some(string) => u64::from(string.hash_with(|bytes| FxBuildHasher.hash_one(bytes) as u32)) * 0x1_0000_0001,
            None => FxBuildHasher.hash_one(self.0.payload()),
        }
    }

    #[inline]
    fn matches(self, other: Self) -> bool {
        self.0.is(other.0) || self.0.to::<Str>().is_some_and(|string| other.0.to() == Some(string))
    }
}

#[derive(Clone, Copy)]
pub struct Table(Gc<RefCell<Contents>>);

#[derive(Default)]
struct Contents {
    /// In order of insertion. A removed entry stays as a hole, with an absent value, until half are holes.
    entries: Vec<(Key, Value)>,
    /// The positions of the entries that are no holes.
    positions: HashTable<u32>,
}

#[operation]
#[flow(result = new(Table))]
pub fn new_map() -> Table {
    Table(Gc::new(RefCell::default()))
}

impl Table {
    pub fn len(self) -> usize {
        self.0.borrow().positions.len()
    }

    #[inline]
    pub fn get(self, key: Key) -> Option<Value> {
        let contents = self.0.borrow();
        contents.position(key, key.hash()).map(|position| contents.entries[position].1)
    }

    #[inline]
    pub fn set(self, key: Key, value: Value) {
        let (mut contents, hash) = (self.0.borrow_mut(), key.hash());
        match contents.position(key, hash) {
            Some(position) => contents.entries[position].1 = value,
            None => contents.append(key, hash, value),
        }
    }

    pub fn remove(self, key: Key) -> Option<Value> {
        let Contents { entries, positions } = &mut *self.0.borrow_mut();
        let found = positions.find_entry(key.hash(), |position| entries[*position as usize].0.matches(key)).ok()?;
        let hole = (Key(Value::ABSENT), Value::ABSENT);
        let (_, value) = std::mem::replace(&mut entries[found.remove().0 as usize], hole);
        if entries.len() > 2 * positions.len() + 8 {
            entries.retain(|(_, value)| !value.is_absent());
            *positions = HashTable::with_capacity(2 * entries.len());
            for (position, (key, _)) in (0..).zip(entries.iter()) {
                positions.insert_unique(key.hash(), position, |position| entries[*position as usize].0.hash());
            }
        }
        Some(value)
    }

    /// Holds no borrow between steps, so script code may change the map meanwhile.
    pub fn entries(self) -> impl Iterator<Item = (Key, Value)> {
        let with_holes = (0..).map_while(move |position| self.0.borrow().entries.get(position).copied());
        with_holes.filter(|(_, value)| !value.is_absent())
    }

    pub fn keys(self) -> List {
        self.entries().map(|(key, _)| key.0).collect()
    }
}

impl Contents {
    #[inline]
    fn position(&self, key: Key, hash: u64) -> Option<usize> {
        let found = self.positions.find(hash, |position| self.entries[*position as usize].0.matches(key));
        found.map(|position| *position as usize)
    }

    fn append(&mut self, key: Key, hash: u64, value: Value) {
        let before = self.bytes();
        let Self { entries, positions } = self;
        let position = u32::try_from(entries.len()).unwrap_or_else(|_| crate::process::out_of_memory());
        entries.push((key, value));
        positions.insert_unique(hash, position, |position| entries[*position as usize].0.hash());
        heap::charge(self.bytes().saturating_sub(before));
    }

    /// The positions are left out, being small beside the entries.
    fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<(Key, Value)>()
    }
}

impl Trace for RefCell<Contents> {
    fn trace(&self, tracer: &mut Tracer) {
        for (key, value) in &self.borrow().entries {
            tracer.mark(key.0);
            tracer.mark(*value);
        }
    }

    fn tag() -> Tag {
        Tag::Table
    }

    fn outside_bytes(&self) -> usize {
        self.borrow().bytes()
    }
}

impl FromValue for Table {
    const TAGS: TagSet = TagSet::of(&[Tag::Table]);

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.to().map(Self)
    }
}

impl From<Table> for Value {
    fn from(table: Table) -> Self {
        table.0.into()
    }
}
