//! The hash table behind tables and the members of classes.
//!
//! Programs print tables, so the place of every key is part of the language: the hash functions, the treatment of
//! collisions and the moments of resizing all fix the order of iteration. The scheme is a chained scatter table with
//! Brent's variation. A key that finds its main place taken goes to a free node, found by a cursor that only moves
//! down, unless the occupant is a guest there, in which case the occupant moves.

use std::borrow::{Borrow, BorrowMut};

use super::numbers::truncate;
use crate::memory::heap;
use crate::memory::value::{Entries, Entry};
use crate::{Str, Tag, Trace, Unpacked, Value};

const SMALLEST: usize = 4;
const NO_NODE: u32 = u32::MAX;

#[derive(Clone, Trace)]
pub struct Slots {
    /// A power of two of them.
    nodes: Entries<Node>,
    /// The cursor. No node above it is handed out as free.
    free: usize,
    used: usize,
}

#[derive(Clone, Copy, Trace)]
struct Node {
    /// The key is null in an empty node. One that was emptied stays in its chain.
    entry: Entry,
    next: u32,
}

impl Node {
    const EMPTY: Self = Self { entry: Entry::new(Value::NULL, 0, Value::NULL), next: NO_NODE };
}

impl Borrow<Entry> for Node {
    fn borrow(&self) -> &Entry {
        &self.entry
    }
}

impl BorrowMut<Entry> for Node {
    fn borrow_mut(&mut self) -> &mut Entry {
        &mut self.entry
    }
}

/// Where a key is, until the next insertion or removal.
#[derive(Clone, Copy)]
pub struct NodeIndex(pub usize);

impl Slots {
    pub fn with_room(count: usize) -> Self {
        let size = count.max(SMALLEST).next_power_of_two();
        Self { nodes: vec![Node::EMPTY; size].into(), free: size - 1, used: 0 }
    }

    pub fn len(&self) -> usize {
        self.used
    }

