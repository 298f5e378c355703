//! Tables.
//!
//! A table is a core object, so that the slots which its literal names are fields that inline code reaches. All tables
//! of one literal share a class, and through it one hash part whose values say which field holds each slot. Tables
//! that gain the same fields in the same order go on sharing, and any other change gives a table a hash part of its
//! own. The root table's values likewise point at the static cells of the globals.

use super::STATE;
use super::hash_part::HashPart;
use super::slots::{NodeIndex, Slots};
use super::{methods, root};
use crate::memory::heap::counts::Replacement;
use crate::{
    Cell, Class, FromValue, Gc, List, Name, Object, Root, Slot, Str, Tag, TagSet, Trace, Unpacked, Value, operation,
};

/// Holds the table's [`HashPart`]. While that is the one of its class, it holds the delegate or null instead.
const HIDDEN: Slot = Slot(0);

#[derive(Clone, Copy, PartialEq, Eq, Trace)]
pub struct Table(Object);

/// How far a walk over a table has got. It fits a non-negative integer.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    era: u16,
    next: u32,
}

impl Cursor {
    /// A negative integer is the start.
    pub fn from_integer(bits: i64) -> Self {
        let bits = bits.max(0);
        Self { era: (bits >> 32) as u16, next: bits as u32 }
    }

    pub fn to_integer(self) -> i64 {
        i64::from(self.era) << 32 | i64::from(self.next)
    }
}

/// The class for the tables of a literal with `size` slots.
#[operation]
#[flow(result = new(Class), result.field[""] = Absent)]
pub fn literal_class(size: i64) -> Class {
    let class = Class::new(HashPart::shared(Slots::with_room(size as usize)).into());
    class.add_hidden_field(Value::NULL);
    class
}

/// Makes a slot of the literal a field. The literal's code sets it before anything can see it.
#[operation]
#[flow(class.field[name] = Absent, class.keys = name)]
pub fn add_literal_slot(class: Class, name: Name) {
    let slot = class.add_field(name, Value::ABSENT);
    shared_part(class).slots.borrow_mut().insert(name.into(), Value::marker(slot.0 as u64));
}

/// Sets a field aside for a slot that is likely to be added to these tables.
#[operation]
#[flow(class.field[name] = Absent)]
pub fn expect_slot(class: Class, name: Name) {
    class.add_field(name, Value::ABSENT);
}

/// Lets the methods of these tables reach globals without asking the runtime.
#[operation]
pub fn promise_no_globals(class: Class) {
    shared_part(class).promises.set(true);
    root::declare_lacking(class, |name| methods::find_among(methods::tables::METHODS, name).is_none());
}

#[inline]
fn shared_part(class: Class) -> Gc<HashPart> {
    class.data().to().expect("a table's class has a hash part")
}

#[inline(always)]
fn note_replacement<const LOST: usize, const GAINED: usize>(
    part: Gc<HashPart>,
    lost: [Value; LOST],
    gained: [Value; GAINED],
) {
    part.note_replacement(move || Replacement { container_length: part.slots().size(), lost, gained });
}

impl Table {
    pub fn new() -> Self {
        Self::with_fields(&STATE.empty_table_class, [])
    }

    /// A table whose slots are fields. Every call with this `class` gives the same names.
    pub fn with_fields<const N: usize>(class: &'static Root, slots: [(&str, Value); N]) -> Self {
        let class = class.get_or_init(|| {
            let class = literal_class(0);
            slots.iter().for_each(|(name, _)| add_literal_slot(class, (*name).into()));
            class.into()
        });
        let object = Object::new(class.to().expect("it is a class"));
        (HIDDEN.0 + 1..).zip(slots).for_each(|(slot, (_, value))| object.set(Slot(slot), value));
        Self(object)
    }

    pub fn class(self) -> Class {
        self.0.class()
    }

    pub fn of(slots: &[(&str, Value)]) -> Self {
        let table = Self::new();
        slots.iter().for_each(|(name, value)| table.insert((*name).into(), *value));
        table
    }

    #[inline(always)]
    fn part(self) -> Gc<HashPart> {
        self.0.get(HIDDEN).to().unwrap_or_else(|| shared_part(self.0.class()))
    }

