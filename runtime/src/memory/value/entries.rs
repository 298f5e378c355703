//! The array of a hash table. A long one notes where it changes, so that a young collection need not visit it all.

use std::borrow::BorrowMut;
use std::cell::Cell;
use std::ops::Deref;

use super::{Entry, Value};
use crate::{Trace, Tracer};

/// In a shorter array, noting changes costs more than it saves.
const SHORTEST_WATCHED: usize = 64;
/// Once one entry in so many has changed, they are all visited.
const SPARSEST_VISIT: usize = 4;

/// An item is an [`Entry`], or one with links beside it.
pub struct Entries<N = Entry> {
    items: Vec<N>,
    /// The only places that may hold a value which the last collection did not mark. Without it, any may.
    changed: Cell<Option<Vec<usize>>>,
}

impl<N: BorrowMut<Entry>> Entries<N> {
    #[inline]
    pub fn set(&mut self, index: usize, item: N) {
        let entry = *item.borrow();
        self.items[index] = item;
        if entry.key().tag().is_heap() || entry.value().tag().is_heap() {
            self.note_change(index);
        }
    }

    #[inline]
    pub fn set_value(&mut self, index: usize, value: Value) {
        self.items[index].borrow_mut().set_value(value);
        if value.tag().is_heap() {
            self.note_change(index);
        }
    }

    pub fn push(&mut self, item: N) {
        self.items.push(item);
        self.note_change(self.items.len() - 1);
    }

    /// For changes anywhere.
    pub fn all_mut(&mut self) -> &mut Vec<N> {
        self.changed.set(None);
        &mut self.items
    }

    #[inline]
    fn note_change(&mut self, index: usize) {
        match self.changed.get_mut() {
            Some(changed) if changed.len() < self.items.len() / SPARSEST_VISIT => changed.push(index),
            Some(_) => self.changed.set(None),
            None => {}
        }
    }

    pub fn bytes(&self) -> usize {
        self.items.capacity() * size_of::<N>()
    }
}

// SAFETY: an item changes only through the methods above, which note each place that gains a value on the heap.
unsafe impl<N: Trace + Copy> Trace for Entries<N> {
    fn trace(&self, tracer: &mut Tracer) {
        if !tracer.is_counting() {
            let changed = self.changed.replace((self.len() >= SHORTEST_WATCHED).then(Vec::new));
            if let Some(changed) = changed.filter(|_| tracer.keeps_marks()) {
                return changed.iter().for_each(|index| self.items[*index].trace(tracer));
            }
        }
        self.items.trace(tracer);
    }
}

impl<N> From<Vec<N>> for Entries<N> {
    fn from(items: Vec<N>) -> Self {
        Self { items, changed: None.into() }
    }
}

impl<N> Default for Entries<N> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<N: Clone> Clone for Entries<N> {
    fn clone(&self) -> Self {
        self.items.clone().into()
    }
}

impl<N> Deref for Entries<N> {
    type Target = [N];

    #[inline]
    fn deref(&self) -> &[N] {
        &self.items
    }
}
