//! Maps: hash tables that keep their keys in order of insertion.

use std::cell::RefCell;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::memory::heap;
use crate::memory::value::{Entries, Entry};
use crate::{ForeignTag, FromValue, Gc, List, Managed, Str, Tag, TagSet, Trace, Value, operation};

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
    fn hash(self) -> u32 {
        match self.0.to::<Str>() {
            Some(string) => string.hash_with(|bytes| FxBuildHasher.hash_one(bytes) as u32),
            None => FxBuildHasher.hash_one(self.0.payload()) as u32,
        }
    }

    #[inline(always)]
    fn is_in(self, entry: &Entry) -> bool {
        self.0.is(entry.key()) || self.0.to::<Str>().is_some_and(|wanted| entry.key().to() == Some(wanted))
    }
}

/// The table of positions takes its index from the low bits and its filter from the high ones.
#[inline]
fn widened(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

const HOLE: Entry = Entry::new(Value::ABSENT, 0, Value::ABSENT);

#[derive(Clone, Copy)]
pub struct Table(Gc<RefCell<Contents>>);

#[derive(Default, Trace)]
struct Contents {
    /// In order of insertion. A removed entry stays as a hole, with an absent value, until half are holes.
    entries: Entries,
    /// The positions of the entries that are no holes.
    #[trace(skip)]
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

    #[inline(always)]
    pub fn get(self, key: Key) -> Option<Value> {
        let contents = self.0.borrow();
        contents.position(key, key.hash()).map(|position| contents.entries[position].value())
    }

    #[inline]
    pub fn set(self, key: Key, value: Value) {
        let (mut contents, hash) = (self.0.borrow_mut(), key.hash());
        match contents.position(key, hash) {
            Some(position) => contents.entries.set_value(position, value),
            None => contents.append(key, hash, value),
        }
    }

    pub fn remove(self, key: Key) -> Option<Value> {
        let Contents { entries, positions } = &mut *self.0.borrow_mut();
        let found =
            positions.find_entry(widened(key.hash()), |position| key.is_in(&entries[*position as usize])).ok()?;
        let position = found.remove().0 as usize;
        let value = entries[position].value();
        entries.set(position, HOLE);
        if entries.len() > 2 * positions.len() + 8 {
            entries.all_mut().retain(|entry| !entry.value().is_absent());
            *positions = HashTable::with_capacity(2 * entries.len());
            for (position, entry) in (0..).zip(entries.iter()) {
                positions
                    .insert_unique(widened(entry.hash), position, |position| widened(entries[*position as usize].hash));
            }
        }
        Some(value)
    }

    /// Holds no borrow between steps, so script code may change the map meanwhile.
    pub fn entries(self) -> impl Iterator<Item = (Key, Value)> {
        let with_holes = (0..).map_while(move |position| self.0.borrow().entries.get(position).copied());
        with_holes.map(|entry| (Key(entry.key()), entry.value())).filter(|(_, value)| !value.is_absent())
    }

    pub fn keys(self) -> List {
        self.entries().map(|(key, _)| key.0).collect()
    }
}

impl Contents {
    #[inline(always)]
    fn position(&self, key: Key, hash: u32) -> Option<usize> {
        // With `find`, the comparison would stay a call.
        let mut candidates = self.positions.iter_hash(widened(hash)).map(|position| *position as usize);
        loop {
            let position = candidates.next()?;
            if key.is_in(&self.entries[position]) {
                return Some(position);
            }
        }
    }

    fn append(&mut self, key: Key, hash: u32, value: Value) {
        let before = self.bytes();
        let Self { entries, positions } = self;
        let position = u32::try_from(entries.len()).unwrap_or_else(|_| crate::os::process::out_of_memory());
        entries.push(Entry::new(key.0, hash, value));
        positions.insert_unique(widened(hash), position, |position| widened(entries[*position as usize].hash));
        heap::charge(self.bytes().saturating_sub(before));
    }

    /// The positions are left out, being small beside the entries.
    fn bytes(&self) -> usize {
        self.entries.bytes()
    }
}

impl Managed for RefCell<Contents> {
    fn tag() -> ForeignTag {
        ForeignTag::Table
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