    #[inline]
    fn own_part(self) -> Gc<HashPart> {
        let part = self.part();
        if part.is_shared() { self.unshare(part) } else { part }
    }

    fn unshare(self, shared: Gc<HashPart>) -> Gc<HashPart> {
        let part = HashPart::new(shared.slots().clone(), self.delegate());
        // A `foreach` may be under way in the part that was shared.
        part.walked.set(shared.walked.get());
        self.0.set(HIDDEN, part.into());
        part
    }

    /// The value that an entry of the hash part stands for.
    #[inline(always)]
    fn load(self, entry: Value) -> Value {
        if entry.tag() == Tag::Marker {
            return self.0.get(Slot(entry.payload() as usize));
        }
        entry.to().map_or(entry, Cell::get)
    }

    /// Stores where `entry` points, and tells whether it points anywhere.
    #[inline(always)]
    fn store_through(self, entry: Value, value: Value) -> bool {
        match entry.to::<Cell>() {
            Some(cell) => cell.set(value),
            None if entry.tag() == Tag::Marker => self.0.set(Slot(entry.payload() as usize), value),
            None => return false,
        }
        true
    }

    pub fn count(self) -> usize {
        self.part().slots().len()
    }

    /// What a slot holds, which may be a weak reference.
    #[inline(always)]
    pub fn stored(self, key: Value) -> Option<Value> {
        self.part().slots().get(key).map(|entry| self.load(entry))
    }

    /// Changes a slot if it exists, and tells whether it does.
    #[inline(always)]
    pub fn set(self, key: Value, value: Value) -> bool {
        let part = self.part();
        let Some((place, entry)) = part.slots().find_with_value(key) else { return false };
        if !self.store_through(entry, value) {
            note_replacement(part, [entry], [value]);
            part.slots.borrow_mut().set_value(place, value);
        }
        true
    }

    /// Adds or changes a slot. The key is not null.
    pub fn insert(self, key: Value, value: Value) {
        if self.set(key, value) {
            return;
        }
        let home = key.to().and_then(|name| self.make_home(name)).filter(|home| self.store_through(*home, value));
        let add = |slots: &mut Slots| slots.add(key, home.unwrap_or(value));
        let field = home.filter(|home| home.tag() == Tag::Marker);
        match field.and_then(|field| self.successor(field, add)) {
            Some(part) => self.0.set(HIDDEN, part.into()),
            None => {
                let part = self.own_part();
                note_replacement(part, [], [key, home.unwrap_or(value)]);
                add(&mut part.slots.borrow_mut());
            }
        }
    }

    /// Adds a slot without hashing if a table with the same slots has done so before, and tells whether one has.
    #[inline]
    pub fn add_as_before(self, name: Name, value: Value) -> bool {
        let part = self.part();
        let slot = (part.is_shared() && self.delegate().is_none()).then(|| self.class().slot(name)).flatten();
        let Some((slot, next)) =
            slot.and_then(|slot| Some((slot, part.known_successor(Value::marker(slot.0 as u64))?)))
        else {
            return false;
        };
        self.0.set(slot, value);
        self.0.set(HIDDEN, next.into());
        true
    }

    /// The shared part that `change` makes of this table's, if there can be one. `step` names the change.
    fn successor(self, step: Value, change: impl FnOnce(&mut Slots)) -> Option<Gc<HashPart>> {
        let part = self.part();
        (part.is_shared() && self.delegate().is_none())
            .then(|| part.successor(step, &shared_part(self.class()), change))?
    }

    /// The entry for a new slot that inline code expects to find in a field or a cell.
    fn make_home(self, name: Str) -> Option<Value> {
        if root::is_original(self) {
            return root::cell_of(name).map(Value::from);
        }
        let class = self.0.class();
        if shared_part(class).promises.get() {
            class.set_lacking(name, false);
        }
        class.slot(name).map(|slot| Value::marker(slot.0 as u64))
    }