    /// The number of places, used or not.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub fn find(&self, key: Value) -> Option<NodeIndex> {
        if let Some(text) = key.to::<Str>() {
            let hash = text.hash_with(hash_text);
            return self.search(
                hash,
                #[inline(always)]
                |node| node.entry.hash == hash && node.entry.key().to::<Str>() == Some(text),
            );
        }
        match key.to::<i64>() {
            Some(integer) => self.search(integer as u32, |node| node.entry.key().is(integer)),
            None => self.find_other(key),
        }
    }

    #[inline(never)]
    fn find_other(&self, key: Value) -> Option<NodeIndex> {
        self.search(hash(key), |node| node.entry.key().is(key)).filter(|_| !key.is_null())
    }

    #[inline(always)]
    fn search(&self, hash: u32, is_wanted: impl Fn(&Node) -> bool) -> Option<NodeIndex> {
        let mut index = self.main_place(hash);
        loop {
            let node = self.nodes.get(index)?;
            if is_wanted(node) {
                return Some(NodeIndex(index));
            }
            index = node.next as usize;
        }
    }

    #[inline]
    fn main_place(&self, hash: u32) -> usize {
        hash as usize & (self.size() - 1)
    }

    #[inline(always)]
    pub fn find_with_value(&self, key: Value) -> Option<(NodeIndex, Value)> {
        self.find(key).map(|place| (place, self.value(place)))
    }

    #[inline(always)]
    pub fn get(&self, key: Value) -> Option<Value> {
        self.find(key).map(|place| self.value(place))
    }

    #[inline]
    pub fn key(&self, place: NodeIndex) -> Value {
        self.nodes[place.0].entry.key()
    }

    #[inline]
    pub fn value(&self, place: NodeIndex) -> Value {
        self.nodes[place.0].entry.value()
    }

    #[inline]
    pub fn set_value(&mut self, place: NodeIndex, value: Value) {
        self.nodes.set_value(place.0, value);
    }

    pub fn replace_values(&mut self, replacement: impl Fn(Value) -> Value) {
        self.nodes.all_mut().iter_mut().for_each(|node| node.entry.set_value(replacement(node.entry.value())));
    }

    /// The first used place at or after `start`.
    #[inline]
    pub fn used_from(&self, start: usize) -> Option<NodeIndex> {
        (start..self.size()).find(|index| !self.nodes[*index].entry.key().is_null()).map(NodeIndex)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        self.nodes.iter().filter(|node| !node.entry.key().is_null()).map(|node| (node.entry.key(), node.entry.value()))
    }

    /// Adds or replaces. The key is not null.
    pub fn insert(&mut self, key: Value, value: Value) {
        match self.find(key) {
            Some(place) => self.set_value(place, value),
            None => self.add(key, value),
        }
    }

    /// Adds a key that is new and not null.
    pub fn add(&mut self, key: Value, value: Value) {
        self.add_node(Node { entry: Entry::new(key, hash(key), value), next: NO_NODE });
    }

    fn add_node(&mut self, new: Node) {
        let (main, free) = (self.main_place(new.entry.hash), self.free);
        let occupant = self.nodes[main];
        if occupant.entry.key().is_null() {
            self.nodes.set(main, Node { next: occupant.next, ..new });
        } else if let Some(previous) = self.link_to_guest(main) {
            self.nodes.set(previous, Node { next: free as u32, ..self.nodes[previous] });
            self.nodes.set(free, occupant);
            self.nodes.set(main, Node { next: NO_NODE, ..new });
        } else {
            self.nodes.set(free, Node { next: occupant.next, ..new });
            self.nodes.set(main, Node { next: free as u32, ..self.nodes[main] });
        }
        match self.nodes[..=free].iter().rposition(|node| node.entry.key().is_null() && node.next == NO_NODE) {
            Some(free) => (self.free, self.used) = (free, self.used + 1),
            // The size is chosen as if the new key were not there yet.
            None => self.rebuild(self.fitting_size()),
        }
    }

    /// The node that chains to the one at `index`, if that one is not in its main place.
    fn link_to_guest(&self, index: usize) -> Option<usize> {
        let home = self.main_place(self.nodes[index].entry.hash);
        if index <= self.free || home == index {
            return None;
        }
        let chain = std::iter::successors(Some(home), |at| Some(self.nodes.get(*at)?.next as usize));
        chain.take_while(|at| *at < self.size()).find(|at| self.nodes[*at].next as usize == index)
    }

    /// Empties a place. If the other keys then had to move, gives the table as it was before they did.
    pub fn remove(&mut self, place: NodeIndex) -> Option<Self> {
        self.nodes.set(place.0, Node { next: self.nodes[place.0].next, ..Node::EMPTY });
        self.used -= 1;
        let size = self.fitting_size();
        if size == self.size() {
            return None;
        }
        let resized = self.copied_into(size);
        Some(std::mem::replace(self, resized))
    }

    pub fn clear(&mut self) {
        self.used = 0;
        *self = Self::with_room(self.fitting_size());
    }

    /// What cloning gives: the same size, but the keys inserted afresh, which may change their order.
    pub fn reinserted(&self) -> Self {
        self.copied_into(self.size())
    }

    fn fitting_size(&self) -> usize {
        let size = self.size();
        if self.used >= size - size / 4 {
            size * 2
        } else if self.used <= size / 4 && size > SMALLEST {
            size / 2
        } else {
            size
        }
    }

    fn rebuild(&mut self, size: usize) {
        *self = self.copied_into(size);
    }

    fn copied_into(&self, size: usize) -> Self {
        heap::charge(size.saturating_sub(self.size()) * size_of::<Node>());
        let mut copy = Self::with_room(size);
        self.nodes.iter().filter(|node| !node.entry.key().is_null()).for_each(|node| copy.add_node(*node));
        copy
    }

    pub fn bytes(&self) -> usize {
        self.nodes.bytes()
    }
}

fn hash(key: Value) -> u32 {
    match key.unpack() {
        Unpacked::Str(text) => text.hash_with(hash_text),
        Unpacked::Single(float) => truncate(float) as u32,
        _ if matches!(key.tag(), Tag::Int | Tag::Bool) => key.payload() as u32,
        // No order is promised for addresses, so they may be mixed well.
        _ => (key.payload().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32,
    }
}

/// Takes at most 32 of the bytes, evenly spaced from the last one back, each sign-extended to 16 bits.
#[inline(never)]
fn hash_text(bytes: &[u8]) -> u32 {
    let (step, mut left, mut hash) = (bytes.len() / 32 + 1, bytes.len(), bytes.len() as u64);
    while left >= step {
        hash ^= (hash << 5).wrapping_add(hash >> 2).wrapping_add((bytes[left - 1] as i8 as u16).into());
        left -= step;
    }
    hash as u32
}