    /// Gives what the slot stored.
    pub fn remove(self, key: Value) -> Option<Value> {
        let place = self.part().slots().find(key)?;
        let part = self.own_part();
        let entry = part.slots().value(place);
        let value = self.load(entry);
        self.store_through(entry, Value::ABSENT);
        let stored_key = part.slots().key(place);
        note_replacement(part, [stored_key, entry], []);
        let earlier = part.slots.borrow_mut().remove(place);
        if let Some(earlier) = earlier.filter(|_| part.walked.take()) {
            part.retire(&earlier);
        }
        Some(value)
    }

    pub fn clear(self) {
        let part = self.own_part();
        for (_, entry) in part.slots().iter() {
            self.store_through(entry, Value::ABSENT);
        }
        part.edit().slots.borrow_mut().clear();
        part.earlier_orders.set(None);
    }

    pub fn duplicate(self) -> Self {
        if let Some(part) = self.successor(Value::NULL, |slots| *slots = slots.reinserted()) {
            let copy = self.0.duplicate();
            copy.set(HIDDEN, part.into());
            return Self(copy);
        }
        let mut slots = self.part().slots().reinserted();
        let copy = if root::is_original(self) {
            slots.replace_values(|entry| self.load(entry));
            Self::new()
        } else {
            Self(self.0.duplicate())
        };
        copy.0.set(HIDDEN, HashPart::new(slots, self.delegate()).into());
        copy
    }

    #[inline(always)]
    pub fn delegate(self) -> Option<Self> {
        match self.0.get(HIDDEN).unpack() {
            Unpacked::Object(delegate) => Some(Self(delegate)),
            Unpacked::Null => None,
            _ => self.part().delegate.get(),
        }
    }

    pub fn set_delegate(self, delegate: Option<Self>) {
        let class = self.0.class();
        if delegate.is_some() && shared_part(class).promises.take() {
            root::declare_lacking(class, |_| false);
        }
        match self.0.get(HIDDEN).to::<Gc<HashPart>>() {
            Some(_) => self.own_part().edit().delegate.set(delegate),
            None => self.0.set(HIDDEN, delegate.into()),
        }
    }

    /// Moves `cursor` on to the next slot, if there is one.
    ///
    /// If deleting has resized the table since the last step, the walk goes on in the order that it began with.
    #[inline]
    pub fn advance(self, cursor: Cursor) -> Option<Cursor> {
        let (part, start) = (self.part(), cursor.next as usize);
        let slots = part.slots();
        let (era, index) = match part.order_of(cursor.era).filter(|_| start > 0) {
            Some(keys) => {
                let remains = |index: &usize| keys.get(*index).and_then(|key| slots.find(key)).is_some();
                (cursor.era, (start..keys.len()).find(remains)?)
            }
            None => {
                part.walked.set(true);
                (part.era.get(), slots.used_from(start)?.0)
            }
        };
        Some(Cursor { era, next: index as u32 + 1 })
    }

    /// The key and the stored value of the slot that [`Self::advance`] has just moved to.
    #[inline(always)]
    pub fn slot_at(self, cursor: Cursor) -> (Value, Value) {
        #[cold]
        fn moved_place(slots: &Slots, keys: List, index: usize) -> Option<NodeIndex> {
            slots.find(keys.get(index)?)
        }
        let (part, index) = (self.part(), cursor.next as usize - 1);
        let slots = part.slots();
        let earlier = part.order_of(cursor.era).and_then(|keys| moved_place(&slots, keys, index));
        let place = earlier.unwrap_or(NodeIndex(index));
        (slots.key(place), self.load(slots.value(place)))
    }

    /// The keys and what they store, in order. The table may change meanwhile.
    pub fn iter(self) -> impl Iterator<Item = (Value, Value)> {
        let mut cursor = Cursor::default();
        std::iter::from_fn(move || {
            cursor = self.advance(cursor)?;
            Some(self.slot_at(cursor))
        })
    }
}

impl FromValue for Table {
    const TAGS: TagSet = TagSet::of(&[Tag::Object]);
    const EXPECTED: &'static str = "table";

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.to().filter(|object: &Object| object.class().data().tag() == Tag::Table).map(Self)
    }
}

impl From<Table> for Value {
    #[inline]
    fn from(table: Table) -> Self {
        table.0.into()
    }
}
